"""Parses one file into program units. Files are independent, so this can run in parallel."""

import re
import sys
from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import NamedTuple

from aliasflow.cfg import InputError, Intent, Notice
from aliasflow.frontends.fortran.syntax.units import Unit, UnitBuilder
from aliasflow.frontends.fortran.text.forms import MarginError, fixed_form, free_form
from aliasflow.frontends.preprocessor import Preprocessor, SourceLine
from aliasflow.frontends.request import Settings
from aliasflow.frontends.source import read_source

_FIXED_SUFFIXES = (".f", ".for", ".ftn", ".f77", ".fpp")
_ONLY_IN_FREE_FORM = re.compile(r"^(?:[abe-z]| {1,5}[a-z]{2})|^[^c*!\n].*&[ \t]*(?:!.*)?$", re.M)
_DOCUMENTED = re.compile(r"param(?<=[\\@]param) *\[([a-z, ]+)\][ \t]*(\w+(?:,[ \t]*\w+)*)")
_INTENTS = {"in": Intent.IN, "out": Intent.OUT, "inout": Intent.INOUT, "outin": Intent.INOUT}


class SourceFile(NamedTuple):
    """A parsed file."""

    name: str
    units: list[Unit]
    notices: list[Notice]
    included: tuple[str, ...]
    missing: dict[str, Notice]
    """The warning for each include file that was not found."""


class _Reading(NamedTuple):
    """The outcome of reading a file in one source form."""

    units: list[Unit]
    notices: list[Notice]
    unread: int
    error: InputError | None

    @property
    def faults(self) -> tuple[bool, bool, int]:
        """Less is better: the right margins, then no error or a later one, then fewer warnings."""
        if self.error is None:
            return False, False, len(self.notices)
        return isinstance(self.error, MarginError), True, -self.error.position.line


def parse_file(path: Path, settings: Settings) -> SourceFile:
    """The units in a file."""
    return parse_text(read_source(path), str(path), settings)


def parse_text(text: str, file: str, settings: Settings) -> SourceFile:
    """The units in a text. The suffix tells its form, unless the other form reads better."""
    preprocessor = Preprocessor(settings)
    lines = list(preprocessor.lines(text, file))
    width = settings.fixed_line_length if settings.fixed_line_length > 0 else sys.maxsize
    fixed = PurePath(file).suffix.lower() in _FIXED_SUFFIXES
    reading = _read(lines, width if fixed else None)
    if (reading.error or reading.unread) and (
        not fixed or _ONLY_IN_FREE_FORM.search(preprocessor.texts[file])
    ):
        other = _read(lines, None if fixed else width)
        reading = min(reading, other, key=lambda candidate: candidate.faults)
    notices = preprocessor.notices + reading.notices
    if reading.error:
        # A missing include or a line that was cut short is the likely cause.
        causes = [
            f" (line {at.position.line}: {at.message})"
            for at in [*preprocessor.missing.values(), *notices][:1]
        ]
        raise InputError(reading.error.message + "".join(causes), reading.error.position)
    for name, lowered in preprocessor.texts.items():
        _document(reading.units, name, list(_documented(lowered)))
    return SourceFile(
        file, reading.units, notices, tuple(preprocessor.texts)[1:], preprocessor.missing
    )


def _read(lines: list[SourceLine], width: int | None) -> _Reading:
    builder, notices = UnitBuilder(), list[Notice]()
    try:
        builder.read(free_form(lines) if width is None else fixed_form(lines, width, notices))
    except InputError as error:
        return _Reading([], notices, len(builder.unread), error)
    return _Reading(builder.units, notices + builder.unread, len(builder.unread), None)


def _documented(text: str) -> Iterator[tuple[int, str, Intent]]:
    """The line, the name and the intent of each `\\param[intent] name`."""
    line, counted = 1, 0
    for match in _DOCUMENTED.finditer(text):
        line += text.count("\n", counted, match.start())
        counted = match.start()
        if intent := _INTENTS.get(match[1].replace(",", "").replace(" ", "")):
            yield from ((line, name.strip(), intent) for name in match[2].split(","))


def _document(units: list[Unit], file: str, comments: list[tuple[int, str, Intent]]) -> None:
    """Give each unit the comments that are just before it or inside it, and in no inner unit."""
    claimed: set[int] = set()
    pending = list(units) if comments else []
    for unit in pending:
        pending += unit.contained + unit.interfaces
    for unit in reversed(pending):
        if unit.position.file == file:
            first = unit.after.line + 1 if unit.after.file == file else 0
            last = unit.body[-1][0].line
            for index in range(bisect_left(comments, (first,)), bisect_left(comments, (last + 1,))):
                if index not in claimed:
                    claimed.add(index)
                    unit.documented[comments[index][1]] = comments[index][2]
