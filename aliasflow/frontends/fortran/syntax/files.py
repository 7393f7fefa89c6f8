"""Parses one file into program units. Files are independent, so this can run in parallel."""

import re
import sys
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path, PurePath
from typing import NamedTuple

from aliasflow.cfg import InputError, Intent, Notice
from aliasflow.frontends.fortran.syntax.structure import UnitBuilder
from aliasflow.frontends.fortran.syntax.units import ProgramUnit, is_unread_notice
from aliasflow.frontends.fortran.syntax.variants import read_variants
from aliasflow.frontends.fortran.text import predefined
from aliasflow.frontends.fortran.text.builds import (
    MACROS,
    SERIAL,
    Build,
    merged,
    parallel_builds,
    statements_in,
)
from aliasflow.frontends.fortran.text.forms import (
    MarginError,
    SourceStatement,
    fixed_form,
    free_form,
)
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
    units: list[ProgramUnit]
    notices: list[Notice]
    included: tuple[str, ...]
    missing: dict[str, Notice]
    """The warning for each include file that was not found."""
    unread: list[Notice]
    """If there is such a file, the statements that were not understood. It is the likely cause."""


class _Reading(NamedTuple):
    """The outcome of reading a file in one source form."""

    units: list[ProgramUnit]
    cut: list[Notice]
    """The first line that lost code past the last column, if any did."""
    unread: list[Notice]
    error: InputError | None
    width: int | None
    """The last column of fixed form, or None for free form."""

    @property
    def is_clean(self) -> bool:
        return self.error is None and not self.unread

    @property
    def faults(self) -> tuple[bool, bool, int]:
        """Less is better: the right margins, then no error or a later one, then fewer warnings."""
        if self.error is None:
            return False, False, len(self.cut) + len(self.unread)
        return isinstance(self.error, MarginError), True, -self.error.position.line


def parse_file(path: Path, settings: Settings) -> SourceFile:
    """The units in a file."""
    return parse_text(read_source(path), str(path), settings.for_file(path))


def parse_text(text: str, file: str, settings: Settings) -> SourceFile:
    """The units in a text. The suffix tells its form, unless the other form reads better."""
    suffix = PurePath(file).suffix
    preprocessor, lines = _preprocessed(text, file, settings, SERIAL)
    width = settings.fixed_line_length if settings.fixed_line_length > 0 else sys.maxsize
    fixed = suffix.lower() in _FIXED_SUFFIXES
    reading = _read_fixed(lines, width) if fixed else _read(lines, None)
    if not reading.is_clean and (not fixed or _ONLY_IN_FREE_FORM.search(preprocessor.texts[file])):
        other = _read(lines, None) if fixed else _read_fixed(lines, width)
        reading = min(reading, other, key=lambda candidate: candidate.faults)
    if error := reading.error:
        # A missing include or a line that was cut short is the likely cause.
        causes = [*preprocessor.missing.values(), *reading.cut][:1]
        hints = [f" (line {cause.position.line}: {cause.message})" for cause in causes]
        raise InputError("".join([error.message, *hints]), error.position)
    if builds := parallel_builds(preprocessor.texts.values()):
        versions = {SERIAL: lines}
        for build in builds:
            parallel, versions[build] = _preprocessed(text, file, settings, build)
            preprocessor.texts |= parallel.texts
            preprocessor.missing |= parallel.missing
        reading = _read_builds(versions, reading)
    for name, lowered in preprocessor.texts.items():
        _document(reading.units, name, list(_documented(lowered)))
    notices, blamed = preprocessor.notices + reading.cut, list[Notice]()
    for notice in reading.unread:
        (blamed if preprocessor.missing and is_unread_notice(notice) else notices).append(notice)
    included = tuple(preprocessor.texts)[1:]
    return SourceFile(file, reading.units, notices, included, preprocessor.missing, blamed)


def _preprocessed(
    text: str, file: str, settings: Settings, build: Build
) -> tuple[Preprocessor, list[SourceLine]]:
    macros = predefined.MACROS | dict(MACROS[sentinel] for sentinel in build)
    preprocessor, suffix = (
        Preprocessor(settings, macros, predefined.INCLUDE_FILES),
        PurePath(file).suffix,
    )
    return preprocessor, list(
        preprocessor.lines(text, file, always=suffix.isupper() or suffix == ".fpp")
    )


def _read_fixed(lines: list[SourceLine], width: int) -> _Reading:
    """Lines end at `width`, unless they make sense only when they are whole."""
    reading = _read(lines, width)
    if reading.cut and not reading.is_clean and (whole := _read(lines, sys.maxsize)).is_clean:
        message = f"code goes past column {width}, and is read; confirm with --fixed-line-length"
        return whole._replace(cut=[Notice(message, reading.cut[0].position)])
    return reading


def _statements(
    lines: Iterable[SourceLine], width: int | None, cut: list[Notice]
) -> Iterator[SourceStatement]:
    return free_form(lines) if width is None else fixed_form(lines, width, cut)


def _read(lines: list[SourceLine], width: int | None) -> _Reading:
    builder, cut = UnitBuilder(), list[Notice]()
    try:
        builder.read(_statements(lines, width, cut))
    except InputError as error:
        return _Reading([], cut, builder.unread, error, width)
    return _Reading(builder.units, cut, builder.unread, None, width)


def _read_builds(versions: Mapping[Build, list[SourceLine]], serial: _Reading) -> _Reading:
    """One reading that holds for all the builds, or else that of one build and a warning."""
    form = partial(_statements, width=serial.width, cut=[])
    problem: InputError | None = None
    for builds in (list(versions), list(versions)[-1:]):
        try:
            builder = read_variants(
                merged([(at, statements_in(at, versions[at], form, serial.width)) for at in builds])
            )
        except InputError as error:
            problem = problem or error
            continue
        unread = builder.unread + ([_one_build(problem, "with")] if problem else [])
        return serial._replace(units=builder.units, unread=unread)
    assert problem is not None
    return serial._replace(unread=[*serial.unread, _one_build(problem, "without")])


def _one_build(problem: InputError, which: str) -> Notice:
    cause = f"the builds of this file cannot be read as one ({problem.message})"
    return Notice(f"{cause}; answers hold only {which} OpenMP and OpenACC", problem.position)


def _documented(text: str) -> Iterator[tuple[int, str, Intent]]:
    """The line, the name and the intent of each `\\param[intent] name`."""
    line, counted = 1, 0
    for match in _DOCUMENTED.finditer(text):
        line += text.count("\n", counted, match.start())
        counted = match.start()
        if intent := _INTENTS.get(match[1].replace(",", "").replace(" ", "")):
            yield from ((line, name.strip(), intent) for name in match[2].split(","))


def _document(units: list[ProgramUnit], file: str, comments: list[tuple[int, str, Intent]]) -> None:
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
