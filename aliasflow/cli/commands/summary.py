"""`aliasflow summary`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from aliasflow.cli.conditions import aliasing_for, callers_option
from aliasflow.cli.options import (
    analysis_options,
    chosen_procedures,
    example,
    format_option,
    procedures_option,
)
from aliasflow.cli.output import progress, write_json_list, write_lines

if TYPE_CHECKING:
    from aliasflow.reach import Analysis


@click.command(epilog=example("summary lapack/SRC lapack/BLAS/SRC --proc dscal"))
@procedures_option
@click.option("--places", is_flag=True, help="Also the components and elements that it names.")
@callers_option
@format_option()
@analysis_options
def summary(
    analysis: Analysis,
    names: tuple[str, ...],
    places: bool,
    callers: str | None,
    output_format: str,
) -> None:
    """Show what each procedure defines, preserves and uses.

    It lists every formal, and each global that the procedure or its callees touch. Unless
    --callers says otherwise, no two names are aliased on entry.
    """
    from aliasflow.report.queries import listed_summaries, procedure_json, procedure_text

    procedures = chosen_procedures(analysis.program, names)
    if not names:
        with progress("analysing") as on_progress:
            analysis.solve(on_progress)
    flows = [analysis[procedure.name] for procedure in procedures]
    results = (
        (flow, listed_summaries(flow, aliasing_for(flow, callers), places=places)) for flow in flows
    )
    if output_format == "json":
        write_json_list("procedures", (procedure_json(*result) for result in results))
    else:
        write_lines(line for result in results for line in procedure_text(*result))
