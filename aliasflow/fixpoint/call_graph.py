"""The call graph, and its strongly connected components in the order of analysis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import networkx as nx


class Component(NamedTuple):
    """Procedures that can all call one another, callees first as far as cycles allow."""

    members: tuple[str, ...]
    recursive: bool


class CallGraph:
    """Who may call whom. A name that is called but is not a key of `callees` has no source.

    >>> graph = CallGraph({"main": ["p"], "p": ["q"], "q": ["p", "exit"]})
    >>> [component.members for component in graph.components]
    [('q', 'p'), ('main',)]
    """

    def __init__(self, callees: Mapping[str, Iterable[str]]) -> None:
        import networkx as nx

        self.graph: nx.DiGraph[str] = nx.DiGraph()
        """The networkx graph, with a node for each callee that has no source too."""
        self.graph.add_nodes_from(callees)
        self.graph.add_edges_from((name, to) for name in callees for to in callees[name])
        postorder = (name for name in nx.dfs_postorder_nodes(self.graph) if name in callees)
        self.order = {name: index for index, name in enumerate(postorder)}
        """Each procedure's place in a depth-first postorder: Allen's reverse invocation order."""
        self.components: list[Component] = []
        """The condensation, with callees before their callers."""
        # Tarjan's algorithm, which networkx runs, finishes a component after all that it reaches.
        for names in nx.strongly_connected_components(self.graph):
            if members := tuple(sorted(self.order.keys() & names, key=self.order.__getitem__)):
                recursive = len(members) > 1 or self.graph.has_edge(members[0], members[0])
                self.components.append(Component(members, recursive))
        self.rank = {
            name: rank for rank, found in enumerate(self.components) for name in found.members
        }
        """The index in `components` of each procedure."""

    def callees(self, name: str) -> list[str]:
        """The procedures of the program that `name` may call."""
        return [callee for callee in self.graph.successors(name) if callee in self.rank]

    def callers(self, name: str) -> list[str]:
        """The procedures that may call `name`."""
        return list(self.graph.predecessors(name))
