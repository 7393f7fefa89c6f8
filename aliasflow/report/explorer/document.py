"""The data of a page."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from aliasflow import __version__
from aliasflow.cfg import Notice
from aliasflow.checks import Finding
from aliasflow.reach import Analysis, Tailored
from aliasflow.report.explorer.coverage import Coverage
from aliasflow.report.explorer.files import Files, LineReader
from aliasflow.report.explorer.mentions import stretches
from aliasflow.report.explorer.procedures import ProcedurePage
from aliasflow.report.graphs.calls import tailored_calls
from aliasflow.report.queries import Json
from aliasflow.report.text import printable


class Document(NamedTuple):
    """What the page's script reads, and what had to be left out of it."""

    data: Json
    warnings: Sequence[Notice]


def explorer_document(
    analysis: Analysis,
    coverage: Coverage,
    findings: Sequence[Finding],
    lines_of: LineReader,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Document:
    """Ask the engine everything that the page can show."""
    files, where = Files(lines_of), stretches(analysis.program)
    calls = _calls_of(analysis, coverage)
    procedures: list[Json] = []
    warnings: list[Notice] = []
    for procedure in coverage.procedures:
        page = ProcedurePage(analysis[procedure.name], files)
        procedures.append(page.json(where[procedure.name], calls[procedure.name]))
        warnings += page.warnings
        if progress is not None:
            progress(len(procedures), len(coverage.procedures))
    data: Json = {
        "version": __version__,
        "precision": analysis.engine.options.precision,
        "coverage": coverage.notice,
        "notices": list(
            map(printable, (*analysis.program.warnings, *analysis.warnings, *warnings))
        ),
        "procedures": procedures,
        "findings": [_finding(finding, files) for finding in findings],
    }
    return Document({**data, "files": files.json()}, warnings)


def _calls_of(analysis: Analysis, coverage: Coverage) -> dict[str, list[Tailored]]:
    calls: dict[str, list[Tailored]] = {procedure.name: [] for procedure in coverage.procedures}
    covered, graph = set(calls), analysis.program.call_graph
    for caller in analysis.program.procedures:
        if not covered.isdisjoint(graph.callees(caller)):
            for call in tailored_calls(analysis[caller], covered):
                calls[call.callee.procedure.name].append(call)
    return calls


def _finding(finding: Finding, files: Files) -> Json:
    trace = [
        {
            "procedure": printable(step.procedure),
            "place": files.place(step.position),
            "note": printable(step.note),
            "text": files.quoted(step.position),
        }
        for step in finding.trace
    ]
    return {
        "rule": finding.rule,
        "severity": str(finding.severity),
        "procedure": printable(finding.procedure),
        "place": files.place(finding.position),
        "message": printable(finding.message),
        "trace": trace,
    }
