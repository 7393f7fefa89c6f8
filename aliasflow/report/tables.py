"""Views of the papers' tables."""

from collections.abc import Iterator
from textwrap import wrap

from aliasflow.report.queries import Json
from aliasflow.report.text import counted, heading, printable, table
from aliasflow.tables import Table
from aliasflow.tables.model import Entry, cells_of

_WIDTH = 96


def table_json(found: Table) -> Json:
    """A table, its counts, and each cell that differs from the print."""
    differences = [
        {
            "place": place,
            "printed": cell.printed,
            "computed": cell.computed,
            "reason": cell.erratum.reason if cell.erratum and cell.is_misprint else None,
        }
        for place, cell in found.differences()
    ]
    return {
        "name": found.name,
        "title": found.title,
        "cells": found.cells,
        "misprints": found.misprints,
        "mismatches": found.mismatches,
        "headers": list(found.headers),
        "rows": [[_computed(entry) for entry in row] for row in found.rows],
        "differences": differences,
        "notes": list(found.notes),
    }


def table_text(found: Table) -> Iterator[str]:
    """A table as computed. `!` marks an entry that differs from the print, and a note says why."""
    yield heading(f"{found.name}: {found.title}" if found.name else found.title)
    rows = [[_computed(entry) + "!" * _differs(entry) for entry in row] for row in found.rows]
    yield from table(found.headers, rows)
    reasons: dict[str, list[str]] = {}
    for place, cell in found.differences():
        reason = cell.erratum.reason if cell.erratum and cell.is_misprint else "MISMATCH."
        change = f"{place} is {cell.computed or 'blank'}, printed {cell.printed or 'blank'}"
        reasons.setdefault(reason, []).append(change)
    explained = [f"! {'; '.join(changes)}. {reason}" for reason, changes in reasons.items()]
    for note in (*found.notes, *explained):
        yield from wrap(printable(note), _WIDTH, initial_indent="  ", subsequent_indent="    ")
    if found.cells:
        counts = (
            (found.cells, "cell"),
            (found.misprints, "misprint"),
            (found.mismatches, "mismatch"),
        )
        yield "  " + ", ".join(counted(*count) for count in counts)
    yield ""


def _computed(entry: Entry) -> str:
    return entry if isinstance(entry, str) else "".join(cell.computed for cell in cells_of(entry))


def _differs(entry: Entry) -> bool:
    return any(cell.differs for cell in cells_of(entry))
