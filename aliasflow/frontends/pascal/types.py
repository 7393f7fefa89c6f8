"""Pascal's types, as far as they decide what is stored where.

A type's `name` is the one that it was first given, or else its kind. A subrange has its host's.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from aliasflow.cfg.variables import with_inner


@dataclass(frozen=True, slots=True)
class Ordinal:
    """Integers, characters, truth values and enumerations. None is a bound that is not known."""

    name: str
    low: int | None = None
    high: int | None = None


@dataclass(frozen=True, slots=True)
class Plain:
    """A type with no parts whose values are not followed: reals, sets, integers that wrap."""

    name: str


@dataclass(frozen=True, slots=True, eq=False)
class Array:
    """One dimension. `array [i, j] of t` is `array [i] of array [j] of t`."""

    name: str
    index: Type
    element: Type


class Field(NamedTuple):
    """A field of a record."""

    type: Type
    in_variant: bool


@dataclass(frozen=True, slots=True, eq=False)
class Record:
    """The fields of the fixed part and of every variant."""

    name: str
    fields: dict[str, Field] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, eq=False)
class File:
    """A file, with its buffer variable."""

    name: str
    element: Type


@dataclass(slots=True, eq=False)
class Pointer:
    """Its `domain` may be defined later, and is filled in at the end of the type definitions."""

    name: str
    domain: Type


class Formal(NamedTuple):
    """What a caller must know of a parameter."""

    name: str
    type: Type
    by_reference: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Signature:
    """The type of a procedure, or of a function if it has a `result`."""

    formals: tuple[Formal, ...] = ()
    result: Type | None = None
    name: str = "routine"


Type: TypeAlias = Ordinal | Plain | Array | Record | File | Pointer | Signature

INTEGER = Ordinal("integer")
BOOLEAN = Ordinal("boolean", 0, 1)
CHAR = Ordinal("char")
REAL = Plain("real")
SET = Plain("set")
NIL = Plain("nil")
SIZED_INTEGER = Plain("integer")
STRING = Array("string", INTEGER, CHAR)
TEXT = File("text", CHAR)


def is_aggregate(type: Type) -> bool:
    """Whether a variable of the type has parts."""
    return isinstance(type, Array | Record | File)


def components_of(type: Type, depth: int = 3) -> tuple[str, ...]:
    """`Variable.components`. Variants overlay one another, so a record with some has none."""
    fields = type.fields if isinstance(type, Record) and depth else {}
    if any(field.in_variant for field in fields.values()):
        return ()
    return with_inner(
        (name, components_of(field.type, depth - 1)) for name, field in fields.items()
    )


def scalar_name(type: Type) -> str | None:
    """`Variable.type`: what the scalars within a variable are, or None if they may differ."""
    type = _innermost(type)
    match type:
        case Record():
            return None
        case Pointer():
            return f"pointer_to_{type.domain.name}"
        case Signature():
            parts = [("var_" if at.by_reference else "") + _brief(at.type) for at in type.formals]
            if type.result is not None:
                parts.append(f"result_{_brief(type.result)}")
            return f"proc({','.join(parts)})"
    return type.name


def _innermost(type: Type) -> Type:
    while isinstance(type, Array | File):
        type = type.element
    return type


def _brief(type: Type) -> str:
    return "proc" if isinstance(_innermost(type), Signature) else scalar_name(type) or "record"
