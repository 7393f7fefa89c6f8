"""Side effects of procedures and calls (MOD, USE and PRE), by methods of differing cost."""

from aliasflow.effects.comparison import Disagreement, differences
from aliasflow.effects.methods import METHODS, side_effects
from aliasflow.effects.results import SideEffect, SideEffects

__all__ = ["METHODS", "Disagreement", "SideEffect", "SideEffects", "differences", "side_effects"]
