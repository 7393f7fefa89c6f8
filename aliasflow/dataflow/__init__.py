"""What every client of the engine needs, once: flow graphs, MOD/REF, liveness and the like.

These analyses learn what calls do from an `EffectSource`, such as `Analysis.dataflow`.
"""

from aliasflow.dataflow.access_search import AccessSearch, AccessSite
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.effects import EffectSource
from aliasflow.dataflow.feasibility import Feasibility
from aliasflow.dataflow.feasible_paths import FeasiblePaths, PathQuery
from aliasflow.dataflow.flow_graph import Arc, FlowGraph
from aliasflow.dataflow.liveness import Liveness, is_read_after, placeholders
from aliasflow.dataflow.maybe_unset import MaybeUnset, UnsetRead
from aliasflow.dataflow.mod_ref import Access

__all__ = [
    "Access",
    "AccessSearch",
    "AccessSite",
    "Arc",
    "CallContext",
    "EffectSource",
    "Feasibility",
    "FeasiblePaths",
    "FlowGraph",
    "Liveness",
    "MaybeUnset",
    "PathQuery",
    "UnsetRead",
    "is_read_after",
    "placeholders",
]
