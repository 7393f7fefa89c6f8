"""Sets of variables, and the one way to give them bits.

One callee with no source makes all its callers touch every global. As plain sets, their summaries
would cost procedures × globals in time and in memory. So past a threshold a set is a bit vector.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator, Set
from itertools import compress
from typing import Any, Generic, TypeAlias, TypeVar

from bitarray import bitarray, frozenbitarray
from bitarray.util import ones, zeros

from aliasflow.cfg import Variable

# With no more globals than this, a plain set is faster.
WIDE = 256
NOBODY: frozenset[Variable] = frozenset()

VariableSet: TypeAlias = tuple[Any, ...] | Set[Any]
"""Immutable. A statement's few variables stay the tuple that it has, and any other is a `Set`."""

_Member = TypeVar("_Member", bound=Hashable)


class BitIndex(Generic[_Member]):
    """A bit for each of some members. With `globals`, a bit for every global follows those."""

    def __init__(self, members: Iterable[_Member], globals: GlobalIndex | None = None) -> None:
        self.members = list(dict.fromkeys(members))
        self.bit = {member: bit for bit, member in enumerate(self.members)}
        self.size: int = len(self.members) + (globals.size if globals else 0)
        self._globals = globals

    @staticmethod
    def covering(listed: Iterable[Variable], outer: Set[Variable]) -> BitIndex[Variable]:
        """An index of some variables and a set, which is not spelt out if it is wide."""
        if isinstance(outer, WideSet):
            return BitIndex([*listed, *outer.others], outer.globals)
        return BitIndex([*listed, *outer])

    def vector(self, bits: Iterable[int]) -> bitarray:
        """The vector with just these bits set."""
        vector = zeros(self.size)
        vector[list(bits)] = 1
        return vector

    def encode(self, members: Collection[Any]) -> bitarray:
        """The vector of some members. Those with no bit are left out."""
        if self._globals is None:
            return self.vector(map(self.bit.__getitem__, common(members, self.bit)))
        bits, others = self._globals.split(members)
        vector = self.vector(map(self.bit.__getitem__, common(others, self.bit)))
        vector[len(self.members) :] = bits
        return vector

    def may_meet(self, members: Collection[Any]) -> bool:
        """A quick test: False only if none of some members has a bit."""
        is_wide = self._globals is not None or isinstance(members, WideSet)
        return is_wide or not self.bit.keys().isdisjoint(members)

    def decode(self, vector: bitarray) -> Set[Any]:
        """The members whose bits are set."""
        listed: frozenset[Any] = frozenset(compress(self.members, vector))
        return self._globals.join(vector[len(self.members) :], listed) if self._globals else listed


class GlobalIndex(BitIndex[Variable]):
    """A program's globals. It makes every set that may be wide."""

    def __init__(self, variables: Collection[Variable]) -> None:
        super().__init__(variables)
        self.everything = self.join(ones(self.size), ())
        self._interned: dict[Any, Any] = {}

    def join(self, bits: bitarray, others: Iterable[Variable]) -> Set[Variable]:
        """The globals whose bits are set, and some variables that are not globals."""
        if bits.count() > WIDE:
            return WideSet(self, frozenbitarray(bits), frozenset(others))
        return frozenset(others).union(map(self.members.__getitem__, bits.search(1)))

    def split(self, members: Iterable[Any]) -> tuple[bitarray, Collection[Any]]:
        """The bits of the globals among some members, and the other members."""
        if isinstance(members, WideSet):
            return members.bits, members.others
        plain = frozenset(members)
        inside = self.bit.keys() & plain
        return self.encode(inside), plain - inside

    def union(self, *sets: Collection[Any]) -> Set[Variable]:
        """All that is in any of some sets."""
        plain = NOBODY.union(*(members for members in sets if not isinstance(members, WideSet)))
        wide = [members for members in sets if isinstance(members, WideSet)]
        if not wide and len(plain) <= WIDE:
            return plain
        bits, others = self.split(plain)
        for members in wide:
            bits |= members.bits
        return self.join(bits, frozenset(others).union(*(members.others for members in wide)))

    def interned(self, members: Any) -> Any:
        """One copy of each set, since many procedures have the same effect on the globals."""
        return self._interned.setdefault(members, members)


class WideSet(Set[Variable]):
    """An immutable set: the bits of many globals, and a plain set of the other variables."""

    __slots__ = ("_hashed", "bits", "globals", "others")

    def __init__(self, globals: GlobalIndex, bits: frozenbitarray, others: frozenset[Any]) -> None:
        self.globals, self.bits, self.others = globals, bits, others
        self._hashed = hash((bits, others))

    def __contains__(self, member: Any) -> bool:
        bit = self.globals.bit.get(member)
        return member in self.others if bit is None else bool(self.bits[bit])

    def __iter__(self) -> Iterator[Variable]:
        yield from compress(self.globals.members, self.bits)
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
        return self.globals.union(self, other)

    def __and__(self, other: Set[Any]) -> Set[Variable]:
        bits, others = self.globals.split(other)
        return self.globals.join(self.bits & bits, self.others.intersection(others))

    def __sub__(self, other: Set[Any]) -> Set[Variable]:
        bits, others = self.globals.split(other)
        return self.globals.join(self.bits & ~bits, self.others.difference(others))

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
