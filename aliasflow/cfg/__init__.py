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
    all_targets,
    default_label,
    references_read,
    references_written,
)
from aliasflow.cfg.building.builder import Builder, ProcedureBuilder
from aliasflow.cfg.building.graphs import from_networkx, to_networkx
from aliasflow.cfg.diagnostics import (
    NOWHERE,
    InputError,
    Notice,
    Position,
    UnknownNameError,
    unknown_name,
)
from aliasflow.cfg.expressions import (
    OPAQUE,
    Expression,
    Operation,
    Part,
    ProcedureValue,
    Reference,
    Section,
    Selector,
    base_of,
    subexpressions,
    subscripts_of,
    variables_read,
)
from aliasflow.cfg.gc_pause import gc_paused
from aliasflow.cfg.places import Place, place_in
from aliasflow.cfg.procedure import Language, Procedure
from aliasflow.cfg.program import Program
from aliasflow.cfg.rewriting import Substitution
from aliasflow.cfg.scope import Scope
from aliasflow.cfg.variables import Dimension, Intent, Role, Storage, Variable
from aliasflow.fixpoint import CallGraph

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
    "Place",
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
    "Selector",
    "Storage",
    "Substitution",
    "Target",
    "UnknownNameError",
    "Variable",
    "all_targets",
    "base_of",
    "default_label",
    "from_networkx",
    "gc_paused",
    "place_in",
    "references_read",
    "references_written",
    "subexpressions",
    "subscripts_of",
    "to_networkx",
    "unknown_name",
    "variables_read",
]
