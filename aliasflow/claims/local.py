"""REACH under E and M, from REACH under I. Read with uses for definitions, they hold backward too.

A definition d(i, l) is the pair (i, l). `reach(i, J)` is REACH(i, P ∧ I(J)) at the place in hand.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Set
from typing import Protocol, Self, TypeVar

Name = TypeVar("Name", bound=Hashable)
Arc = TypeVar("Arc", bound=Hashable)
Fact = TypeVar("Fact", bound=Hashable)


class _SetLike(Protocol):
    def __and__(self, other: Self, /) -> Self: ...
    def __xor__(self, other: Self, /) -> Self: ...


Facts = TypeVar("Facts", bound=_SetLike)


def L5(
    own: Set[Fact],
    names: frozenset[Name],
    J: Iterable[Name],
    reach: Callable[[Name, frozenset[Name]], Set[Fact]],
) -> set[Fact]:
    """REACH(i, P ∧ M(J)) = REACH(i, P) ∪ ⋃ REACH(j, P ∧ I({i})). Exact.

    `own` is REACH(i, P), and `names` are i and its certain aliases.

    >>> sorted(L5({("i", "l")}, frozenset("i"), "j", lambda j, interfering: {(j, "m")}))
    [('i', 'l'), ('j', 'm')]
    """
    return set(own).union(*(reach(j, names) for j in J))


def RE1(names: frozenset[Name], reach: Callable[[Name, frozenset[Name]], Set[Fact]]) -> set[Fact]:
    """REACH(i, P ∧ E(J)) = REACH(i, P ∧ I(J)) ∪ ⋃ REACH(j, P ∧ I({i} ∪ J − {j})). Exact.

    `names` is {i} ∪ J.

    >>> sorted(RE1(frozenset("ij"), lambda name, interfering: {(name, *interfering)}))
    [('i', 'j'), ('j', 'i')]
    """
    return {fact for name in names for fact in reach(name, names - {name})}


def RI(pairwise: Iterable[Set[Fact]]) -> set[Fact]:
    """REACH(i, P ∧ I(J)) ⊆ ⋂ REACH(i, P ∧ I({j})). A bound: each j may need a path of its own.

    >>> RI([{("i", 0), ("i", 3)}, {("i", 3)}])
    {('i', 3)}
    """
    return set.intersection(*map(set, pairwise))


def RE2(
    bound: Set[tuple[Name, Arc]], generated: Callable[[Arc], Collection[Name]]
) -> set[tuple[Name, Arc]]:
    """Trims a bound on REACH(i, P ∧ E(J)): one arc's definitions of the names survive together.

    `generated(l)` are the names that arc l defines even when the others interfere. The paper takes
    those that it defines under ∅. That is the same for the entry and for primitives, but on a call
    arc it would lose real definitions, since the callee's write of one name may kill another's.

    >>> RE2({("i", 0), ("j", 3)}, {0: "ij", 3: "j"}.get)
    {('j', 3)}
    """
    return {(i, arc) for i, arc in bound if all((j, arc) in bound for j in generated(arc))}


def RP(reach: Facts, hypothetical: Facts) -> Facts:
    """Pre(i, C, x, P) = 1 iff d(i, 0) ∈ REACH(i, x, P): iff the result holds a fact about i.

    The facts are sets or bit vectors, so that one call can answer for many variables.

    >>> RP({("i", 0), ("i", 3)}, hypothetical={("i", 0)})
    {('i', 0)}
    """
    return reach & hypothetical


def RD(reach: Facts, hypothetical: Facts) -> Facts:
    """Def(i, C, x, P) = 1 iff REACH(i, x, P) − {d(j, 0)} ≠ ∅: iff the result has a fact about i.

    >>> RD({("i", 0), ("i", 3)}, hypothetical={("i", 0)})
    {('i', 3)}
    """
    return reach ^ (reach & hypothetical)
