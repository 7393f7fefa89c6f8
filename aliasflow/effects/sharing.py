"""Barth's aliasing lemma: a change to a variable may change its actuals, and all their formals."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, partial

from bitarray import bitarray

from aliasflow.cfg import Procedure, Program, Role, Scope, Variable
from aliasflow.effects.direct import Direct
from aliasflow.effects.matrices import Relation, bits
from aliasflow.effects.propagation import algorithm_1
from aliasflow.fixpoint import closure


class Sharing:
    """AFFECT as a graph on the variables, with one more vertex for what outside code can pass."""

    def __init__(self, direct: Direct) -> None:
        self._direct = direct
        program, column, outside = direct.program, direct.column, len(direct.variables)
        edges = [
            (column[formal], column[actual])
            for formal, actual in direct.affect
            # A temporary that only receives results is never seen, and joins nothing.
            if not (formal.role is Role.RESULT and actual.role is Role.TEMPORARY)
        ]
        if loose := list(passed_by_outside_code(program)):
            exposed = (at for site in direct.all_sites() for at in site.exposed or ())
            edges += [(column[formal], outside) for formal in loose]
            edges += [(outside, column[at]) for at in (*program.globals, *exposed)]
        self._overlapping: dict[int, list[int]] = {}
        for holder in (program, *program):
            for pair in holder.overlaps:
                for one, other in (pair, pair[::-1]):
                    if one.by_reference:
                        edges.append((column[one], column[other]))
                    self._overlapping.setdefault(column[one], []).append(column[other])
        self._actuals: list[list[int]] = [[] for _ in range(outside + 1)]
        self._formals: list[list[int]] = [[] for _ in range(outside + 1)]
        for formal, actual in edges:
            self._actuals[formal].append(actual)
            self._formals[actual].append(formal)
        self._kin: dict[int, bitarray] = {}

    def apply(self, mod: Relation) -> Relation:
        """MOD AFFECT* (AFFECT*)ᵀ, with one step of local aliasing between the two closures.

        It is worked out on MODᵀ, so that AFFECT*, which is large, is never formed.
        """
        by_variable = [*mod.transposed().rows, bits(len(mod.rows))]
        actuals = algorithm_1(self._formals, Relation(by_variable, len(mod.rows)))
        widened = list(actuals.rows)
        for one, others in self._overlapping.items():
            widened[one] = actuals.union([one, *others])
        formals = algorithm_1(self._actuals, Relation(widened, len(mod.rows)))
        return Relation(formals.rows[:-1], len(mod.rows)).transposed()

    def aliases(self, procedure: Procedure, variables: Iterable[Variable]) -> list[Variable]:
        """The other names that some variables may have within a procedure."""
        direct, scope = self._direct, self._direct.program.scope(procedure)
        stands_for = partial(self._stands_for, scope)
        found: list[Variable] = []
        for variable in variables:
            near = [variable, *scope.overlaps.get(variable, ())]
            found += near[1:]
            for name in near:
                column = direct.column[name]
                if self._actuals[column] or self._formals[column]:
                    for other in direct.seen_by(procedure, self._kin_of(column)):
                        if stands_for(name, other) or stands_for(other, name):
                            found += [other, *scope.overlaps.get(other, ())]
        return found

    def _stands_for(self, scope: Scope, formal: Variable, other: Variable) -> bool:
        """`Scope.can_stand_for`, and a result too if some call binds it to a named variable."""
        if formal.role is Role.RESULT and self._actuals[self._direct.column[formal]]:
            return other.by_reference or other.owner != formal.owner
        return scope.can_stand_for(formal, other)

    def _kin_of(self, column: int) -> bitarray:
        """The variables that bindings join to one in any direction: a superset of its aliases."""
        if column not in self._kin:
            members = closure([column], self._neighbours.__getitem__)
            row = bits(len(self._actuals), members)[:-1]
            self._kin.update(dict.fromkeys(members, row))
        return self._kin[column]

    @cached_property
    def _neighbours(self) -> list[list[int]]:
        return [
            [*actuals, *formals, *self._overlapping.get(column, ())]
            for column, (actuals, formals) in enumerate(
                zip(self._actuals, self._formals, strict=True)
            )
        ]


def passed_by_outside_code(program: Program) -> Iterable[Variable]:
    """The reference formals that code with no source may bind to anything that it can reach."""
    for procedure in program:
        called_back = procedure.public or procedure.name in program.procedure_values.escaped
        if called_back and not procedure.language.forbids_written_aliases:
            yield from (formal for formal in procedure.formals if formal.role is Role.REFERENCE)
