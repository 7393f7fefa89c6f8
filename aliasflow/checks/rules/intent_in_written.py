"""A caller may pass a constant, or go on to use a value that it takes to be unchanged.

    subroutine clear(n)
      n = 0
    end
    subroutine show(n)
      integer, intent(in) :: n
      call clear(n)
    end

Fix: write to a local copy, or state that the formal is inout.
"""

from collections.abc import Iterator

from aliasflow.cfg import Intent, Procedure, Role, Variable
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import access_steps, declaration, stated
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.dataflow import (
    Access,
    CallContext,
)

RULE = Rule(
    "intent-in-written",
    Severity.WARNING,
    "A formal that is declared or documented as an input is written.",
)


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """The inputs that are written. One that is passed on as an input is its callee's to report."""
    name, search = procedure.name, evidence.search
    written = search.mod_refs[name].written
    procedures = evidence.program.procedures

    def enters(inner: Variable) -> bool:
        return not _is_input(inner) and not (inner.owner and procedures[inner.owner].external)

    for formal in procedure.formals:
        if not _is_input(formal) or formal not in written:
            continue
        starts = search.sites(CallContext(name), formal, Access.WRITE)
        chain = search.chain(starts, Access.WRITE, enters)
        if chain:
            promise = f"'{formal.name}' is {stated(formal, Intent.IN)}"
            writer = chain[0].inner and f"'{chain[0].inner[0].name}' writes it"
            trace = access_steps(evidence.program, chain, Access.WRITE)
            yield Finding(
                RULE.name,
                trace[0].position,
                name,
                (formal.name,),
                f"{promise}, but {writer or 'is written'}",
                (declaration(procedure, formal, promise), *trace),
            )


def _is_input(variable: Variable) -> bool:
    promised = Intent.IN in (variable.intent, variable.documented_intent)
    return promised and variable.role is Role.REFERENCE
