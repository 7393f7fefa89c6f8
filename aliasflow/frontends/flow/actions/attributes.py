"""Checks attributes, such as `@public` and `@intent(in)`, against those that are allowed."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

from aliasflow.cfg import (
    InputError,
    Intent,
    Origin,
    Part,
)
from aliasflow.cfg.building.drafts import Name
from aliasflow.cfg.diagnostics import unknown_name

_WIDEST_INTEGER = 4096
_TAKES = {
    bool: "no value",
    int: "a width in bits",
    Intent: "in, out or inout",
    Origin: "unset, initialised or unseen",
    Name | Part: "a variable or a part",
    Integral: "an integer",
    Name: "a word, or several in quotes",
    object: "a value",
}


class Attribute(NamedTuple):
    """`@name(value)`. The value is None if there are no parentheses."""

    name: Name
    value: Any


def settings_of(attributes: Sequence[Attribute], kinds: dict[str, Any]) -> dict[str, Any]:
    """The value of each attribute. `kinds` says which are allowed, and what each takes."""
    settings: dict[str, Any] = {}
    for (name, position), value in attributes:
        if name not in kinds:
            raise unknown_name("attribute", name, kinds, position)
        kind = kinds[name]
        if kind is bool and value is None:
            settings[name] = True
        elif kind in (Intent, Origin) and isinstance(value, Name) and value.text in tuple(kind):
            settings[name] = kind(value.text)
        elif _is_width(value) if kind is int else value is not None and isinstance(value, kind):
            settings[name] = value
        else:
            raise InputError(f"@{name} takes {_TAKES[kind]}", position)
    return settings


def _is_width(value: object) -> bool:
    return isinstance(value, int) and 0 < value <= _WIDEST_INTEGER
