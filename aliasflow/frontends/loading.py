"""Finds source files, hands each language's to its front end, and joins the results."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Protocol, TypeAlias, cast

from aliasflow.cfg import InputError, Position, Program
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.cfg.gc_pause import gc_paused
from aliasflow.frontends.merging import merge
from aliasflow.frontends.request import Request, Settings, raise_error
from aliasflow.frontends.source import clean_text

PathLike: TypeAlias = str | os.PathLike[str]

SUFFIXES = {
    "flow": (".flow",),
    "fortran": (".f", ".for", ".ftn", ".f77", ".fpp", ".f90", ".f95", ".f03", ".f08", ".f18"),
    "pascal": (".pas", ".p", ".pp"),
}
_LANGUAGE_OF = {suffix: language for language in SUFFIXES for suffix in SUFFIXES[language]}


class FrontEnd(Protocol):
    """What each package of `frontends` offers."""

    def read(self, request: Request) -> list[Program]:
        """The programs that the requested files make up."""

    def parse(self, text: str, file: str) -> Program:
        """The program in one text."""


@gc_paused()
def load(
    *paths: PathLike | Iterable[PathLike],
    defines: Mapping[str, str] | None = None,
    include_dirs: Iterable[PathLike] = (),
    fixed_line_length: int = 72,
    executor: Executor | None = None,
    on_error: Callable[[InputError], None] = raise_error,
    progress: Callable[[int, int], None] | None = None,
) -> Program:
    """Read files and folders as one program. The suffix picks the front end.

    `defines` and `include_dirs` are for the preprocessor, and `fixed_line_length` is for Fortran.
    An `executor` parses files in parallel. A bad file raises `InputError`, unless `on_error` takes
    the error and returns; then the file is left out. `progress` is told the number of files read,
    and the total.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "p.flow").write_text("proc p(x)\\n  def x\\nend")
    ...     load(folder)["p"]
    <procedure p(x)>
    """
    files = list(_source_files(_flatten(paths), on_error))
    settings = Settings(dict(defines or {}), tuple(map(Path, include_dirs)), fixed_line_length)
    done: set[Path] = set()

    def on_file(path: Path) -> None:
        done.add(path)
        if progress is not None:
            progress(len(done), len(files))

    request = Request((), settings, executor, on_error, on_file)
    programs: list[Program] = []
    for language, suffixes in SUFFIXES.items():
        if chosen := [file for file in files if file.suffix.lower() in suffixes]:
            programs += _front_end(language).read(replace(request, paths=chosen))
    return merge(programs)


@gc_paused()
def parse(text: str, language: str = "flow", *, file: str | None = None) -> Program:
    """Read a program from text in `"flow"`, `"fortran"` or `"pascal"`. `file` names it in messages.

    >>> parse("proc p(x)\\n  def x\\nend")["p"]
    <procedure p(x)>
    """
    if language not in SUFFIXES:
        raise unknown_name("language", language, SUFFIXES)
    return _front_end(language).parse(clean_text(text), file or "<text>")


def _front_end(language: str) -> FrontEnd:
    return cast("FrontEnd", import_module(f"aliasflow.frontends.{language}"))


def _flatten(paths: Sequence[PathLike | Iterable[PathLike]]) -> Iterator[Path]:
    for path in paths:
        yield from map(Path, [path] if isinstance(path, str | os.PathLike) else path)


def _source_files(paths: Iterable[Path], on_error: Callable[[InputError], None]) -> Iterator[Path]:
    """Each file once, in the order given. A folder's files come in the order of their names."""
    seen: set[str] = set()
    for path in paths:
        try:
            files = _files_at(path, on_error)
        except InputError as error:
            on_error(error)
            continue
        for file in files:
            if (real := os.path.realpath(file)) not in seen:
                seen.add(real)
                yield file


def _files_at(path: Path, on_error: Callable[[InputError], None]) -> list[Path]:
    place, known = Position(str(path)), " ".join(_LANGUAGE_OF)
    if not os.path.lexists(path):
        raise InputError("no such file or folder", place)
    if not path.is_dir():
        if path.suffix.lower() not in _LANGUAGE_OF:
            raise InputError(f"the suffix does not tell the language; use one of {known}", place)
        return [path]

    def unreadable(error: OSError) -> None:
        on_error(InputError(f"cannot be read: {error.strerror}", Position(error.filename)))

    files: list[Path] = []
    for folder, subfolders, names in os.walk(path, onerror=unreadable):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        found = (Path(folder, name) for name in sorted(names) if not name.startswith("."))
        # Opening a pipe would wait for ever.
        files += (at for at in found if at.suffix.lower() in _LANGUAGE_OF and not at.is_fifo())
    if not files:
        raise InputError(f"this folder has no source file ({known})", place)
    return files
