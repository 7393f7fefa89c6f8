"""The program model: variables, blocks, procedures and the call graph."""

from aliasflow.cfg.assembler import NEXT, Assembler, Mark
from aliasflow.cfg.blocks import (
    ENTRY,
    RETURN,
    STOP,
    UNKNOWN,
    Assign,
    Block,
    Branch,
    Call,
    Exit,
    Label,
    Primitive,
    Target,
)
from aliasflow.cfg.builder import Builder, ProcedureBuilder
from aliasflow.cfg.callgraph import CallGraph
from aliasflow.cfg.diagnostics import NOWHERE, InputError, Notice, Position, UnknownNameError
from aliasflow.cfg.expressions import (
    OPAQUE,
    Expression,
    Operation,
    Part,
    ProcedureValue,
    Reference,
    Section,
)
from aliasflow.cfg.graphs import from_networkx, to_networkx
from aliasflow.cfg.procedure import Language, Procedure
from aliasflow.cfg.program import Program
from aliasflow.cfg.scope import Scope
from aliasflow.cfg.variables import Dimension, Intent, Role, Storage, Variable

__all__ = [
    "ENTRY",
    "NEXT",
    "NOWHERE",
    "OPAQUE",
    "RETURN",
    "STOP",
    "UNKNOWN",
    "Assembler",
    "Assign",
    "Block",
    "Branch",
    "Builder",
    "Call",
    "CallGraph",
    "Dimension",
    "Exit",
    "Expression",
    "InputError",
    "Intent",
    "Label",
    "Language",
    "Mark",
    "Notice",
    "Operation",
    "Part",
    "Position",
    "Primitive",
    "Procedure",
    "ProcedureBuilder",
    "ProcedureValue",
    "Program",
    "Reference",
    "Role",
    "Scope",
    "Section",
    "Storage",
    "Target",
    "UnknownNameError",
    "Variable",
    "from_networkx",
    "to_networkx",
]
