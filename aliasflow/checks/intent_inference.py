"""`intents`: the direction in which each formal carries data."""

from collections.abc import Iterator
from typing import NamedTuple

from aliasflow.cfg import Call, Intent, Role, Variable
from aliasflow.checks.explain.traces import name_in, step_at
from aliasflow.checks.findings import Step
from aliasflow.reach import ProcedureFlow
from aliasflow.sections import Filling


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
    An array is out if each element that is read has been written before.

    >>> from aliasflow import analyze, parse
    >>> flow = analyze(parse("proc p(a, b, c)\\n b = a\\n c = c + b\\nend"))["p"]
    >>> [str(formal.inferred) for formal in intents(flow)]
    ['in', 'out', 'inout']
    """
    name, inferences = flow.procedure.name, []
    real, assumed = (
        flow.analysis.conflicts(assumed=view).search.mod_refs[name] for view in (False, True)
    )
    arrays = (
        one
        for one in flow.procedure.formals
        if one.aggregate and one in assumed.written and one in assumed.read
    )
    filling = Filling(flow.analysis.nests, name, arrays, distinct=True)
    for formal in flow.procedure.formals:
        if formal.role is Role.RESULT:
            continue
        summary, written = flow.summary(formal), formal in assumed.written
        written &= formal not in flow.kept_inputs
        is_input = summary.used and (not filling.follows(formal) or filling.is_exposed(formal))
        inferred = _INTENTS[is_input, written]
        guessed = (written and formal not in real.written) or (
            is_input and formal.by_reference and formal not in real.read
        )
        is_out = inferred is Intent.OUT
        inferences.append(
            FormalIntent(
                formal.name,
                inferred,
                formal.intent,
                formal.documented_intent,
                sometimes_unset=is_out and summary.preserved and formal.is_scalar,
                assumed=guessed,
                aliased_calls=tuple(_aliased_calls(flow, formal)) if is_out else (),
            )
        )
    return tuple(inferences)


_INTENTS = {
    (False, False): None,
    (True, False): Intent.IN,
    (False, True): Intent.OUT,
    (True, True): Intent.INOUT,
}


def _aliased_calls(flow: ProcedureFlow, formal: Variable) -> Iterator[Step]:
    analysis, name = flow.analysis, flow.procedure.name
    program, read = analysis.program, analysis.dataflow.mod_refs[name].read
    callers = analysis.callers(unknown_callers=False)
    if flow.procedure.language.addresses_bytes:  # C has no way to declare an output
        return
    if not any(other in read for other in callers[name].partners(formal)):
        return
    for caller in map(program.procedures.__getitem__, program.call_graph.callers(name)):
        for block, binding in analysis.dataflow.graph(caller.name).bindings():
            call = caller.blocks[block]
            if binding.callee.name != name or not isinstance(call, Call):
                continue
            partners = callers.at_call(callers[caller.name], call, name).partners(formal)
            others = program.in_order(flow.procedure, filter(read.__contains__, partners))
            if others:
                other = max(others, key=lambda partner: partners[partner].certain)
                verb = "overlaps" if partners[other].certain else "may overlap"
                note = f"'{formal.name}' {verb} '{name_in(program, name, other)}', which is read"
                yield step_at(caller, block, note)
