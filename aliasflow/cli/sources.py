"""Loads the files that a command was given."""

from __future__ import annotations

import gc
import os
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from aliasflow.cli.output import BAD_INPUT, had_errors, progress, report_error, warn

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from aliasflow.cfg import InputError, Program
    from aliasflow.cli.project import Project
    from aliasflow.frontends.llvm import EditableModule


_PROJECT = "aliasflow.project"
# With less to parse, a process costs more than it saves.
_BYTES_FOR_A_PROCESS, _FILES_FOR_A_PROCESS = 2**20, 16


def current_project() -> Project:
    """The settings that the running command has read."""
    project: Project = click.get_current_context().meta[_PROJECT]
    return project


class Sources(NamedTuple):
    """The paths, and the options for reading them."""

    paths: Sequence[str]
    defines: Sequence[str]
    include_dirs: Sequence[str]
    fixed_line_length: int | None
    jobs: int | None
    exclude: Sequence[str]
    compile_commands: str | None
    config: str | None
    isolated: bool
    with_c: bool

    def with_settings(self) -> Sources:
        """The same, with the project's settings behind the options."""
        from aliasflow.cli.project import Project, find_compile_commands, find_project, read_project
        from aliasflow.frontends.finding_files import matches

        found = read_project(Path(self.config)) if self.config else None
        project = found or (Project() if self.isolated else find_project(self.paths))
        click.get_current_context().meta[_PROJECT] = project
        if not (paths := self.paths or project.paths):
            raise click.UsageError("Missing argument 'PATH...'.", click.get_current_context())
        commands = self.compile_commands or project.compile_commands
        return self._replace(
            paths=[at for at in paths if Path(at).is_dir() or not matches(Path(at), self.exclude)],
            defines=[*project.defines, *self.defines],
            include_dirs=[*self.include_dirs, *project.include_dirs],
            fixed_line_length=self.fixed_line_length or project.fixed_line_length,
            with_c=self.with_c or project.with_c,
            exclude=[*project.exclude, *self.exclude],
            compile_commands=commands or (None if self.isolated else find_compile_commands(paths)),
        )

    def load(self) -> Program:
        """The program in all the good files. The bad ones are reported."""
        from aliasflow.frontends import load

        with _executor(self.jobs or self._useful_jobs()) as executor, self._reading() as options:
            program = load(
                self.paths,
                fixed_line_length=self.fixed_line_length or 72,
                with_c=self.with_c,
                executor=executor,
                **options,
            )
        warn(program.warnings)
        if had_errors() and not program.procedures:
            click.get_current_context().exit(BAD_INPUT)
        return program

    def load_module(self) -> EditableModule:
        """The same for C and IR that is to be written back."""
        from aliasflow.frontends import load_module

        with self._reading() as options:
            module = load_module(self.paths, **options)
        warn(module.program.warnings)
        return module

    def _useful_jobs(self) -> int:
        from aliasflow.frontends.loading import is_for_llvm, source_files

        files = source_files(self.paths, self.exclude, with_c=self.with_c)
        size = sum(one.stat().st_size for one in files if one.is_file() and not is_for_llvm([one]))
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return max(
            min(cores or 1, size // _BYTES_FOR_A_PROCESS, len(files) // _FILES_FOR_A_PROCESS), 1
        )

    @contextmanager
    def _reading(self) -> Iterator[dict[str, Any]]:
        macros = (define.partition("=") for define in self.defines)
        errors: list[InputError] = []
        try:
            with progress("reading") as on_progress:
                yield {
                    "defines": {name: value if equals else "1" for name, equals, value in macros},
                    "include_dirs": self.include_dirs,
                    "exclude": self.exclude,
                    "compile_commands": self.compile_commands,
                    "on_error": errors.append,
                    "progress": on_progress,
                }
        finally:
            for error in errors:
                report_error(error)


@contextmanager
def _executor(jobs: int) -> Iterator[Executor | None]:
    if jobs == 1:
        yield None
        return
    from concurrent.futures import ProcessPoolExecutor

    executor = ProcessPoolExecutor(jobs, initializer=_start_worker)
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


def _start_worker() -> None:
    # Ctrl-C reaches the whole process group, and only the parent should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
