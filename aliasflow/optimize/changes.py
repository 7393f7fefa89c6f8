"""What a transformation gives back: the new program, and an account of each change."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from aliasflow.cfg import NOWHERE, Label, Notice, Position, Program


class ClonedCall(NamedTuple):
    """A call in a `procedure` of the result, by its label and its position in the input.

    >>> ClonedCall("main", "twice").label
    'twice'
    """

    procedure: str
    label: Label
    position: Position = NOWHERE


@dataclass(frozen=True, slots=True)
class Change:
    """Something that was done to a `procedure` of the result, at a `position` of the input.

    >>> from aliasflow.frontends import parse
    >>> from aliasflow.optimize import optimize
    >>> (change,) = optimize(parse("global g\\nproc main()\\n  one: g = 1\\nend")).changes
    >>> change.kind, change.label, change.position.line, change.message
    ('dead', 'one', 3, 'removed `g = 1`, whose value is never needed')
    """

    kind: str
    """`folded`, `decided`, `redundant`, `unreachable`, `dead`, `empty` or `cloned`; and for LLVM
    IR, also `noalias`, `initializes`, or `missed` for a call that stands in the way of one."""
    procedure: str
    position: Position
    message: str
    label: Label = None
    """The label that the block has in the input. None for a change to a whole procedure."""
    origin: str | None = None
    """For a clone, the procedure that it is a copy of."""
    calls: tuple[ClonedCall, ...] = ()
    """For a clone, the calls that now go to it."""


@dataclass(frozen=True, slots=True)
class Optimized:
    """An optimized program, and its changes in the order in which they were made.

    >>> from aliasflow.frontends import parse
    >>> from aliasflow.optimize import optimize
    >>> optimize(parse("global g\\nproc main()\\n  use g\\nend")).changes
    ()
    """

    program: Program
    changes: tuple[Change, ...]
    warnings: tuple[Notice, ...]
    """Where an analysis, or cloning, ran past its budget, and so may have found less."""
