"""When two definitions always reach the same places, so that one bit can serve for both."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Name = TypeVar("Name", bound=Hashable)


def RR1(i: Name, J: Iterable[Name]) -> frozenset[Name]:
    """d(i, l) under I({j}) goes where d(j, l) under I({i}) goes, if both are generated there.

    So only the set of names matters to a definition's bit, and this is that set.

    >>> RR1("i", "j") == RR1("j", "i")
    True
    """
    return frozenset((i, *J))


def RR2(J: Iterable[Name], is_killed: Callable[[Name], bool]) -> frozenset[Name]:
    """I({j}) has no effect if nothing kills j, here or in a callee. These names remain.

    >>> RR2(["G2", "P1"], {"P1"}.__contains__)
    frozenset({'P1'})
    """
    return frozenset(filter(is_killed, J))
