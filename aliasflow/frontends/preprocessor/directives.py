"""Obeys `#` directives and INCLUDE lines. Every line that is left keeps its file and number."""

import os
import re
from collections import deque
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count, repeat
from pathlib import Path
from typing import TypeAlias

from aliasflow.cfg import InputError, Notice, Position, limits
from aliasflow.frontends.finding_files import include_among
from aliasflow.frontends.preprocessor.conditions import holds
from aliasflow.frontends.preprocessor.lines import (
    COMMENT,
    LogicalLine,
    logical_lines,
    physical_lines,
)
from aliasflow.frontends.preprocessor.macros import Macros
from aliasflow.frontends.request import Settings
from aliasflow.frontends.source import read_source

SourceLine: TypeAlias = tuple[str, int, str]
"""A file's name, a line's number, and its text."""

# In column 6, `#` marks a continuation line of fixed form.
_DIRECTIVE = re.compile(rf"^(?! {{5}}#)[ \t]*#[ \t{COMMENT}]*(\w*)(.*)", re.MULTILINE)
_INCLUDE = re.compile(r"""[ \t]*include[ \t]*(['"])(.+?)\1\s*(?:!.*|[\w ]*)$""", re.IGNORECASE)
_MAY_INCLUDE = re.compile(r"""include[ \t]*['"]""")
_HAS_INCLUDE = re.compile(r"""__has_include\s*\(\s*["<]([^">]*)[">]\s*\)""")
_MACRO_PRAGMA = re.compile(r"""(push|pop)_macro\s*\(\s*"(\w+)"\s*\)""")
_LINE_NUMBER = re.compile(r"\s*(\d{1,10})\b")
_CONDITIONAL = re.compile(r"(?:el)?if(?:n?def)?|else|endif")
_IGNORED = ("", "pragma", "warning", "ident", "sccs")
_INCLUDES_IN_A_FILE = 100_000


@dataclass(slots=True)
class _Conditional:
    position: Position
    active: bool
    settled: bool
    """No later branch can be taken."""


class _File:
    """The lines of one file that are still to come. `chain` is what includes it, and then it."""

    def __init__(self, chain: tuple[str, ...], lines: Iterable[LogicalLine]) -> None:
        self.chain = chain
        self.lines = deque(lines)
        self.line = LogicalLine("", 0)
        self.renumbered_by = 0

    def peek(self) -> str | None:
        return next((line.text for line in self.lines if line.text.strip(" \t" + COMMENT)), None)

    def take(self) -> str | None:
        if not self.lines:
            return None
        self.line = self.lines.popleft()
        return self.line.text


class Preprocessor:
    """Reads one file, with all that it includes.

    `predefined` are the compiler's own macros, and `built_in` the include files that come with it.
    """

    def __init__(
        self,
        settings: Settings,
        predefined: Mapping[str, str] | None = None,
        built_in: Container[str] = (),
    ) -> None:
        self.notices: list[Notice] = []
        self.missing: dict[str, Notice] = {}
        """The warning for each include file that was not found."""
        self.texts: dict[str, str] = {}
        """The text of each file that was read, in lower case."""
        self._settings, self._built_in = settings, built_in
        self._includes = self._included_bytes = 0
        self._file = _File((), ())
        self._included_once: set[str] = set()
        counter = count()
        computed = {
            "__FILE__": lambda _: _string(self._file.chain[-1]),
            "__BASE_FILE__": lambda _: _string(self._file.chain[0]),
            "__LINE__": lambda read: str(
                self._file.line.number_at(read) + self._file.renumbered_by
            ),
            "__INCLUDE_LEVEL__": lambda _: str(len(self._file.chain) - 1),
            "__COUNTER__": lambda _: str(next(counter)),
            **dict.fromkeys(("__DATE__", "__TIME__", "__TIMESTAMP__"), lambda _: '"unknown"'),
        }
        self._macros = Macros({**(predefined or {}), **settings.defines}, computed)

    def lines(self, text: str, file: str, *, always: bool = False) -> Iterator[SourceLine]:
        """The lines of a text that a compiler would see. A missing include stays as a line.

        Backslashes and C comments count only in a text that has a directive, or if `always`.
        """
        self.texts[file] = text.lower()
        if always or ("#" in text and _DIRECTIVE.search(text)):
            return self._preprocessed(_File((file,), logical_lines(text, file, self.notices)))
        if self._settings.defines or "__" in text:
            return self._preprocessed(_File((file,), physical_lines(text)))
        return self._plain(text, (file,))

    def _plain(self, text: str, chain: tuple[str, ...]) -> Iterator[SourceLine]:
        """The lines of a text in which only INCLUDE is obeyed."""
        lines: Iterator[SourceLine] = zip(repeat(chain[-1]), count(1), text.split("\n"))
        if not _MAY_INCLUDE.search(self.texts[chain[-1]]) and len(chain) == 1:
            return lines
        return (line for given in lines for line in self._after_preprocessing(given, chain))

    def _after_preprocessing(
        self, line: SourceLine, chain: tuple[str, ...]
    ) -> Iterator[SourceLine]:
        file, number, text = line
        position = Position(file, number, len(text) - len(text.lstrip()) + 1)
        if match := _INCLUDE.match(text):
            yield from self._include(match[2], position, chain, preprocess=False)
        elif text.startswith("#"):
            message = "a file that INCLUDE reads is not preprocessed, so this line is ignored"
            self.notices.append(Notice(message, position))
        else:
            yield line

    def _preprocessed(self, file: _File) -> Iterator[SourceLine]:
        conditionals: list[_Conditional] = []
        while (text := file.take()) is not None:
            self._file = file
            name, number = file.chain[-1], file.line.first
            active = not conditionals or conditionals[-1].active
            if "#" in text and (directive := _DIRECTIVE.match(text)):
                position = Position(name, number, text.index("#") + 1)
                word, rest = directive[1].lower(), directive[2]
                if word != "define":
                    rest = rest.replace(COMMENT, " ").strip()
                if _CONDITIONAL.fullmatch(word):
                    self._branch(word, rest, conditionals, position)
                elif active:
                    yield from self._obey(word, rest, position)
            elif active:
                text = self._macros.expand(text, Position(name, number, 1), file)
                yield from self._after_preprocessing((name, number, text), file.chain)
        if conditionals:
            raise InputError("this #if has no #endif", conditionals[-1].position)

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

    def _holds(self, word: str, condition: str, position: Position) -> bool:
        if word.endswith("def"):
            return (_first_name(condition) in self._macros) != word.endswith("ndef")
        if word == "else":
            return True
        text = _HAS_INCLUDE.sub(
            lambda match: "1" if self._find(match[1], self._file.chain) else "0", condition
        )
        expanded = self._macros.expand(text, position)
        try:
            return holds(expanded)
        except ValueError:
            raise InputError(f"cannot evaluate the condition {condition!r}", position) from None

    def _obey(self, word: str, rest: str, position: Position) -> Iterator[SourceLine]:
        macros, file = self._macros, self._file
        if word == "define":
            macros.define(rest, position)
        elif word == "undef":
            macros.undefine(_first_name(rest))
        elif word == "include":
            named = rest if rest[:1] in "\"<'" else macros.expand(rest, position).strip()
            name = re.split("[\">']", named[1:])[0]
            yield from self._include(name, position, file.chain, preprocess=True)
        elif word == "line" or word.isdigit():
            given = macros.expand(rest, position) if word == "line" else word
            if number := _LINE_NUMBER.match(given):
                file.renumbered_by = int(number[1]) - file.line.first - len(file.line.breaks) - 1
        elif word == "pragma" and (pragma := _MACRO_PRAGMA.match(rest)):
            (macros.push if pragma[1] == "push" else macros.pop)(pragma[2])
        elif word == "pragma" and rest == "once":
            self._included_once.add(file.chain[-1])
        elif word == "error":
            self.notices.append(Notice(f"#error {rest}; set macros with -D", position))
        elif word not in _IGNORED:
            self.notices.append(Notice(f"#{word} is not a directive, and is ignored", position))

    def _find(self, name: str, chain: tuple[str, ...], *, beside_main: bool = False) -> str | None:
        beside = [Path(chain[-1]).parent, Path(chain[0]).parent]
        given = self._settings.include_dirs
        folders = (beside[1], *given, beside[0]) if beside_main else (beside[0], *given, beside[1])
        paths = (folder / spelling for spelling in (name, name.lower()) for folder in folders)
        found = next((os.path.normpath(path) for path in paths if os.path.isfile(path)), None)  # noqa: PTH113
        return found or include_among(self._settings.roots, name, chain[0])

    def _include(
        self, name: str, position: Position, chain: tuple[str, ...], *, preprocess: bool
    ) -> Iterator[SourceLine]:
        file = self._find(name, chain, beside_main=not preprocess)
        if file is None:
            if name not in self._built_in:
                message = f"include file {name!r} is missing, so it may declare and do anything"
                notice = Notice(f"{message}; give its folder with -I", position)
                self.missing.setdefault(name, notice)
                yield position.file, position.line, "      include ''"
            return
        if file in self._included_once:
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
        self.texts[file] = text.lower()
        if preprocess:
            lines = logical_lines(text, file, self.notices)
            yield from self._preprocessed(_File((*chain, file), lines))
        else:
            yield from self._plain(text, (*chain, file))


def _first_name(text: str) -> str:
    return re.split(r"\W", text)[0]


def _string(text: str) -> str:
    return '"' + re.sub(r'["\n]', "?", text) + '"'
