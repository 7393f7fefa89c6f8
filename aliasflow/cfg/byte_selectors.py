"""Turns a range of bytes back into the fields and subscripts that the source has."""

from functools import reduce

from aliasflow.cfg.expressions import Expression, Operation, Part, Section
from aliasflow.cfg.layouts import ByteLayout

_Terms = list[tuple[Expression, int]]
"""Values, each with its factor."""


def in_source_terms(part: Part) -> Part:
    """`a[i * 8 + 4..i * 8 + 7]` as `a[i].y`. A part that has no such name stays as it is."""
    match part.variable.layout, part.selectors:
        case ByteLayout() as layout, ((Section(lower, upper),),) if None not in (lower, upper):
            (terms, first), (others, last) = _sum_of(lower), _sum_of(upper)
            width: int | None = last - first + 1 if terms == others else 0
        case ByteLayout() as layout, ((offset,),) if not isinstance(offset, Section):
            (terms, first), width = _sum_of(offset), None
        case _:
            return part
    selectors = _selectors(layout, terms, first, width)
    if selectors and not layout.size and selectors[0] == (0,) and isinstance(selectors[-1], str):
        selectors = selectors[isinstance(selectors[1], str) :]
    return Part(part.variable, tuple(selectors), part.aspect) if selectors else part


def _sum_of(expression: Expression | None, factor: int = 1) -> tuple[_Terms, int]:
    match expression:
        case None | int():
            return [], factor * (expression or 0)
        case Operation("+", (left, right)):
            (terms, constant), (more, rest) = _sum_of(left, factor), _sum_of(right, factor)
            return terms + more, constant + rest
        case Operation("*", (inner, int(times))):
            return _sum_of(inner, factor * times)
    return [(expression, factor)], 0


def _selectors(
    layout: ByteLayout, terms: _Terms, offset: int, width: int | None
) -> list[str | tuple[Expression]] | None:
    if not terms and not offset and width in (None, layout.size) and layout.size:
        return []
    if layout.element and (size := layout.element.size):
        steps = (
            one if factor == size else Operation("*", (one, factor // size))
            for one, factor in terms
            if not factor % size
        )
        parts = [*steps, *filter(None, [offset // size])] or [0]
        index = reduce(lambda *pair: Operation("+", pair), parts)
        inner = [term for term in terms if term[1] % size]
        rest = _selectors(layout.element, inner, offset % size, width)
        return None if rest is None else [(index,), *rest]
    for name, start, field in layout.fields:
        is_within = start <= offset and (offset < start + field.size or not field.size)
        if is_within and (rest := _selectors(field, terms, offset - start, width)) is not None:
            return [name, *rest]
    return None
