"""The value is lost: often the wrong variable is set, or a later statement reads the wrong one.

    subroutine scale(x)
      factor = 2.0
      factor = 3.0
      x = factor*x
    end

Fix: remove the assignment, or use its value.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure
from aliasflow.checks.dead_stores import DeadStores
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity

RULE = Rule("dead-store", Severity.WARNING, "No use sees an assignment.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each such assignment."""
    return evidence.once(DeadStores).findings(RULE, procedure, defensive=False)
