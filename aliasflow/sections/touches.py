"""What a walk finds: accesses, each with all that encloses it and all that is known there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from aliasflow.cfg import Variable
from aliasflow.conditions.polynomials import Polynomial
from aliasflow.dataflow.mod_ref import Access
from aliasflow.sections.boxes import Box, Written
from aliasflow.sections.frames import Activation
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.views import Location


@dataclass(eq=False)
class Enclosure:
    """A loop, an array statement or a call, around an access."""

    first: int
    """The first symbol that arose in it, and `end` is the one after the last."""
    before: Written
    blocks: int
    repeats: bool = True
    counters: Sequence[Polynomial] = ()
    header: tuple[Activation, int] | None = None
    """Only a loop has one. The turns of anything else come in an unknown order."""
    end: int = 0
    earlier: dict[Variable, list[Box]] = field(default_factory=dict)
    """What its earlier turns have written."""


class Moment(NamedTuple):
    """What is known at some point of a walk."""

    facts: Inequalities
    written: Written
    enclosures: tuple[Enclosure, ...]

    def boxes(self, name: Variable) -> Iterator[tuple[Box, int]]:
        """All that is certainly written by now, each with the blocks that may have run since."""
        yield from self.written.get(name, {}).items()
        for outer in self.enclosures:
            yield from ((box, outer.blocks) for box in outer.earlier.get(name, ()))
            yield from (
                (box, old | outer.blocks) for box, old in outer.before.get(name, {}).items()
            )


class Touch(NamedTuple):
    """An access to a watched name."""

    name: Variable
    access: Access
    location: Location
    moment: Moment
    trail: tuple[tuple[Activation, int], ...]
    """The calls that lead to it, and its own block."""
    is_unseen: bool = False
    """It goes through a pointer that the variable holds, or stores one. No finding rests on it."""
    copied: Touch | None = None
    """For a write that only copies bytes, their read."""
