"""The rule `intent-in-written`."""

from collections.abc import Iterator

from aliasflow.cfg import Intent, Procedure, Role, Variable
from aliasflow.checks.accesses import Access
from aliasflow.checks.feasibility import Context
from aliasflow.checks.findings import Finding
from aliasflow.checks.traces import access_steps, declaration, stated
from aliasflow.checks.witnesses import Witnesses


def written_inputs(witnesses: Witnesses, procedure: Procedure) -> Iterator[Finding]:
    """The inputs that are written. One that is passed on as an input is its callee's to report."""
    name = procedure.name
    written = witnesses.accesses(name, Access.WRITE)
    procedures = witnesses.accesses.program.procedures

    def enters(inner: Variable) -> bool:
        return not _is_input(inner) and not (inner.owner and procedures[inner.owner].external)

    for formal in procedure.formals:
        if not _is_input(formal) or formal not in written:
            continue
        starts = list(witnesses.sites(Context(name), formal, Access.WRITE))
        chain = witnesses.chain(starts, Access.WRITE, enters)
        if chain:
            promise = f"'{formal.name}' is {stated(formal, Intent.IN)}"
            writer = chain[0].inner and f"'{chain[0].inner[0].name}' writes it"
            trace = access_steps(witnesses.accesses.program, chain, Access.WRITE)
            yield Finding(
                "intent-in-written",
                trace[0].position,
                name,
                (formal.name,),
                f"{promise}, but {writer or 'is written'}",
                (declaration(procedure, formal, promise), *trace),
            )


def _is_input(variable: Variable) -> bool:
    promised = Intent.IN in (variable.intent, variable.documented_intent)
    return promised and variable.role is Role.REFERENCE
