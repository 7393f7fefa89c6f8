"""It does no harm, and many house styles ask for it. But it hides a missing assignment from tools.

It covers zero, -1, blanks, logicals and named constants, and any constant that is overwritten only
beyond a later test.

    subroutine toll(km, fee)
      rate = 0.0
      rate = 0.1*km
      fee = rate
    end

Fix: remove it, or leave it.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure
from aliasflow.checks.dead_stores import DeadStores
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity

RULE = Rule(
    "dead-initialisation", Severity.NOTE, "No use sees a constant that is assigned to be safe."
)


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each such assignment."""
    return evidence.once(DeadStores).findings(RULE, procedure, defensive=True)
