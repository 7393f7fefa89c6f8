"""The order of the accesses does no harm, but Fortran forbids the call, so a compiler may reorder.

    subroutine negate(to, from)
      to = -from
    end
    program main
      read *, x
      call negate(x, x)
      print *, x
    end

Fix: pass the input as a value, `(x)`.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.aliases import alias_finding
from aliasflow.checks.findings import Finding, Rule, Severity

RULE = Rule(
    "alias-nonconforming",
    Severity.WARNING,
    "Two names certainly overlap in a call, and one is written.",
)


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Those at calls with no hazard, in a language that forbids them."""
    forbidden = procedure.language.forbids_written_aliases
    for alias in evidence.aliases.lesser(procedure.name) if forbidden else ():
        if alias.overlap.certain:
            yield alias_finding(RULE, evidence.conflicts, procedure, alias)
