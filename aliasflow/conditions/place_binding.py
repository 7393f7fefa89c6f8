"""What a call makes of a place: a callee's component of the same name, or a shifted element."""

from collections.abc import Sequence
from math import prod
from typing import cast

from aliasflow.cfg import Dimension, Part, Place, Reference, Section, Variable, place_in
from aliasflow.cfg.expressions import Selector
from aliasflow.cfg.places import ConstantSelector, Share, coverage
from aliasflow.cfg.variables import elements_agree
from aliasflow.conditions.binding import Binding, covers

# A recursive call that shifts an array by one makes a row for each element on the way.
_FARTHEST_SHIFTED = 4096

_Name = tuple[Variable, bool]
"""A callee's name for a place, and whether it is certainly that and no more or less."""


def names_for(
    binding: Binding, variable: Variable, sequences: bool
) -> tuple[Sequence[Variable], Sequence[Variable]]:
    """A callee's names for a variable or a place, and its names for what may be parts of that."""
    if not isinstance(variable, Place):
        return binding.names(variable), binding.parts.get(variable, ())
    arguments, whole = binding.arguments, variable.whole
    formals = (*binding.whole.get(whole, ()), *binding.parts.get(whole, ()))
    passed = ((formal, arguments[formal]) for formal in formals)
    names = [
        name
        for formal, one in passed
        if isinstance(one, Variable | Part) and (name := _bound(formal, one, variable, sequences))
    ]
    names += [(variable, True)] * binding.shares(whole)
    return [name for name, same in names if same], [name for name, same in names if not same]


def may_reach(argument: Reference, place: Place, sequences: bool) -> bool:
    """Whether a callee of which nothing is known can get from an argument to a place."""
    selectors = _selectors(argument)
    return coverage(_around(selectors) if sequences else selectors, place) is not Share.NONE


def _bound(formal: Variable, argument: Reference, place: Place, sequences: bool) -> _Name | None:
    selectors, whole = _selectors(argument), place.whole
    is_component = any(isinstance(selector, str) for selector in selectors)
    is_alike = formal.length is None if is_component else elements_agree(formal, whole)
    if not is_alike or (sequences and formal.shape):
        if coverage(_around(selectors), place) is Share.NONE:
            return None
        can_shift = is_alike and len(selectors) < 2 and formal.type == whole.type != "character"
        return _shifted(formal, selectors, place) if can_shift else (formal, False)
    if not selectors:
        lowers = [[axis.lower for axis in one.shape] for one in (formal, whole)]
        same_bounds = lowers[0] == lowers[1] and all(type(lower) is int for lower in lowers[0])
        if not (same_bounds or not lowers[1] or not (lowers[0] or sequences)):
            return formal, False
        return place_in(
            formal, place.selectors, beyond=place.beyond or not covers(formal, whole)
        ), True
    if (covered := coverage(selectors, place)) is Share.NONE:
        return None
    lines_up = all(
        isinstance(one, str) == isinstance(other, str)
        and (isinstance(one, str) or (len(one) == len(other) and not _has_section(one)))
        for one, other in zip(selectors, place.selectors, strict=False)
    )
    rest = place.selectors[len(selectors) :] if lines_up else ()
    return place_in(formal, rest), lines_up and covered is Share.ALL


def _shifted(formal: Variable, selectors: Sequence[Selector], place: Place) -> _Name | None:
    """The element of an array formal that a place is, or lies in, if constants tell."""
    shape, (element, *within) = place.whole.shape, place.selectors
    lowers = [axis.lower for axis in shape]
    start = list(selectors[0]) if selectors else lowers
    if isinstance(element, str) or not 0 < len(start) == len(element) or isinstance(start[0], str):
        return formal, False
    if isinstance(span := element[0], range):
        shift = start[0] if isinstance(start[0], int) else None
        if (
            shift is None
            or abs(span.start - shift) > _FARTHEST_SHIFTED * len(span)
            or not formal.layout
        ):
            return formal, False
        return place_in(
            formal, [(range(span.start - shift, span.stop - shift),)], beyond=True
        ), True
    element = cast("tuple[int, ...]", element)
    takes_shape = formal.shape[-1].upper is None and not formal.shape[-1].open_ended
    is_inside = takes_shape and not selectors and not place.beyond
    if isinstance(section := start[0], Section) and len(start) == 1 and section.step is None:
        if isinstance(section.upper, int) and element[0] > section.upper:
            return None
        start = lowers if section.lower is None else [section.lower]
    known = [first for first in start if isinstance(first, int)]
    if len(known) != len(element):
        return formal, False
    offsets = [index - first for index, first in zip(element, known, strict=True)]
    if not takes_shape:
        extents = (
            _extents(shape[:-1])
            if len(shape) == len(element)
            else []
            if len(element) == 1
            else None
        )
        if extents is None:
            return formal, False
        offset = sum(one * prod(extents[:axis]) for axis, one in enumerate(offsets))
        if offset < 0:
            return None
        if (leading := _extents(formal.shape[:-1])) is None or (
            selectors and offset > _FARTHEST_SHIFTED
        ):
            return formal, False
        offsets = [offset // prod(leading[:axis]) % size for axis, size in enumerate(leading)]
        offsets.append(offset // prod(leading))
        last = _extents(formal.shape[-1:]) if formal.is_fillable else None
        if last and offsets[-1] >= last[0]:
            return None
        is_inside = bool(last)
    firsts = [axis.lower for axis in formal.shape if isinstance(axis.lower, int)]
    if len(firsts) != len(formal.shape) or len(firsts) != len(offsets):
        return formal, False
    if min(offsets) < 0:
        return None
    subscripts: ConstantSelector = tuple(
        first + one for first, one in zip(firsts, offsets, strict=True)
    )
    return place_in(formal, [subscripts, *within], beyond=not is_inside), True


def _extents(shape: Sequence[Dimension]) -> list[int] | None:
    ends = [(low, high) for low, high, _ in shape if isinstance(low, int) and isinstance(high, int)]
    extents = [high - low + 1 for low, high in ends if low <= high]
    return extents if len(extents) == len(shape) else None


def _selectors(argument: Reference) -> Sequence[Selector]:
    return (argument.selectors or ((),)) if isinstance(argument, Part) else ()


def _has_section(selector: Selector) -> bool:
    return any(isinstance(item, Section) for item in selector)


def _around(selectors: Sequence[Selector]) -> Sequence[Selector]:
    """The selectors of the innermost array, through which a formal may run on from an element."""
    is_element = (
        selectors and not isinstance(selectors[-1], str) and not _has_section(selectors[-1])
    )
    return selectors[:-1] if is_element else selectors
