"""Program units, as the later stages see them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from aliasflow.cfg import Intent, Notice, Position
from aliasflow.frontends.fortran.syntax.nodes import (
    Begin,
    Directive,
    Executable,
    Group,
    Guard,
    Header,
    Leave,
    Marker,
    Specification,
    Unread,
)

Line: TypeAlias = tuple[Position, str, "Executable | Interruption"]
"""A statement of a body, with its position and its label. A `ProgramUnit` starts a BLOCK."""

_LOOPS = ("do", "while", "concurrent")


@dataclass(slots=True, eq=False)
class ProgramUnit:
    """A program unit, an interface body, or the declarations of a BLOCK."""

    header: Header
    position: Position
    specification: list[tuple[Position, Specification]] = field(default_factory=list)
    body: list[Line] = field(default_factory=list)
    """Its constructs are balanced, and its last line is the END of the unit."""
    entries: list[tuple[Position, Header]] = field(default_factory=list)
    contained: list[ProgramUnit] = field(default_factory=list)
    interfaces: list[ProgramUnit] = field(default_factory=list)
    labels: set[str] = field(default_factory=set)
    applied: set[str] = field(default_factory=set)
    """The names that its body calls or subscripts."""
    documented: dict[str, Intent] = field(default_factory=dict)
    incomplete: bool = False
    """Some of its declarations are missing or were not understood."""
    after: Position = field(default_factory=Position)
    """Where the statement before it is. Comments from there on are about this unit."""

    def with_common_members(self, names: Iterable[str]) -> Iterator[str]:
        """Some names, with the members of a COMMON block in place of its `/name/`."""
        for name in names:
            if not name.startswith("/"):
                yield name
                continue
            for _, group in self.specification:
                if type(group) is Group and group[:2] == ("common", name.strip("/")):
                    yield from group.members


Interruption: TypeAlias = Header | Marker | Unread | ProgramUnit | Directive | Guard
"""What a body holds besides its executable statements."""


def unread_notice(what: str, position: Position) -> Notice:
    """The warning for a statement that is treated as a call of unknown code."""
    return Notice(f"cannot read {what}; it may use and define every name in it", position)


def is_unread_notice(notice: Notice) -> bool:
    """Whether `unread_notice` made a warning."""
    return notice.message.startswith("cannot read ")


def leaves(statement: Leave, construct: Begin) -> bool:
    """Whether an EXIT or a CYCLE may belong to a construct."""
    if statement.construct and statement.construct != construct.name:
        return False
    return construct.kind in _LOOPS or (statement.kind == "exit" and bool(statement.construct))
