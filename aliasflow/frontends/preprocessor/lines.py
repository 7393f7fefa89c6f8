"""Logical lines: a backslash joins the next line on, and a C comment may span several."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from aliasflow.cfg import Notice, Position

COMMENT = "\0"
"""Stands where a comment was. It ends a name and then vanishes, so `a/**/b` pastes."""

# A quote lasts to the end of its line, even the apostrophe in a Fortran comment.
QUOTED = r"""'(?:\\[\\'"]|[^'])*+'?|"(?:\\[\\'"]|[^"])*+"?"""
ESCAPED = r"""\\[\\'"]"""
_BEFORE_COMMENT = re.compile(rf"""(?:{ESCAPED}|{QUOTED}|[^/'"\\]++|\\|/(?!\*))*+""")
_BLANKS = " \t\f\v"


class LogicalLine(NamedTuple):
    """Its text, the number of its first line, and where in the text the other lines start."""

    text: str
    first: int
    breaks: tuple[int, ...] = ()

    def number_at(self, offset: int) -> int:
        """The number of the line that the text up to an offset ends in."""
        return self.first + bisect_left(self.breaks, offset)


def physical_lines(text: str) -> Iterator[LogicalLine]:
    """The lines of a text as they are."""
    return (LogicalLine(line, number) for number, line in enumerate(text.split("\n"), 1))


def logical_lines(text: str, file: str, notices: list[Notice]) -> Iterator[LogicalLine]:
    """The lines of a text, joined, and with `COMMENT` for each comment."""
    lines = list(_joined(text))
    last_closing = max((line.first for line in lines if "*/" in line.text), default=0)
    remaining = iter(lines)
    for line in remaining:
        if "/*" not in line.text:
            yield line
            continue
        kept, breaks, current, start = "", list[int](), line, 0
        while True:
            opening = _comment_start(current.text, start)
            closing = current.text.find("*/", opening + 2)
            if opening < len(current.text) and closing < 0 and current.first >= last_closing:
                message = "this /* is never closed, so it is not taken as a comment"
                notices.append(Notice(message, Position(file, current.first, opening + 1)))
                opening = len(current.text)
            breaks += (len(kept) + at - start for at in current.breaks if start <= at <= opening)
            kept += current.text[start:opening]
            if opening == len(current.text):
                break
            while closing < 0:
                current = next(remaining)
                closing = current.text.find("*/")
            kept, start = kept + COMMENT, closing + 2
            breaks += [len(kept)] * (current.number_at(start) - line.first - len(breaks))
        yield LogicalLine(kept, line.first, tuple(breaks))


def _comment_start(text: str, start: int) -> int:
    code = _BEFORE_COMMENT.match(text, start)
    return code.end() if code else start


def _joined(text: str) -> Iterator[LogicalLine]:
    pieces: list[str] = []
    for line, number, _ in physical_lines(text + "\n" * text.rstrip(_BLANKS).endswith("\\")):
        if "\\" in line and line.rstrip(_BLANKS).endswith("\\"):
            pieces.append(line.rstrip(_BLANKS)[:-1])
        else:
            breaks = tuple(accumulate(map(len, pieces)))
            yield LogicalLine("".join([*pieces, line]), number - len(pieces), breaks)
            pieces = []
