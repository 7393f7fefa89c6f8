"""Results go to standard output. Progress, warnings and errors go to standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from aliasflow.cfg import Notice

BAD_INPUT = 2
_FAILED = "aliasflow.failed"


def write_lines(lines: Iterable[str], *, err: bool = False) -> None:
    """Print a view. Its styles are kept only on a terminal, and not if NO_COLOR is set."""
    text = "\n".join(lines).rstrip("\n")
    if text:
        click.echo(text, err=err, color=False if os.environ.get("NO_COLOR") else None)


def write_json(document: object) -> None:
    """Print a JSON document. It is all ASCII, so no control character gets out."""
    import json

    click.echo(json.dumps(document, indent=2))


def write_json_list(key: str, items: Iterable[object]) -> None:
    """Print `{key: [...]}` an item a line, so that a long list is never in memory whole."""
    import json

    click.echo(f"{{{json.dumps(key)}: [", nl=False)
    for index, item in enumerate(items):
        click.echo(("," if index else "") + "\n" + json.dumps(item), nl=False)
    click.echo("\n]}")


def warn(notices: Iterable[Notice]) -> None:
    """Say what was treated conservatively."""
    from aliasflow.report.text import diagnostic

    write_lines((diagnostic("warning", *notice) for notice in notices), err=True)


def report_error(error: Exception) -> None:
    """Say what is wrong with the input. The command may go on, but its exit status will be 2."""
    from aliasflow.cfg import NOWHERE, InputError, Position
    from aliasflow.report.text import diagnostic

    if isinstance(error, InputError):
        message, position = error.message, error.position
    elif isinstance(error, OSError):
        message, position = error.strerror or str(error), Position(str(error.filename or ""))
    elif isinstance(error, MemoryError):
        message, position = "out of memory", NOWHERE
    else:
        raise error
    write_lines([diagnostic("error", message, position)], err=True)
    click.get_current_context().meta[_FAILED] = True


def had_errors() -> bool:
    """Whether this command has reported an error."""
    return _FAILED in click.get_current_context().meta


@contextmanager
def progress(activity: str) -> Iterator[Callable[[int, int], None] | None]:
    """On a terminal, a function of (done, total) that moves a progress bar. Elsewhere None."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(activity, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
