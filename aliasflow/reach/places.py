"""Turns `before=` and `after=` into blocks and arcs of a body."""

from collections.abc import Sequence
from typing import NamedTuple

from aliasflow.cfg import ENTRY, RETURN, UNKNOWN, Block, Call, Exit, InputError, Procedure, Program
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.reach.body import Body
from aliasflow.reach.rows import ANYWHERE


class Point(NamedTuple):
    """The starts of some blocks, the ends of some arcs, some exits and the entry, as one."""

    blocks: Sequence[int] = ()
    arcs: Sequence[int] = ()
    exits: Sequence[str] = ()
    entry: bool = False

    def is_live(self, body: Body) -> bool:
        """Whether control can get here."""
        live = any(body.leaving[block] for block in self.blocks)
        return live or self.entry or bool(self.arcs) or any(at in body.exits for at in self.exits)


def point_at(body: Body, before: object, after: object, exit_name: str | None = None) -> Point:
    """The point before or after a statement. After a call, `exit_name` picks one of its exits."""
    procedure = body.procedure
    if (before is None) == (after is None):
        raise InputError("name a place with either before= or after=")
    if ENTRY in (before, after):
        return Point(entry=True)
    if before == RETURN.name and before not in procedure.index:
        before = RETURN
    if isinstance(before, Exit):
        return Point(exits=[checked_exit(procedure, before.name)])
    if before is not None:
        return Point(blocks=procedure.locate(before)[:1])
    statement = procedure.locate(after)
    if exit_name is not None:
        calls = [at for at in map(procedure.blocks.__getitem__, statement) if isinstance(at, Call)]
        known = [RETURN.name, *(name for call in calls for name, _ in call.exits)]
        if exit_name not in known:
            raise unknown_name("exit", exit_name, known, within=f"the statement at {after!r}")
    inside = statement[1:]
    arcs = [
        number
        for number in passing_arcs(body, statement, exit_name)
        if not (following := body.arcs[number].successors)
        or any(successor not in inside for successor in following)
    ]
    return Point(arcs=arcs)


def passing_arcs(body: Body, blocks: Sequence[int], exit_name: str | None = None) -> list[int]:
    """The arcs by which control can come out of some blocks."""
    arcs = (number for block in blocks for number in body.leaving[block])
    return [
        at for at in arcs if (name := body.arcs[at].exit) != ANYWHERE and exit_name in (None, name)
    ]


def arcs_into(program: Program, body: Body, block: int, callee: str) -> list[int]:
    """The arcs of a block that go through one of its callees."""
    call = body.procedure.blocks[block]
    callees = program.callees(call) if isinstance(call, Call) else ()
    name = callee if callee in callees else callee.lower()
    if name not in callees:
        raise unknown_name("callee", callee, callees, call.position, within=f"block {call.label!r}")
    wanted = name if name in program else UNKNOWN
    return [arc for arc in body.leaving[block] if body.arcs[arc].callee == wanted]


def calls_at(
    program: Program, procedure: Procedure, place: object, callee: str | None = None
) -> list[tuple[Call, str]]:
    """The calls at a place, each with one callee that has source. There is at least one."""
    blocks: Sequence[Block] = [place] if isinstance(place, Call) else ()
    blocks = blocks or [procedure.blocks[index] for index in procedure.locate(place)]
    calls = [(at, name) for at in blocks if isinstance(at, Call) for name in program.callees(at)]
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
