"""A project's settings: in `aliasflow.toml`, `pyproject.toml` or `fpm.toml`."""

import glob
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from aliasflow.cfg import InputError, Position, limits, unknown_name
from aliasflow.frontends.compile_commands import FILE_NAME
from aliasflow.frontends.source import read_source

# Each file, and the table in it that holds the settings.
_TABLES = {
    "aliasflow.toml": (),
    "pyproject.toml": ("tool", "aliasflow"),
    "fpm.toml": ("extra", "aliasflow"),
}
_PLACE_IN_ERROR = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_LEAST_LINE_LENGTH = 7


@dataclass(frozen=True)
class Project:
    """The keys of a settings file. Paths and globs are from the current folder."""

    paths: Sequence[str] = ()
    exclude: Sequence[str] = ()
    defines: Sequence[str] = ()
    include_dirs: Sequence[str] = ()
    fixed_line_length: int = 72
    compile_commands: str | None = None
    select: Sequence[str] = ()
    ignore: Sequence[str] = ()
    per_file_ignores: Mapping[str, Sequence[str]] = field(default_factory=dict)
    with_c: bool = False
    notes: bool = False
    baseline: str | None = None
    exit_zero: bool = False
    statistics: bool = False


def find_project(paths: Sequence[str]) -> Project:
    """The settings that are nearest to some paths, or else to the current folder."""
    for folder in _folders_around(paths):
        for file in (folder / name for name in _TABLES):
            if file.is_file() and (project := read_project(file, required=False)):
                return project
    return Project()


def find_compile_commands(paths: Sequence[str]) -> str | None:
    """The nearest `compile_commands.json`, beside the sources or in a folder `build`."""
    files = (at / inner / FILE_NAME for at in _folders_around(paths) for inner in ("", "build"))
    return next((str(file) for file in files if file.is_file()), None)


def _folders_around(paths: Sequence[str]) -> Iterator[Path]:
    """Outward from the paths, and then from the current folder, as far as a repository's root."""
    absolute = [os.path.abspath(path) for path in paths]  # noqa: PTH100
    for start in (Path(os.path.commonpath(absolute or [str(Path.cwd())])), Path.cwd()):
        for folder in (start, *start.parents):
            yield _shortest(folder)
            if os.path.lexists(folder / ".git"):
                break


def _shortest(path: Path) -> Path:
    return Path(min(os.path.relpath(path), os.path.normpath(path.absolute()), key=len))


def read_project(file: Path, *, required: bool = True) -> Project | None:
    """The settings in a file. One that other tools share may have none, unless it is `required`."""
    text, keys = read_source(file, limits.SETTINGS_BYTES), _TABLES.get(file.name, ())
    if keys and not required and "aliasflow" not in text:
        return None
    table: Any = _parsed(text, str(file))
    for key in keys:
        table = table.get(key) if isinstance(table, dict) else None
    if table is None and not required:
        return None
    if not isinstance(table, dict):
        raise InputError(f"there is no table [{'.'.join(keys)}]", Position(str(file), 1, 1))
    return _Reader(file, text).project(table)


def _parsed(text: str, file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("this nests too deeply to be read", Position(file, 1, 1)) from None
    except ValueError as error:
        found = _PLACE_IN_ERROR.fullmatch(str(error))
        cause, line, column = found.groups() if found else (str(error), 1, 1)
        place = Position(file, int(line or text.count("\n")), int(column or 1))
        raise InputError(f"this is not TOML: {cause[:1].lower()}{cause[1:]}", place) from None


class _Reader:
    def __init__(self, file: Path, text: str) -> None:
        self._file, self._text = file, text
        self._start = max(text.find(".aliasflow"), 0) if _TABLES.get(file.name) else 0

    def project(self, table: Mapping[str, Any]) -> Project:
        known = [key.name.replace("_", "-") for key in fields(Project)]
        for key in table:
            if key.replace("_", "-") not in known:
                raise unknown_name("setting", key, known, self._place(key))
        return Project(**{key.replace("-", "_"): self._value(key, table[key]) for key in table})

    def _value(self, key: str, value: Any) -> Any:
        match key.replace("_", "-"), value:
            case ("notes" | "exit-zero" | "statistics" | "with-c", bool()):
                return value
            case "fixed-line-length", int() if value >= _LEAST_LINE_LENGTH:
                return value
            case ("baseline" | "compile-commands", str()) if "\0" not in value:
                return self._path(value)
            case "defines", dict() if all(type(one) in (str, int) for one in value.values()):
                return [f"{name}={text}" for name, text in value.items()]
            case "defines", _:
                return self._strings(key, value)
            case ("paths" | "include-dirs", _):
                return [*map(self._path, self._strings(key, value))]
            case "exclude", _:
                return [*map(self._pattern, self._strings(key, value))]
            case ("select" | "ignore", _):
                return self._rules(key, value)
            case "per-file-ignores", dict():
                return {self._pattern(files): self._rules(files, value[files]) for files in value}
        wanted = {
            "fixed-line-length": f"a number of {_LEAST_LINE_LENGTH} or more",
            "per-file-ignores": "a table of globs, each with a list of rules",
            **dict.fromkeys(("baseline", "compile-commands"), "a path"),
        }.get(key.replace("_", "-"), "true or false")
        raise InputError(f"{key} must be {wanted}", self._place(key))

    def _strings(self, key: str, value: Any) -> list[str]:
        if not isinstance(value, list) or not all(
            type(one) is str and "\0" not in one for one in value
        ):
            raise InputError(f"{key} must be a list of strings", self._place(key))
        return value

    def _rules(self, key: str, value: Any) -> list[str]:
        from aliasflow.checks import RULES

        for name in self._strings(key, value):
            if name not in RULES:
                raise unknown_name("rule", name, RULES, self._place(name))
        return list(value)

    def _path(self, path: str) -> str:
        return os.path.normpath(self._file.parent / path)

    def _pattern(self, pattern: str) -> str:
        home = glob.escape(os.path.abspath(self._file.parent))  # noqa: PTH100
        return os.path.join(home, pattern) if "/" in pattern.rstrip("/") else pattern  # noqa: PTH118

    def _place(self, word: str) -> Position:
        """Where a key or a string first stands, outside a comment."""
        text = re.sub(r"(?m)^[ \t]*#.*", lambda comment: re.sub(r".", " ", comment[0]), self._text)
        found = re.compile(rf"(?<![\w-]){re.escape(word)}(?![\w-])").search(text, self._start)
        start = found.start() if found else 0
        line, column = text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start)
        return Position(str(self._file), line, column)
