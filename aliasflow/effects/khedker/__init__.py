"""Side effects and parameter aliases, after sections 8.1 and 8.2 of Khedker, Sanyal and Karkare."""

from aliasflow.effects.khedker.parameters import ParameterAliases, Represents, binding_graph, pva
from aliasflow.effects.khedker.summaries import KillsAndUses, Summaries

__all__ = ["KillsAndUses", "ParameterAliases", "Represents", "Summaries", "binding_graph", "pva"]
