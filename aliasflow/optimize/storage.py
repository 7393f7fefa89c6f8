"""The state of a running program: cells of storage, and the frames that give them names."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from aliasflow.cfg import Block, Procedure, Variable


class Closure(NamedTuple):
    """A procedure value, with the frame of its host if it is nested."""

    name: str
    host: Frame | None = None


class Cell:
    """A piece of storage. Two names are aliases exactly when they have the same cell.

    Any cell can be an aggregate: a part is a cell of its own, which starts with its whole's value.

    >>> array = Cell(1)
    >>> array.part((3,)).store(5)
    >>> array.part((3,)).value, array.part((4,)).value, array.part((3,)).whole is array
    (5, 1, True)
    """

    __slots__ = ("is_set", "parts", "value", "whole")

    def __init__(self, value: int | Closure = 0, whole: Cell | None = None) -> None:
        self.value = value
        self.is_set = False
        """Whether it has been given a value."""
        self.parts: dict[Hashable, Cell] = {}
        self.whole: Cell = whole or self
        """The outermost cell that it lies in, which is itself unless it is a part."""

    def part(self, selector: Hashable) -> Cell:
        """The cell of a component, or of a tuple of subscripts."""
        if selector not in self.parts:
            self.parts[selector] = Cell(self.value, self.whole)
            self.parts[selector].is_set = self.is_set
        return self.parts[selector]

    def number(self) -> int:
        """Its value as one integer. Each part adds what it differs by from its whole."""
        total = as_number(self.value)
        if self.parts:
            for cell in self._with_parts():
                total += sum(
                    as_number(p.value) - as_number(cell.value) for p in cell.parts.values()
                )
        return total

    def store(self, value: int | Closure | Cell) -> None:
        """Set it and all its parts, or copy another cell. Parts stay the same objects."""
        if isinstance(value, Cell):
            copied = [(self, value)]
            for cell, source in copied:
                cell.store(source.value)
                copied += ((cell.part(key), part) for key, part in source.parts.items())
        elif self.parts:
            for cell in self._with_parts():
                cell.value, cell.is_set = value, True
        else:
            self.value, self.is_set = value, True

    def snapshot(self) -> int | Closure | Cell:
        """What it holds now, in a form that later changes leave alone."""
        if not self.parts:
            return self.value
        copy = Cell()
        copy.store(self)
        return copy

    def _with_parts(self) -> Iterator[Cell]:
        pending = [self]
        for cell in pending:
            yield cell
            pending += cell.parts.values()


def as_number(value: int | Closure | Cell) -> int:
    """A value as an integer. A procedure counts as 0."""
    if isinstance(value, int):
        return value
    return value.number() if isinstance(value, Cell) else 0


class Frame:
    """One generation of a procedure's variables.

    >>> from aliasflow.cfg import Primitive
    >>> g, p = Variable("g"), Procedure("p", blocks=(Primitive(1, (1,)),))
    >>> outer = Frame(p)
    >>> Frame(p, caller=outer).cell(g) is outer.cell(g)
    True
    """

    __slots__ = ("block", "caller", "cells", "globals", "host", "procedure")

    def __init__(
        self, procedure: Procedure, caller: Frame | None = None, host: Frame | None = None
    ) -> None:
        self.procedure = procedure
        self.caller = caller
        """The frame that called it. That one's `block` is the call."""
        self.host = host
        """The static link: the generation of the enclosing procedure that it belongs to."""
        self.block: Block = procedure.blocks[0]
        """The block that is running."""
        self.cells: dict[Variable, Cell] = {}
        self.globals: dict[Variable, Cell] = caller.globals if caller else {}

    def cell(self, variable: Variable) -> Cell:
        """The storage that a variable stands for here."""
        cells = self.globals if variable.owner is None else self.generation(variable.owner).cells
        if variable not in cells:
            cells[variable] = Cell()
            if variable.initial is not None:
                cells[variable].store(variable.initial)
        return cells[variable]

    def generation(self, name: str) -> Frame:
        """The frame of this procedure or of an enclosing one."""
        frame: Frame | None = self
        while frame is not None and frame.procedure.name != name:
            frame = frame.host
        if frame is None:
            raise LookupError(f"{name} does not enclose {self.procedure.name}")
        return frame
