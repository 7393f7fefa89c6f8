"""Bit-vector problems over a body, in both directions. A layout says what the bits mean."""

from collections.abc import Iterable, Sequence
from operator import or_
from typing import Protocol

from bitarray import bitarray
from bitarray.util import ones, zeros

from aliasflow.fixpoint import solve
from aliasflow.reach.body import Body
from aliasflow.reach.rows import ANYWHERE


class Transfers(Protocol):
    """The vectors P(l) and D(l) of each arc l. Nobody may change a vector that is handed out."""

    width: int
    boundary: bitarray
    """The hypothetical definitions on entry, or the hypothetical uses on exit."""

    def preserved(self, arc: int) -> bitarray | None:
        """P(l), or None if it is all ones."""

    def generated(self, arc: int) -> bitarray | None:
        """D(l), or None if it is all zeros."""


# Where a run leads, and the P and D of getting there from its start.
_Edge = tuple[int, bitarray, bitarray]


def _solve(seeds: dict[int, bitarray], edges: Sequence[Sequence[_Edge]]) -> dict[int, bitarray]:
    def flow(run: int, vector: bitarray) -> list[tuple[int, bitarray]]:
        # L2': R(l) = ⋃ { R(m) & P(l) | m ∈ pred(l) } ∪ D(l)
        return [(to, vector & preserved | generated) for to, preserved, generated in edges[run]]

    return solve(seeds, flow, or_)


def _across(transfers: Transfers, arc: int, vector: bitarray) -> bitarray:
    if (preserved := transfers.preserved(arc)) is not None:
        vector = vector & preserved
    if (generated := transfers.generated(arc)) is not None:
        vector = vector | generated
    return vector


class Forward:
    """REACH: a bit is set where some path from its definition's arc preserves its variables."""

    def __init__(self, body: Body, transfers: Transfers) -> None:
        self._body = body
        self._transfers = transfers
        self.nothing = zeros(transfers.width)
        self._everything = ones(transfers.width)
        self._at_run = _solve({0: transfers.boundary}, [self._edges(run) for run in body.runs])
        self._replayed: dict[int, bitarray] = {}

    def _edges(self, run: Sequence[int]) -> list[_Edge]:
        body, transfers = self._body, self._transfers
        edges: list[_Edge] = []
        so_far = self._everything, self.nothing
        for block in run:
            before = so_far
            for arc in body.leaving[block]:
                if successors := body.arcs[arc].successors:
                    preserved, generated = before
                    if (keep := transfers.preserved(arc)) is not None:
                        preserved, generated = preserved & keep, generated & keep
                    if (new := transfers.generated(arc)) is not None:
                        generated = generated | new
                    so_far = preserved, generated
                    if block == run[-1]:
                        edges += [(body.run_of[to], preserved, generated) for to in successors]
        return edges

    def on_entry(self) -> bitarray:
        """The vector on the arc into the procedure."""
        return self._transfers.boundary

    def at_exit(self, name: str) -> bitarray:
        """The vector at an exit of the procedure."""
        return self._at_run.get(self._body.exits.get(name, -1), self.nothing)

    def before(self, block: int) -> bitarray:
        """The vector on entry to a block."""
        body = self._body
        if block not in self._replayed:
            run = body.run_of[block]
            if run < 0:
                return self.nothing
            vector = self._at_run[run]
            self._replayed = replayed = {}
            for member in body.runs[run]:
                replayed[member] = vector
                for arc in body.leaving[member]:
                    if body.arcs[arc].successors:
                        vector = _across(self._transfers, arc, replayed[member])
        return self._replayed[block]

    def after(self, arc: int) -> bitarray:
        """R(l): the vector at the end of an arc."""
        return _across(self._transfers, arc, self.before(self._body.arcs[arc].block))


class Backward:
    """Exposed uses: a bit is set where some path to its use's arc preserves its variables."""

    def __init__(self, body: Body, transfers: Transfers) -> None:
        self._body = body
        self._transfers = transfers
        self.nothing = zeros(transfers.width)
        self._everything = ones(transfers.width)
        # Nodes count down from the last run, so that the solver sweeps against the flow.
        self._last = len(body.runs) - 1
        self._edges: list[list[_Edge]] = [[] for _ in body.runs]
        seeds = {self._last - at: self._enter(at, run) for at, run in enumerate(body.runs)}
        seeds.update((self._last - run, transfers.boundary) for run in body.exits.values())
        self._at_run = _solve(seeds, self._edges)
        self._replayed: dict[int, bitarray] = {}

    def _enter(self, number: int, run: Sequence[int]) -> bitarray:
        """Note a run's edges, and return the uses that are exposed within it on any path."""
        body, transfers = self._body, self._transfers
        anywhere = self.nothing
        so_far = self._everything, self.nothing
        for block in run:
            before = so_far
            for arc in body.leaving[block]:
                preserved, exposed = before
                if (uses := transfers.generated(arc)) is not None:
                    uses = uses & preserved
                    exposed, anywhere = exposed | uses, anywhere | uses
                if successors := body.arcs[arc].successors:
                    if (keep := transfers.preserved(arc)) is not None:
                        preserved = preserved & keep
                    so_far = preserved, exposed
                    if block == run[-1]:
                        edge = (self._last - number, preserved, exposed)
                        for to in successors:
                            self._edges[self._last - body.run_of[to]].append(edge)
        return anywhere

    def on_entry(self, exit_name: str = ANYWHERE) -> bitarray:
        """S4: the uses that are exposed on entry, on the paths to one exit or on all paths."""
        if exit_name == ANYWHERE:
            return self._at_run[self._last]
        seeds = {self._last - self._body.exits[exit_name]: self._transfers.boundary}
        return _solve(seeds, self._edges)[self._last]

    def at_exit(self, name: str) -> bitarray:
        """The vector at an exit of the procedure."""
        return self._transfers.boundary if name in self._body.exits else self.nothing

    def before(self, block: int) -> bitarray:
        """The vector on entry to a block."""
        body = self._body
        run = body.run_of[block]
        if run < 0:
            return self.nothing
        if block == body.runs[run][0]:
            return self._at_run[self._last - run]
        if block not in self._replayed:
            self._replayed = {}
            for member in body.runs[run][:0:-1]:
                arcs = body.leaving[member]
                vectors = [_across(self._transfers, arc, self.after(arc)) for arc in arcs]
                self._replayed[member] = union(vectors, self.nothing)
        return self._replayed[block]

    def after(self, arc: int) -> bitarray:
        """The vector at the end of an arc."""
        body = self._body
        vectors = [
            self.before(to) if to < len(body.leaving) else self._transfers.boundary
            for to in body.arcs[arc].successors
        ]
        return union(vectors, self.nothing)


def union(vectors: Iterable[bitarray], nothing: bitarray) -> bitarray:
    """The bits that are set in any of the vectors."""
    found = nothing
    for vector in vectors:
        found = vector if found is nothing else found | vector
    return found
