"""Chooses the procedures that a page covers, so that it stays small enough to open."""

from collections.abc import Sequence
from typing import NamedTuple

from aliasflow.cfg import Procedure
from aliasflow.checks import Finding, Severity
from aliasflow.report.text import counted

# A page has room for this many blocks for each procedure of its limit.
BLOCKS_EACH = 120


class Coverage(NamedTuple):
    """The procedures of a page, and if they are not all, a sentence that says which they are."""

    procedures: Sequence[Procedure]
    notice: str = ""


def chosen_coverage(chosen: Sequence[Procedure], total: int) -> Coverage:
    """The procedures that the user named, however large."""
    notice = f"This report covers {len(chosen):,} of {total:,} procedures: those chosen by --proc."
    return Coverage(chosen, notice if len(chosen) < total else "")


def default_coverage(
    procedures: Sequence[Procedure], findings: Sequence[Finding], limit: int
) -> Coverage:
    """Every procedure if they fit, and else those with findings, the gravest first."""
    if len(_fitting(procedures, limit)) == len(procedures):
        return Coverage(procedures)
    by_name = {procedure.name: procedure for procedure in procedures}
    names: list[str] = []
    for severity in Severity:
        found = [finding for finding in findings if finding.severity is severity]
        names += (finding.procedure for finding in found)
        names += (step.procedure for finding in found for step in finding.trace)
    flagged = {finding.procedure for finding in findings}
    wanted = [by_name[name] for name in dict.fromkeys(names) if name in by_name]
    kept = {procedure.name for procedure in _fitting(wanted or procedures, limit)}
    with_findings = len(flagged & kept)
    if not flagged:
        which = "the first ones, as none has findings"
    elif with_findings < len(flagged):
        which = f"{with_findings:,} of the {len(flagged):,} with findings, the gravest first"
    else:
        which = f"the {with_findings:,} with findings"
    if flagged and len(kept) > with_findings:
        which += f", and {len(kept) - with_findings:,} that their traces pass through"
    notice = (
        f"This report covers {len(kept):,} of {len(procedures):,} procedures: {which}. The limit "
        f"is {counted(limit, 'procedure')} and {counted(limit * BLOCKS_EACH, 'block')}; raise it "
        "with --limit, or choose procedures with --proc."
    )
    return Coverage([procedure for procedure in procedures if procedure.name in kept], notice)


def _fitting(procedures: Sequence[Procedure], limit: int) -> Sequence[Procedure]:
    """The first procedures that are within the limit. One is, however large."""
    room = limit * BLOCKS_EACH
    for count, procedure in enumerate(procedures):
        room -= len(procedure.blocks)
        if count and (count == limit or room < 0):
            return procedures[:count]
    return procedures
