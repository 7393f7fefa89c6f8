"""Which variables each procedure has facts about."""

from __future__ import annotations

from typing import NamedTuple

from aliasflow.cfg import Notice, Program, Variable
from aliasflow.cfg.blocks import variables_named_in
from aliasflow.dataflow import EffectSource, tracked_variables
from aliasflow.dataflow.mod_ref import ModRefs, overlapping
from aliasflow.dataflow.variable_set import common


class Tracking(NamedTuple):
    """Each procedure's tracked variables, from the outside in."""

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
            f"the callees of {who} name over {tracked_variables.MOST_TRACKED} further globals; "
            "facts about those are not carried from call to call"
        )
        return (Notice(message, program.procedures[first].position),)


def named_variables(source: EffectSource) -> Tracking:
    """Each procedure's own variables, and the outer ones that it or its callees name.

    A global that only a callee with no source can touch is left out, so it costs nothing.
    """
    program, variables, thinned = source.program, {}, []
    stated = source.mod_refs
    # Only these make the engine assume more than is stated.
    if program.overlaps or not all(map(program.__contains__, program.call_graph.graph)):
        stated = ModRefs(source.mod_refs.closures, source.graph, "stated")
    for procedure in program:
        name, scope = procedure.name, program.scope(procedure)
        touched = stated[name].touched.outer
        carried = tracked_variables.tracked_among(procedure, touched)
        if carried is not touched:
            thinned.append(name)
        tracked = {*carried, *variables_named_in(procedure.blocks)}
        tracked.update(overlapping(tracked, scope.own_overlaps))
        # A closure can reach a host's variable under a name that no block mentions.
        for host in scope.chain[1:]:
            tracked.update(common(host.variables, source.mod_refs[name].touched.outer))
        outer = (one for one in tracked if one.owner != name and scope.sees(one))
        variables[name] = (*program.in_order(procedure, outer), *procedure.variables)
    return Tracking(variables, tuple(thinned))


def visible_variables(program: Program) -> Tracking:
    """All that each procedure could name."""
    variables = {}
    for procedure in program:
        hosts = reversed(program.scope(procedure).chain)
        variables[procedure.name] = (
            *program.globals,
            *(one for host in hosts for one in host.variables),
        )
    return Tracking(variables)
