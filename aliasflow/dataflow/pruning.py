"""A program without the branches that one call's constant and absent arguments rule out."""

from collections.abc import Iterator
from dataclasses import replace

from aliasflow.cfg import STOP, Block, Branch, Call, Exit, Primitive, Procedure, Target
from aliasflow.conditions import Aliasing
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.effects import EffectSource
from aliasflow.dataflow.feasibility import Feasibility
from aliasflow.fixpoint import closure

# A procedure that is entered with more sets of constants than this is not pruned.
_CONTEXTS_PER_NAME = 32


def pruned_procedures(
    source: EffectSource, inherited: Aliasing, call: Call, callee: str
) -> list[Procedure]:
    """Those that change. One that is entered in several ways keeps the branches of all of them."""
    program, caller, feasibility = (
        source.program,
        inherited.procedure,
        Feasibility(source, safe=True),
    )
    contexts: dict[str, list[CallContext]] = {}

    def unknown(procedure: Procedure) -> CallContext:
        return CallContext(
            procedure.name,
            (),
            frozenset((one, None, False) for one in procedure.formals if one.by_reference),
        )

    def below(context: CallContext) -> Iterator[CallContext]:
        contexts.setdefault(context.name, []).append(context)
        graph, can_run = source.graph(context.name), feasibility.pruned(context).successors
        for block, binding in graph.bindings():
            if block in can_run:
                is_crowded = len(contexts.get(binding.callee.name, ())) > _CONTEXTS_PER_NAME
                yield (
                    unknown(binding.callee)
                    if is_crowded
                    else feasibility.callee(context, block, binding)
                )

    shared = frozenset((one, None, False) for one in caller.formals if inherited.partners(one))
    outside, index = CallContext(caller.name, (), shared), caller.index[call.label]
    bindings = (one for block, one in source.graph(caller.name).bindings() if block == index)
    starts = [
        feasibility.callee(outside, index, one) for one in bindings if one.callee.name == callee
    ]
    # What may run as a value is entered by calls that this search does not see.
    values = program.procedure_values
    as_values = values.escaped.union(
        *(values.closures(one) for other in program for one in other.calls)
    )
    closure(
        [
            *starts,
            *(unknown(program.procedures[name]) for name in sorted(as_values) if name in program),
        ],
        below,
    )
    if caller.name in contexts:  # its text must serve for this call as well
        closure([unknown(caller)], below)
    # Another call of a pruned procedure may no longer return, so this one gets a way in of its own.
    entry = Primitive(
        ("pruned", call.label, len(caller.blocks)), (caller.blocks[0].label, call.label)
    )
    changed = [replace(caller, blocks=(entry, *caller.blocks))]
    for procedure in (program.procedures[name] for name in contexts if name != caller.name):
        ways = [feasibility.pruned(context).successors for context in contexts[procedure.name]]
        blocks = tuple(
            _pruned(procedure, block, {to for way in ways for to in way.get(number, ())})
            for number, block in enumerate(procedure.blocks)
        )
        if blocks != procedure.blocks:
            changed.append(replace(procedure, blocks=blocks))
    return changed if len(changed) > 1 else []


def _pruned(procedure: Procedure, block: Block, taken: set[int]) -> Block:
    def node(target: Target) -> int:
        if isinstance(target, Exit):
            return len(procedure.blocks) + procedure.exits.index(target.name)
        return procedure.index[target]

    if not isinstance(block, Branch) or len(taken) != 1 or STOP in block.targets:
        return block
    (kept,) = {target for target in block.targets if node(target) in taken}
    return replace(block, targets=(kept, kept))
