"""Turns `before=` and `after=` into blocks and arcs of a flow graph."""

from collections.abc import Sequence
from typing import NamedTuple

from aliasflow.cfg import ENTRY, RETURN, UNKNOWN, Block, Call, Exit, InputError, Procedure, Program
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.dataflow.flow_graph import FlowGraph


class ProgramPoint(NamedTuple):
    """The starts of some blocks, the ends of some arcs, some exits and the entry, as one."""

    blocks: Sequence[int] = ()
    arcs: Sequence[int] = ()
    exits: Sequence[str] = ()
    entry: bool = False

    def is_reachable(self, graph: FlowGraph) -> bool:
        """Whether control can get here."""
        reached = any(graph.leaving[block] for block in self.blocks) or bool(self.arcs)
        return reached or self.entry or any(name in graph.exits for name in self.exits)


def point_at(
    graph: FlowGraph, before: object, after: object, exit_name: str | None = None
) -> ProgramPoint:
    """The point before or after a statement. After a call, `exit_name` picks one of its exits."""
    procedure = graph.procedure
    if (before is None) == (after is None):
        raise InputError("name a place with either before= or after=")
    if ENTRY in (before, after):
        return ProgramPoint(entry=True)
    if before == RETURN.name and before not in procedure.index:
        before = RETURN
    if isinstance(before, Exit):
        return ProgramPoint(exits=[checked_exit(procedure, before.name)])
    if before is not None:
        return ProgramPoint(blocks=procedure.locate(before)[:1])
    statement = procedure.locate(after)
    if exit_name is not None:
        calls = [
            one for one in map(procedure.blocks.__getitem__, statement) if isinstance(one, Call)
        ]
        known = [RETURN.name, *(name for call in calls for name, _ in call.exits)]
        if exit_name not in known:
            raise unknown_name("exit", exit_name, known, within=f"the statement at {after!r}")
    inside = statement[1:]
    arcs = [
        number
        for number in graph.passing_arcs(statement, exit_name)
        if not (following := graph.arcs[number].successors)
        or any(successor not in inside for successor in following)
    ]
    return ProgramPoint(arcs=arcs)


def arcs_into(program: Program, graph: FlowGraph, block: int, callee: str) -> list[int]:
    """The arcs of a block that go through one of its callees."""
    call = graph.procedure.blocks[block]
    callees = program.callees(call) if isinstance(call, Call) else ()
    name = callee if callee in callees else callee.lower()
    if name not in callees:
        raise unknown_name("callee", callee, callees, call.position, within=f"block {call.label!r}")
    wanted = name if name in program else UNKNOWN
    return [arc for arc in graph.leaving[block] if graph.arcs[arc].callee == wanted]


def calls_at(
    program: Program, procedure: Procedure, place: object, callee: str | None = None
) -> list[tuple[Call, str]]:
    """The calls at a place, each with one callee that has source. There is at least one."""
    blocks: Sequence[Block] = [place] if isinstance(place, Call) else ()
    blocks = blocks or [procedure.blocks[index] for index in procedure.locate(place)]
    calls = [
        (one, name) for one in blocks if isinstance(one, Call) for name in program.callees(one)
    ]
    if callee is not None:
        calls = [(call, name) for call, name in calls if name in (callee, callee.lower())]
    if not calls:
        wanted = f"no call of {callee}" if callee else "no call"
        raise InputError(f"there is {wanted} here", blocks[0].position)
    if not (known := [(call, name) for call, name in calls if name in program]):
        cause = "the callee has no source, so there is nothing to tailor"
        raise InputError(cause, blocks[0].position)
    return known


def checked_exit(procedure: Procedure, name: str) -> str:
    """The name, if the procedure has such an exit."""
    if name not in procedure.exits:
        raise unknown_name("exit", name, procedure.exits, within=procedure.name)
    return name
