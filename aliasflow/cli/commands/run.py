"""`aliasflow run`."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from aliasflow.cli.options import example, format_option, source_options
from aliasflow.cli.output import had_errors, report_error, warn, write_json

if TYPE_CHECKING:
    from aliasflow.cfg import Program

# The most that Python converts, and a little more than the interpreter's widest value has.
_INTEGER = re.compile(r"[+-]?[0-9]{1,4300}")


@click.command(epilog=example("run examples/tailoring.flow --input 5"))
@click.option(
    "--input", "given", metavar="1,2,3", help="What `def` reads, in place of standard input."
)
@click.option(
    "--step-limit",
    type=click.IntRange(min=0),
    default=1_000_000,
    show_default=True,
    metavar="N",
    help="Give up after this many statements.",
)
@format_option()
@source_options
def run(program: Program, given: str | None, step_limit: int, output_format: str) -> None:
    """Interpret a program from its main procedure, with real reference semantics.

    Values are integers, and start at 0. `use` prints each on a line. `def` reads the next from
    standard input, or 0 when there is none left. A free choice takes its first target.

    This runs the model, to check analyses and optimizations against. It is no Fortran or Pascal
    interpreter: wherever it has to make up a value or a transfer, it warns.
    """
    from aliasflow import optimize

    class Printer(optimize.Observer):
        def output(self, value: int) -> None:
            click.echo(value)

    if had_errors():
        return
    if given is None:
        lines = sys.stdin.buffer if sys.stdin else ()
        inputs = _integers((line.decode(errors="replace") for line in lines), "<stdin>")
    else:
        inputs = iter(list(_integers([given], "--input")))
    observer = Printer() if output_format == "text" else None
    try:
        execution = optimize.run(program, inputs, step_limit=step_limit, observer=observer)
    except optimize.RunError as error:
        report_error(error)
        execution = error.execution
    warn(execution.warnings)
    if output_format == "json":
        write_json({key: value for key, value in asdict(execution).items() if key != "warnings"})


def _integers(lines: Iterable[str], source: str) -> Iterator[int]:
    """Reads a line only when a value is needed, so a program can prompt for its input."""
    from aliasflow.optimize import RunError

    for line in lines:
        for word in line.replace(",", " ").split():
            if not _INTEGER.fullmatch(word):
                shown = word[:20] + "..." * (len(word) > 20)
                raise RunError(f"{source} has {shown!r}, which cannot be read as an integer")
            yield int(word)
