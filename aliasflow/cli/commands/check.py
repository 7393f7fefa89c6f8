"""`aliasflow check`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from aliasflow.cli.conditions import listed
from aliasflow.cli.options import analysis_options, example, format_option, procedures_option
from aliasflow.cli.output import had_errors, progress, warn, write_json, write_lines

if TYPE_CHECKING:
    from aliasflow.reach import Analysis

_HAS_FINDINGS = 1


def _rule_names(context: click.Context, option: object, values: tuple[str, ...]) -> list[str]:
    """Refuse a misspelt rule before any file is read."""
    from aliasflow.checks.rules import chosen_rules

    chosen_rules(names := listed(values), (), notes=False)
    return names


@click.command(
    epilog=example(
        "check src/",
        "check src/ --select alias-hazard,alias-possible --format line",
        "check src/ --ignore dead-store --format sarif > findings.sarif",
    )
)
@click.option(
    "--select", multiple=True, metavar="RULE,...", callback=_rule_names, help="Only these rules."
)
@click.option(
    "--ignore", multiple=True, metavar="RULE,...", callback=_rule_names, help="Not these rules."
)
@click.option("--notes", is_flag=True, help="Also the rules that are notes.")
@procedures_option
@format_option("line", "sarif")
@analysis_options
def check(
    analysis: Analysis,
    select: list[str],
    ignore: list[str],
    notes: bool,
    names: tuple[str, ...],
    output_format: str,
) -> None:
    """Find aliases that change a result, broken intents, unset values and dead stores.

    \b
    error:    alias-hazard
    warning:  alias-nonconforming, intent-in-written, intent-out-read, intent-out-unset,
              unset-use, dead-store
    note:     alias-possible, maybe-unset-use (off unless --notes or --select asks)

    The comment `aliasflow: ignore` or `aliasflow: ignore[RULE,...]` silences a line. The exit
    status is 1 if there are findings.
    """
    from aliasflow import checks
    from aliasflow.report.findings import finding_json, finding_line, finding_text, tally_text
    from aliasflow.report.sarif import sarif_log
    from aliasflow.report.sources import SourceFiles

    with progress("checking") as on_progress:
        reported = checks.check(
            analysis,
            select=select,
            ignore=ignore,
            notes=notes,
            procedures=names or None,
            progress=on_progress,
        )
    files = SourceFiles()
    findings = files.unsilenced(reported)
    warn(files.warnings)
    if output_format == "json":
        write_json({"findings": [finding_json(finding) for finding in findings]})
    elif output_format == "sarif":
        write_json(sarif_log(findings, successful=not had_errors()))
    elif output_format == "line":
        write_lines(map(finding_line, findings))
    else:
        write_lines(line for finding in findings for line in finding_text(finding, files))
        write_lines([tally_text(findings, len(reported) - len(findings))], err=True)
    if findings:
        click.get_current_context().exit(_HAS_FINDINGS)
