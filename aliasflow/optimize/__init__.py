"""Transformations, and the interpreter that checks them."""

from aliasflow.optimize.execution import Execution, Observer, RunError, StepLimitError
from aliasflow.optimize.interpreter import run
from aliasflow.optimize.storage import Cell, Frame

__all__ = ["Cell", "Execution", "Frame", "Observer", "RunError", "StepLimitError", "run"]
