"""The places and the words that tokens stand for."""

from contextvars import ContextVar
from typing import Any

from lark import Token

from aliasflow.cfg import (
    InputError,
    Position,
)
from aliasflow.frontends.flow.spelling import parts_of

CURRENT_FILE: ContextVar[str] = ContextVar("file")
"""The file being parsed. One parser serves all files, since it is slow to make."""

Children = list[Any]


def position_of(token: Token) -> Position:
    """Where a token begins."""
    return Position(CURRENT_FILE.get(), token.line or 0, token.column or 0)


def words_of(token: Token) -> list[str]:
    """A name without its quotes, after its qualifiers if it has any."""
    try:
        words = parts_of(str(token))
        "".join(words).encode()  # Half of a surrogate pair could never be printed.
    except ValueError:
        message = "a quoted name has the escapes of a JSON string"
        raise InputError(message, position_of(token)) from None
    return words


def word_of(token: Token) -> str:
    """A name without its quotes."""
    return "::".join(words_of(token)) if '"' in token else str(token)
