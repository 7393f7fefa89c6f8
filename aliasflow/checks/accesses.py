"""What each procedure and its callees read and write at all, and where.

The engine's summaries mix what the source shows with what is assumed of code that has none. A
finding needs the first alone, and a promise of safety needs both, so there are two views.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Set
from dataclasses import dataclass
from enum import StrEnum

from aliasflow.cfg import Assign, Branch, Call, CallGraph, Intent, Primitive, Procedure, Variable
from aliasflow.conditions.binding import Binding
from aliasflow.fixpoint import SummaryTable, closure
from aliasflow.reach.body import Arc, Body
from aliasflow.reach.engine import Engine
from aliasflow.reach.footprint import overlapping, passed_by_reference
from aliasflow.reach.rows import ANYWHERE, NOBODY
from aliasflow.reach.wide_sets import common

Group = tuple[Variable, ...] | Set[Variable]


class Access(StrEnum):
    """What a statement does to a variable. The value completes "is ... here"."""

    READ = "read"
    WRITE = "written"


@dataclass(frozen=True, slots=True)
class Touched:
    """Variables that outlive a call. The outer ones are apart, so that callers can share them."""

    formals: frozenset[Variable] = NOBODY
    outer: Set[Variable] = NOBODY

    def __contains__(self, variable: object) -> bool:
        return variable in self.formals or variable in self.outer


class Accesses:
    """The reads and writes on all live paths, even those that stop.

    With `assumed`, they include all that may happen: the effects of code with no source, of
    procedure values and of local aliasing. Without, only statements and INTENT(OUT) count.
    """

    def __init__(self, engine: Engine, *, assumed: bool) -> None:
        self.engine = engine
        self.program = engine.program
        self.assumed = assumed
        self._universe = engine.universe
        self._found = SummaryTable(
            self.program.call_graph, lambda name: dict.fromkeys(Access, Touched()), self._summarise
        )

    def __call__(self, name: str, access: Access) -> Touched:
        """The reference formals and the outer variables that a procedure reads, or writes."""
        return self._found[name][access]

    def by_arc(self, body: Body, arc: Arc, access: Access) -> list[Group]:
        """What one arc of a body reads or writes. The first group is what its own block does."""
        block, binding = body.procedure.blocks[arc.block], arc.binding
        outer: Group = ()
        if not isinstance(block, Call):
            groups = [_own(block, access)]
        else:
            groups = [self._by_caller(body.procedure, block, binding, access)]
            if binding is not None:
                passed, outer = self.in_caller(binding, self(binding.callee.name, access))
                groups.append(passed)
            elif self.assumed:
                groups.append(passed_by_reference(block))
                outer = self._universe.everything
        if self.assumed and (scope := self.program.scope(body.procedure)).overlaps:
            groups += [overlapping(group, scope.overlaps) for group in groups]
            groups.append(overlapping(outer, scope.own_overlaps))
        return [*groups, outer] if outer else groups

    def in_caller(self, binding: Binding, touched: Touched) -> list[Group]:
        """The caller's variables behind some of a callee's: those passed, and those shared."""
        apart = touched.formals.isdisjoint
        passed = [
            actual
            for bound in (binding.whole, binding.parts)
            for actual, names in bound.items()
            if not apart(names)
        ]
        if binding.callee.parent and not binding.hosts:
            # It is called as a value, so its hosts may be another generation.
            return [tuple(passed), touched.outer & self._universe.everything]
        return [tuple(passed), touched.outer]

    def outliving(self, procedure: Procedure, groups: Iterable[Group]) -> Touched:
        """The variables in some groups that a procedure's caller can see."""
        found = self._universe.union(*groups)
        own = frozenset(common(procedure.variables, found))
        return Touched(frozenset(at for at in own if at.by_reference), found - own)

    def _by_caller(
        self, caller: Procedure, call: Call, binding: Binding | None, access: Access
    ) -> Group:
        """What a call does apart from running its callee: its arguments, and its closures."""
        found: tuple[Variable, ...] = ()
        if access is Access.READ:
            found = call.uses + binding.copied if binding else call.uses
        if self.assumed and self.engine.closures.exist:
            found += (
                *self.engine.closures.reached(caller, call, lambda at: self(at, access).outer),
            )
        return found

    def _summarise(self, name: str) -> dict[Access, Touched]:
        return {access: self._gather(self.engine.body(name), access) for access in Access}

    def _gather(self, body: Body, access: Access) -> Touched:
        procedure = body.procedure
        if procedure.external and not self.assumed:
            # An INTENT allows an access, and does not show one. But OUT itself discards a value.
            lost = tuple(at for at in procedure.formals if at.intent is Intent.OUT)
            return self.outliving(procedure, [lost] if access is Access.WRITE else [])
        groups: set[Group] = set()
        widened = self.assumed and bool(self.program.scope(procedure).overlaps)
        for arc in body.arcs:
            block = procedure.blocks[arc.block]
            if not isinstance(block, Call) and not widened:
                groups.add(_own(block, access))
            elif arc.exit == ANYWHERE or not isinstance(block, Call):
                groups.update(self.by_arc(body, arc, access))
        return self.outliving(procedure, groups)


def _own(block: Primitive | Assign | Branch, access: Access) -> Group:
    return block.uses if access is Access.READ else block.defines + block.may_define


def declared_inputs(procedure: Procedure) -> tuple[Variable, ...]:
    """The formals of a procedure with no source that must not be one with an INTENT(OUT) formal."""
    formals = procedure.formals if procedure.external else ()
    return tuple(at for at in formals if at.by_reference and at.intent in (Intent.IN, Intent.INOUT))


def names_for(binding: Binding, variable: Variable) -> tuple[Variable, ...]:
    """All of a callee's names for a variable of its caller, or for parts of it."""
    return (*binding.names(variable), *binding.parts.get(variable, ()))


def actuals_of(binding: Binding) -> dict[Variable, Variable]:
    """The variable of the caller in which each formal lies."""
    return {
        formal: actual
        for bound in (binding.whole, binding.parts)
        for actual, formals in bound.items()
        for formal in formals
    }


def bound_arcs(body: Body) -> Iterator[tuple[Arc, Binding]]:
    """One arc for each callee with source of each live call."""
    for arc in map(body.arcs.__getitem__, body.call_arcs):
        if arc.binding is not None and arc.exit == ANYWHERE:
            yield arc, arc.binding


def unsolved(graph: CallGraph, name: str, solved: Container[str]) -> list[str]:
    """A procedure, and those below it that are not yet solved."""
    return closure([name], lambda at: (to for to in graph.callees(at) if to not in solved))
