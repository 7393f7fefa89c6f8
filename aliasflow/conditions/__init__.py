"""Aliasing conditions, and how a call carries them from caller to callee."""

from aliasflow.conditions.algebra import UNALIASED, Aliased, Condition, G, Interferes, MayAliased
from aliasflow.conditions.aliasing import Aliasing
from aliasflow.conditions.binding import Binding, references
from aliasflow.conditions.overlap import Overlap
from aliasflow.conditions.parts import laid_out_alike
from aliasflow.conditions.polynomials import Polynomial, polynomial

__all__ = [
    "UNALIASED",
    "Aliased",
    "Aliasing",
    "Binding",
    "Condition",
    "G",
    "Interferes",
    "MayAliased",
    "Overlap",
    "Polynomial",
    "laid_out_alike",
    "polynomial",
    "references",
]
