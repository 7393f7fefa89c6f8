"""`aliasflow optimize`."""

from __future__ import annotations

import gc
from typing import TYPE_CHECKING

import click

from aliasflow.cli.options import example, format_option, source_options
from aliasflow.cli.output import had_errors, warn, write_json, write_lines

if TYPE_CHECKING:
    from aliasflow.cfg import Program


@click.command(epilog=example("optimize examples/tailoring.flow > optimized.flow"))
@click.option(
    "--budget",
    type=click.IntRange(min=0),
    metavar="N",
    help="Clones may add N statements; 0 makes none.  [default: twice the program's]",
)
@format_option()
@source_options
def optimize(program: Program, budget: int | None, output_format: str) -> None:
    """Print an optimized .flow program, and its changes on standard error.

    It propagates constants, removes dead and faint assignments, and clones a procedure for the
    calls that share an alias condition when that enables more. Every `def` and `use` stays.
    """
    from aliasflow.frontends.flow import dump
    from aliasflow.optimize import optimize
    from aliasflow.report.queries import place_json
    from aliasflow.report.text import diagnostic

    # A file that could not be read may hold calls, and the result would be wrong for those.
    if had_errors():
        return
    # Unlike other commands, this one throws away a whole analysis after each pass.
    gc.freeze()
    gc.enable()
    result = optimize(program, budget=budget)
    warn(result.warnings)
    if output_format == "json":
        changes = [
            {
                "kind": change.kind,
                "procedure": change.procedure,
                **place_json(change.position),
                "message": change.message,
            }
            for change in result.changes
        ]
        write_json({"flow": dump(result.program), "changes": changes})
    else:
        write_lines([dump(result.program)])
        lines = (
            diagnostic(change.procedure, change.message, change.position)
            for change in result.changes
        )
        write_lines(lines, err=True)
