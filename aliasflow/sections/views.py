"""Where an access through a formal falls in the variable that its argument lies in."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import Variable
from aliasflow.cfg.variables import elements_agree
from aliasflow.conditions.binding import covers
from aliasflow.conditions.overlap import ONE, Span
from aliasflow.conditions.polynomials import Polynomial, constant
from aliasflow.sections.symbols import Symbols, lone_symbol

Coordinate: TypeAlias = str | int | Polynomial | None
"""A component; the number of subscripts that follow; a subscript; or any subscript."""
EvaluatedSelector: TypeAlias = str | tuple[Polynomial | Span, ...]
"""A selector, evaluated."""


class Location(NamedTuple):
    """Some storage within a variable. Unless it is `exact`, an access is to some of that only."""

    path: tuple[Coordinate, ...] = ()
    exact: bool = False


class Axis(NamedTuple):
    """The bounds of one subscript. There is no `upper` if the array is open-ended."""

    lower: Polynomial
    upper: Polynomial | None

    @property
    def extent(self) -> Polynomial | None:
        """How many subscripts it has."""
        return self.upper and self.upper - self.lower + 1


class Bounded(NamedTuple):
    """A variable, with its bounds as they were evaluated."""

    variable: Variable
    axes: Sequence[Axis]


class ArgumentView:
    """Translates a formal's locations into its argument's variable.

    Where it is `trusting`, a vector that is given an element of a matrix stays in that column, or
    in that row if its stride is the leading dimension. That is usual but not certain, so only
    findings may rest on it.
    """

    def __init__(
        self,
        symbols: Symbols,
        formal: Bounded,
        actual: Bounded,
        steps: Sequence[EvaluatedSelector],
        *,
        sequences: bool,
        trusting: bool,
    ) -> None:
        self._symbols, self._formal, self._actual, self._steps = symbols, formal, actual, steps
        self._sequences, self._trusting = sequences, trusting

    def __call__(self, inner: Location) -> Location:
        formal, actual, steps = self._formal.variable, self._actual.variable, self._steps
        is_component = any(isinstance(step, str) for step in steps)
        same_units = formal.length is None if is_component else elements_agree(formal, actual)
        if formal.shape and self._sequences:
            same_units &= formal.type == actual.type or (self._trusting and actual.type is None)
            return (same_units and self._in_sequence(inner)) or self._around()
        if not same_units:
            return self._around()
        outer = location_of(steps)
        if not outer.exact:
            return outer
        if steps:
            return Location(outer.path + inner.path, inner.exact)
        if not inner.path:
            return Location((), inner.exact and covers(formal, actual))
        both = zip(self._formal.axes, self._actual.axes, strict=False)
        is_alike = all(one.lower == other.lower for one, other in both)
        return inner if is_alike and not (self._sequences and actual.shape) else Location()

    def _around(self) -> Location:
        """All of the innermost array, through which a formal may run on from its first element."""
        steps = self._steps
        is_element = steps and not isinstance(steps[-1], str) and not _sections(steps[-1:])
        return Location(location_of(steps[:-1] if is_element else steps).path)

    def _in_sequence(self, inner: Location) -> Location | None:
        axes, outer_axes, rank = self._formal.axes, self._actual.axes, len(self._formal.axes)
        subscripts = [one for one in inner.path[1 : rank + 1] if isinstance(one, Polynomial)]
        whole = tuple(Span(axis.lower, axis.lower) for axis in outer_axes)
        *before, last = self._steps or [whole]
        prefix = location_of(before)
        if inner.path[:1] != (rank,) or len(subscripts) < rank or not prefix.exact:
            return None
        if (
            isinstance(last, str)
            or not last
            or (self._steps and self._formal.variable.type == "character")
        ):
            return None
        offsets = [subscript - axis.lower for subscript, axis in zip(subscripts, axes, strict=True)]
        takes_shape = all(axis.upper is None for axis in self._formal.variable.shape)
        takes_shape &= not self._formal.variable.shape[-1].open_ended
        moved: Sequence[Coordinate] | None = None
        if _sections([last]) == rank and (takes_shape or rank == 1):
            rest = iter(offsets)
            moved = [
                one.first + self._symbols.product(one.step, next(rest))
                if isinstance(one, Span)
                else one
                for one in last
            ]
        elif not takes_shape and (not self._steps or not _sections([last])):
            start = [one.first if isinstance(one, Span) else one for one in last]
            moved = self._from_element(start, offsets, () if before else outer_axes)
        if moved is None:
            return None
        path = (*prefix.path, len(moved), *moved, *inner.path[rank + 1 :])
        return Location(path, inner.exact and None not in moved)

    def _from_element(
        self, start: Sequence[Polynomial], offsets: Sequence[Polynomial], outer_axes: Sequence[Axis]
    ) -> Sequence[Coordinate] | None:
        """The subscripts of the element that lies some offsets on from another."""
        axes, symbols = self._formal.axes, self._symbols
        linear = offsets[-1]
        for offset, axis in zip(offsets[-2::-1], axes[-2::-1], strict=True):
            linear = offset + symbols.product(axis.extent or symbols.fresh(), linear)
        if len(start) == 1:
            return [start[0] + linear]
        if len(outer_axes) != len(start):
            return None
        leading = list(zip(axes, outer_axes[:-1], start, strict=False))
        is_aligned = self._trusting or all(first == outer.lower for _, outer, first in leading)
        if (
            is_aligned
            and len(axes) <= len(start)
            and all(one.extent == outer.extent for one, outer, _ in leading)
        ):
            moved = [first + offset for first, offset in zip(start, offsets, strict=False)]
            return [*moved, *start[len(moved) :]]
        if not self._trusting or len(start) != 2 or (rows := outer_axes[0].extent) is None:
            return None
        across, down = _divided(linear, rows)
        if not symbols.strideless.isdisjoint(linear.symbols()):
            across += symbols.counter(strideless=True)
        return [start[0] + down, start[1] + across]


def location_of(steps: Sequence[EvaluatedSelector]) -> Location:
    """Where some selectors lead. A section may be any subscript."""
    path: list[Coordinate] = []
    for step in steps:
        if isinstance(step, str):
            path.append(step)
        elif not step:
            return Location(tuple(path))
        else:
            path += [len(step), *(None if isinstance(one, Span) else one for one in step)]
    return Location(tuple(path), None not in path)


def _sections(steps: Sequence[EvaluatedSelector]) -> int:
    return sum(isinstance(one, Span) for step in steps for one in step)


def _divided(value: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The terms that are multiples of a symbol or a number, divided by it, and the other terms."""
    if (name := lone_symbol(divisor)) is not None:
        return value.split(name)
    if divisor == ONE or not (size := divisor.constant):
        return constant(0), value
    quotient = Polynomial(
        {key: factor // size for key, factor in value.terms.items() if not factor % size}
    )
    return quotient, value.plus(quotient, -size)
