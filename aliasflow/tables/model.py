"""A computed table, with the printed value of each cell beside it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import Program
from aliasflow.display import Displayed
from aliasflow.frontends import parse


class Erratum(NamedTuple):
    """What a misprinted cell should be, and how a reader can see that by hand."""

    correct: str
    reason: str


class TableCell(NamedTuple):
    """A value that an analysis computed, and the one in print."""

    computed: str
    printed: str
    erratum: Erratum | None = None
    place: str = ""
    """Where it is, if its row and its column do not say enough."""

    @property
    def differs(self) -> bool:
        """Whether the print says something else."""
        return self.computed != self.printed

    @property
    def is_misprint(self) -> bool:
        """Whether it differs in just the way that its erratum explains."""
        return self.differs and self.erratum is not None and self.computed == self.erratum.correct


Entry: TypeAlias = str | TableCell | list[TableCell]
"""What stands in one column of one row: plain text, a cell, or cells written with no gap."""


def cells_of(entry: Entry) -> Sequence[TableCell]:
    """The cells in an entry."""
    return () if isinstance(entry, str) else [entry] if isinstance(entry, TableCell) else entry


@dataclass(frozen=True, slots=True)
class Table(Displayed):
    """A table or figure of a paper, computed, and compared with the print cell by cell.

    >>> from aliasflow.tables import compute
    >>> (table,) = compute("lomet-2")
    >>> table.cells, table.misprints, table.mismatches
    (943, 2, 0)
    """

    name: str
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    notes: Sequence[str] = ()

    @property
    def cells(self) -> int:
        """How many values are compared."""
        return sum(len(cells_of(entry)) for row in self.rows for entry in row)

    @property
    def misprints(self) -> int:
        """How many differ from the print for a documented reason."""
        return sum(cell.is_misprint for _, cell in self.differences())

    @property
    def mismatches(self) -> int:
        """How many differ for no known reason."""
        return sum(not cell.is_misprint for _, cell in self.differences())

    def differences(self) -> Iterator[tuple[str, TableCell]]:
        """Each cell that differs from the print, with its place."""
        for row in self.rows:
            labels = [entry for entry in row if isinstance(entry, str) and entry]
            for header, entry in zip(self.headers, row, strict=True):
                for cell in cells_of(entry):
                    if cell.differs:
                        yield cell.place or ", ".join([*labels[:2], header]), cell


def figure_text(file: str) -> str:
    """The text of one of the programs in `figures/`."""
    return (files("aliasflow.tables") / "figures" / file).read_text(encoding="utf-8")


def figure(file: str) -> Program:
    """One of the programs in `figures/`, such as `lomet-fig5.flow`."""
    return parse(figure_text(file), "pascal" if file.endswith(".pas") else "flow", file=file)
