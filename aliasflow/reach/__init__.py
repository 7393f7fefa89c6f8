"""Lomet's engine: REACH, exposed uses and Def, Pre and Use, under any aliasing condition."""

from aliasflow.reach.analysis import Analysis, analyze
from aliasflow.reach.answers import Answer, Definition, Summary, Use
from aliasflow.reach.inspection import BitLayout
from aliasflow.reach.procedure_flow import ProcedureFlow
from aliasflow.reach.tailoring import Difference, Tailored

__all__ = [
    "Analysis",
    "Answer",
    "BitLayout",
    "Definition",
    "Difference",
    "ProcedureFlow",
    "Summary",
    "Tailored",
    "Use",
    "analyze",
]
