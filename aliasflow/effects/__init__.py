"""Side effects of procedures and calls (MOD, USE and PRE), by methods of differing cost."""

from aliasflow.effects.methods import METHODS, side_effects
from aliasflow.effects.results import SideEffect, SideEffects

__all__ = ["METHODS", "SideEffect", "SideEffects", "side_effects"]
