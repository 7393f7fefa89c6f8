"""Takes from an answer the facts that sections rule out. The bit vectors know only single kills."""

from collections.abc import Iterable

from aliasflow.cfg import Variable
from aliasflow.dataflow.mod_ref import Access
from aliasflow.reach.queries.layout import BOUNDARY
from aliasflow.reach.queries.program_point import ProgramPoint
from aliasflow.reach.summaries.engine import Engine

_Facts = set[tuple[Variable, int]]


def without_overwritten(
    engine: Engine,
    name: str,
    facts: _Facts,
    killers: Iterable[Variable],
    point: ProgramPoint,
    uses: bool,
) -> _Facts:
    """The definitions or `uses` at a point, but those that parts of the `killers` cut off."""
    arcs, access = engine.graph(name).arcs, Access.READ if uses else Access.WRITE
    for killer in killers:
        if (filling := engine.sharpening.filling(name, killer)) is None:
            continue
        walk, own = filling.walk, [arc for one, arc in facts if one == killer and arc != BOUNDARY]
        here = sum(
            1 << block for block in {*point.blocks, *(arcs[arc].block for arc in point.arcs)}
        )
        for arc in (arc for arc in own if arcs[arc].block in walk.before):
            is_elsewhere = killer is not killer.whole and not filling.may_access(
                killer, access, arcs[arc].block
            )
            since = filling.read_since(killer, arcs[arc].block) if uses else None
            if is_elsewhere or (since is not None and not since & here):
                facts = facts - {(killer, arc)}
        if uses or point.entry:
            continue
        moments = [*map(walk.before.get, point.blocks), *map(walk.after.get, point.arcs)]
        moments += map(filling.at_exit, point.exits)
        masks = [filling.overwritten_since(killer, moment) for moment in moments]
        if None not in masks:
            recent = [mask or 0 for mask in masks]
            facts = {
                (one, arc)
                for one, arc in facts
                if arc != BOUNDARY and any(mask >> arcs[arc].block & 1 for mask in recent)
            }
    return facts
