"""What every client of the engine needs, once: flow graphs, MOD/REF, liveness and the like.

These analyses learn what calls do from an `EffectSource`, such as `Analysis.dataflow`.
"""

from aliasflow.dataflow.access_search import AccessSearch, AccessSite
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.effects import EffectSource
from aliasflow.dataflow.feasibility import Feasibility
from aliasflow.dataflow.flow_graph import FlowGraph
from aliasflow.dataflow.liveness import Liveness, placeholders
from aliasflow.dataflow.maybe_unset import MaybeUnset, UnsetRead
from aliasflow.dataflow.mod_ref import Access

__all__ = [
    "Access",
    "AccessSearch",
    "AccessSite",
    "CallContext",
    "EffectSource",
    "Feasibility",
    "FlowGraph",
    "Liveness",
    "MaybeUnset",
    "UnsetRead",
    "placeholders",
]
