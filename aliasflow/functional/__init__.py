"""The functional approach: summary flow functions, in closed form or enumerated."""

from aliasflow.functional.analyses import evaluate, operations_in
from aliasflow.functional.facts import FactMap, FactSet
from aliasflow.functional.frameworks import (
    FLAT,
    ArgumentCopy,
    BitVectorFramework,
    Framework,
    Lattice,
    Pef,
    PrimaryFramework,
)
from aliasflow.functional.network import worst_case_calls
from aliasflow.functional.solution import ProcedureFacts, Solution, solve

__all__ = [
    "FLAT",
    "ArgumentCopy",
    "BitVectorFramework",
    "FactMap",
    "FactSet",
    "Framework",
    "Lattice",
    "Pef",
    "PrimaryFramework",
    "ProcedureFacts",
    "Solution",
    "evaluate",
    "operations_in",
    "solve",
    "worst_case_calls",
]
