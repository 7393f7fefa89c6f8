"""Aliasing conditions, and how a call carries them from caller to callee."""

from aliasflow.conditions.algebra import UNALIASED, Aliased, Condition, G, Interferes, MayAliased
from aliasflow.conditions.aliasing import Aliasing
from aliasflow.conditions.overlap import Overlap

__all__ = [
    "UNALIASED",
    "Aliased",
    "Aliasing",
    "Condition",
    "G",
    "Interferes",
    "MayAliased",
    "Overlap",
]
