"""The caller reads a value that the procedure promised and did not give.

An array or a record counts if it is declared INTENT(OUT), and none of it is set. An optional output
counts where it is present.

    subroutine try(n, info)
      integer, intent(out) :: info
      if (n < 0) info = 1
    end

Fix: give it a value before the first return.
"""

from collections.abc import Iterator

from aliasflow.cfg import Procedure, Variable, asked_about
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.unset import UnsetTrace
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.checks.rules.intent_out_read import read_before_set

RULE = Rule("intent-out-unset", Severity.WARNING, "An output is unset on an ordinary return.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each output once."""
    name, unset = procedure.name, evidence.unset
    for formal in procedure.formals:
        is_set = formal in unset.summaries[name].defined
        if trace := left_unset(evidence, procedure, formal, ordinary=is_set):
            yield trace.finding(RULE, "is not set on every path" if is_set else "is never set")


def left_unset(
    evidence: Evidence, procedure: Procedure, formal: Variable, *, ordinary: bool
) -> UnsetTrace | None:
    """A return that leaves an output unset, unless that is also read before it is set."""
    if not formal.is_output or _goes_with_a_flag(evidence, procedure, formal):
        return None
    trace = evidence.unset.at_return(procedure.name, formal, ordinary=ordinary)
    if not trace or read_before_set(evidence, procedure, formal):
        return None
    return None if evidence.unset.is_set_by_alias(procedure, formal) else trace


def _goes_with_a_flag(evidence: Evidence, procedure: Procedure, formal: Variable) -> bool:
    """Whether an optional output is set with no test of PRESENT: other tests stand for that."""
    is_set = formal.optional and formal in evidence.unset.summaries[procedure.name].defined
    return is_set and not any(formal in asked_about(block, "present") for block in procedure.blocks)
