"""Transformations, and the interpreter that checks them."""

from aliasflow.optimize.changes import Change, ClonedCall, Optimized
from aliasflow.optimize.editing import Edit, Splice, apply_edits
from aliasflow.optimize.execution import Execution, Observer, RunError, StepLimitError
from aliasflow.optimize.interpreter import run
from aliasflow.optimize.optimizer import optimize
from aliasflow.optimize.storage import Cell, Frame
from aliasflow.optimize.tailoring import clone_by_condition

__all__ = [
    "Cell",
    "Change",
    "ClonedCall",
    "Edit",
    "Execution",
    "Frame",
    "Observer",
    "Optimized",
    "RunError",
    "Splice",
    "StepLimitError",
    "apply_edits",
    "clone_by_condition",
    "optimize",
    "run",
]
