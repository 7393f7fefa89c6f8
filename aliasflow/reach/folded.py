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

_WIDEST_KEPT = 1024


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
        self._effects = effects.of_arc
        self._uses = uses
        self._masks: dict[Rows, tuple[bitarray, bitarray] | None] = {(): None}

    def preserved(self, arc: int) -> bitarray | None:
        """P(l), or None if it is all ones."""
        found = None
        for _, _, killed in self._effects[arc]:
            if killed and (masks := self._masks_of(killed)):
                found = masks[0] if found is None else found & masks[0]
        return found

    def generated(self, arc: int) -> bitarray | None:
        """D(l), or None if it is all zeros."""
        found = None
        for used, defined, _ in self._effects[arc]:
            if (rows := used if self._uses else defined) and (masks := self._masks_of(rows)):
                found = masks[1] if found is None else found | masks[1]
        return found

    def _masks_of(self, rows: Rows) -> tuple[bitarray, bitarray] | None:
        """The vectors that kill and generate some rows, if any of them is laid out here."""
        if rows in self._masks:
            return self._masks[rows]
        masks, half, listed = None, None, cast("Collection[Row]", rows)
        if self._universe is not None:
            bits, listed = self._universe.encode(rows)
            half = zeros(len(self.rows)) + bits
        if (found := [self.index[row] for row in common(listed, self.index)]) or half:
            half = half or zeros(self.size)
            half[found] = 1
            masks = ~(half + half), zeros(self.size) + half
        # A callee's sets recur. A wide mask for each statement would take quadratic space.
        if self.size <= _WIDEST_KEPT or not isinstance(rows, tuple):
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
