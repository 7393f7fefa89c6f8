"""`aliasflow report`."""

from __future__ import annotations

from pathlib import PurePath
from typing import TYPE_CHECKING

import click

from aliasflow.cli.destination import STANDARD_OUTPUT, output_option, write_bytes
from aliasflow.cli.options import (
    analysis_options,
    chosen_procedures,
    example,
    format_option,
    procedures_option,
)
from aliasflow.cli.output import progress, warn, write_json, write_lines

if TYPE_CHECKING:
    from aliasflow.reach import Analysis


@click.command(epilog=example("report pcom.pas -o report.html", "report lapack/SRC --proc dgesv"))
@procedures_option
@output_option("report.html", "Write the page here.  [default: report.html]")
@click.option("--notes", is_flag=True, help="Also the rules that are notes.")
@click.option(
    "--limit",
    type=click.IntRange(min=1),
    default=250,
    show_default=True,
    metavar="N",
    help="Past N procedures, cover only those with findings.",
)
@format_option()
@analysis_options
def report(
    analysis: Analysis,
    names: tuple[str, ...],
    output: str,
    notes: bool,
    limit: int,
    output_format: str,
) -> None:
    """Write one offline HTML page for exploring the data flow.

    It has the source, the findings, the summaries and the safe aliases. Click a variable to see
    the definitions that reach it or the uses that it reaches, with no aliases, with any, or at one
    call.
    """
    from aliasflow.cfg import Notice
    from aliasflow.checks import check
    from aliasflow.report.explorer.coverage import chosen_coverage, default_coverage
    from aliasflow.report.explorer.document import explorer_document
    from aliasflow.report.explorer.page import page_html
    from aliasflow.report.sources import SourceFiles
    from aliasflow.report.text import counted, printable

    program, sources = analysis.program, SourceFiles()
    everything, chosen = chosen_procedures(program, ()), chosen_procedures(program, names)
    with progress("checking") as on_progress:
        findings = check(analysis, notes=notes, procedures=names or None, progress=on_progress)
    findings = sources.unsilenced(findings)
    if names:
        coverage = chosen_coverage(chosen, len(everything))
    else:
        coverage = default_coverage(everything, findings, limit)
    with progress("writing") as on_progress:
        data, omissions = explorer_document(
            analysis, coverage, findings, sources.lines, progress=on_progress
        )
    write_bytes(page_html(_title(), data).encode(), output)
    warn([*sources.warnings, *omissions, *[Notice(coverage.notice)] * bool(coverage.notice)])
    if output == STANDARD_OUTPUT:
        return
    covered = [procedure.name for procedure in coverage.procedures]
    if output_format == "json":
        counts = {"left_out": max(len(everything) - len(covered), 0), "findings": len(findings)}
        write_json({"file": output, "procedures": covered, **counts})
    else:
        contents = f"{counted(len(covered), 'procedure')}, {counted(len(findings), 'finding')}"
        write_lines([f"{printable(output)}: {contents}"])


def _title() -> str:
    first, *rest = click.get_current_context().params["paths"]
    return (PurePath(first).name or first) + f" and {len(rest)} more" * bool(rest)
