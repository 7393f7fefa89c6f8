"""The folded form: one bit for a row's hypothetical fact, and one for all of its real ones."""

from collections.abc import Callable, Collection, Sequence, Set
from itertools import compress
from typing import cast

from bitarray import bitarray
from bitarray.util import ones, zeros

from aliasflow.cfg import Variable
from aliasflow.claims import RD, RP
from aliasflow.reach.body import Body
from aliasflow.reach.rows import ANYWHERE, ArcEffects, Effect, Row, Rows, RowSummary
from aliasflow.reach.vectors import Backward, Forward
from aliasflow.reach.wide_sets import Universe, WideSet, common

BOUNDARY = -1
"""In place of an arc: the entry for a definition, and the exits for a use."""
LOCAL = -2
"""In place of an arc: any real one, in the folded form."""


class FoldedLayout:
    """Of n rows, number k has bit k for its hypothetical fact, and bit n + k for its real ones.

    With a `universe`, all its globals follow the listed rows, so that wide sets are masks already.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        effects: ArcEffects,
        *,
        uses: bool,
        universe: Universe | None = None,
    ) -> None:
        self.rows = rows
        self._universe = universe
        self.size = len(rows) + (len(universe.variables) if universe else 0)
        self.width = 2 * self.size
        self.boundary = ones(self.size) + zeros(self.size)
        self.index = {row: index for index, row in enumerate(rows)}
        self._masks: dict[Rows, tuple[bitarray, bitarray] | None] = {(): None}
        self._preserved: list[bitarray | None] = []
        self._generated: list[bitarray | None] = []
        self.preserved: Callable[[int], bitarray | None] = self._preserved.__getitem__
        self.generated: Callable[[int], bitarray | None] = self._generated.__getitem__
        for parts in effects.of_arc:
            preserved = generated = None
            for effect in parts:
                if masks := self._masks_of(effect.killed):
                    preserved = masks[0] if preserved is None else preserved & masks[0]
                if masks := self._masks_of(effect.used if uses else effect.defined):
                    generated = masks[1] if generated is None else generated | masks[1]
            self._preserved.append(preserved)
            self._generated.append(generated)

    def _masks_of(self, rows: Rows) -> tuple[bitarray, bitarray] | None:
        """The vectors that kill and generate some rows, if any of them is laid out here."""
        if rows in self._masks:
            return self._masks[rows]
        half, listed = zeros(self.size), cast("Collection[Row]", rows)
        if self._universe is not None:
            half[len(self.rows) :], listed = self._universe.encode(rows)
        half[[self.index[row] for row in common(listed, self.index)]] = 1
        masks = (~(half + half), zeros(self.size) + half) if half.any() else None
        self._masks[rows] = masks
        return masks

    def arcs_in(self, row: Row, vector: bitarray) -> list[int]:
        """Which of `BOUNDARY` and `LOCAL` a vector holds for a row."""
        bit = self.index[row]
        return list(compress((BOUNDARY, LOCAL), (vector[bit], vector[self.size + bit])))


def summarise(body: Body, effects: ArcEffects, rows: Sequence[Row]) -> RowSummary:
    """Def, Pre and Use at each exit, for some rows."""
    return _summary(_solve(body, effects, rows), _decoder(rows), effects.inexact.intersection(rows))


def summarise_unaliased(
    body: Body, effects: ArcEffects, outer: Set[Variable]
) -> tuple[RowSummary, RowSummary]:
    """The same under ∅, in one solve: for the formals, and for some outer variables."""
    formals = body.procedure.formals
    universe = outer.universe if isinstance(outer, WideSet) else None
    listed = list(outer.others if isinstance(outer, WideSet) else outer)
    start, end = len(formals), len(formals) + len(listed)

    def outer_rows(bits: bitarray) -> Set[Variable]:
        found = frozenset(compress(listed, bits[start:end]))
        return universe.decode(bits[end:], found) if universe else found

    vectors = _solve(body, effects, [*formals, *listed], universe)
    return (
        _summary(vectors, _decoder(formals), effects.inexact.intersection(formals)),
        _summary(vectors, outer_rows, frozenset(common(effects.inexact, outer))),
    )


def _solve(
    body: Body, effects: ArcEffects, rows: Sequence[Row], universe: Universe | None = None
) -> dict[str, tuple[bitarray, ...]]:
    """For each exit, the bits of the rows that are used, defined and killed."""
    definitions = FoldedLayout(rows, effects, uses=False, universe=universe)
    forward = Forward(body, definitions)
    backward = Backward(body, FoldedLayout(rows, effects, uses=True, universe=universe))
    size = definitions.size
    vectors: dict[str, tuple[bitarray, ...]] = {}
    vectors[ANYWHERE] = backward.on_entry()[size:], zeros(size), zeros(size)
    for name in body.exits:
        reaching = forward.at_exit(name)
        defined, preserved = RD(reaching, definitions.boundary), RP(reaching, definitions.boundary)
        vectors[name] = backward.on_entry(name)[size:], defined[size:], ~preserved[:size]
    return vectors


def _decoder(rows: Sequence[Row]) -> Callable[[bitarray], Rows]:
    return lambda bits: frozenset(compress(rows, bits))


def _summary(
    vectors: dict[str, tuple[bitarray, ...]],
    decode: Callable[[bitarray], Rows],
    inexact: frozenset[Row],
) -> RowSummary:
    return RowSummary({name: Effect(*map(decode, vectors[name])) for name in vectors}, inexact)
