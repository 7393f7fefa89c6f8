"""Places: the components and constant elements of a variable, as variables of their own."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import islice, takewhile
from typing import TypeAlias, cast

from aliasflow.cfg.blocks import Block, Call, references_read, references_written
from aliasflow.cfg.expressions import Expression, Part, Reference, Section, Selector
from aliasflow.cfg.layouts import BYTES
from aliasflow.cfg.variables import Variable

ConstantSelector: TypeAlias = str | tuple[int | range, ...]
"""A component, or subscripts. A range is some bytes of a variable that has a layout."""

# A copy of many elements names only its first as places.
_PIECES_NAMED = 16
_WORD = r"[^\W\d][\w~]*"
_NUMBERS = r"\s*-?\d{1,18}\s*(?:,\s*-?\d{1,18}\s*)*"
_SELECTOR = re.compile(rf"""(?:[.%]|->)({_WORD}|"[^"\\]*")|\[({_NUMBERS})\]|\(({_NUMBERS})\)""")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Place(Variable):
    """A part that constants select. Wherever a query takes a variable, it takes one of these.

    >>> place_in(Variable("r", aggregate=True), ["v", (2,)])
    <global r.v[2]>
    """

    within: Variable | None = None
    selectors: tuple[ConstantSelector, ...] = ()
    beyond: bool = False
    """It may lie past the extent that its variable declares, so assigning that does not kill it."""

    @property
    def whole(self) -> Variable:
        """The variable that it lies in."""
        return cast("Variable", self.within)

    @property
    def suffix(self) -> str:
        """Its selectors, as `.flow` spells them."""
        return self.name.removeprefix(self.whole.name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Place) and _key(self) == _key(other)

    def __hash__(self) -> int:
        return hash(_key(self))


def _key(place: Place) -> object:
    return place.within, place.selectors, place.beyond


def place_in(
    whole: Variable, selectors: Iterable[ConstantSelector], *, beyond: bool = False
) -> Variable:
    """The place that some selectors pick in a variable. With none, that is the variable itself.

    >>> place_in(Variable("r"), ())
    <global r>
    """
    if not (path := tuple(selectors)):
        return whole
    span = path[0][0]
    spelt = (whole.layout or BYTES).spelt(span) if isinstance(span, range) else None
    name = whole.name + "".join(map(_spelt, spelt or path))
    return Place(
        name,
        whole.role,
        whole.owner,
        whole.type,
        True,
        group=whole.group,
        position=whole.position,
        within=whole,
        selectors=path,
        beyond=beyond,
    )


def _spelt(selector: ConstantSelector) -> str:
    if not isinstance(selector, str):
        listed = (
            f"{one[0]}..{one[-1]}" if isinstance(one, range) else str(one) for one in selector
        )
        return f"[{', '.join(listed)}]"
    return "." + (selector if re.fullmatch(_WORD, selector) else json.dumps(selector))


def readings(text: str) -> Iterator[tuple[str, list[ConstantSelector]]]:
    """Each way to read some text as a name and selectors: `r.v[2]`, or as Fortran's `r%v(2)`."""
    matches = list(_SELECTOR.finditer(text))
    selectors: list[ConstantSelector] = []
    end = len(text)
    for match in reversed(matches):
        if match.end() != end:
            return
        component, numbers, end = match[1], match[2] or match[3], match.start()
        selectors.insert(
            0, component.strip('"') if component else tuple(map(int, numbers.split(",")))
        )
        yield text[:end], list(selectors)


def place_of(reference: Reference) -> Variable:
    """The least place that a reference certainly lies in.

    >>> place_of(Part(Variable("r", aggregate=True), ("v", (Variable("i"),))))
    <global r.v>
    """
    if isinstance(reference, Variable):
        return reference
    if reference.variable.layout and (span := constant_bytes(reference)):
        return place_in(reference.variable, [(span,)])
    return place_in(reference.variable, takewhile(_is_constant, reference.selectors))  # type: ignore[arg-type]


def _is_constant(selector: Selector) -> bool:
    return isinstance(selector, str) or (
        bool(selector) and all(type(item) is int for item in selector)
    )


def constant_bytes(part: Part) -> range | None:
    """The bytes that a part of a variable with a layout lies in, if they are constant."""
    match part.selectors:
        case ((Section(int(first), int(last), None),), *_):
            return range(first, last + 1)
    return None


def places_named(blocks: Iterable[Block]) -> dict[Variable, dict[Variable, None]]:
    """For each variable, the places in it that some blocks name."""
    places: dict[Variable, dict[Variable, None]] = {}
    for block in blocks:
        passed = block.arguments if isinstance(block, Call) else ()
        for part in (*references_read(block), *references_written(block), *passed):
            if isinstance(part, Part) and (layout := part.variable.layout):
                span = None if part in passed else constant_bytes(part)
                for piece in islice(layout.pieces(span), _PIECES_NAMED) if span else ():
                    places.setdefault(part.variable, {})[place_in(part.variable, [(piece,)])] = None
            elif isinstance(part, Part) and isinstance(place := place_of(part), Place):
                places.setdefault(part.variable, {})[place] = None
    return places


class Share(Enum):
    """How much of a place a reference takes in."""

    NONE = 0
    SOME = 1
    ALL = 2


def coverage(selectors: Sequence[Selector], place: Place) -> Share:
    """How much of a place some selectors of its variable take in. Unless sure, that is some."""
    is_certain = len(selectors) <= len(place.selectors) and not (place.beyond and not selectors)
    for one, other in zip(selectors, place.selectors, strict=False):
        if isinstance(one, str) or isinstance(other, str) or len(one) != len(other):
            if one != other:
                return Share.NONE if type(one) is type(other) is str else Share.SOME
            continue
        held = [_holds(item, index, place.beyond) for item, index in zip(one, other, strict=True)]
        if False in held:
            return Share.NONE
        is_certain &= None not in held
    return Share.ALL if is_certain else Share.SOME


def covered_by(reference: Reference, place: Place) -> Share:
    """The same for a reference, to any variable."""
    if isinstance(reference, Variable):
        return coverage((), place) if reference is place.whole else Share.NONE
    is_own = reference.variable is place.whole
    return coverage(reference.selectors or ((),), place) if is_own else Share.NONE


def _holds(subscript: Expression | Section, index: int | range, beyond: bool) -> bool | None:
    if isinstance(index, range):
        span = subscript if isinstance(subscript, Section) else Section(subscript, subscript)
        lower, upper = span.lower, span.upper
        if span.step is None and (
            (isinstance(lower, int) and lower >= index.stop)
            or (isinstance(upper, int) and upper < index.start)
        ):
            return False
        return all(_holds(span, end, beyond) for end in (index[0], index[-1])) or None
    if not isinstance(subscript, Section):
        return subscript == index if isinstance(subscript, int) else None
    lower, upper = subscript.lower, subscript.upper
    if subscript.step not in (None, 1):
        return None
    if (isinstance(lower, int) and index < lower) or (isinstance(upper, int) and index > upper):
        return False
    return (
        all(isinstance(end, int) or (end is None and not beyond) for end in (lower, upper)) or None
    )
