"""A procedure under one aliasing: the variables that it follows, and which of them overlap."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from aliasflow.cfg import Scope, Variable
from aliasflow.conditions import Aliasing, Overlap
from aliasflow.reach.rows import Rows
from aliasflow.reach.wide_sets import common


class View:
    """A procedure, as the calls that share one aliasing see it. Each has its own summary."""

    def __init__(
        self,
        aliasing: Aliasing,
        scope: Scope,
        variables: Sequence[Variable],
        samples: Sequence[Variable],
    ) -> None:
        """`samples` are one global of each type. They stand for those that are not followed."""
        self.aliasing = aliasing
        self.procedure = aliasing.procedure
        self.variables = variables
        self.followed = frozenset(variables)
        self.outer = self.followed.difference(self.procedure.variables)
        self.partners: dict[Variable, dict[Variable, bool]] = {}
        """The followed variables that may share storage, and whether they certainly are one."""
        self._same: dict[Variable, list[Variable]] = {}
        self._near_globals: set[Variable] = set()
        self._reached: dict[Rows, frozenset[Variable]] = {}
        among = list(filter(self.outlives, (*variables, *samples)))
        for variable in variables:
            # Every pair has one of these in it, so the many other globals need not be asked.
            if variable.by_reference or variable in scope.overlaps:
                partners = aliasing.partners(variable, among)
                for other in common(partners.keys(), self.followed):
                    self._relate(variable, other, partners[other] is Overlap.SAME)
                # A call's effects already take in the overlaps among globals.
                is_local = variable.by_reference or variable in scope.own_overlaps
                if is_local and any(other.owner is None for other in partners):
                    self._near_globals.add(variable)

    def _relate(self, variable: Variable, other: Variable, same: bool) -> None:
        for one, partner in ((variable, other), (other, variable)):
            self.partners.setdefault(one, {})[partner] = same
            if same:
                self._same.setdefault(one, []).append(partner)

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
            if isinstance(group, tuple):
                found.append(self._widened(group))
                continue
            # A callee's effect on the globals is a set, which all its calls share.
            if group not in self._reached:
                self._reached[group] = self._widened(group)
            found.append(self._reached[group])
        return found[0] if len(found) == 1 else frozenset().union(*found)

    def _widened(self, group: Rows) -> frozenset[Variable]:
        direct = self._within(group)
        aliases = [self.partners[at] for at in direct if at in self.partners]
        unfollowed = any(at not in direct for at in group)
        return direct.union(self._near_globals if unfollowed else (), *aliases)

    def killed(self, groups: Iterable[Rows]) -> frozenset[Variable]:
        """The followed variables that certainly are one of those in some groups."""
        direct = frozenset[Variable]().union(*map(self._within, filter(None, groups)))
        return direct.union(*(self._same[at] for at in direct if at in self._same))

    def _within(self, group: Rows) -> frozenset[Variable]:
        return self.followed.intersection(common(group, self.followed))
