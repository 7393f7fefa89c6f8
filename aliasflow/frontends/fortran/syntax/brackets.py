"""Cuts statement text at the places that no bracket encloses."""

import re
from functools import cache

from aliasflow.frontends.fortran.syntax.nodes import UnreadableError

NAME = r"[a-z][a-z0-9_$]*+"
_NAME = re.compile(NAME)
_BRACKET = re.compile(r"[()\[\]]")


def closing(text: str, start: int) -> int:
    """The index just past the bracket that closes the one at `start`."""
    depth = 0
    for match in _BRACKET.finditer(text, start):
        depth += 1 if match[0] in "([" else -1
        if depth == 0:
            return match.end()
    raise UnreadableError("a parenthesis is not closed")


def parenthesised(text: str) -> tuple[str, str]:
    """What is inside the parentheses that a text starts with, and what follows them."""
    if not text.startswith("("):
        raise UnreadableError("a parenthesis is missing")
    end = closing(text, 0)
    return text[1 : end - 1], text[end:]


def enclosed(text: str) -> str:
    """What is inside the parentheses that make up all of a text."""
    inside, rest = parenthesised(text)
    if rest:
        raise UnreadableError("text follows the last parenthesis")
    return inside


def split(text: str, separator: str = ",") -> list[str]:
    """The pieces between separators. An empty text has none."""
    if separator not in text or not _BRACKET.search(text):
        return text.split(separator) if text else []
    pieces, depth, start = [], 0, 0
    for match in _brackets_or(separator).finditer(text):
        if match[0] != separator:
            depth += 1 if match[0] in "([" else -1
        elif depth == 0:
            pieces.append(text[start : match.start()])
            start = match.end()
    return [*pieces, text[start:]]


def name(text: str) -> str:
    """A text that must be one name."""
    if not _NAME.fullmatch(text):
        raise UnreadableError("a name is expected")
    return text


def label(text: str) -> str:
    """A text that must be one statement label."""
    if not text.isdigit():
        raise UnreadableError("a label is expected")
    return text.lstrip("0")


@cache
def _brackets_or(separator: str) -> re.Pattern[str]:
    return re.compile(f"{_BRACKET.pattern}|{separator}")
