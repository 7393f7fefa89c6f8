"""Transformations, and the interpreter that checks them."""

from aliasflow.optimize.editing import Edit, apply_edits
from aliasflow.optimize.execution import Execution, Observer, RunError, StepLimitError
from aliasflow.optimize.interpreter import run
from aliasflow.optimize.optimizer import Change, Optimized, optimize
from aliasflow.optimize.storage import Cell, Frame

__all__ = [
    "Cell",
    "Change",
    "Edit",
    "Execution",
    "Frame",
    "Observer",
    "Optimized",
    "RunError",
    "StepLimitError",
    "apply_edits",
    "optimize",
    "run",
]
