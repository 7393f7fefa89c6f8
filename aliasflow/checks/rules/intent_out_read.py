"""An output has no value on entry: a compiler may drop whatever the caller stored in it.

An array that is only documented as an output counts where nothing can have set what is read.

    subroutine add_rain(total, shower)
      real, intent(out) :: total(3)
      real, intent(in) :: shower(3)
      total = total + shower
    end

Fix: set it first, or state that the formal is inout.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure, Variable
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.checks.unset.parts import PartsRead, subjects

RULE = Rule("intent-out-read", Severity.WARNING, "An output is read before it is set.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each output once, at its first such read."""
    for formal in procedure.formals:
        fault = read_before_set(evidence, procedure, formal) if formal.is_stated_output else None
        if fault and not evidence.unset.is_set_by_alias(procedure, formal):
            yield fault


def read_before_set(evidence: Evidence, procedure: Procedure, output: Variable) -> Finding | None:
    """The finding on one output, if it has one."""
    name, unset, parts = procedure.name, evidence.unset, subjects(procedure, output)
    for subject in parts:
        if trace := unset.read(name, subject, always=True):
            return trace.finding(RULE, "is read before it is set")
    if not output.is_output:
        return None
    if output.aggregate and (trace := evidence.once(PartsRead).of(procedure).get(output)):
        what = "an element " * (trace.variable is output)
        return trace.finding(RULE, f"{what}is read before it is set")
    traces = filter(None, (unset.read(name, subject, always=False) for subject in parts))
    return next((trace.finding(RULE, "may be read before it is set") for trace in traces), None)
