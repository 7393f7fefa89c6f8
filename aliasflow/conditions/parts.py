"""Decides whether two arguments that lie within one variable share storage."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from aliasflow.cfg import Dimension, Expression, Part, Reference, Section, Storage, Variable
from aliasflow.cfg.expressions import Selector, base_of
from aliasflow.conditions.binding import constant_size, covers
from aliasflow.conditions.overlap import ONE, Overlap, Span, compare_spans
from aliasflow.conditions.polynomials import Polynomial, constant, polynomial, symbol, unknown


class Argument(NamedTuple):
    """Some storage of the caller, and the formal through which the callee sees it."""

    formal: Variable
    actual: Reference


@dataclass(frozen=True, slots=True)
class CallSite:
    """What one call fixes about the extents of its arguments."""

    arguments: Mapping[Variable, Expression | None]
    """The argument for each formal."""
    passes_sequences: bool
    is_settled: Callable[[Variable], bool]
    """Whether a variable of the caller still has the value that it had on entry."""
    _places: dict[Argument, range | None] = field(default_factory=dict)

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

    def compare_placed(self, first: Argument, second: Argument) -> Overlap:
        """How two arguments overlap, given that their variables may by local aliasing."""
        one, other = base_of(first.actual).storage, base_of(second.actual).storage
        if one is None or other is None or one.area != other.area:
            return Overlap.UNKNOWN
        for argument, storage in ((first, one), (second, other)):
            if argument not in self._places:
                self._places[argument] = self._placed(argument, storage)
        here, there = self._places[first], self._places[second]
        if not here or not there:
            return Overlap.UNKNOWN
        meet = here.start < there.stop and there.start < here.stop
        return Overlap.OVERLAPPING if meet else Overlap.APART

    def _placed(self, argument: Argument, storage: Storage) -> range | None:
        """The part of a shared area that an argument takes up, if constants fix it."""
        variable, (path, subscripts) = base_of(argument.actual), _split(argument)
        located = not path and not _is_unlocated(argument.actual) and _starts_at_element(argument)
        if not located or not _same_elements(argument) or (subscripts and not variable.shape):
            return None
        before = self._offset(variable, subscripts).constant if subscripts else 0
        if _is_all_of_it(argument):
            # Old code declares one element of an array that runs on through the area.
            count = 1 if not variable.shape else constant_size(variable)
            count = None if variable.shape and count == 1 else count
        else:
            count = self._extent(argument.formal).constant
        if before is None or count is None:
            return None
        first = storage.offset + before * storage.element
        return range(first, first + count * storage.element)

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
            elif isinstance(one, str) or isinstance(other, str) or not 0 < len(one) == len(other):
                # The paths no longer line up, so what follows cannot be compared.
                found.append(Overlap.UNKNOWN)
                break
            else:
                for axis, pair in enumerate(zip(one, other, strict=True)):
                    bounds = self._bounds(shape[axis] if len(shape) == len(one) else None)
                    found.append(compare_spans(*(_span(at, bounds) for at in pair)))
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
            Span(offset, offset + self._extent(argument.formal) - ONE)
            for offset, argument in zip(offsets, (first, second), strict=True)
        ]
        found = compare_spans(*spans)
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
        offset, stride = constant(0), ONE
        for axis, subscript in enumerate(subscripts):
            assert not isinstance(subscript, Section)
            declared = array.shape[axis] if len(array.shape) == len(subscripts) else None
            first, last, _ = self._bounds(declared, (array, axis))
            offset += (polynomial(subscript) - first) * stride
            stride *= last - first + ONE
        return offset

    def _bounds(self, dimension: Dimension | None, axis: object = None) -> Span:
        """The bounds of one of the caller's dimensions, as symbols if they are not known."""
        if dimension is None:
            return Span(symbol(("lower", axis)), symbol(("upper", axis)))

        def on_entry(variable: Variable) -> Polynomial:
            return symbol(variable if self.is_settled(variable) else ("on entry", variable))

        def bound(expression: Expression | None, name: str) -> Polynomial:
            if expression is None:
                return symbol((name, axis))
            value = polynomial(expression, on_entry)
            # A bound that is not understood is still equal to itself.
            return value if value == polynomial(expression, on_entry) else symbol((name, axis))

        return Span(bound(dimension.lower, "lower"), bound(dimension.upper, "upper"))

    def _extent(self, formal: Variable) -> Polynomial:
        """How many elements a formal declares, in the caller's terms."""

        def passed(variable: Variable) -> Polynomial:
            argument = self.arguments.get(variable)
            return unknown() if argument is None else polynomial(argument)

        extent = ONE
        for lower, upper, _ in formal.shape:
            # Before Fortran 77 had `*`, a last bound of 1 meant the same.
            if upper is None or (upper == 1 and formal.shape[-1].upper == 1):
                return unknown()
            extent *= polynomial(upper, passed) - polynomial(lower, passed) + ONE
        return extent


def laid_out_alike(first: Variable, second: Variable) -> bool:
    """Whether the same selectors pick the same storage, when two names begin together.

    >>> laid_out_alike(*(Variable("a", shape=(Dimension(first, 9),)) for first in (0, 1)))
    False
    """

    def layout(variable: Variable) -> object:
        bounds = [axis.lower for axis in variable.shape] + [
            axis.upper for axis in variable.shape[:-1]
        ]
        # A bound that is not understood equals no other.
        return (
            variable.type,
            variable.length,
            [bound is None or polynomial(bound) for bound in bounds],
        )

    return first is second or layout(first) == layout(second)


def _span(subscript: Expression | Section, bounds: Span) -> Span:
    if not isinstance(subscript, Section):
        value = polynomial(subscript)
        return Span(value, value)
    given = (subscript.lower, subscript.upper, subscript.step)
    return Span(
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
