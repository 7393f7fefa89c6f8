"""Reads `compile_commands.json` as data. No command in it is ever run."""

import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from aliasflow.cfg import InputError, Position
from aliasflow.frontends.source import read_json, read_source

FILE_NAME = "compile_commands.json"
_WITH_VALUE = re.compile(r"(-[DUIJ]|-isystem|-iquote|-idirafter|-include)(.*)", re.DOTALL)
_MEANING_OF_C = re.compile(
    r"-std=\w+|-m(?:no-)?(?:s?sse[\d.]*|avx\w*|fma|f16c|bmi2?|aes|pclmul|popcnt)|-march=[\w.-]+|-pthread"
    r"|-f(?:wrapv|no-strict-aliasing|(?:un)?signed-char|short-enums|ms-extensions|gnu89-inline|common)"
)
_NEEDS_SHELL_RULES = re.compile(r"""['"\\]""")
_LONGEST_COMMAND = 2**20


class CompileCommand(NamedTuple):
    """What matters of the command that compiles one file."""

    defines: Mapping[str, str]
    include_dirs: Sequence[Path]
    flags: Sequence[str]
    """Those of its other options that change what C means. None of them can load or run code."""


def read_compile_commands(path: Path) -> dict[str, CompileCommand]:
    """The first command for each file, by the file's real path."""
    entries = read_json(path)
    if not isinstance(entries, list):
        raise InputError("a list of commands is expected", Position(str(path), 1, 1))
    commands: dict[str, CompileCommand] = {}
    for number, entry in enumerate(entries, start=1):
        try:
            file, command = _entry(entry, path.parent)
        except ValueError as error:
            raise InputError(f"entry {number}: {error}", _place(path, number)) from None
        commands.setdefault(file, command)
    return commands


def _entry(entry: object, home: Path) -> tuple[str, CompileCommand]:
    if not isinstance(entry, dict):
        raise ValueError("an object is expected")
    file, directory = entry.get("file"), entry.get("directory", ".")
    if not isinstance(file, str) or not isinstance(directory, str):
        raise ValueError("'file' and 'directory' must be strings")
    folder, defines, include_dirs = home / directory, dict[str, str](), list[Path]()
    words = _words(entry)
    flags = list(filter(_MEANING_OF_C.fullmatch, words))
    for option, value in _options(words):
        if option == "-D":
            name, equals, text = value.partition("=")
            defines[name] = text if equals else "1"
        elif option == "-U":
            defines.pop(value, None)
        elif option == "-include":
            flags += [option, str(folder / value)]
        else:
            include_dirs.append(folder / value)
    return os.path.realpath(folder / file), CompileCommand(
        defines, tuple(include_dirs), tuple(flags)
    )


def _words(entry: dict[str, object]) -> list[str]:
    words, command = entry.get("arguments"), entry.get("command")
    if words is None and isinstance(command, str):
        if len(command) > _LONGEST_COMMAND:
            raise ValueError(f"the limit on characters in a command is {_LONGEST_COMMAND:,}")
        words = shlex.split(command) if _NEEDS_SHELL_RULES.search(command) else command.split()
    if not isinstance(words, list) or not all(isinstance(word, str) for word in words):
        raise ValueError("it needs 'command', a string, or 'arguments', a list of strings")
    if any("\0" in word for word in words):
        raise ValueError("its command has a null character")
    return words


def _options(words: Sequence[str]) -> Iterator[tuple[str, str]]:
    remaining = iter(words[1:])
    for word in remaining:
        if match := _WITH_VALUE.fullmatch(word):
            yield match[1], match[2] or next(remaining, "")


def _place(path: Path, number: int) -> Position:
    """Where an entry of the outermost list begins."""
    text, depth, count = read_source(path), 0, 0
    for token in re.finditer(r'"(?:[^"\\]|\\.)*+"|[\[\]{},]', text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        count += depth == 1 and token[0] in "[,"
        if count == number:
            start = len(text) - len(text[token.end() :].lstrip())
            return Position(
                str(path), text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start)
            )
    return Position(str(path), 1, 1)
