"""SCOPE and GENSCOPE, which say when a call cannot have made a new generation of a variable."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence

from bitarray import bitarray

from aliasflow.cfg import Role
from aliasflow.effects.direct import Direct
from aliasflow.effects.matrices import Relation, bits

SCOPE = (Role.RESULT,)
"""Barth's language has no result variables. Ours are formals, so SCOPE must let them pass."""
GENSCOPE = (Role.RESULT, Role.REFERENCE)


class Scoping:
    """p SCOPE x holds if level(x) < level(p). Formals of the `outermost` roles count as level 0."""

    def __init__(self, direct: Direct, outermost: Container[Role]) -> None:
        self.levels = direct.levels
        width = len(direct.variables)
        columns: list[list[int]] = [[] for _ in range(max(direct.levels, default=0) + 1)]
        for column, variable in enumerate(direct.variables):
            columns[0 if variable.role in outermost else direct.level_of(variable)].append(column)
        self.at_level: Sequence[bitarray] = [bits(width, found) for found in columns]
        """The variables of each level."""
        self._below = [bits(width)]
        for variables in self.at_level:
            self._below.append(self._below[-1] | variables)
        self.relation = self.for_levels(direct.levels)

    def for_levels(self, levels: Iterable[int]) -> Relation:
        """The relation for procedures of some levels."""
        return Relation([self._below[level] for level in levels], len(self._below[0]))
