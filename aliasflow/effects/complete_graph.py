"""The complete call graph of CIN-7, section 3.4: routines, <extern>, and a class for each type."""

from __future__ import annotations

from collections.abc import Iterator

from aliasflow.cfg import Call, ProcedureValue, Variable
from aliasflow.cfg.expressions import leaves_of
from aliasflow.effects.direct import CallText, Direct
from aliasflow.effects.matrices import Relation, bits

EXTERN = "<extern>"
CLASS_LEVEL = 0
_UNTYPED = "proc"


class CompleteGraph:
    """CALLS, with LEVEL. The vertices are the routines in their order, <extern>, then the classes.

    Levels here are Barth's, one less than the note's, since our main program encloses nothing.
    If `simplified`, a call of a formal is no edge: it is counted where the routine was passed.
    """

    def __init__(self, direct: Direct, *, simplified: bool = False) -> None:
        self._direct = direct
        self._simplified = simplified
        values = direct.program.procedure_values
        holders = [variable for variable in direct.variables if variable.holds_procedure]
        members: dict[str, set[str]] = {_UNTYPED: set(values.escaped)} if values.escaped else {}
        for variable in holders:
            members.setdefault(str(variable.type), set()).update(values.held_by(variable))
        self.names = [*direct.row, EXTERN, *(f"<{type}>" for type in members)]
        self._extern = len(direct.row)
        self._class = {type: self._extern + 1 + index for index, type in enumerate(members)}
        self.levels = [*direct.levels, 1, *[CLASS_LEVEL] * len(members)]
        self.calls: list[list[int]] = [
            sorted({q for site in sites.values() for q in self._called_at(site)})
            for sites in direct.sites
        ]
        # 4) p is <extern> and q is public. 5) p is <extern> and q is a class.
        public = [direct.row[found.name] for found in direct.procedures if found.public]
        self.calls.append([*public, *self._class.values()])
        # 6) p is a class, and q is assigned or bound to one of its type. 7) q is <extern>.
        for names in members.values():
            self.calls.append(
                [*sorted(direct.row[at] for at in names & direct.row.keys()), self._extern]
            )

    @property
    def matrix(self) -> Relation:
        """CALLS as a bit matrix."""
        return Relation.of(self.calls, len(self.calls))

    def extended(self, mod0: Relation) -> Relation:
        """MOD0 or USE0, with rows for <extern> and the classes."""
        direct, nothing = self._direct, bits(mod0.width)
        # A program that calls no code without source is whole: none of its variables is public.
        is_whole = all(site.exposed is None for site in direct.all_sites())
        extern = nothing if is_whole else direct.globals
        return Relation([*mod0.rows, extern, *[nothing] * len(self._class)], mod0.width)

    def entered_at(self, site: CallText) -> list[int]:
        """The vertices whose effects together are those of one call."""
        entered = list(site.named)
        if site.call.through is not None:
            entered.append(self._class_of(site.call.through))
        if site.exposed is not None:
            entered.append(self._extern)
        if self._simplified:
            entered += [self._vertex(value) for value in self._passed(site.call)]
        return entered

    def _called_at(self, site: CallText) -> Iterator[int]:
        # 1) p calls q, or passes it. 2) p calls a variable of q's type, or passes one.
        yield from site.named
        through = [site.call.through] if site.call.through else []
        for value in (*through, *self._passed(site.call)):
            if not (self._simplified and isinstance(value, Variable) and value.role.is_formal):
                yield self._vertex(value)
        # 3) p calls an external routine.
        if site.exposed is not None:
            yield self._extern

    def _passed(self, call: Call) -> Iterator[Variable | ProcedureValue]:
        for leaf in leaves_of(argument for argument in call.arguments if argument is not None):
            if isinstance(leaf, ProcedureValue) or (
                isinstance(leaf, Variable) and leaf.holds_procedure
            ):
                yield leaf

    def _vertex(self, value: Variable | ProcedureValue) -> int:
        if isinstance(value, Variable):
            return self._class_of(value)
        return self._direct.row.get(value.name, self._extern)

    def _class_of(self, variable: Variable) -> int:
        return self._class[str(variable.type)]
