"""What a procedure and its callees can do at all, in any order: the facts that RR2 relies on."""

from collections.abc import Callable, Collection, Set
from typing import Any, NamedTuple

from aliasflow.cfg import Call, Part, Program, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.cfg.scope import Overlaps
from aliasflow.reach.body import Body
from aliasflow.reach.closures import Closures
from aliasflow.reach.rows import ANYWHERE, NOBODY
from aliasflow.reach.wide_sets import common


class Touch(NamedTuple):
    """The variables that are used or defined on some live path, and those killed on one."""

    touched: Set[Variable] = NOBODY
    killable: Set[Variable] = NOBODY


class Footprint(NamedTuple):
    """A procedure's reach. Its own variables are kept apart, so that callers can share the rest."""

    name: str
    exits: tuple[str, ...] = ()
    """The exits that control can reach."""
    own: Touch = Touch()
    outer: Touch = Touch()
    approximate: bool = False
    """A pessimistic assumption about a recursive call went into it, or into a callee's."""

    def touches(self, variable: Variable) -> bool:
        """Whether the variable is used or defined, here or in a callee."""
        return variable in self.own.touched or variable in self.outer.touched

    def may_kill(self, variable: Variable) -> bool:
        """Whether some block kills the variable, here or in a callee."""
        return variable in self.own.killable or variable in self.outer.killable


def footprint_of(
    program: Program,
    body: Body,
    footprints: Callable[[str], Footprint],
    closures: Closures,
    approximate: bool,
) -> Footprint:
    """Gather a footprint from the live blocks of a body, and from the footprints of its callees."""
    procedure, universe = body.procedure, closures.universe
    touched: set[Variable] = set()
    killable: set[Variable] = set()
    for block, arcs in zip(procedure.blocks, body.leaving, strict=True):
        if arcs:
            touched.update(block.uses)
            if not isinstance(block, Call):
                touched.update(block.may_define)
                killable.update(block.defines)
    shared: set[Touch] = set()
    for arc in map(body.arcs.__getitem__, body.call_arcs):
        if arc.exit != ANYWHERE:
            continue
        call, binding = procedure.blocks[arc.block], arc.binding
        assert isinstance(call, Call)
        touched |= closures.reached(procedure, call, lambda name: footprints(name).outer.touched)
        if binding is None:
            touched.update(passed_by_reference(call))
            shared.add(Touch(universe.everything))
            continue
        callee = footprints(binding.callee.name)
        approximate |= callee.approximate
        touched.update(binding.copied)
        for bound in (binding.whole, binding.parts):
            touched.update([at for at in bound if not callee.own.touched.isdisjoint(bound[at])])
        kills = callee.own.killable
        killable.update([at for at, names in binding.whole.items() if not kills.isdisjoint(names)])
        if binding.callee.parent and not binding.hosts:
            shared.add(Touch(*(found & universe.everything for found in callee.outer)))
        else:
            shared.add(callee.outer)
    scope = program.scope(procedure)
    touched.update(killable)
    touched.update(overlapping(touched, scope.overlaps))
    for found in shared:
        touched.update(overlapping(found.touched, scope.own_overlaps))
    whole = Touch(
        universe.union(touched, *(found.touched for found in shared)),
        universe.union(killable, *(found.killable for found in shared)),
    )
    own = Touch(*(frozenset(filter(found.__contains__, procedure.variables)) for found in whole))
    outer = Touch(whole.touched - own.touched, whole.killable - own.killable)
    return Footprint(procedure.name, tuple(body.exits), own, outer, approximate)


def passed_by_reference(call: Call) -> tuple[Variable, ...]:
    """The variables that a callee with no source can reach through its arguments."""
    return tuple([base_of(item) for item in call.arguments if isinstance(item, Variable | Part)])


def overlapping(variables: Collection[Any], overlaps: Overlaps) -> tuple[Variable, ...]:
    """The variables that may share storage with any of these by local aliasing.

    A callee's effect on the globals needs only `Scope.own_overlaps`: it has been through the rest.
    """
    if not overlaps:
        return ()
    found = common(variables, overlaps)
    return tuple({other: None for one in found for other in overlaps[one]})
