"""A program whose names are not yet resolved. The builder and the `.flow` reader both write one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from aliasflow.cfg.assembler import NEXT, Mark
from aliasflow.cfg.blocks import Block, Exit, Label
from aliasflow.cfg.diagnostics import NOWHERE, InputError, Position
from aliasflow.cfg.expressions import INQUIRIES, MEANINGS, Operation, Part, known_operation
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.variables import Variable


class Name(NamedTuple):
    """A variable or a procedure, as it is written. In an expression it stands for a variable."""

    text: str
    position: Position = NOWHERE


class ProcedureName(NamedTuple):
    """Stands for a procedure value in an expression."""

    name: Name


class Jump(NamedTuple):
    """A target that is a label."""

    label: Label
    position: Position = NOWHERE


@dataclass(slots=True)
class Statement:
    """A block of some `kind`. Its `fields` hold a `Name` where the block holds a variable."""

    kind: Callable[..., Block]
    fields: dict[str, Any]
    targets: Sequence[Jump | Exit | Mark] = (NEXT,)
    exits: Sequence[tuple[str, Jump | Exit | Mark]] = ()
    callees: Sequence[Name] = ()
    label: Label | None = None
    position: Position = NOWHERE
    instruction: object = None
    result: Name | Part | None = None
    """For a call, where the value that it returns goes."""


@dataclass(slots=True)
class Draft:
    """A procedure. The `header` has its name, flags and position; the rest is still to be added."""

    header: Procedure
    parent: Name | None = None
    variables: list[Variable] = field(default_factory=list)
    synonyms: list[tuple[str, Name]] = field(default_factory=list)
    overlaps: list[tuple[Name, Name]] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)


@dataclass(slots=True)
class Unit:
    """What one file, or one builder, declares."""

    globals: list[Variable] = field(default_factory=list)
    overlaps: list[tuple[Name, Name]] = field(default_factory=list)
    externs: list[str] = field(default_factory=list)
    """The names that may be called though no procedure has them."""
    drafts: list[Draft] = field(default_factory=list)


def in_block(
    error: InputError, draft: Draft, label: Label, index: int, position: Position
) -> InputError:
    """An error that has no place in any text, told by its block instead."""
    block = index + 1 if label is None else repr(label)
    return type(error)(f"block {block} of {draft.header.name}: {error.message}", position)


def checked_operation(
    meaning: str, terms: Sequence[Any], position: Position = NOWHERE
) -> Operation:
    """One of `MEANINGS`, if it has the terms that it takes."""
    if len(terms) != MEANINGS[meaning]:
        raise InputError(
            f"{meaning} takes {MEANINGS[meaning]}, and not {len(terms)} terms", position
        )
    if meaning in INQUIRIES and not isinstance(terms[0], Name):
        raise InputError(f"the first term of {meaning} must be a variable", position)
    return known_operation(meaning, terms)
