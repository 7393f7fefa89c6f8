"""Fixed points and searches over graphs. Nothing here knows what a program is."""

from aliasflow.fixpoint.call_graph import CallGraph
from aliasflow.fixpoint.recursion import iterate
from aliasflow.fixpoint.search import closure, reverse_postorder, shortest_path
from aliasflow.fixpoint.solver import solve
from aliasflow.fixpoint.summaries import SummaryTable, provisionally

__all__ = [
    "CallGraph",
    "SummaryTable",
    "closure",
    "iterate",
    "provisionally",
    "reverse_postorder",
    "shortest_path",
    "solve",
]
