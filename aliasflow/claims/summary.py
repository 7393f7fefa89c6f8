"""Def, Pre and Use of several names that are one variable, from those of each name."""

from collections.abc import Iterable


def DE(defined: Iterable[bool]) -> bool:
    """Def(i, P ∧ E(J)) = Def(i, P) ∨ ⋁ Def(j, P). Exact.

    >>> DE([False, True])
    True
    """
    return any(defined)


def PE(preserved: Iterable[bool]) -> bool:
    """Pre(i, P ∧ E(J)) ≤ Pre(i, P) ∧ ⋀ Pre(j, P). A bound: each may need a path of its own.

    >>> PE([True, False])
    False
    """
    return all(preserved)


def UE(used: Iterable[bool]) -> bool:
    """Use(i, P ∧ E(J)) ≤ Use(i, P) ∨ ⋁ Use(j, P). A bound: one name's kill may hide another's use.

    >>> UE([False, True])
    True
    """
    return any(used)
