"""That is the habit of many libraries, and does harm only if a caller ignores the status.

A return reports an error if its path sets or tests a status, or calls an error routine. A workspace
query tests whether a size is -1.

    subroutine halve(n, half, info)
      integer, intent(out) :: half, info
      info = mod(n, 2)
      if (info /= 0) return
      half = n / 2
    end

Fix: give it a value before the first return, or say in the manual when it has none.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.checks.rules.intent_out_unset import left_unset

RULE = Rule(
    "intent-out-on-error",
    Severity.NOTE,
    "An output is unset only on a return that reports an error, or on a workspace query.",
)


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each output once, unless an ordinary return leaves it unset too."""
    for formal in procedure.formals:
        is_set = formal in evidence.unset.summaries[procedure.name].defined
        trace = left_unset(evidence, procedure, formal, ordinary=False) if is_set else None
        if trace and not left_unset(evidence, procedure, formal, ordinary=True):
            yield trace.finding(RULE, "is not set on an error or a query")
