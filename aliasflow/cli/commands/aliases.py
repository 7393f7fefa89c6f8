"""`aliasflow aliases`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from aliasflow.cli.options import (
    analysis_options,
    chosen_procedures,
    example,
    format_option,
    procedures_option,
)
from aliasflow.cli.output import write_json_list, write_lines

if TYPE_CHECKING:
    from aliasflow.reach import Analysis


@click.command(epilog=example("aliases lapack/SRC lapack/BLAS/SRC --proc dlartg --trace"))
@procedures_option
@click.option("--trace", is_flag=True, help="Show the statements that make each pair unsafe.")
@format_option()
@analysis_options
def aliases(analysis: Analysis, names: tuple[str, ...], trace: bool, output_format: str) -> None:
    """Show which of a procedure's names may safely be one variable.

    A pair is unsafe if a write through one name can reach a read through the other, if both are
    written, or if one is INTENT(OUT) and the other is read. `UNSAFE?` rests on assumed effects,
    and `.` is a pair that no call can alias.
    """
    from aliasflow.checks import safe_aliases
    from aliasflow.report.interfaces import matrix_json, matrix_text
    from aliasflow.report.sources import SourceFiles

    procedures = chosen_procedures(analysis.program, names)
    results = ((procedure, safe_aliases(analysis[procedure.name])) for procedure in procedures)
    if output_format == "json":
        write_json_list("procedures", (matrix_json(*result) for result in results))
    else:
        files = SourceFiles() if trace else None
        write_lines(line for result in results for line in matrix_text(*result, files))
