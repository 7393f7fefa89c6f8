"""The text of source files, for excerpts and for the comments that silence findings."""

import re
from collections.abc import Iterable, Sequence

from aliasflow.cfg import InputError, Notice, Position
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.checks import RULES, Finding
from aliasflow.frontends.source import read_source

_STRING = re.compile(r"""'[^']*'|"[^"]*\"""")
# In Fortran `//` joins strings, so it starts a comment only straight before the words.
_COMMENT = re.compile(r"[!#{]|\(\*|//(?=\s*aliasflow:)", re.IGNORECASE)
_C_COMMENT = re.compile(r"//|/\*")
_SILENCER = re.compile(r"aliasflow:\s*ignore(?![\w-])(?:\s*\[([^\]]*)\]?)?", re.IGNORECASE)
# A line that is all comment: in fixed form by its first column, and else by its first mark.
_COMMENT_LINE = re.compile(r"(?:[cC*!]|\s*(?:[!#{]+|\(\*|//|/\*))\s*aliasflow:", re.IGNORECASE)


class SourceFiles:
    """Reads each file once. One that cannot be read, such as parsed text, has no lines."""

    def __init__(self) -> None:
        self._lines: dict[str, Sequence[str]] = {}
        self.warnings: dict[Notice, None] = {}
        """The misspelt rules in the comments that `unsilenced` has looked at."""

    def lines(self, file: str) -> Sequence[str]:
        """A file's lines, without their endings."""
        if file not in self._lines:
            try:
                self._lines[file] = read_source(file).split("\n")[:-1]
            except InputError:
                self._lines[file] = ()
        return self._lines[file]

    def line(self, position: Position) -> str | None:
        """The line at a position, if there is one."""
        lines = self.lines(position.file)
        return lines[position.line - 1] if 0 < position.line <= len(lines) else None

    def code(self, position: Position) -> str:
        """The same without its comment, or else nothing."""
        line = self.line(position) or ""
        return line.removesuffix(_comment_in(line, position.file)).rstrip()

    def unsilenced(self, findings: Iterable[Finding]) -> list[Finding]:
        """The findings that no comment silences, on their line or alone on the line above."""
        return [finding for finding in findings if not self._is_silenced(finding)]

    def _is_silenced(self, finding: Finding) -> bool:
        position = finding.position._replace(column=0)
        above = position._replace(line=position.line - 1)
        comments = {position: _comment_in(self.line(position) or "", position.file)}
        if _COMMENT_LINE.match(line := self.line(above) or ""):
            comments[above] = line
        return any(
            found[1] is None or finding.rule in self._rules(found[1], place)
            for place, comment in comments.items()
            for found in _SILENCER.finditer(comment)
        )

    def _rules(self, listed: str, position: Position) -> list[str]:
        names = listed.lower().replace(",", " ").split()
        for name in names:
            if name not in RULES:
                self.warnings[Notice(unknown_name("rule", name, RULES).message, position)] = None
        return names


def _comment_in(line: str, file: str) -> str:
    """The part of a line from its first comment on. A mark within a string starts none."""
    start, comment = 0, _C_COMMENT if file.lower().endswith((".c", ".h")) else _COMMENT
    while mark := comment.search(line, start):
        string = _STRING.search(line, start)
        if string is None or mark.start() < string.start():
            return line[mark.start() :]
        start = string.end()
    return ""
