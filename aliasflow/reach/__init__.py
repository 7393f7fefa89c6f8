"""Lomet's engine: REACH, exposed uses and Def, Pre and Use, under any aliasing condition."""

from aliasflow.reach.analysis import Analysis, analyze
from aliasflow.reach.answers import Answer, Definition, Summary, Use
from aliasflow.reach.conflicts import AliasPair, Conflict, Conflicts, Harm
from aliasflow.reach.procedure_flow import ProcedureFlow
from aliasflow.reach.queries.inspection import BitLayout
from aliasflow.reach.tailoring import Difference, Tailored

__all__ = [
    "AliasPair",
    "Analysis",
    "Answer",
    "BitLayout",
    "Conflict",
    "Conflicts",
    "Definition",
    "Difference",
    "Harm",
    "ProcedureFlow",
    "Summary",
    "Tailored",
    "Use",
    "analyze",
]
