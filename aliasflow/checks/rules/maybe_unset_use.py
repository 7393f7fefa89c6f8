"""No test on the path contradicts another, though the data may never take it.

It covers what `unset-use` does, apart from module variables, and also an item that is read before
the IOSTAT of its READ is tested. It is a warning where the path is plain: one test, outside any
loop and not the last of a chain, passes over the assignment, and the read follows at once.

    subroutine show(x, n)
      do i = 1, n
        root = sqrt(x + i)
      end do
      print *, root
    end

Fix: give the variable a value on the other paths too.
"""

from collections.abc import Iterator
from dataclasses import replace

from aliasflow.cfg import Procedure, Role
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.checks.rules.unset_use import never_set
from aliasflow.checks.unset.failed_input import read_after_failure
from aliasflow.checks.unset.parts import subjects, unfilled

RULE = Rule("maybe-unset-use", Severity.NOTE, "A value is read that only some paths have set.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each variable once, unless it is never set at all."""
    name, unset = procedure.name, evidence.unset
    raised = list(find_raised(evidence, procedure))
    yield from raised
    for own in procedure.variables:
        is_raised = any(finding.variables == (own.name,) for finding in raised)
        if (
            own.role not in (Role.LOCAL, Role.RESULT)
            or is_raised
            or never_set(evidence, procedure, own)
        ):
            continue
        traces = (unset.read(name, subject, always=False) for subject in subjects(procedure, own))
        if trace := next(filter(None, traces), None):
            yield trace.finding(RULE, f"'{trace.name}' may be read before it is set")
        elif (
            own.role is Role.RESULT
            and (own.is_scalar or own.shape)
            and (trace := unset.at_return(name, own))
        ):
            yield trace.finding(RULE, f"the result of '{name}' is not set on every path")
        elif trace := read_after_failure(evidence, procedure, own):
            yield trace.finding(
                RULE, f"'{own.name}' is read before the status of its input is tested"
            )
    for one in unfilled(procedure):
        if not unset.read(name, one, always=True, allocated=True) and (
            trace := unset.read(name, one, always=False, allocated=True)
        ):
            yield trace.finding(RULE, f"'{trace.name}' may be read before it is set")


def find_raised(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Those of them that are warnings, without the cost of the others."""
    name, unset = procedure.name, evidence.unset
    for own in unset.summaries[name].read:
        is_own = own.owner == name and own.role in (Role.LOCAL, Role.RESULT) and own.is_scalar
        trace = unset.plain_read(name, own) if is_own else None
        if trace and not never_set(evidence, procedure, own):
            yield replace(
                trace.finding(RULE, f"'{own.name}' may be read before it is set"), raised=True
            )
