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
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.checks.rules.intent_out_read import read_before_set

RULE = Rule("intent-out-unset", Severity.WARNING, "An output is unset on an ordinary return.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each output once."""
    name, unset = procedure.name, evidence.unset
    for formal in outputs_left(evidence, procedure):
        if formal not in unset.summaries[name].defined:
            trace, message = unset.at_return(name, formal), "is never set"
        else:
            trace, message = (
                unset.at_return(name, formal, ordinary=True),
                "is not set on every path",
            )
        if trace:
            yield trace.finding(RULE, message)


def outputs_left(evidence: Evidence, procedure: Procedure) -> Iterator[Variable]:
    """The outputs that some return leaves unset, unless they are also read before they are set."""
    for formal in procedure.formals:
        if (
            formal.is_output
            and not _goes_with_a_flag(evidence, procedure, formal)
            and evidence.unset.at_return(procedure.name, formal)
            and not read_before_set(evidence, procedure, formal)
            and not evidence.unset.is_set_by_alias(procedure, formal)
        ):
            yield formal


def _goes_with_a_flag(evidence: Evidence, procedure: Procedure, formal: Variable) -> bool:
    """Whether an optional output is set with no test of PRESENT: other tests then stand for that."""
    is_set = formal.optional and formal in evidence.unset.summaries[procedure.name].defined
    return is_set and not any(formal in asked_about(block, "present") for block in procedure.blocks)
