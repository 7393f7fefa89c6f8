"""Sets of variables that stay cheap when they hold thousands of globals.

One callee with no source makes all its callers touch every global. As plain sets, their summaries
would cost procedures × globals in time and in memory. Past a threshold they are bit vectors.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from itertools import compress
from typing import Any, TypeVar

from bitarray import bitarray, frozenbitarray
from bitarray.util import ones, zeros

from aliasflow.cfg import Variable

# With no more globals than this, a plain set is faster.
WIDE = 256

_Member = TypeVar("_Member")


class Universe:
    """A program's globals, numbered. It makes every set that may be wide."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = variables
        self.index = {variable: index for index, variable in enumerate(variables)}
        self.everything = self.decode(ones(len(variables)), ())

    def decode(self, bits: bitarray, others: Iterable[Variable]) -> Set[Variable]:
        """The globals whose bits are set, and some variables that are not globals."""
        if bits.count() > WIDE:
            return WideSet(self, frozenbitarray(bits), frozenset(others))
        return frozenset(others).union(map(self.variables.__getitem__, bits.search(1)))

    def encode(self, members: Iterable[Any]) -> tuple[bitarray, Collection[Any]]:
        """The bits of the globals among some members, and the other members."""
        if isinstance(members, WideSet):
            return members.bits, members.others
        found = frozenset(members)
        bits, inside = zeros(len(self.variables)), self.index.keys() & found
        bits[[self.index[variable] for variable in inside]] = 1
        return bits, found - inside

    def union(self, *sets: Collection[Any]) -> Set[Variable]:
        """All that is in any of some sets."""
        plain = frozenset[Variable]().union(*(at for at in sets if not isinstance(at, WideSet)))
        wide = [found for found in sets if isinstance(found, WideSet)]
        if not wide and len(plain) <= WIDE:
            return plain
        bits, others = self.encode(plain)
        for found in wide:
            bits |= found.bits
        return self.decode(bits, frozenset(others).union(*(found.others for found in wide)))


class WideSet(Set[Variable]):
    """An immutable set: the bits of many globals, and a plain set of the other variables."""

    __slots__ = ("_hashed", "bits", "others", "universe")

    def __init__(
        self, universe: Universe, bits: frozenbitarray, others: frozenset[Variable]
    ) -> None:
        self.universe = universe
        self.bits = bits
        self.others = others
        self._hashed = hash((bits, others))

    def __contains__(self, member: Any) -> bool:
        index = self.universe.index.get(member)
        return member in self.others if index is None else bool(self.bits[index])

    def __iter__(self) -> Iterator[Variable]:
        yield from compress(self.universe.variables, self.bits)
        yield from self.others

    def __len__(self) -> int:
        return self.bits.count() + len(self.others)

    def __hash__(self) -> int:
        return self._hashed

    def __eq__(self, other: object) -> bool:
        if isinstance(other, WideSet):
            return self.bits == other.bits and self.others == other.others
        return super().__eq__(other)

    def __or__(self, other: Set[Any]) -> Set[Any]:
        return self.universe.union(self, other)

    def __and__(self, other: Set[Any]) -> Set[Variable]:
        bits, others = self.universe.encode(other)
        return self.universe.decode(self.bits & bits, self.others.intersection(others))

    def __sub__(self, other: Set[Any]) -> Set[Variable]:
        bits, others = self.universe.encode(other)
        return self.universe.decode(self.bits & ~bits, self.others.difference(others))

    __ror__ = __or__
    __rand__ = __and__

    @classmethod
    def _from_iterable(cls, members: Iterable[Any]) -> frozenset[Any]:
        return frozenset(members)


def common(members: Collection[_Member], table: Collection[_Member]) -> Iterator[_Member]:
    """The members that are also in a set or a mapping, found from the smaller of the two."""
    if len(members) > len(table) and isinstance(members, Set):
        members, table = table, members
    return filter(table.__contains__, members)
