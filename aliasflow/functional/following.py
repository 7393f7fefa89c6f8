"""Which variables each procedure has facts about."""

from __future__ import annotations

from typing import NamedTuple

from aliasflow.cfg import Notice, Program, Variable
from aliasflow.cfg.blocks import variables_named_in
from aliasflow.fixpoint import iterate
from aliasflow.reach.engine import Engine
from aliasflow.reach.footprint import overlapping
from aliasflow.reach.wide_sets import common

# The most globals that a procedure follows for its callees alone. With no limit, code that keeps
# thousands in COMMON would pay for all of them in every block near the top of the call graph.
CARRIED_GLOBALS = 256


class Following(NamedTuple):
    """Each procedure's followed variables, from the outside in."""

    variables: dict[str, tuple[Variable, ...]]
    thinned: tuple[str, ...] = ()
    """The procedures that leave out globals which their callees name."""

    def warnings(self, program: Program) -> tuple[Notice, ...]:
        """Says where facts are given up."""
        if not self.thinned:
            return ()
        first, *others = self.thinned
        who = f"{first} and {len(others):,} more" if others else first
        message = (
            f"the callees of {who} name over {CARRIED_GLOBALS} further globals; "
            "facts about those are not carried from call to call"
        )
        return (Notice(message, program.procedures[first].position),)


def named_variables(engine: Engine) -> Following:
    """Each procedure's own variables, and the outer ones that it or its callees name.

    A global that only a callee with no source can touch is left out, so it costs nothing.
    """
    program = engine.program
    graph = program.call_graph
    outer: dict[str, frozenset[Variable]] = dict.fromkeys(program.procedures, frozenset())
    thinned: set[str] = set()

    def update(name: str) -> bool:
        procedure = program.procedures[name]
        scope, callees, old = program.scope(procedure), graph.callees(name), outer[name]
        found = set(variables_named_in(procedure.blocks))
        carried = set[Variable]().union(*map(outer.__getitem__, callees)) - found
        hosted = [variable for variable in carried if variable.owner is not None]
        was_thinned = name in thinned
        if len(carried) - len(hosted) > CARRIED_GLOBALS or not thinned.isdisjoint(callees):
            thinned.add(name)
        found.update(hosted if name in thinned else carried)
        found.update(overlapping(found, scope.own_overlaps))
        # A closure can reach a host's variable under a name that no block mentions.
        for host in scope.chain[1:]:
            found.update(common(host.variables, engine.footprint(name).outer.touched))
        outer[name] = frozenset(at for at in found if at.owner != name and scope.sees(at))
        return outer[name] != old or was_thinned != (name in thinned)

    iterate(graph, program.procedures, update)
    variables = {at.name: (*program.in_order(at, outer[at.name]), *at.variables) for at in program}
    return Following(variables, tuple(filter(thinned.__contains__, program.procedures)))


def visible_variables(program: Program) -> Following:
    """All that each procedure could name."""
    variables = {}
    for procedure in program:
        hosts = reversed(program.scope(procedure).chain)
        variables[procedure.name] = (
            *program.globals,
            *(at for host in hosts for at in host.variables),
        )
    return Following(variables)
