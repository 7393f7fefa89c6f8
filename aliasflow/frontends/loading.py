"""Finds source files, hands each language's to its front end, and joins the results."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeAlias, cast

from aliasflow.cfg import InputError, Position, Program
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.cfg.gc_pause import gc_paused
from aliasflow.frontends.compile_commands import CompileCommand, read_compile_commands
from aliasflow.frontends.finding_files import FileFinder, files_by_name
from aliasflow.frontends.merging import merge
from aliasflow.frontends.request import Request, Settings, raise_error
from aliasflow.frontends.source import clean_text

if TYPE_CHECKING:
    from aliasflow.frontends.llvm import EditableModule

PathLike: TypeAlias = str | os.PathLike[str]

SUFFIXES = {
    "flow": (".flow",),
    "fortran": (".f", ".for", ".ftn", ".f77", ".fpp", ".f90", ".f95", ".f03", ".f08", ".f18"),
    "pascal": (".pas", ".p", ".pp"),
    "c": (".c", ".h"),
    "llvm": (".ll", ".bc"),
}
_THROUGH_LLVM = (*SUFFIXES["c"], *SUFFIXES["llvm"])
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
    exclude: Iterable[str] = (),
    compile_commands: PathLike | None = None,
    with_c: bool = False,
) -> Program:
    """Read files and folders as one program. The suffix picks the front end.

    `defines` and `include_dirs` are for the preprocessor, and `fixed_line_length` is for Fortran.
    An `executor` parses files in parallel. A bad file raises `InputError`, unless `on_error` takes
    the error and returns; then the file is left out. `progress` is told the number of files read,
    and the total. The globs of `exclude` leave out files of a folder. A `compile_commands` file
    adds macros and include folders for each file that it lists. A folder gives its C and LLVM IR
    only if it has no other source, or `with_c`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "p.flow").write_text("proc p(x)\\n  def x\\nend")
    ...     load(folder)["p"]
    <procedure p(x)>
    """
    settings = Settings(dict(defines or {}), tuple(map(Path, include_dirs)), fixed_line_length)
    finder = FileFinder(_LANGUAGE_OF, list(exclude), on_error, () if with_c else _THROUGH_LLVM)
    request = _request(paths, finder, settings, compile_commands, on_error, progress)
    programs: list[Program] = []
    for language, suffixes in {**SUFFIXES, "c": (), "llvm": _THROUGH_LLVM}.items():
        if chosen := [file for file in request.paths if file.suffix.lower() in suffixes]:
            programs += _front_end(language).read(replace(request, paths=chosen, executor=executor))
    program = merge(programs)
    program.warnings = (*finder.notices, *program.warnings)
    return program


@gc_paused()
def load_module(
    *paths: PathLike | Iterable[PathLike],
    defines: Mapping[str, str] | None = None,
    include_dirs: Iterable[PathLike] = (),
    on_error: Callable[[InputError], None] = raise_error,
    progress: Callable[[int, int], None] | None = None,
    exclude: Iterable[str] = (),
    compile_commands: PathLike | None = None,
) -> EditableModule:
    """Read C and LLVM IR as `load` does, into one module that can be changed and written back.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "p.c").write_text("void p(int *x) { *x = 1; }")
    ...     load_module(folder).program["p"]
    <procedure p(x)>
    """
    from aliasflow.frontends.llvm import read_editable

    settings = Settings(dict(defines or {}), tuple(map(Path, include_dirs)))
    finder = FileFinder(_LANGUAGE_OF, list(exclude), on_error, _THROUGH_LLVM)
    request = _request(paths, finder, settings, compile_commands, on_error, progress)
    if not is_for_llvm(request.paths):
        other = next((one for one in request.paths if not is_for_llvm([one])), "")
        raise InputError("only C and LLVM IR can be written back as IR", Position(str(other)))
    module = read_editable(request)
    module.program.warnings = (*finder.notices, *module.program.warnings)
    return module


def source_files(paths: Iterable[PathLike], exclude: Iterable[str], *, with_c: bool) -> list[Path]:
    """The files that `load` would read."""
    finder = FileFinder(
        _LANGUAGE_OF, list(exclude), lambda _: None, () if with_c else _THROUGH_LLVM
    )
    return finder.find(tuple(map(Path, paths)))


def is_for_llvm(files: Sequence[Path]) -> bool:
    """Whether there are some files, and all are C or IR."""
    return bool(files) and all(file.suffix.lower() in _THROUGH_LLVM for file in files)


def _request(
    paths: Sequence[PathLike | Iterable[PathLike]],
    finder: FileFinder,
    settings: Settings,
    compile_commands: PathLike | None,
    on_error: Callable[[InputError], None],
    progress: Callable[[int, int], None] | None,
) -> Request:
    roots = tuple(_flatten(paths))
    files = finder.find(roots)
    files_by_name.cache_clear()
    commands: dict[str, CompileCommand] = {}
    try:
        commands = read_compile_commands(Path(compile_commands)) if compile_commands else {}
    except InputError as error:
        on_error(error)
    done: set[Path] = set()

    def on_file(path: Path) -> None:
        done.add(path)
        if progress is not None:
            progress(len(done), len(files))

    return Request(
        files, replace(settings, commands=commands, roots=roots), None, on_error, on_file
    )


@gc_paused()
def parse(text: str, language: str = "flow", *, file: str | None = None) -> Program:
    """Read a program from text in `"flow"`, `"fortran"`, `"pascal"`, `"c"` or `"llvm"`.

    `file` names it in messages.

    >>> parse("proc p(x)\\n  def x\\nend")["p"]
    <procedure p(x)>
    """
    if language not in SUFFIXES:
        raise unknown_name("language", language, SUFFIXES)
    if language == "c":
        from aliasflow.frontends.llvm import parse_c

        return parse_c(clean_text(text), file or "<text>")
    return _front_end(language).parse(clean_text(text), file or "<text>")


def _front_end(language: str) -> FrontEnd:
    return cast("FrontEnd", import_module(f"aliasflow.frontends.{language}"))


def _flatten(paths: Sequence[PathLike | Iterable[PathLike]]) -> Iterator[Path]:
    for path in paths:
        yield from map(Path, [path] if isinstance(path, str | os.PathLike) else path)
