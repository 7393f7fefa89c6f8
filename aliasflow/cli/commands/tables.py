"""`aliasflow tables` and `aliasflow layout`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from aliasflow.cli.conditions import listed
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
    from aliasflow.tables import Table


@click.command(epilog=example("tables lomet-2", "tables khedker"))
@click.argument("name", required=False)
@format_option()
def tables(name: str | None, output_format: str) -> None:
    """Compute the papers' tables, and compare them with the print.

    NAME is one table, such as lomet-1 or khedker-8.2, or one paper: lomet, barth, cin7 or khedker.
    The exit status is 1 if a cell differs from the print for no known reason.
    """
    from aliasflow.tables import compute

    computed = compute(name)
    _write(computed, output_format)
    if any(table.mismatches for table in computed):
        click.get_current_context().exit(1)


@click.command(epilog=example("layout fig5.flow --proc C --var G1,G2,P1,P2,P3"))
@procedure_option
@click.option(
    "--var", "variables", multiple=True, metavar="NAME,...", help="Only these, touched or not."
)
@format_option()
@analysis_options
def layout(
    analysis: Analysis, name: str | None, variables: tuple[str, ...], output_format: str
) -> None:
    """Show a procedure's bits and its vectors P, D and R.

    They are arranged as in Lomet's Tables 1 and 2.
    """
    from aliasflow.tables.layouts import layout_tables

    flow = analysis[chosen_procedure(analysis.program, name).name]
    _write(
        layout_tables(flow.procedure.name, flow.layout(listed(variables) or None)), output_format
    )


def _write(found: Sequence[Table], output_format: str) -> None:
    from aliasflow.report.tables import table_json, table_text

    if output_format == "json":
        write_json({"tables": [table_json(table) for table in found]})
    else:
        write_lines(line for table in found for line in table_text(table))
