"""`aliasflow solve`."""

from __future__ import annotations

import gc
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from aliasflow.cli.conditions import aliasing_for, callers_option
from aliasflow.cli.options import (
    chosen_procedures,
    example,
    format_option,
    procedures_option,
    source_options,
)
from aliasflow.cli.output import warn, write_lines

if TYPE_CHECKING:
    from aliasflow.cfg import Program


def _ready_name(context: click.Context, option: click.Parameter, spelling: str) -> str:
    from aliasflow.cfg import InputError
    from aliasflow.functional.analyses import ready_name

    try:
        return ready_name(spelling)
    except InputError as error:
        raise click.BadParameter(error.message) from None


@click.command(epilog=example("solve src/ --analysis constants --proc setup"))
@click.option(
    "--analysis",
    "name",
    required=True,
    metavar="NAME",
    callback=_ready_name,
    help="live, available, faint, linear-constants, constants or conditional-constants.",
)
@procedures_option
@click.option(
    "--method",
    type=click.Choice(["closed-form", "enumerated"]),
    help="How to summarise procedures.  [default: closed-form, if the analysis has one]",
)
@click.option(
    "--budget",
    type=click.IntRange(min=1),
    metavar="N",
    help="Enumerate N contexts of a procedure, and merge the rest.  [default: 32]",
)
@click.option(
    "--all-variables",
    is_flag=True,
    help="Also follow the outer variables that a procedure and its callees never name.",
)
@callers_option
@format_option()
@source_options
def solve(
    program: Program,
    name: str,
    names: tuple[str, ...],
    callers: str | None,
    output_format: str,
    **options: Any,
) -> None:
    """Show the facts of a whole-program analysis at every statement.

    Each call has the aliases that it passes. Unless --callers says otherwise, a procedure that
    outside code can call may be passed any that are compatible.
    """
    from aliasflow import functional
    from aliasflow.report.solutions import solution_json, solution_text

    # The front end's trees are cycles, and this command needs their memory.
    gc.collect()
    procedures = chosen_procedures(program, names)
    options["aliasing"] = callers and partial(aliasing_for, callers=callers)
    solution = functional.solve(program, name, **{key: at for key, at in options.items() if at})
    warn(solution.warnings)
    view = solution_json if output_format == "json" else solution_text
    # A large program has more facts than fit in memory as text, so each procedure goes out at once.
    for lines in view(name, solution, procedures):
        write_lines(lines)
