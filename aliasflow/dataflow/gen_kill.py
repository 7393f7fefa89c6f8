"""The gen/kill analysis in Lomet's folded form, and the cursor through which clients read it.

Each member has two bits: one for its hypothetical fact, and one for all of its real facts.
"""

from collections.abc import Iterable, Sequence, Set
from typing import Any, NamedTuple

from bitarray import bitarray
from bitarray.util import ones, zeros

from aliasflow.claims import RD, RP
from aliasflow.dataflow.bit_vectors import BackwardVectors, ForwardVectors
from aliasflow.dataflow.effects import Effect
from aliasflow.dataflow.flow_graph import ANYWHERE, FlowGraph
from aliasflow.dataflow.variable_set import BitIndex, VariableSet

_WIDEST_KEPT = 1024


class _Masks(dict[VariableSet, tuple[bitarray, bitarray] | None]):
    """The vectors that kill and generate some members, if any of them has bits."""

    def __init__(self, index: BitIndex[Any]) -> None:
        self._index = index

    def __missing__(self, members: VariableSet) -> tuple[bitarray, bitarray] | None:
        half = self._index.encode(members) if self._index.may_meet(members) else None
        masks = (~(half + half), zeros(len(half)) + half) if half and half.any() else None
        # A callee's sets recur. A wide mask for each statement would take quadratic space.
        if self._index.size <= _WIDEST_KEPT or not isinstance(members, tuple):
            self[members] = masks
        return masks


class FoldedTransfers:
    """Of n members, number k has bit k for its hypothetical fact, and n + k for its real ones."""

    def __init__(
        self, index: BitIndex[Any], effects: Sequence[Iterable[Effect]], uses: bool
    ) -> None:
        self.index, self.width = index, 2 * index.size
        self.boundary = self.hypothetical = ones(index.size) + zeros(index.size)
        self._effects, self._uses = effects, uses
        self._masks = _Masks(index)

    def preserved(self, arc: int) -> bitarray | None:
        """P(l), or None if it is all ones."""
        vector = None
        for _, _, killed in self._effects[arc]:
            if killed and (masks := self._masks[killed]):
                vector = masks[0] if vector is None else vector & masks[0]
        return vector

    def generated(self, arc: int) -> bitarray | None:
        """D(l), or None if it is all zeros."""
        vector = None
        for used, defined, _ in self._effects[arc]:
            if (members := used if self._uses else defined) and (masks := self._masks[members]):
                vector = masks[1] if vector is None else vector | masks[1]
        return vector


class PointFacts(NamedTuple):
    """What holds at one point. Forward the facts are definitions, and backward they are uses."""

    transfers: FoldedTransfers
    vector: bitarray

    def is_preserved(self, member: object) -> bool:
        """Whether some path between here and the procedure's boundary preserves a member."""
        return bool(self.vector[self.transfers.index.bit[member]])

    def is_generated(self, member: object) -> bool:
        """Whether a real definition reaches here, or a real use is exposed here."""
        index = self.transfers.index
        return bool(self.vector[index.size + index.bit[member]])

    def holds(self, member: object) -> bool:
        """Whether either is so."""
        return self.is_preserved(member) or self.is_generated(member)

    def preserved(self, *, complement: bool = False) -> Set[Any]:
        """All that `is_preserved`, by RP; or all the other members."""
        index = self.transfers.index
        bits = RP(self.vector, self.transfers.hypothetical)[: index.size]
        return index.decode(~bits if complement else bits)

    def generated(self) -> Set[Any]:
        """All that `is_generated`, by RD."""
        index = self.transfers.index
        return index.decode(RD(self.vector, self.transfers.hypothetical)[index.size :])


class Cursor:
    """Solves for the members of an index: forward for definitions, or `backward` for uses.

    `effects` are by arc. Only the members `at_boundary`, by default all, have hypothetical facts.
    """

    def __init__(
        self,
        graph: FlowGraph,
        index: BitIndex[Any],
        effects: Sequence[Iterable[Effect]],
        *,
        backward: bool = False,
        at_boundary: VariableSet | None = None,
    ) -> None:
        self.transfers = transfers = FoldedTransfers(index, effects, uses=backward)
        if at_boundary is not None:
            transfers.boundary = index.encode(at_boundary) + zeros(index.size)
        self.vectors = (BackwardVectors if backward else ForwardVectors)(graph, transfers)

    def before(self, block: int) -> PointFacts:
        """The facts on entry to a block."""
        return PointFacts(self.transfers, self.vectors.before(block))

    def after(self, arc: int) -> PointFacts:
        """The facts at the end of an arc."""
        return PointFacts(self.transfers, self.vectors.after(arc))

    def at_exit(self, name: str) -> PointFacts:
        """The facts at an exit of the procedure."""
        return PointFacts(self.transfers, self.vectors.at_exit(name))

    def on_entry(self, exit_name: str = ANYWHERE) -> PointFacts:
        """The facts on entry: backward, those of the paths to one exit, or of all paths."""
        return PointFacts(self.transfers, self.vectors.on_entry(exit_name))
