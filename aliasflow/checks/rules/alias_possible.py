"""The pair is unsafe, and subscripts or pointers decide at run time whether it overlaps.

    subroutine add(sum, a, b)
      sum = a
      sum = sum + b
    end
    subroutine step(w, i, j)
      real :: w(9)
      call add(w(i), 1.0, w(j))
    end

Fix: make sure that the two cannot meet, or pass a copy.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.aliases import alias_finding
from aliasflow.checks.findings import Finding, Rule, Severity

RULE = Rule(
    "alias-possible",
    Severity.NOTE,
    "Two names may overlap in a call, and that could change its result.",
)


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Those at calls with no hazard."""
    for alias in evidence.aliases.lesser(procedure.name):
        if not alias.overlap.certain:
            yield alias_finding(RULE, evidence.conflicts, procedure, alias)
