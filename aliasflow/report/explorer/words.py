"""Finds the words and the comments of a source file.

The model knows where each statement starts, but not where each name in it is. This is only for
marking the text: a word that it misses is shown at the end of its line, and no answer changes.
"""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from pathlib import PurePath
from typing import NamedTuple

_STRING = r"'[^'\n]*'|\"[^\"\n]*\""
_FORTRAN_SKIPPED = rf"{_STRING}|\.[a-zA-Z]+\.|%\s*\w+|[<>/=]=|=>"
# For each form of text: its comments, what else holds no variable, and its assignment operator.
_FORMS = {
    "fixed": (r"^[cCdD*].*|(?<!^     )!.*", rf"^     [^\s0]|{_FORTRAN_SKIPPED}", "="),
    "fortran": (r"!.*", _FORTRAN_SKIPPED, "="),
    "pascal": (r"(?:\{|\(\*)(?s:.*?)(?:\}|\*\)|\Z)|//.*", r"'[^'\n]*'|\.\.|\.\s*\w+", ":="),
    "flow": (r"#.*", r"\.\.|[.@]\w+|->.*?(?=#|$)|[<>!=]=|^\s*\w+:(?!:)", "="),
}
_FREE_SUFFIXES = (".f90", ".f95", ".f03", ".f08", ".f18")
_WORD = r"[^\W\d][\w$~]*"
_FLOW_WORD = rf'(?:(?:{_WORD})?::)*(?:{_WORD}|"(?:[^"\\\n]|\\.)*")'


class Word(NamedTuple):
    """A name or a keyword. Lines count from 1, and `start` and `end` index the line."""

    line: int
    start: int
    end: int
    text: str
    assigned: bool
    """It begins the left side of an assignment."""
    sentence: int
    """How many semicolons come before it."""


class Scanned(NamedTuple):
    """The words of a file, and the (line, start, end) of each piece of a comment."""

    words: list[Word]
    comments: list[tuple[int, int, int]]


def scan(lines: Sequence[str], file: str, language: str) -> Scanned:
    """Scan a file in one of the front ends' languages."""
    is_fixed = language == "fortran" and PurePath(file).suffix.lower() not in _FREE_SUFFIXES
    form = "fixed" if is_fixed else "flow" if file.lower().endswith(".flow") else language
    comment, skipped, assignment = _FORMS.get(form, _FORMS["flow"])
    word = _FLOW_WORD if form == "flow" else _WORD
    pattern = (
        rf"(?P<comment>{comment})|{skipped}|\d\w*|(?P<word>{word})"
        rf"|(?P<assign>{assignment})|(?P<open>[(\[])|(?P<close>[)\]])|(?P<end>;)"
    )
    starts = [0, *accumulate(len(line) + 1 for line in lines)]
    scanned, sentence = Scanned([], []), 0
    # The latest word within each open bracket: it is the one that an assignment there is to.
    latest: list[int | None] = [None]
    for found in re.finditer(pattern, "\n".join(lines), re.MULTILINE):
        line = bisect_right(starts, found.start())
        start = found.start() - starts[line - 1]
        match found.lastgroup:
            case "word":
                latest[-1] = len(scanned.words)
                end = start + len(found[0])
                scanned.words.append(Word(line, start, end, found[0], False, sentence))
            case "comment":
                for offset, piece in enumerate(found[0].split("\n")):
                    first = 0 if offset else start
                    scanned.comments.append((line + offset, first, first + len(piece)))
            case "assign" if (target := latest[-1]) is not None:
                scanned.words[target] = scanned.words[target]._replace(assigned=True)
            case "open":
                latest.append(None)
            case "close" if len(latest) > 1:
                latest.pop()
            case "end":
                sentence += 1
    return scanned
