"""Obeys `#` directives and INCLUDE lines. Every line that is left keeps its file and number."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, repeat
from pathlib import Path
from typing import TypeAlias

from aliasflow.cfg import InputError, Notice, Position, limits
from aliasflow.frontends.macros import Macros, UnclosedArgumentsError
from aliasflow.frontends.request import Settings
from aliasflow.frontends.source import read_source

SourceLine: TypeAlias = tuple[str, int, str]
"""A file's name, a line's number, and its text."""

# In column 6, `#` marks a continuation line of fixed form.
_DIRECTIVE = re.compile(r"(?! {5}#)[ \t]*#[ \t]*(\w*)(.*)", re.DOTALL)
_INCLUDE = re.compile(r"""[ \t]*include[ \t]*(['"])(.+?)\1\s*(?:!.*|[\w ]*)$""", re.IGNORECASE)
_MAY_INCLUDE = re.compile(r"""include[ \t]*['"]""")
_C_COMMENT = re.compile(r"""('[^']*'|"[^"]*")|/\*.+?\*/""", re.DOTALL)
_CONTINUED = re.compile(r"&\s*(?:!.*)?$")
_LINES_IN_A_MACRO_CALL = 255
_INCLUDES_IN_A_FILE = 100_000


@dataclass(slots=True)
class _Conditional:
    position: Position
    active: bool
    settled: bool
    """No later branch can be taken."""


class Preprocessor:
    """Reads one file, with all that it includes."""

    def __init__(self, settings: Settings) -> None:
        self.notices: list[Notice] = []
        self.missing: dict[str, Notice] = {}
        """The warning for each include file that was not found."""
        self.texts: dict[str, str] = {}
        """The text of each file that was read, in lower case."""
        self._settings = settings
        self._macros = Macros(settings.defines)
        self._has_macros = bool(settings.defines)
        self._includes = self._included_bytes = 0

    def lines(self, text: str, file: str, within: tuple[str, ...] = ()) -> Iterator[SourceLine]:
        """The lines of a text that a compiler would see. A missing include stays as a line."""
        self.texts[file] = lowered = text.lower()
        numbered = zip(repeat(file), count(1), text.split("\n"))
        if self._has_macros or "#" in text or _MAY_INCLUDE.search(lowered):
            return self._process(numbered, (*within, file))
        return numbered

    def _process(self, lines: Iterator[SourceLine], chain: tuple[str, ...]) -> Iterator[SourceLine]:
        conditionals: list[_Conditional] = []
        for file, number, text in lines:
            active = not conditionals or conditionals[-1].active
            if "#" in text and _DIRECTIVE.match(text):
                position = Position(file, number, text.index("#") + 1)
                word, rest = _directive(text, lines)
                self._has_macros = True
                if word.startswith(("if", "el")) or word == "endif":
                    self._branch(word, rest, conditionals, position)
                elif active:
                    yield from self._obey(word, rest, position, chain)
            elif active:
                if self._has_macros:
                    text = self._expand(text, lines, Position(file, number, 1))
                if match := _INCLUDE.match(text):
                    position = Position(file, number, len(text) - len(text.lstrip()) + 1)
                    yield from self._include(match[2], position, chain)
                else:
                    yield file, number, text
        if conditionals:
            raise InputError("this #if has no #endif", conditionals[-1].position)

    def _expand(self, text: str, following: Iterator[SourceLine], position: Position) -> str:
        if text.lstrip().startswith("/*"):
            text = _through_comment(text, following)
        if "/*" in text:
            text = _C_COMMENT.sub(lambda match: match[1] or " ", text)
        if text.lstrip().startswith("!"):
            return text
        for _ in range(_LINES_IN_A_MACRO_CALL):
            try:
                return self._macros.expand(text, position)
            except UnclosedArgumentsError:
                if not _CONTINUED.search(text) or (line := next(following, None)) is None:
                    break
                text = _CONTINUED.sub("", text) + line[2].lstrip().removeprefix("&")
        return text

    def _branch(self, word: str, rest: str, stack: list[_Conditional], position: Position) -> None:
        if word.startswith("if"):
            stack.append(_Conditional(position, False, bool(stack) and not stack[-1].active))
        elif not stack:
            raise InputError(f"this #{word} has no #if", position)
        if word == "endif":
            stack.pop()
            return
        conditional = stack[-1]
        conditional.active = not conditional.settled and self._holds(word, rest, position)
        conditional.settled |= conditional.active

    def _holds(self, word: str, rest: str, position: Position) -> bool:
        if word.endswith("def"):
            return (re.split(r"\W", rest)[0] in self._macros) != word.endswith("ndef")
        try:
            return word == "else" or self._macros.holds(rest, position)
        except UnclosedArgumentsError:
            raise InputError("the arguments of a macro are not closed", position) from None

    def _obey(
        self, word: str, rest: str, position: Position, chain: tuple[str, ...]
    ) -> Iterator[SourceLine]:
        if word == "define":
            self._macros.define(rest, position)
        elif word == "undef":
            self._macros.undefine(rest)
        elif word == "include":
            named = rest if rest[:1] in "\"<'" else self._expand(rest, iter(()), position)
            yield from self._include(re.split("[\">']", named[1:])[0], position, chain)
        elif word == "error":
            self.notices.append(Notice(f"#error {rest}; set macros with -D", position))
        elif word not in ("", "line", "pragma", "warning", "ident") and not word.isdigit():
            self.notices.append(Notice(f"#{word} is not a directive, and is ignored", position))

    def _include(
        self, name: str, position: Position, chain: tuple[str, ...]
    ) -> Iterator[SourceLine]:
        folders = (Path(chain[-1]).parent, Path(chain[0]).parent, *self._settings.include_dirs)
        paths = (folder / spelling for spelling in (name, name.lower()) for folder in folders)
        file = next((os.path.normpath(path) for path in paths if os.path.isfile(path)), None)  # noqa: PTH113
        if file is None:
            message = f"include file {name!r} is missing, so it may declare and do anything"
            self.missing.setdefault(name, Notice(f"{message}; give its folder with -I", position))
            yield position.file, position.line, "      include ''"
            return
        # A file with an include guard may rightly include itself once.
        if chain.count(file) > 1:
            raise InputError(f"include cycle: {name!r} includes itself", position)
        if len(chain) > limits.INCLUDE_DEPTH:
            raise limits.over_limit("include depth", limits.INCLUDE_DEPTH, position)
        text = read_source(file)
        self._includes += 1
        self._included_bytes += len(text)
        if self._includes > _INCLUDES_IN_A_FILE:
            raise limits.over_limit("includes in a file", _INCLUDES_IN_A_FILE, position)
        if self._included_bytes > limits.FILE_BYTES:
            raise limits.over_limit("bytes included in a file", limits.FILE_BYTES, position)
        yield from self.lines(text, file, chain)


def _directive(text: str, following: Iterator[SourceLine]) -> tuple[str, str]:
    """A directive's name and operand, with its further lines and without its comments."""
    pieces = [text.rstrip()]
    while pieces[-1].endswith("\\") and (line := next(following, None)):
        pieces[-1:] = pieces[-1][:-1], line[2].rstrip()
    text = _through_comment("".join(pieces), following)
    match = _DIRECTIVE.match(_C_COMMENT.sub(lambda found: found[1] or " ", text))
    return (match[1].lower(), match[2].strip()) if match else ("", "")


def _through_comment(text: str, following: Iterator[SourceLine]) -> str:
    """A line without the C comment that it leaves open, joined to what follows that comment."""
    if text.rfind("/*") <= text.rfind("*/"):
        return text
    after = (line.partition("*/")[2] for _, _, line in following if "*/" in line)
    return text[: text.rfind("/*")] + next(after, "")
