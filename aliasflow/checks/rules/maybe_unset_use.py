"""No test on the path contradicts another, though the data may never take it.

    subroutine show(x); if (x > 0) root = sqrt(x); print *, root; end

Fix: give the variable a value on the other paths too.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure, Role
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.checks.rules.unset_use import never_set

RULE = Rule(
    "maybe-unset-use", Severity.NOTE, "A definition reaches a use of a local on only some paths."
)


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each scalar local and result once, unless it is never set at all."""
    name, unset = procedure.name, evidence.unset
    for own in procedure.variables:
        if (
            own.role not in (Role.LOCAL, Role.RESULT)
            or not own.is_scalar
            or never_set(evidence, procedure, own)
        ):
            continue
        if trace := unset.read(name, own, always=False):
            yield trace.finding(RULE, f"'{own.name}' may be read before it is set")
        elif own.role is Role.RESULT and (trace := unset.at_return(name, own)):
            yield trace.finding(RULE, f"the result of '{name}' is not set on every path")
