"""Passes over LLVM IR: they add what LLVM cannot find, and leave the rest to it."""

from aliasflow.optimize.llvm.pipeline import optimize_module

__all__ = ["optimize_module"]
