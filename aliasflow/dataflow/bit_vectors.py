"""Bit-vector problems over a flow graph, in both directions. `Transfers` give the bits a meaning.

Vectors are kept where basic blocks start, and are replayed within one.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import Protocol

from bitarray import bitarray
from bitarray.util import ones, zeros

from aliasflow.dataflow.flow_graph import ANYWHERE, FlowGraph
from aliasflow.fixpoint import solve


class Transfers(Protocol):
    """The vectors P(l) and D(l) of each arc l. Nobody may change a vector that is handed out."""

    width: int
    boundary: bitarray
    """The hypothetical definitions on entry, or the hypothetical uses on exit."""

    def preserved(self, arc: int) -> bitarray | None:
        """P(l), or None if it is all ones."""

    def generated(self, arc: int) -> bitarray | None:
        """D(l), or None if it is all zeros."""


class _Vectors:
    def __init__(self, graph: FlowGraph, transfers: Transfers) -> None:
        self._graph, self._transfers = graph, transfers
        self.nothing = zeros(transfers.width)
        self._identity = ones(transfers.width), self.nothing
        self._edges: list[list[tuple[int, bitarray, bitarray]]] = [[] for _ in graph.basic_blocks]
        """Where each basic block leads, with the P and D of getting there."""
        self._replayed: dict[int, bitarray] = {}

    def union(self, vectors: Sequence[bitarray]) -> bitarray:
        """The bits that are set in any of some vectors."""
        return reduce(or_, vectors) if vectors else self.nothing

    def _solve(self, seeds: dict[int, bitarray]) -> dict[int, bitarray]:
        def flow(node: int, vector: bitarray) -> Iterable[tuple[int, bitarray]]:
            # L2': R(l) = ⋃ { R(m) & P(l) | m ∈ pred(l) } ∪ D(l)
            return [(to, vector & preserved | new) for to, preserved, new in self._edges[node]]

        return solve(seeds, flow, or_)

    def _across(self, arc: int, vector: bitarray) -> bitarray:
        if (preserved := self._transfers.preserved(arc)) is not None:
            vector = vector & preserved
        if (generated := self._transfers.generated(arc)) is not None:
            vector = vector | generated
        return vector


class ForwardVectors(_Vectors):
    """REACH: a bit is set where some path from its definition's arc preserves its variables."""

    def __init__(self, graph: FlowGraph, transfers: Transfers) -> None:
        super().__init__(graph, transfers)
        for edges, blocks in zip(self._edges, graph.basic_blocks, strict=True):
            so_far = self._identity
            for block in blocks:
                before = so_far
                for arc in graph.leaving[block]:
                    if successors := graph.arcs[arc].successors:
                        preserved, generated = before
                        if (keep := transfers.preserved(arc)) is not None:
                            preserved, generated = preserved & keep, generated & keep
                        if (new := transfers.generated(arc)) is not None:
                            generated = generated | new
                        so_far = preserved, generated
                        if block == blocks[-1]:
                            edges += [(graph.basic_block_of[to], *so_far) for to in successors]
        self._at_start = self._solve({0: transfers.boundary})

    def on_entry(self, exit_name: str = ANYWHERE) -> bitarray:
        """The vector on the arc into the procedure."""
        return self._transfers.boundary

    def at_exit(self, name: str) -> bitarray:
        """The vector at an exit of the procedure."""
        return self._at_start.get(self._graph.exits.get(name, -1), self.nothing)

    def before(self, block: int) -> bitarray:
        """The vector on entry to a block."""
        graph = self._graph
        if block not in self._replayed:
            if (number := graph.basic_block_of[block]) < 0:
                return self.nothing
            vector, replayed = self._at_start[number], {}
            for member in graph.basic_blocks[number]:
                replayed[member] = vector
                for arc in graph.leaving[member]:
                    if graph.arcs[arc].successors:
                        vector = self._across(arc, replayed[member])
            self._replayed = replayed
        return self._replayed[block]

    def after(self, arc: int) -> bitarray:
        """R(l): the vector at the end of an arc."""
        return self._across(arc, self.before(self._graph.arcs[arc].block))


class BackwardVectors(_Vectors):
    """Exposed uses: a bit is set where some path to its use's arc preserves its variables."""

    def __init__(self, graph: FlowGraph, transfers: Transfers) -> None:
        super().__init__(graph, transfers)
        # Nodes count down from the last basic block, so that the solver sweeps against the flow.
        self._last = last = len(graph.basic_blocks) - 1
        seeds = {last - number: self._enter(number) for number in range(last + 1)}
        seeds.update((last - number, transfers.boundary) for number in graph.exits.values())
        self._at_start = self._solve(seeds)

    def _enter(self, number: int) -> bitarray:
        """Note a basic block's edges, and return the uses that are exposed in it on any path."""
        graph, transfers, blocks = self._graph, self._transfers, self._graph.basic_blocks[number]
        anywhere, so_far = self.nothing, self._identity
        for block in blocks:
            before = so_far
            for arc in graph.leaving[block]:
                preserved, exposed = before
                if (uses := transfers.generated(arc)) is not None:
                    uses = uses & preserved
                    exposed, anywhere = exposed | uses, anywhere | uses
                if successors := graph.arcs[arc].successors:
                    if (keep := transfers.preserved(arc)) is not None:
                        preserved = preserved & keep
                    so_far = preserved, exposed
                    for to in successors if block == blocks[-1] else ():
                        edges = self._edges[self._last - graph.basic_block_of[to]]
                        edges.append((self._last - number, preserved, exposed))
        return anywhere

    def on_entry(self, exit_name: str = ANYWHERE) -> bitarray:
        """S4: the uses that are exposed on entry, on the paths to one exit or on all paths."""
        if exit_name == ANYWHERE:
            return self._at_start[self._last]
        start = self._last - self._graph.exits[exit_name]
        return self._solve({start: self._transfers.boundary})[self._last]

    def at_exit(self, name: str) -> bitarray:
        """The vector at an exit of the procedure."""
        return self._transfers.boundary if name in self._graph.exits else self.nothing

    def before(self, block: int) -> bitarray:
        """The vector on entry to a block, or at an exit."""
        graph, number = self._graph, self._graph.basic_block_of[block]
        if number < 0:
            return self.nothing
        if block >= len(graph.leaving) or block == graph.basic_blocks[number][0]:
            return self._at_start[self._last - number]
        if block not in self._replayed:
            self._replayed = {}
            for member in graph.basic_blocks[number][:0:-1]:
                vectors = [self._across(arc, self.after(arc)) for arc in graph.leaving[member]]
                self._replayed[member] = self.union(vectors)
        return self._replayed[block]

    def after(self, arc: int) -> bitarray:
        """The vector at the end of an arc."""
        return self.union([self.before(to) for to in self._graph.arcs[arc].successors])
