"""A procedure under one aliasing: the variables that it follows, and which of them overlap."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeAlias

from aliasflow.cfg import Scope, Variable
from aliasflow.conditions import Aliasing
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.variable_set import NOBODY, VariableSet, common

Partners: TypeAlias = dict[Variable, bool]


class View:
    """A procedure, as the calls that share one aliasing see it. Each has its own summary."""

    def __init__(
        self,
        aliasing: Aliasing,
        scope: Scope,
        variables: Sequence[Variable],
        context: CallContext,
        alike: dict[Hashable, Partners],
    ) -> None:
        """`alike` has the partners of other views. Overlaps among globals make many the same."""
        self.aliasing = aliasing
        self.procedure = aliasing.procedure
        self.variables = variables
        self.followed = frozenset(variables)
        self.outer = self.followed.difference(self.procedure.variables)
        self.partners: dict[Variable, Partners] = {}
        """The followed variables that may share storage, and whether they certainly are one."""
        self._same: dict[Variable, list[Variable]] = {}
        self._near_globals: set[Variable] = set()
        self._reached: dict[VariableSet, frozenset[Variable]] = {}
        self.outlives = scope.outlives
        self.lasting_locals = [
            one
            for one in common(scope.own_overlaps, self.followed)
            if not scope.outlives(one) and any(map(scope.outlives, scope.overlaps[one]))
        ]
        """The locals that overlap what outlives the procedure. A return may need their values."""
        order = {variable: number for number, variable in enumerate((None, *variables))}
        for one, other, same in sorted(
            context.aliases, key=lambda at: (order[at[0]], order[at[1]])
        ):
            if other is None:
                self._near_globals.add(one)
                continue
            for variable, partner in ((one, other), (other, one)):
                self.partners.setdefault(variable, {})[partner] = same
                if same:
                    self._same.setdefault(variable, []).append(partner)
        for variable, partners in self.partners.items():
            self.partners[variable] = alike.setdefault((*partners, *partners.values()), partners)

    def __repr__(self) -> str:
        return f"<{self.procedure.name} under {self.aliasing}>"

    def reached(self, groups: Iterable[VariableSet]) -> frozenset[Variable]:
        """The followed variables that may share storage with any in some groups."""
        parts = []
        for group in filter(None, groups):
            if isinstance(group, tuple):
                parts.append(self._widened(group))
                continue
            # A callee's effect on the globals is a set, which all its calls share.
            if group not in self._reached:
                self._reached[group] = self._widened(group)
            parts.append(self._reached[group])
        return parts[0] if len(parts) == 1 else frozenset().union(*parts)

    def forget(self) -> None:
        """Free what `reached` has remembered."""
        self._reached.clear()

    def _widened(self, group: VariableSet) -> frozenset[Variable]:
        direct = self._within(group)
        aliases = map(self.partners.__getitem__, common(direct, self.partners))
        unfollowed = any(variable not in direct for variable in group)
        return direct.union(self._near_globals if unfollowed else (), *aliases)

    def killed(self, groups: Iterable[VariableSet]) -> frozenset[Variable]:
        """The followed variables that certainly are one of those in some groups."""
        direct = NOBODY.union(*map(self._within, filter(None, groups)))
        if not self._same:
            return direct
        return direct.union(*map(self._same.__getitem__, common(direct, self._same)))

    def _within(self, group: VariableSet) -> frozenset[Variable]:
        if isinstance(group, tuple):
            return self.followed.intersection(group)
        return self.followed.intersection(common(group, self.followed))
