"""How two pieces of storage are related, and how that follows from their first and last places."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple

from aliasflow.conditions.polynomials import Polynomial, constant

ONE = constant(1)


class Overlap(StrEnum):
    """How the storage of two names is related. Only `SAME` is E; the two after it are M.

    >>> Overlap.OVERLAPPING.certain, Overlap.UNKNOWN.certain
    (True, False)
    """

    SAME = "same"
    OVERLAPPING = "overlapping"
    UNKNOWN = "unknown"
    APART = "apart"

    @property
    def certain(self) -> bool:
        """Whether some storage is certainly shared."""
        return self in (Overlap.SAME, Overlap.OVERLAPPING)

    def either(self, other: Overlap) -> Overlap:
        """What is known if either holds."""
        if self is other:
            return self
        return Overlap.OVERLAPPING if self.certain and other.certain else Overlap.UNKNOWN


class Span(NamedTuple):
    """Every `step`th place from `first` to `last`."""

    first: Polynomial
    last: Polynomial
    step: Polynomial = ONE


def compare_spans(one: Span, other: Span) -> Overlap:
    """What is provable of two spans. Each is taken to have at least its first place."""
    if one == other:
        return Overlap.SAME
    steps = one.step.constant, other.step.constant
    if not all(step is not None and step > 0 for step in steps):
        return Overlap.UNKNOWN
    if _below(one.last, other.first) or _below(other.last, one.first):
        return Overlap.APART
    gap = (other.first - one.first).constant
    if gap is not None and steps[0] == steps[1] and gap % (steps[0] or 1):
        return Overlap.APART
    return (
        Overlap.OVERLAPPING if _starts_in(one, other) or _starts_in(other, one) else Overlap.UNKNOWN
    )


def _below(low: Polynomial, high: Polynomial) -> bool:
    gap = (high - low).constant
    return gap is not None and gap > 0


def _starts_in(inner: Span, outer: Span) -> bool:
    gap = (inner.first - outer.first).constant
    if gap is None or gap < 0 or gap % (outer.step.constant or 1):
        return False
    return gap == 0 or _below(inner.first, outer.last + ONE)
