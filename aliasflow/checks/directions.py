"""`intents`: the direction in which each formal carries data."""

from collections.abc import Iterator
from typing import NamedTuple

from aliasflow.cfg import Call, Intent, Role, Variable
from aliasflow.checks.accesses import Access, Accesses, bound_arcs
from aliasflow.checks.evidence import evidence_for
from aliasflow.checks.findings import Step
from aliasflow.checks.traces import name_in, step_at
from aliasflow.checks.unset import is_scalar
from aliasflow.reach import ProcedureFlow


class FormalIntent(NamedTuple):
    """What a procedure does with one formal, beside what it says that it does.

    >>> FormalIntent("x", Intent.IN).sometimes_unset
    False
    """

    name: str
    inferred: Intent | None
    """None if the formal is never used."""
    declared: Intent | None = None
    documented: Intent | None = None
    sometimes_unset: bool = False
    """It is a scalar output, and some return leaves it as it was."""
    assumed: bool = False
    """The source shows a narrower use, and the rest is assumed."""
    aliased_calls: tuple[Step, ...] = ()
    """For an output, the calls that alias it with a name that is read. INTENT(OUT) breaks them."""


def intents(flow: ProcedureFlow) -> tuple[FormalIntent, ...]:
    """In, out or inout, for each formal but a function's result.

    A formal is an input if its value on entry may be read, and an output if it may be written.
    Writing a part never replaces the whole, so an array that is written and then read is inout.

    >>> from aliasflow import analyze, parse
    >>> flow = analyze(parse("proc p(a, b, c)\\n b = a\\n c = c + b\\nend"))["p"]
    >>> [str(formal.inferred) for formal in intents(flow)]
    ['in', 'out', 'inout']
    """
    real, assumed = (view.accesses for view in evidence_for(flow.analysis)[:2])
    name, found = flow.procedure.name, []
    for formal in flow.procedure.formals:
        if formal.role is Role.RESULT:
            continue
        summary, written = flow.summary(formal), formal in assumed(name, Access.WRITE)
        inferred = _INTENTS[summary.used, written]
        guessed = (written and formal not in real(name, Access.WRITE)) or (
            summary.used and formal.by_reference and formal not in real(name, Access.READ)
        )
        is_out = inferred is Intent.OUT
        found.append(
            FormalIntent(
                formal.name,
                inferred,
                formal.intent,
                formal.documented_intent,
                sometimes_unset=is_out and summary.preserved and is_scalar(formal),
                assumed=guessed,
                aliased_calls=tuple(_aliased_calls(flow, assumed, formal)) if is_out else (),
            )
        )
    return tuple(found)


_INTENTS = {
    (False, False): None,
    (True, False): Intent.IN,
    (False, True): Intent.OUT,
    (True, True): Intent.INOUT,
}


def _aliased_calls(flow: ProcedureFlow, accesses: Accesses, formal: Variable) -> Iterator[Step]:
    analysis, name = flow.analysis, flow.procedure.name
    program, read = analysis.program, accesses(name, Access.READ)
    callers = analysis.callers(unknown_callers=False)
    if not any(other in read for other in callers[name].partners(formal)):
        return
    for caller in map(program.procedures.__getitem__, program.call_graph.callers(name)):
        for arc, binding in bound_arcs(analysis.engine.body(caller.name)):
            call = caller.blocks[arc.block]
            if binding.callee.name != name or not isinstance(call, Call):
                continue
            partners = callers.at_call(callers[caller.name], call, name).partners(formal)
            others = program.in_order(flow.procedure, (at for at in partners if at in read))
            if others:
                other = max(others, key=lambda at: partners[at].certain)
                verb = "overlaps" if partners[other].certain else "may overlap"
                note = f"'{formal.name}' {verb} '{name_in(program, name, other)}', which is read"
                yield step_at(caller, arc.block, note)
