"""A procedure under one aliasing: the variables that it follows, and which of them overlap."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Sequence

from aliasflow.cfg import Program, Role, Variable
from aliasflow.cfg.blocks import variables_named
from aliasflow.conditions import Aliasing, Overlap
from aliasflow.reach.engine import Engine
from aliasflow.reach.footprint import overlapping
from aliasflow.reach.recursion import iterate
from aliasflow.reach.rows import Row, Rows


def followed_variables(engine: Engine) -> dict[str, tuple[Variable, ...]]:
    """Each procedure's own variables, and the outer ones that it or its callees name.

    A global that only a callee with no source can touch is left out, so it costs nothing.
    """
    program = engine.program
    graph = program.call_graph
    outer: dict[str, frozenset[Variable]] = dict.fromkeys(program.procedures, frozenset())

    def update(name: str) -> bool:
        procedure = program.procedures[name]
        scope = program.scope(procedure)
        found = {variable for block in procedure.blocks for variable in variables_named(block)}
        found.update(
            overlapping(found, scope.overlaps), *map(outer.__getitem__, graph.callees(name))
        )
        if procedure.parent:
            # A closure can reach a host's variable under a name that no block mentions.
            found.update(at for at in engine.footprint(name).outer.touched if at.owner)
        old = outer[name]
        outer[name] = frozenset(at for at in found if at.owner != name and scope.sees(at))
        return outer[name] != old

    iterate(graph, program.procedures, update)
    return {
        procedure.name: (*program.in_order(procedure, outer[procedure.name]), *procedure.variables)
        for procedure in program
    }


def visible_variables(program: Program) -> dict[str, tuple[Variable, ...]]:
    """All that each procedure could name, from the outside in."""
    chains = {procedure.name: program.scope(procedure).chain[::-1] for procedure in program}
    return {
        name: (*program.globals, *(variable for host in chain for variable in host.variables))
        for name, chain in chains.items()
    }


class View:
    """A procedure, as the calls that share one aliasing see it. Each has its own summary."""

    def __init__(
        self,
        aliasing: Aliasing,
        variables: Sequence[Variable],
        overlapped: Collection[Variable],
        samples: Sequence[Variable],
    ) -> None:
        """`overlapped` have local aliases, and `samples` are one global of each type."""
        self.aliasing = aliasing
        self.procedure = aliasing.procedure
        self.variables = variables
        self.followed = frozenset(variables)
        self.partners: dict[Variable, dict[Variable, bool]] = {}
        """The followed variables that may share storage, and whether they certainly are one."""
        self._near_globals: set[Variable] = set()
        self._reached: dict[Rows, frozenset[Variable]] = {}
        among = [
            at
            for at in (*variables, *samples)
            if at.owner != self.procedure.name or at.by_reference
        ]
        for variable in variables:
            if variable.role is Role.REFERENCE or variable in overlapped:
                for other, overlap in aliasing.partners(variable, among).items():
                    self._relate(variable, other, overlap is Overlap.SAME)

    def _relate(self, variable: Variable, other: Variable, same: bool) -> None:
        if other.owner is None:
            self._near_globals.add(variable)
        if other in self.followed:
            self.partners.setdefault(variable, {})[other] = same
            self.partners.setdefault(other, {})[variable] = same

    def __repr__(self) -> str:
        return f"<{self.procedure.name} under {self.aliasing}>"

    def key(self) -> Hashable:
        """Equal for two views of a procedure that no analysis can tell apart."""
        pairs = ((one, *pair) for one, others in self.partners.items() for pair in others.items())
        return frozenset(pairs), frozenset(self._near_globals)

    def outlives(self, variable: Variable) -> bool:
        """Whether the variable's storage is still there when the procedure has returned."""
        return variable.by_reference or variable.owner != self.procedure.name

    def reached(self, groups: Iterable[Rows]) -> frozenset[Variable]:
        """The followed variables that may share storage with any in some groups."""
        found = []
        for group in filter(None, groups):
            if group not in self._reached:
                direct = self.followed.intersection(group)
                unfollowed = not self.followed.issuperset(group)
                aliases = (self.partners[at] for at in direct if at in self.partners)
                self._reached[group] = direct.union(
                    self._near_globals if unfollowed else (), *aliases
                )
            found.append(self._reached[group])
        return found[0] if len(found) == 1 else frozenset().union(*found)

    def killed(self, variables: Iterable[Row]) -> frozenset[Variable]:
        """The followed variables that certainly are one of these."""
        direct = self.followed.intersection(variables)
        if not self.partners:
            return direct
        aliases = (self.partners[at].items() for at in direct if at in self.partners)
        return direct.union(other for pairs in aliases for other, same in pairs if same)
