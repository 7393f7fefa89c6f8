"""Gives each call a target for every `goto` by which its callee may leave.

A jump goes to the generation of its label's owner that the jumping routine was entered with. While
calls are made by name, that is the caller's own. Once a routine has been called as a value it may
be any that is still running, so the owner both catches the jump and, if it recurses, passes it on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from aliasflow.cfg import STOP, Call, CallGraph, Exit, Procedure, Target
from aliasflow.cfg.procedure_values import ProcedureValues
from aliasflow.fixpoint import SummaryTable, closure


def exit_name(owner: str, label: str) -> str:
    """The name of the exit that goes to a label of an enclosing routine."""
    return f"{owner}.{label}"


class _Jump(NamedTuple):
    exit: str
    through_value: bool


def connect_exits(procedures: Sequence[Procedure]) -> list[Procedure]:
    """The procedures, with the `exits` of their calls filled in."""
    if all(len(procedure.exits) == 1 for procedure in procedures):
        return list(procedures)
    flow = _JumpFlow({procedure.name: procedure for procedure in procedures})
    return [
        replace(
            procedure,
            blocks=tuple(
                replace(block, exits=flow.exits(procedure, block))
                if isinstance(block, Call)
                else block
                for block in procedure.blocks
            ),
        )
        for procedure in procedures
    ]


class _JumpFlow:
    def __init__(self, procedures: Mapping[str, Procedure]) -> None:
        self._procedures = procedures
        self._values = ProcedureValues(procedures)
        graph = CallGraph(
            {
                name: [callee for call in procedure.calls for callee, _ in self._callees(call)]
                for name, procedure in procedures.items()
            }
        )
        self._below = cache(lambda owner: set(closure(graph.callees(owner), graph.callees)))
        self._leaving = SummaryTable(graph, lambda _: set[_Jump](), self._jumps_leaving)

    def _jumps_leaving(self, name: str) -> set[_Jump]:
        procedure = self._procedures[name]
        arriving = {jump for call in procedure.calls for jump in self._jumps(call)}
        own = {_Jump(exit, False) for exit in procedure.exits[1:]}
        return own | {jump for jump in arriving if self._passes_on(procedure, jump)}

    def exits(self, caller: Procedure, call: Call) -> tuple[tuple[str, Target], ...]:
        """Where each jump out of a call goes."""
        pairs: dict[tuple[str, Target], None] = {}
        jumps = sorted(self._jumps(call))
        for jump in jumps:
            owner, _, label = jump.exit.rpartition(".")
            if owner == caller.name:
                pairs[jump.exit, label] = None
            if self._passes_on(caller, jump):
                pairs[jump.exit, Exit(jump.exit)] = None
        # The rest belong to a routine that cannot be running during this call.
        handled = {name for name, _ in pairs}
        pairs.update({(jump.exit, STOP): None for jump in jumps if jump.exit not in handled})
        return tuple(pairs)

    def _callees(self, call: Call) -> list[tuple[str, bool]]:
        """Each routine that a call may enter, and whether it is entered as a value."""
        names = self._values.callees(call) if call.through else call.callees
        known = [(name, call.through is not None) for name in names if name in self._procedures]
        if len(known) < len(names):
            known += [(name, True) for name in sorted(self._values.escaped)]
        return known

    def _jumps(self, call: Call) -> set[_Jump]:
        return {
            _Jump(jump.exit, jump.through_value or as_value)
            for callee, as_value in self._callees(call)
            for jump in self._leaving[callee]
        }

    def _passes_on(self, caller: Procedure, jump: _Jump) -> bool:
        owner = jump.exit.rpartition(".")[0]
        if not jump.through_value or self._procedures[owner].main:
            return owner != caller.name
        return caller.name in self._below(owner)
