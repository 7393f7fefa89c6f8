"""`aliasflow tailor`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from aliasflow.cli.conditions import aliasing_for, callers_option
from aliasflow.cli.options import (
    analysis_options,
    chosen_procedure,
    example,
    format_option,
    procedure_option,
)
from aliasflow.cli.output import write_json, write_lines

if TYPE_CHECKING:
    from aliasflow.reach import Analysis


@click.command(epilog=example("tailor solver.f --call solver.f:42", "tailor p.flow --call c2"))
@click.option(
    "--call", "place", required=True, metavar="PLACE", help="A label, or a line: FILE:N or :N."
)
@procedure_option
@click.option("--callee", metavar="NAME", help="Only this one, if the place calls several.")
@click.option("--constants", is_flag=True, help="Also use its constant and absent arguments.")
@callers_option
@format_option()
@analysis_options
def tailor(
    analysis: Analysis,
    place: str,
    name: str | None,
    callee: str | None,
    constants: bool,
    callers: str | None,
    output_format: str,
) -> None:
    """Show a procedure as one of its calls sees it.

    It gives the call's condition, its effects in the caller's names, and each use in the callee
    that the aliasing changes. The call inherits the aliases that the program's own calls pass to
    its procedure, or with --callers unknown, any that are compatible.
    """
    from aliasflow.reach.queries.program_point import calls_at
    from aliasflow.report.tailoring import tailored_json, tailored_text

    procedure = chosen_procedure(analysis.program, name, place)
    flow = analysis[procedure.name]
    inherited = aliasing_for(flow, callers)
    results = [
        flow.tailor(call, callee=target, under=inherited, constants=constants)
        for call, target in calls_at(analysis.program, procedure, place, callee)
    ]
    if output_format == "json":
        write_json({"calls": [tailored_json(tailored) for tailored in results]})
    else:
        write_lines(line for tailored in results for line in tailored_text(tailored))
