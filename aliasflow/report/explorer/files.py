"""The source files of a page: their text as it is shown, and where things are in that text."""

from collections.abc import Callable, Sequence

from aliasflow.cfg import Position
from aliasflow.report.explorer.statements import Numbering
from aliasflow.report.explorer.words import Scanned, scan
from aliasflow.report.queries import Json
from aliasflow.report.text import printable

LineReader = Callable[[str], Sequence[str]]
"""Gives the lines of a file, or none if it cannot be read."""


class Files:
    """Numbers the files that a page refers to, and keeps the text of those that it shows."""

    def __init__(self, lines_of: LineReader) -> None:
        self.lines_of = lines_of
        self.numbers = Numbering[str]()
        self._scanned: dict[str, Scanned] = {}

    def scanned(self, file: str, language: str) -> Scanned:
        """The words of a file. The page will have its text."""
        if file not in self._scanned:
            self._scanned[file] = scan(self.lines_of(file), file, language)
        return self._scanned[file]

    def place(self, position: Position) -> list[int]:
        """A file's number and a line."""
        return [self.numbers[position.file], position.line]

    def quoted(self, position: Position) -> str:
        """The line at a position, without its indentation."""
        lines = self.lines_of(position.file)[position.line - 1 : position.line]
        return _shown(lines[0]).strip() if lines else ""

    def span(self, file: str, line: int, start: int, end: int) -> list[int]:
        """A span of a line as the page counts: in UTF-16 units of the text that it shows."""
        text = self.lines_of(file)[line - 1]
        if text.isascii() and text.isprintable():
            return [line, start, end]
        return [line, *(len(_shown(text[:at]).encode("utf-16-le")) // 2 for at in (start, end))]

    def json(self) -> list[Json]:
        """Each file that has a number."""
        return [self._file_json(file) for file in self.numbers]

    def _file_json(self, file: str) -> Json:
        scanned = self._scanned.get(file)
        return {
            "name": printable(file),
            "lines": list(map(_shown, self.lines_of(file))) if scanned else [],
            "comments": [self.span(file, *at) for at in scanned.comments] if scanned else [],
        }


def _shown(text: str) -> str:
    return printable(text.expandtabs())
