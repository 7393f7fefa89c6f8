"""`aliasflow dump`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from aliasflow.cli.options import example, format_option, source_options
from aliasflow.cli.output import write_json, write_lines

if TYPE_CHECKING:
    from aliasflow.cfg import Program


@click.command(epilog=example("dump dscal.f > dscal.flow"))
@format_option()
@source_options
def dump(program: Program, output_format: str) -> None:
    """Print the program as the analyses see it, in the .flow format."""
    from aliasflow.frontends import flow
    from aliasflow.report.listing import program_json

    if output_format == "json":
        write_json(program_json(program))
    else:
        write_lines([flow.dump(program)])
