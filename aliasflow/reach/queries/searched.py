"""REACH at one point of a very large procedure, by a search back from there.

Its vectors would take blocks × definitions, while most searches soon meet a kill on every path.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

from aliasflow.dataflow.flow_graph import FlowGraph
from aliasflow.fixpoint import closure
from aliasflow.reach.queries.layout import BOUNDARY
from aliasflow.reach.queries.program_point import ProgramPoint
from aliasflow.reach.summaries.rows import ArcEffects, Row

_STEPS_PER_ARC = 4


class SearchedRows:
    """Answers as `SolvedRows` does, under ∅. Once searching has cost as much, it is `solved`."""

    def __init__(
        self,
        graph: FlowGraph,
        effects: ArcEffects,
        solved: Callable[[Row, ProgramPoint], list[int]],
    ) -> None:
        self._graph, self._effects, self._solved = graph, effects.of_arc, solved
        self.inexact = effects.inexact
        self._steps_left = _STEPS_PER_ARC * len(graph.arcs)

    def arcs_at(self, row: Row, point: ProgramPoint) -> list[int]:
        """The arcs whose definitions of a row reach a point."""
        if self._steps_left < 0:
            return self._solved(row, point)
        graph, effects, into = self._graph, self._effects, self._into

        def earlier(arc: int) -> list[int]:
            return [] if arc == BOUNDARY or effects[arc].kills(row) else into[graph.arcs[arc].block]

        passed = closure(self._ending_at(point), earlier)
        self._steps_left -= len(passed)
        return [
            arc
            for arc in passed
            if arc == BOUNDARY or any(row in one.defined for one in effects[arc])
        ]

    def _ending_at(self, point: ProgramPoint) -> Iterator[int]:
        procedure = self._graph.procedure
        exits = (len(procedure.blocks) + procedure.exits.index(name) for name in point.exits)
        for node in (*point.blocks, *exits):
            yield from self._into[node]
        yield from point.arcs
        yield from [BOUNDARY] * point.entry

    @cached_property
    def _into(self) -> list[list[int]]:
        into: list[list[int]] = [[] for _ in self._graph.basic_block_of]
        into[0].append(BOUNDARY)
        for number, arc in enumerate(self._graph.arcs):
            for to in arc.successors:
                into[to].append(number)
        return into
