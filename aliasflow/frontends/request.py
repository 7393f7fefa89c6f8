"""What a front end is asked to read, and how."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from aliasflow.cfg import InputError
from aliasflow.frontends.compile_commands import CompileCommand

_Parsed = TypeVar("_Parsed")
_FILES_PER_TASK = 8


@dataclass(frozen=True, slots=True)
class Settings:
    """The options that change how text is read."""

    defines: Mapping[str, str] = field(default_factory=dict)
    include_dirs: Sequence[Path] = ()
    fixed_line_length: int = 72
    commands: Mapping[str, CompileCommand] = field(default_factory=dict)
    """How the build compiles each file, by its real path."""
    roots: Sequence[Path] = ()
    """The files and folders that were given. An include file is looked for there last."""
    flags: Sequence[str] = ()
    """For C, the build's options that choose a dialect or a processor."""
    optimizable: bool = False
    """C is compiled to IR that is to be optimized, and not just read."""

    def for_file(self, path: Path) -> "Settings":
        """The same, with the macros and the folders that the build has for one file."""
        command = self.commands.get(os.path.realpath(path)) if self.commands else None
        if command is None:
            return self
        defines, folders = (
            {**command.defines, **self.defines},
            (*self.include_dirs, *command.include_dirs),
        )
        return replace(self, defines=defines, include_dirs=folders, flags=command.flags)


def raise_error(error: InputError) -> None:
    """The default way to deal with a bad file."""
    raise error


@dataclass(frozen=True, slots=True)
class Request:
    """The files of one language. A front end's `read(request)` returns their programs."""

    paths: Sequence[Path]
    settings: Settings = field(default_factory=Settings)
    executor: Executor | None = None
    on_error: Callable[[InputError], None] = raise_error
    """Told of each bad file. If it returns, the other files are still read."""
    on_file: Callable[[Path], None] = lambda path: None
    """Told of each file that is finished, for a progress bar."""

    def map(self, parse: Callable[[Path], _Parsed]) -> Iterator[_Parsed]:
        """`parse` of each good file, in order. With an executor, it and its results are pickled."""
        paths, guarded = self.paths, partial(_guarded, parse)
        if self.executor is None:
            outcomes: Iterator[_Parsed | InputError] = map(guarded, paths)
        else:
            outcomes = self.executor.map(guarded, paths, chunksize=_FILES_PER_TASK)
        for path, outcome in zip(paths, outcomes, strict=True):
            self.on_file(path)
            if isinstance(outcome, InputError):
                self.on_error(outcome)
            else:
                yield outcome


def _guarded(parse: Callable[[Path], _Parsed], path: Path) -> _Parsed | InputError:
    try:
        return parse(path)
    except InputError as error:
        return error
