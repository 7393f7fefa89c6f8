"""Views of findings: as a compiler shows them, one to a line, and JSON."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from aliasflow.cfg import Position
from aliasflow.checks import Finding, Severity, Step
from aliasflow.report.queries import Json, place_json
from aliasflow.report.sources import SourceFiles
from aliasflow.report.text import counted, diagnostic, printable, styled

_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.NOTE: "cyan"}
_LONGEST_EXCERPT = 160
_WORD = re.compile(r"\w+")


def step_json(step: Step) -> Json:
    """One step of a trace."""
    place = {**place_json(step.position), "column": step.position.column}
    return {**place, "procedure": step.procedure, "note": step.note}


def finding_json(finding: Finding) -> Json:
    """One finding, with its trace."""
    return {
        "rule": finding.rule,
        "severity": str(finding.severity),
        **place_json(finding.position),
        "column": finding.position.column,
        "procedure": finding.procedure,
        "variables": list(finding.variables),
        "message": finding.message,
        "trace": [step_json(step) for step in finding.trace],
    }


def finding_line(finding: Finding) -> str:
    """`file:line:column: severity: message [rule]`."""
    return diagnostic(finding.severity, f"{finding.message} [{finding.rule}]", finding.position)


def finding_annotation(finding: Finding) -> str:
    """A workflow command, which GitHub shows beside the line."""
    level = "notice" if finding.severity is Severity.NOTE else finding.severity
    file, line, column = finding.position
    given = {"file": file, "line": line, "col": column, "title": finding.rule}
    properties = (f"{key}={_escaped(str(value), '%:,')}" for key, value in given.items() if value)
    return (
        f"::{level} {','.join(properties)}::{_escaped(f'{finding.message} [{finding.rule}]', '%')}"
    )


def _escaped(text: str, marks: str) -> str:
    return printable(re.sub(f"[{marks}\r\n]", lambda mark: f"%{ord(mark[0]):02X}", text))


def statistics_json(findings: Sequence[Finding]) -> list[Json]:
    """How many findings each rule has, the commonest first."""
    counts = Counter((finding.rule, finding.severity) for finding in findings).most_common()
    return [
        {"rule": rule, "severity": str(severity), "count": count}
        for (rule, severity), count in counts
    ]


def statistics_text(findings: Sequence[Finding]) -> Iterator[str]:
    """The same, a line each."""
    for row in statistics_json(findings):
        yield f"{row['count']:>6}  {row['rule']:<20} {row['severity']}"


def finding_text(finding: Finding, files: SourceFiles) -> Iterator[str]:
    """A finding, and the source lines of its trace."""
    yield finding_line(finding)
    yield from trace_text(finding.trace, files, _COLOURS[finding.severity], finding.position)
    yield ""


def trace_text(
    trace: Sequence[Step], files: SourceFiles, colour: str, main: Position | None = None
) -> Iterator[str]:
    """Each step under its source line. The one at `main` stands out."""
    width = max((len(str(step.position.line)) for step in trace), default=0) + 2
    margin = styled(" " * width + " |", "blue")
    for (file, procedure), steps in groupby(trace, lambda at: (at.position.file, at.procedure)):
        arrow = styled(" " * (width - 1) + "-->", "blue")
        yield f"{arrow} {printable(file)}, in {styled(procedure, 'bold')}"
        shown = ""
        for position, note, _ in steps:
            number, line = styled(f"{position.line:>{width}} |", "blue"), files.line(position)
            if line is None:
                yield f"{number} {printable(note)}"
                continue
            before, marked, after = _split(line, *_subject(line, position.column, note))
            if shown != (shown := f"{number} {before}{marked}{after}"):
                yield shown
            mark, style = ("^", colour) if position == main else ("-", "blue")
            label = styled(f"{mark * max(len(marked), 1)} {note}", style)
            yield f"{margin} {' ' * len(before)}{label}"


def _subject(line: str, column: int, note: str) -> tuple[int, int]:
    """Where a line has the name that a note begins with, or else its statement's first word."""
    start = max(column - 1, 0)
    if quoted := re.match(r"'(\w+)'", note):
        name = re.compile(rf"\b{quoted[1]}\b", re.IGNORECASE)
        # In `a = a + 1`, the read is the second.
        starts = [line.find("=", start) + 1 or start] if "read" in note else []
        # In C, the place of an assignment is its operator, which follows what it writes.
        is_operator = "written" in note and line[start : start + 1] in "=+-*/%&|^<>"
        before = list(name.finditer(line, 0, start))[-1:] if is_operator else []
        for found in filter(None, (*before, *(name.search(line, at) for at in (*starts, start)))):
            return found.span()
    word = _WORD.search(line, start)
    return word.span() if word else (0, 0)


def _split(line: str, start: int, end: int) -> tuple[str, str, str]:
    """A line as it is shown: before a span, within it, and after it."""
    before, marked, after = (
        printable(part.replace("\t", "    "))
        for part in (line[:start], line[start:end], line[end:])
    )
    if len(before) > _LONGEST_EXCERPT:
        before = "..." + before[-_LONGEST_EXCERPT // 4 :]
    if len(after := after.rstrip()) > _LONGEST_EXCERPT:
        after = after[:_LONGEST_EXCERPT] + "..."
    return before, marked, after


def tally_text(findings: Sequence[Finding], silenced: int, known: int = 0) -> str:
    """How many findings there are of each severity."""
    counts = Counter(finding.severity for finding in findings)
    parts = [counted(counts[severity], severity) for severity in Severity if counts[severity]]
    tally = ", ".join(parts) or "no findings"
    hidden = {"silenced": silenced, "in the baseline": known}
    others = ", ".join(f"{count:,} {why}" for why, count in hidden.items() if count)
    return styled(f"{tally} ({others})" if others else tally, "bold")
