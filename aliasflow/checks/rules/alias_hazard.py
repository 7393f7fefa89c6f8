"""The callee computes something other than its text suggests, and an optimizer may change it again.

    subroutine add(sum, a, b)
      sum = a
      sum = sum + b
    end
    program main
      read *, x, y
      call add(y, x, y)
      print *, y
    end

Fix: pass a copy, or let the callee read all its inputs before it writes.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.aliases import alias_finding
from aliasflow.checks.findings import Finding, Rule, Severity

RULE = Rule(
    "alias-hazard",
    Severity.ERROR,
    "Two names certainly overlap in a call, and that can change its result.",
)


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each hazard once, at the call that creates the alias."""
    for alias in evidence.aliases.made_by(procedure.name):
        if alias.is_hazard:
            yield alias_finding(RULE, evidence.conflicts, procedure, alias)
