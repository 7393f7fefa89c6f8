"""Another name for `aliasflow.effects.khedker`."""

from aliasflow.effects.khedker import *  # noqa: F403
from aliasflow.effects.khedker import __all__ as __all__
