"""`aliasflow check`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from aliasflow.cli.conditions import listed
from aliasflow.cli.options import analysis_options, example, format_option, procedures_option
from aliasflow.cli.output import had_errors, progress, warn, write_json, write_lines
from aliasflow.cli.sources import current_project

if TYPE_CHECKING:
    from aliasflow.checks import Finding
    from aliasflow.reach import Analysis
    from aliasflow.report.sources import SourceFiles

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
        "check src/ --write-baseline known.json",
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
@click.option("--baseline", metavar="FILE", help="Report only what this file does not record.")
@click.option("--write-baseline", "new_baseline", metavar="FILE", help="Record the findings here.")
@click.option("--statistics", is_flag=True, help="Count the findings of each rule.")
@click.option("--exit-zero", is_flag=True, help="Exit with status 0, even if there are findings.")
@procedures_option
@format_option("line", "sarif", "github")
@analysis_options
def check(
    analysis: Analysis,
    select: list[str],
    ignore: list[str],
    notes: bool,
    baseline: str | None,
    new_baseline: str | None,
    statistics: bool,
    exit_zero: bool,
    names: tuple[str, ...],
    output_format: str,
) -> None:
    """Find aliases that change a result, wrong calls, broken intents, unset values and dead stores.

    `aliasflow explain` lists the rules. Notes are off unless --notes or --select asks.

    The comment `aliasflow: ignore` or `aliasflow: ignore[RULE,...]` silences a line. The exit
    status is 1 if there are findings.
    """
    from aliasflow import checks
    from aliasflow.frontends.finding_files import matches
    from aliasflow.report.baseline import new_findings, read_baseline, write_baseline
    from aliasflow.report.findings import tally_text
    from aliasflow.report.sources import SourceFiles
    from aliasflow.report.text import counted, printable

    project, files = current_project(), SourceFiles()
    baseline = None if new_baseline else baseline or project.baseline
    known = read_baseline(Path(baseline)) if baseline else None
    with progress("checking") as on_progress:
        reported = checks.check(
            analysis,
            select=select or project.select,
            ignore=[*ignore, *(name for name in project.ignore if name not in select)],
            notes=notes or project.notes,
            procedures=names or None,
            progress=on_progress,
        )
    unsilenced = [
        finding
        for finding in files.unsilenced(reported)
        if not any(
            finding.rule in rules and matches(Path(finding.position.file), [pattern])
            for pattern, rules in project.per_file_ignores.items()
        )
    ]
    warn(files.warnings)
    if new_baseline:
        write_baseline(Path(new_baseline), unsilenced, files)
        recorded = f"{counted(len(unsilenced), 'finding')} recorded in {printable(new_baseline)}"
        write_lines([recorded], err=True)
        return
    findings = unsilenced
    if baseline and known:
        findings = new_findings(unsilenced, known, files, Path(baseline).parent)
    _write(findings, files, output_format, statistics or project.statistics)
    if output_format == "text":
        counts = len(reported) - len(unsilenced), len(unsilenced) - len(findings)
        write_lines([tally_text(findings, *counts)], err=True)
    if findings and not (exit_zero or project.exit_zero):
        click.get_current_context().exit(_HAS_FINDINGS)


def _write(
    findings: list[Finding], files: SourceFiles, output_format: str, statistics: bool
) -> None:
    from aliasflow.report import findings as views
    from aliasflow.report.sarif import sarif_log

    if output_format == "json":
        counts = {"statistics": views.statistics_json(findings)} if statistics else {}
        write_json({"findings": [*map(views.finding_json, findings)], **counts})
        return
    if output_format == "sarif":
        write_json(sarif_log(findings, successful=not had_errors(), files=files))
    elif output_format == "github":
        write_lines(map(views.finding_annotation, findings))
    elif output_format == "line" and not statistics:
        write_lines(map(views.finding_line, findings))
    elif not statistics:
        write_lines(line for finding in findings for line in views.finding_text(finding, files))
    if statistics:
        write_lines(views.statistics_text(findings), err=output_format in ("sarif", "github"))
