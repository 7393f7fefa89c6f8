"""Relations as bit matrices. A row is the set of all that one thing is related to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bitarray import bitarray


def bits(width: int, members: Iterable[int] = ()) -> bitarray:
    """A row with some bits set."""
    row = bitarray(width)
    row[list(members)] = 1
    return row


@dataclass(frozen=True, slots=True)
class Relation:
    """`@` is composition, `&` and `|` are Barth's ∧ and ∨. Rows are shared, so never changed."""

    rows: Sequence[bitarray]
    width: int

    @staticmethod
    def of(related: Iterable[Iterable[int]], width: int) -> Relation:
        """The relation that has these members in each row."""
        return Relation([bits(width, members) for members in related], width)

    def __and__(self, other: Relation) -> Relation:
        return Relation([a & b for a, b in zip(self.rows, other.rows, strict=True)], self.width)

    def __or__(self, other: Relation) -> Relation:
        return Relation([a | b for a, b in zip(self.rows, other.rows, strict=True)], self.width)

    def __matmul__(self, other: Relation) -> Relation:
        return Relation([other.union(row.search(1)) for row in self.rows], other.width)

    def union(self, indices: Iterable[int]) -> bitarray:
        """All that any of some rows holds."""
        total = bitarray(self.width)
        for index in indices:
            total |= self.rows[index]
        return total

    def star(self) -> Relation:
        """The reflexive transitive closure."""
        return self.paths_through(range(self.width)).reflexive()

    def paths_through(self, pivots: Iterable[int]) -> Relation:
        """Warshall's algorithm: add the pairs joined by a path whose inner nodes are all pivots."""
        rows = [row.copy() for row in self.rows]
        for pivot in pivots:
            if (onward := rows[pivot]).any():
                for row in rows:
                    if row[pivot]:
                        row |= onward
        return Relation(rows, self.width)

    def reflexive(self) -> Relation:
        """The relation, with each thing related to itself."""
        return self | Relation.of(([index] for index in range(self.width)), self.width)

    def transposed(self) -> Relation:
        """The converse."""
        joined = bitarray()
        for row in self.rows:
            joined += row
        columns = [joined[column :: self.width] for column in range(self.width)]
        return Relation(columns, len(self.rows))
