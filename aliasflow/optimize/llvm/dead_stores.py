"""Removes the stores whose values nothing reads: here, in a callee, or after a return."""

from collections.abc import Iterator

from aliasflow.cfg import Assign, Part, place_of
from aliasflow.frontends.llvm import EditableModule
from aliasflow.functional import solve
from aliasflow.optimize import Change
from aliasflow.reach import Analysis


def remove_dead_stores(module: EditableModule, analysis: Analysis) -> Iterator[Change]:
    """The engine follows single fields. Liveness over the whole program follows the callers."""
    everywhere = solve(analysis, "live")
    for flow in analysis:
        procedure, callers = flow.procedure, flow.any_caller()
        scope = analysis.program.scope(procedure)
        for block, _, live in everywhere[procedure.name]:
            if not isinstance(block, Assign) or not module.can_remove(procedure.name, block.label):
                continue
            # A stored pointer is read by every access that goes through it.
            if live is None or (isinstance(block.destination, Part) and block.destination.aspect):
                continue
            place = place_of(block.destination)
            if scope.name_of(place.whole) not in live:
                reason = "nothing reads it, here or in any caller"
            elif not flow.is_live(place, after=block.label, under=callers):
                reason = "it is overwritten or gone before anything reads it"
            else:
                continue
            module.remove(procedure.name, block.label)
            message = f"removed the store to '{place.name}': {reason}"
            yield Change("dead", procedure.name, block.position, message, block.label)
