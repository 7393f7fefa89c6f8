"""The folded form: one bit for a row's hypothetical fact, and one for all of its real ones."""

from collections.abc import Callable, Sequence
from itertools import compress

from bitarray import bitarray
from bitarray.util import zeros

from aliasflow.reach.arcs import ArcEffects
from aliasflow.reach.body import Body
from aliasflow.reach.rows import ANYWHERE, Effect, Row, Rows, RowSummary
from aliasflow.reach.vectors import Backward, Forward

BOUNDARY = -1
"""In place of an arc: the entry for a definition, and the exits for a use."""
LOCAL = -2
"""In place of an arc: any real one, in the folded form."""


class FoldedLayout:
    """Row number k has bit k for its hypothetical fact, and bit n + k for its real ones."""

    def __init__(self, rows: Sequence[Row], effects: ArcEffects, *, uses: bool) -> None:
        self.rows = rows
        self.width = 2 * len(rows)
        self.boundary = zeros(self.width)
        self.boundary[: len(rows)] = 1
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
        masks = None
        if bits := [self.index[row] for row in rows if row in self.index]:
            half = zeros(len(self.rows))
            half[bits] = 1
            masks = ~(half + half), zeros(len(half)) + half
        self._masks[rows] = masks
        return masks

    def arcs_in(self, row: Row, vector: bitarray) -> list[int]:
        """Which of `BOUNDARY` and `LOCAL` a vector holds for a row."""
        bit = self.index[row]
        return list(compress((BOUNDARY, LOCAL), (vector[bit], vector[len(self.rows) + bit])))


def summarise(body: Body, effects: ArcEffects, *groups: Sequence[Row]) -> list[RowSummary]:
    """Def, Pre and Use at each exit, for some groups of rows that are solved together."""
    rows = [row for group in groups for row in group]
    forward = Forward(body, FoldedLayout(rows, effects, uses=False))
    backward = Backward(body, FoldedLayout(rows, effects, uses=True))
    size = len(rows)
    vectors = {ANYWHERE: (backward.on_entry()[size:], zeros(size), zeros(size))}
    for name in body.exits:
        reaching = forward.at_exit(name)
        # RD: defined iff a real definition reaches the exit. RP: preserved iff d(i, 0) does.
        vectors[name] = backward.on_entry(name)[size:], reaching[size:], ~reaching[:size]
    summaries = []
    start = 0
    for group in groups:
        end = start + len(group)
        by_exit = {
            name: Effect(*(frozenset(compress(group, vector[start:end])) for vector in triple))
            for name, triple in vectors.items()
        }
        summaries.append(RowSummary(by_exit, effects.inexact.intersection(group)))
        start = end
    return summaries
