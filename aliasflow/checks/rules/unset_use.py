"""The value is whatever the stack held, so results change with the compiler and its flags.

    subroutine show; print *, total; end

Fix: set the variable first. If it must keep its value between calls, SAVE it.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure, Role, Variable
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity

RULE = Rule("unset-use", Severity.WARNING, "No definition reaches a use of a local.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each local and each result once."""
    return filter(None, (never_set(evidence, procedure, own) for own in procedure.variables))


def never_set(evidence: Evidence, procedure: Procedure, variable: Variable) -> Finding | None:
    """The finding on one variable, if it has one."""
    name, unset = procedure.name, evidence.unset
    if variable.role not in (Role.LOCAL, Role.RESULT):
        return None
    if trace := unset.read(name, variable, always=True):
        return trace.finding(RULE, f"'{variable.name}' is read before it is set")
    # A return reads the result. An aggregate may have parts that need no assignment.
    returned = variable.role is Role.RESULT and variable.is_scalar
    if returned and variable not in unset.summaries[name].defined:
        trace = unset.at_return(name, variable)
    return trace and trace.finding(RULE, f"the result of '{name}' is never set")
