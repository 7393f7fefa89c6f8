"""The one recursion driver: it visits procedures in call-graph order until their results settle."""

from collections.abc import Callable, Iterable
from itertools import groupby

from aliasflow.fixpoint.call_graph import CallGraph


def iterate(
    graph: CallGraph,
    names: Iterable[str],
    update: Callable[[str], bool],
    *,
    top_down: bool = False,
    order: Callable[[str], int] | None = None,
) -> None:
    """Call `update` on each procedure after its callees, or with `top_down` after its callers.

    `update` says whether the procedure's result changed. Within a cycle of calls, those that depend
    on it are then visited again, in sweeps that follow `order`. Start from optimistic results, and
    this is Rosen's iteration to the least fixed point.

    >>> visits = []
    >>> iterate(CallGraph({"main": ["p"], "p": []}), ["main", "p"], visits.append)
    >>> visits
    ['p', 'main']
    """
    sign = -1 if top_down else 1
    dependents = graph.callees if top_down else graph.callers
    place = order or (lambda name: sign * graph.order[name])
    ordered = sorted(names, key=lambda name: (sign * graph.rank[name], place(name)))
    for rank, component in groupby(ordered, key=graph.rank.__getitem__):
        members = list(component)
        pending = set(members)
        inside = frozenset(members)
        while pending:
            for name in members:
                if name in pending:
                    pending.remove(name)
                    if update(name) and graph.components[rank].recursive:
                        pending.update(inside.intersection(dependents(name)))
