"""`aliasflow intents`."""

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
from aliasflow.cli.output import write_json, write_lines

if TYPE_CHECKING:
    from aliasflow.reach import Analysis


@click.command(epilog=example("intents minpack/ --proc hybrd"))
@procedures_option
@format_option()
@analysis_options
def intents(analysis: Analysis, names: tuple[str, ...], output_format: str) -> None:
    """Infer in, out or inout for every formal.

    It notes an output that is unset on some return, and warns where declaring INTENT(OUT) would
    break a caller that aliases.
    """
    from aliasflow import checks
    from aliasflow.report.interfaces import intents_json, intents_text

    procedures = chosen_procedures(analysis.program, names)
    results = ((procedure, checks.intents(analysis[procedure.name])) for procedure in procedures)
    if output_format == "json":
        write_json({"procedures": [intents_json(*result) for result in results]})
    else:
        write_lines(line for result in results for line in intents_text(*result))
