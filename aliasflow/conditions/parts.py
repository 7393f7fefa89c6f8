"""Decides whether two arguments that lie within one variable share storage."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from aliasflow.cfg import Dimension, Expression, Part, Reference, Section, Variable
from aliasflow.cfg.expressions import Selector, base_of
from aliasflow.conditions.binding import covers
from aliasflow.conditions.polynomials import Polynomial, constant, polynomial, symbol, unknown

_ONE = constant(1)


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


class Argument(NamedTuple):
    """Some storage of the caller, and the formal through which the callee sees it."""

    formal: Variable
    actual: Reference


class _Span(NamedTuple):
    first: Polynomial
    last: Polynomial
    step: Polynomial = _ONE


@dataclass(frozen=True, slots=True)
class CallSite:
    """What one call fixes about the extents of its arguments."""

    arguments: Mapping[Variable, Expression | None]
    """The argument for each formal."""
    passes_sequences: bool
    is_settled: Callable[[Variable], bool]
    """Whether a variable of the caller still has the value that it had on entry."""

    def compare(self, first: Argument, second: Argument) -> Overlap:
        """How two arguments overlap, given that they lie in the same variable."""
        if _is_unlocated(first.actual) or _is_unlocated(second.actual):
            within_whole = _is_whole(first) or _is_whole(second)
            return Overlap.OVERLAPPING if within_whole else Overlap.UNKNOWN
        if self._is_sequence(first) or self._is_sequence(second):
            found = self._compare_sequences(first, second)
        else:
            shape = base_of(first.actual).shape
            found = self._compare_paths(_selectors(first), _selectors(second), shape)
        if found is Overlap.SAME and not self._same_view(first, second):
            return Overlap.OVERLAPPING
        return found

    def _same_view(self, first: Argument, second: Argument) -> bool:
        """Whether two formals that begin together also end together."""
        if _is_whole(first) and _is_whole(second):
            return True
        one, other = first.formal, second.formal
        if one.type != other.type or one.length != other.length:
            return False
        return _takes_shape(one) == _takes_shape(other) and (
            _takes_shape(one) or self._extent(one) == self._extent(other)
        )

    def _compare_paths(
        self, first: Sequence[Selector], second: Sequence[Selector], shape: Sequence[Dimension]
    ) -> Overlap:
        found = [Overlap.SAME if len(first) == len(second) else Overlap.OVERLAPPING]
        for one, other in zip(first, second, strict=False):
            if isinstance(one, str) and isinstance(other, str):
                found.append(Overlap.SAME if one == other else Overlap.APART)
            elif isinstance(one, str) or isinstance(other, str) or len(one) != len(other):
                # The paths no longer line up, so what follows cannot be compared.
                found.append(Overlap.UNKNOWN)
                break
            else:
                for axis, pair in enumerate(zip(one, other, strict=True)):
                    bounds = self._bounds(shape[axis] if len(shape) == len(one) else None)
                    found.append(_compare_spans(*(_span(at, bounds) for at in pair)))
            shape = ()
        return max(found, key=list(Overlap).index)

    def _is_sequence(self, argument: Argument) -> bool:
        """Whether the formal is an array that runs on from the element that it is given."""
        formal = argument.formal
        if not self.passes_sequences or not formal.shape or _takes_shape(formal):
            return False
        return _starts_at_element(argument)

    def _compare_sequences(self, first: Argument, second: Argument) -> Overlap:
        (path, start), (other_path, other_start) = _split(first), _split(second)
        if path or other_path:
            return self._compare_components(first, second)
        if not (_starts_at_element(first) and _starts_at_element(second)):
            return Overlap.UNKNOWN
        if _is_all_of_it(first) or _is_all_of_it(second):
            return Overlap.SAME if _is_whole(first) and _is_whole(second) else Overlap.OVERLAPPING
        array = base_of(first.actual)
        offsets = self._offset(array, start), self._offset(array, other_start)
        if offsets[0] == offsets[1]:
            return Overlap.SAME
        if not (_same_elements(first) and _same_elements(second)):
            return Overlap.UNKNOWN
        spans = [
            _Span(offset, offset + self._extent(argument.formal) - _ONE)
            for offset, argument in zip(offsets, (first, second), strict=True)
        ]
        found = _compare_spans(*spans)
        # Two blocks of one matrix interleave, and their declared extents overstate both.
        if found.certain and any(map(_has_leading_dimension, (first.formal, second.formal))):
            return Overlap.UNKNOWN
        return found

    def _compare_components(self, first: Argument, second: Argument) -> Overlap:
        """Sequences within components. Their bounds are not known, so only the paths decide."""
        found = self._compare_paths(_split(first)[0], _split(second)[0], ())
        if found is Overlap.APART and not base_of(first.actual).shape:
            return found
        same_start = self._compare_paths(_selectors(first), _selectors(second), ())
        return Overlap.OVERLAPPING if same_start is Overlap.SAME else Overlap.UNKNOWN

    def _offset(self, array: Variable, subscripts: Sequence[Expression | Section]) -> Polynomial:
        """How many elements of an array come before the one with these subscripts."""
        offset, stride = constant(0), _ONE
        for axis, subscript in enumerate(subscripts):
            assert not isinstance(subscript, Section)
            declared = array.shape[axis] if len(array.shape) == len(subscripts) else None
            first, last, _ = self._bounds(declared, (array, axis))
            offset += (polynomial(subscript) - first) * stride
            stride *= last - first + _ONE
        return offset

    def _bounds(self, dimension: Dimension | None, axis: object = None) -> _Span:
        """The bounds of one of the caller's dimensions, as symbols if they are not known."""
        if dimension is None:
            return _Span(symbol(("lower", axis)), symbol(("upper", axis)))

        def on_entry(variable: Variable) -> Polynomial:
            return symbol(variable if self.is_settled(variable) else ("on entry", variable))

        def bound(expression: Expression | None, name: str) -> Polynomial:
            if expression is None:
                return symbol((name, axis))
            value = polynomial(expression, on_entry)
            # A bound that is not understood is still equal to itself.
            return value if value == polynomial(expression, on_entry) else symbol((name, axis))

        return _Span(bound(dimension.lower, "lower"), bound(dimension.upper, "upper"))

    def _extent(self, formal: Variable) -> Polynomial:
        """How many elements a formal declares, in the caller's terms."""

        def passed(variable: Variable) -> Polynomial:
            argument = self.arguments.get(variable)
            return unknown() if argument is None else polynomial(argument)

        extent = _ONE
        for lower, upper, _ in formal.shape:
            # Before Fortran 77 had `*`, a last bound of 1 meant the same.
            if upper is None or (upper == 1 and formal.shape[-1].upper == 1):
                return unknown()
            extent *= polynomial(upper, passed) - polynomial(lower, passed) + _ONE
        return extent


def _compare_spans(one: _Span, other: _Span) -> Overlap:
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


def _starts_in(inner: _Span, outer: _Span) -> bool:
    gap = (inner.first - outer.first).constant
    if gap is None or gap < 0 or gap % (outer.step.constant or 1):
        return False
    return gap == 0 or _below(inner.first, outer.last + _ONE)


def _span(subscript: Expression | Section, bounds: _Span) -> _Span:
    if not isinstance(subscript, Section):
        value = polynomial(subscript)
        return _Span(value, value)
    given = (subscript.lower, subscript.upper, subscript.step)
    return _Span(
        *(
            default if bound is None else polynomial(bound)
            for bound, default in zip(given, bounds, strict=True)
        )
    )


def _selectors(argument: Argument) -> Sequence[Selector]:
    return argument.actual.selectors if isinstance(argument.actual, Part) else ()


def _split(argument: Argument) -> tuple[Sequence[Selector], Sequence[Expression | Section]]:
    """The path to the innermost array of an argument, and the subscripts within that."""
    selectors = _selectors(argument)
    if selectors and not isinstance(last := selectors[-1], str):
        return selectors[:-1], last
    return selectors, ()


def _starts_at_element(argument: Argument) -> bool:
    return not any(isinstance(subscript, Section) for subscript in _split(argument)[1])


def _is_unlocated(reference: Reference) -> bool:
    return isinstance(reference, Part) and not reference.selectors


def _is_whole(argument: Argument) -> bool:
    formal, actual = argument
    return isinstance(actual, Variable) and (formal is actual or covers(formal, actual))


def _is_all_of_it(argument: Argument) -> bool:
    """Whether all of the variable is meant. An open-ended formal may mean only its start."""
    formal, actual = argument
    open_ended = formal is not actual and any(axis.open_ended for axis in formal.shape)
    return _is_whole(argument) and not open_ended


def _same_elements(argument: Argument) -> bool:
    """Whether the formal's elements are the actual's, so that both are counted in one unit."""
    formal, actual = argument.formal, base_of(argument.actual)
    return formal.type == actual.type and formal.length in (None, actual.length)


def _takes_shape(formal: Variable) -> bool:
    return all(axis.upper is None and not axis.open_ended for axis in formal.shape)


def _has_leading_dimension(formal: Variable) -> bool:
    return len(formal.shape) > 1 and not isinstance(formal.shape[0].upper, int)
