"""Tables of summaries that are solved on demand, and that an interruption leaves as they were."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, TypeVar

from aliasflow.fixpoint.call_graph import CallGraph
from aliasflow.fixpoint.recursion import iterate
from aliasflow.fixpoint.search import closure

_Summary = TypeVar("_Summary")


def provisionally(
    starts: Sequence[tuple[dict[Any, Any], Hashable, object]], iteration: Callable[[], object]
) -> None:
    """Put first values in tables, each as (table, key, value), and run an iteration on them.

    Optimistic values are unsafe, so an interrupted iteration must leave none behind.

    >>> from contextlib import suppress
    >>> table = {"p": 1}
    >>> with suppress(ZeroDivisionError):
    ...     provisionally([(table, "q", 0)], lambda: table["p"] / table["q"])
    >>> table
    {'p': 1}
    """
    try:
        for table, key, value in starts:
            table[key] = value
        iteration()
    except BaseException:
        for table, key, _ in starts:
            table.pop(key, None)
        raise


class SummaryTable(dict[str, _Summary], Generic[_Summary]):
    """A summary for each procedure. Looking one up solves it, with those that it depends on.

    `summarise(name)` may look up the procedure's callees, or with `top_down` its callers. Within a
    cycle of calls it first sees their optimistic `start`, and is asked again until nothing changes.

    >>> graph = CallGraph({"main": ["p"], "p": ["q"], "q": ["p"]})
    >>> def below(name):
    ...     return {name}.union(*(table[callee] for callee in graph.callees(name)))
    >>> table = SummaryTable(graph, lambda name: set(), below)
    >>> sorted(table["p"]), "main" in table
    (['p', 'q'], False)
    """

    def __init__(
        self,
        graph: CallGraph,
        start: Callable[[str], _Summary],
        summarise: Callable[[str], _Summary],
        *,
        top_down: bool = False,
    ) -> None:
        self._graph, self._start, self._summarise = graph, start, summarise
        self._top_down = top_down

    def __missing__(self, name: str) -> _Summary:
        needed = self._graph.callers if self._top_down else self._graph.callees
        fresh = closure([name], lambda known: (new for new in needed(known) if new not in self))
        provisionally(
            [(self, new, self._start(new)) for new in fresh],
            lambda: iterate(self._graph, fresh, self._update, top_down=self._top_down),
        )
        return self[name]

    def _update(self, name: str) -> bool:
        old, self[name] = self[name], self._summarise(name)
        return self[name] != old
