"""The caller reads a value that the procedure promised and did not give.

    subroutine try(n, info); intent(out) info; if (n < 0) info = 1; end

Fix: give it a value before the first return.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.checks.rules.intent_out_read import read_before_set

RULE = Rule("intent-out-unset", Severity.WARNING, "A scalar output is unset on some return.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each output once, unless it is also read before it is set."""
    name, unset = procedure.name, evidence.unset
    for formal in procedure.formals:
        if not formal.is_promised_output or read_before_set(evidence, procedure, formal):
            continue
        sometimes = formal in unset.summaries[name].defined
        # The paths that leave an optional formal alone may be those on which it is absent.
        trace = None if sometimes and formal.optional else unset.at_return(name, formal)
        if trace and not unset.is_set_by_alias(procedure, formal):
            yield trace.finding(RULE, "is not set on every path" if sometimes else "is never set")
