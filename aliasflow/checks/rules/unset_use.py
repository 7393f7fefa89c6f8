"""The value is whatever the memory held, so results change with the compiler and its flags.

It covers locals, their components and elements, results, allocated storage, and the module
variables of a whole program. A sum that a loop starts from nothing counts too.

    subroutine show(x)
      real :: x(9), total
      do i = 1, 9
        total = total + x(i)
      end do
      print *, total
    end

Fix: set the variable first. If it must keep its value between calls, SAVE it.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure, Role, Variable
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.checks.unset.modules import UnsetGlobals
from aliasflow.checks.unset.parts import PartsRead, subjects, unfilled

RULE = Rule("unset-use", Severity.WARNING, "A value is read that nothing can have set.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each variable once."""
    found = [never_set(evidence, procedure, own) for own in procedure.variables]
    traces = [
        *(
            evidence.unset.read(procedure.name, one, always=True, allocated=True)
            for one in unfilled(procedure)
        ),
        *evidence.once(UnsetGlobals).traces.get(procedure.name, ()),
    ]
    found += (
        trace.finding(RULE, f"'{trace.name}' is read before it is set") for trace in traces if trace
    )
    return filter(None, found)


def never_set(evidence: Evidence, procedure: Procedure, variable: Variable) -> Finding | None:
    """The finding on one local or result, if it has one."""
    name, unset = procedure.name, evidence.unset
    if variable.role not in (Role.LOCAL, Role.RESULT):
        return None
    for subject in subjects(procedure, variable):
        if trace := unset.read(name, subject, always=True):
            return trace.finding(RULE, f"'{trace.name}' is read before it is set")
    if variable.aggregate and (trace := evidence.once(PartsRead).of(procedure).get(variable)):
        what = "an element of " * (trace.variable is variable)
        return trace.finding(RULE, f"{what}'{trace.name}' is read before it is set")
    # A return reads the result. A record may have parts that need no assignment.
    returned = variable.role is Role.RESULT and (variable.is_scalar or variable.shape)
    if returned and variable not in unset.summaries[name].defined:
        trace = unset.at_return(name, variable)
    return trace and trace.finding(RULE, f"the result of '{name}' is never set")
