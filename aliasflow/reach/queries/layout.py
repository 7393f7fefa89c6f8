"""The bit layout of the paper's Table 1: a bit for each definition under each condition."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from bitarray import bitarray
from bitarray.util import ones, zeros

from aliasflow.cfg import limits
from aliasflow.claims import RR1, RR2
from aliasflow.dataflow.flow_graph import ANYWHERE, FlowGraph
from aliasflow.dataflow.mod_ref import ModRef
from aliasflow.dataflow.variable_set import VariableSet, common
from aliasflow.reach.options import Options
from aliasflow.reach.summaries.rows import ArcEffects, Row, split

BOUNDARY = -1
"""In place of an arc: the entry for a definition, and the exits for a use."""
LOCAL = -2
"""In place of an arc: any real one, in the folded form."""


class SharedBit(NamedTuple):
    """One row's definition or use on one arc, its bit, and the claims by which it shares that."""

    row: Row
    arc: int
    bit: int
    by_rr1: bool
    by_rr2: bool


class Layout:
    """A bit means that some path between its arc and here preserves its one or two variables."""

    def __init__(
        self,
        rows: Sequence[Row],
        graph: FlowGraph,
        effects: ArcEffects,
        mod_ref: ModRef,
        options: Options,
        *,
        uses: bool,
    ) -> None:
        self.rows = rows
        self._effects = effects.of_arc
        self._arcs = generating_arcs(rows, graph, effects, uses=uses)
        self._bits: dict[Row, list[int]] = {}
        self._on_arc: dict[int, list[int]] = {}
        bit_on: dict[Hashable, dict[int, int]] = {}
        self.width = 0
        for row in rows:
            # Only facts that an arc does generate under a condition get here, as RR1 requires.
            known = bit_on.setdefault(_fate(row, mod_ref, options), {})
            for arc in self._arcs[row]:
                if arc not in known:
                    known[arc] = self.width
                    self._on_arc.setdefault(arc, []).append(self.width)
                    self.width += 1
            self._bits[row] = [known[arc] for arc in self._arcs[row]]
            if self.width > limits.VECTOR_BITS:
                where = graph.procedure.position
                raise limits.over_limit("bits in a procedure", limits.VECTOR_BITS, where)
        self.boundary = self.generated(BOUNDARY) or zeros(self.width)
        self._keep: dict[VariableSet, bitarray | None] = {(): None}

    def preserved(self, arc: int) -> bitarray | None:
        """P(l), or None if it is all ones."""
        vector = None
        for effect in self._effects[arc]:
            if effect.killed not in self._keep:
                self._keep[effect.killed] = self._mask_without(effect.killed)
            if (mask := self._keep[effect.killed]) is not None:
                vector = mask if vector is None else vector & mask
        return vector

    def _mask_without(self, rows: VariableSet) -> bitarray | None:
        bits = [bit for row in common(rows, self._bits) for bit in self._bits[row]]
        if not bits:
            return None
        mask = ones(self.width)
        mask[bits] = 0
        return mask

    def generated(self, arc: int) -> bitarray | None:
        """D(l), or None if it is all zeros."""
        if arc not in self._on_arc:
            return None
        vector = zeros(self.width)
        vector[self._on_arc[arc]] = 1
        return vector

    def arcs_in(self, row: Row, vector: bitarray) -> list[int]:
        """The arcs whose facts about a row are in a vector. The row's bits are the paper's mask."""
        return list(compress(self._arcs[row], vector[self._bits[row]]))

    def cells(self) -> Iterator[SharedBit]:
        """Every cell of the table, row by row."""
        first_row: dict[int, Row] = {}
        for row in self.rows:
            variable, by = split(row)
            for arc, bit in zip(self._arcs[row], self._bits[row], strict=True):
                owner, owner_by = split(first_row.setdefault(bit, row))
                by_rr1 = owner is not variable
                yield SharedBit(row, arc, bit, by_rr1, RR1(owner, owner_by) != RR1(variable, by))


def _fate(row: Row, mod_ref: ModRef, options: Options) -> Hashable:
    """What decides where a row's facts go. Facts of one arc with the same fate share a bit."""
    variable, by = split(row)
    names = RR1(variable, by) if options.rr1 else by
    if options.rr2:
        names = RR2(names, mod_ref.may_kill)
    return names if options.rr1 else (variable, names)


def generating_arcs(
    rows: Sequence[Row], graph: FlowGraph, effects: ArcEffects, *, uses: bool
) -> dict[Row, list[int]]:
    """The arcs that define each row, the entry first, or the arcs that use it."""
    arcs: dict[Row, list[int]] = {row: [] if uses else [BOUNDARY] for row in rows}
    # A call's ANYWHERE arc already has all the uses of its other arcs.
    repeated = {arc for arc in graph.call_arcs if graph.arcs[arc].exit != ANYWHERE} if uses else ()
    for arc, parts in enumerate(effects.of_arc):
        if arc in repeated:
            continue
        for effect in parts:
            facts = effect.used if uses else effect.defined
            for row in common(facts, arcs):
                if arcs[row][-1:] != [arc]:
                    arcs[row].append(arc)
    return arcs
