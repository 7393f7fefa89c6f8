"""An output has no value on entry: a compiler may drop whatever the caller stored in it.

    subroutine count(n); intent(out) n; n = n + 1; end

Fix: set it first, or state that the formal is inout.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure, Variable
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity

RULE = Rule("intent-out-read", Severity.WARNING, "A scalar output is read before it is set.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each output once, at its first such read."""
    for formal in procedure.formals:
        fault = read_before_set(evidence, procedure, formal) if formal.is_promised_output else None
        if fault and not evidence.unset.is_set_by_alias(procedure, formal):
            yield fault


def read_before_set(evidence: Evidence, procedure: Procedure, output: Variable) -> Finding | None:
    """The finding on one output, if it has one."""
    if trace := evidence.unset.read(procedure.name, output, always=True):
        return trace.finding(RULE, "is read before it is set")
    if not output.optional and (trace := evidence.unset.read(procedure.name, output, always=False)):
        return trace.finding(RULE, "may be read before it is set")
    return None
