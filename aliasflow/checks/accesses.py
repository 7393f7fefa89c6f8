"""What each procedure and its callees read and write at all, and where.

The engine's summaries mix what the source shows with what is assumed of code that has none. A
finding needs the first alone, and a promise of safety needs both, so there are two views.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from aliasflow.cfg import Call, CallGraph, Intent, Procedure, Variable
from aliasflow.cfg.blocks import variables_named
from aliasflow.conditions.binding import Binding
from aliasflow.reach.body import Arc, Body
from aliasflow.reach.engine import Engine
from aliasflow.reach.footprint import overlapping, passed_by_reference
from aliasflow.reach.recursion import closure, iterate
from aliasflow.reach.rows import ANYWHERE, NOBODY

Group = tuple[Variable, ...] | frozenset[Variable]


class Access(StrEnum):
    """What a statement does to a variable. The value completes "is ... here"."""

    READ = "read"
    WRITE = "written"


@dataclass(frozen=True, slots=True)
class Touched:
    """Variables that outlive a call. The outer ones are apart, so that callers can share them."""

    formals: frozenset[Variable] = NOBODY
    outer: frozenset[Variable] = NOBODY

    def __contains__(self, variable: object) -> bool:
        return variable in self.formals or variable in self.outer


class Site(NamedTuple):
    """A block that accesses a variable: itself, or through a callee's `inner` name for it."""

    procedure: str
    block: int
    variable: Variable
    inner: tuple[str, Variable] | None = None


class Accesses:
    """The reads and writes on all live paths, even those that stop.

    With `assumed`, they include all that may happen: the effects of code with no source, of
    procedure values and of local aliasing. Without, only statements and declared intents count.
    """

    def __init__(self, engine: Engine, *, assumed: bool) -> None:
        self.engine = engine
        self.program = engine.program
        self.assumed = assumed
        self._found: dict[str, dict[Access, Touched]] = {}
        self._hosts = {procedure.parent for procedure in self.program}
        self._mentions = cache(self._index_mentions)

    def __call__(self, name: str, access: Access) -> Touched:
        """The reference formals and the outer variables that a procedure reads, or writes."""
        if name not in self._found:
            graph = self.program.call_graph
            fresh = unsolved(graph, name, self._found)
            self._found.update((at, dict.fromkeys(Access, Touched())) for at in fresh)
            iterate(graph, fresh, self._update)
        return self._found[name][access]

    def by_arc(self, body: Body, arc: Arc, access: Access) -> list[Group]:
        """What one arc of a body reads or writes. A call's arcs all give the same."""
        block = body.procedure.blocks[arc.block]
        groups: list[Group]
        if isinstance(block, Call):
            groups = [self._by_caller(body.procedure, block, arc.binding, access)]
            groups += self._by_callee(block, arc.binding, access)
        else:
            groups = [block.uses if access is Access.READ else block.defines + block.may_define]
        if self.assumed and (overlaps := self.program.scope(body.procedure).overlaps):
            groups += [overlapping(group, overlaps) for group in groups]
        return groups

    def _by_caller(
        self, caller: Procedure, call: Call, binding: Binding | None, access: Access
    ) -> Group:
        """What a call does apart from running its callee: its arguments, and its closures."""
        found: tuple[Variable, ...] = ()
        if access is Access.READ:
            found = call.uses + binding.copied if binding else call.uses
        if self.assumed:
            found += (
                *self.engine.closures.reached(caller, call, lambda at: self(at, access).outer),
            )
        return found

    def _by_callee(self, call: Call, binding: Binding | None, access: Access) -> list[Group]:
        everything = self.engine.closures.all_globals
        if binding is None:
            return [passed_by_reference(call), everything] if self.assumed else []
        touched = self(binding.callee.name, access)
        apart = touched.formals.isdisjoint
        passed = [
            actual
            for bound in (binding.whole, binding.parts)
            for actual, names in bound.items()
            if not apart(names)
        ]
        other_generation = binding.callee.parent and not binding.hosts
        return [tuple(passed), touched.outer & everything if other_generation else touched.outer]

    def _update(self, name: str) -> bool:
        old, body = self._found[name], self.engine.body(name)
        self._found[name] = {access: self._gather(body, access) for access in Access}
        return self._found[name] != old

    def _gather(self, body: Body, access: Access) -> Touched:
        procedure = body.procedure
        found: set[Variable] = set()
        if procedure.external and not self.assumed:
            stated = [Intent.IN] if access is Access.READ else [Intent.OUT, Intent.INOUT]
            found.update(formal for formal in procedure.formals if formal.intent in stated)
        else:
            blocks = procedure.blocks
            groups = {
                group
                for arc in body.arcs
                if arc.exit == ANYWHERE or not isinstance(blocks[arc.block], Call)
                for group in self.by_arc(body, arc, access)
            }
            found.update(*groups)
        formals = frozenset(at for at in procedure.formals if at.by_reference and at in found)
        return Touched(formals, frozenset(found.difference(procedure.variables)))

    def sites(self, name: str, variable: Variable, access: Access) -> Iterator[Site]:
        """The live blocks of a procedure that access a variable, in order."""
        body = self.engine.body(name)
        blocks: Collection[int] = self._mentions(name).get(variable, ())
        if variable.owner != name or name in self._hosts:
            # A callee can reach it without being handed it.
            blocks = sorted({*blocks, *(body.arcs[at].block for at in body.call_arcs)})
        for block in blocks:
            yield from self.sites_in(body, block, variable, access)

    def sites_in(self, body: Body, block: int, variable: Variable, access: Access) -> list[Site]:
        """The ways in which one block accesses a variable. Its own come before its callees'."""
        name, found = body.procedure.name, list[Site]()
        for arc in map(body.arcs.__getitem__, body.leaving[block]):
            groups = self.by_arc(body, arc, access)
            if any(variable in group for group in groups):
                inner = [] if variable in groups[0] else self._inner(arc.binding, variable, access)
                found += [Site(name, block, variable, at) for at in inner or [None]]
        return list(dict.fromkeys(found))

    def _inner(
        self, binding: Binding | None, variable: Variable, access: Access
    ) -> list[tuple[str, Variable] | None]:
        if binding is None:
            return []
        callee = binding.callee.name
        return [(callee, at) for at in names_for(binding, variable) if at in self(callee, access)]

    def _index_mentions(self, name: str) -> dict[Variable, list[int]]:
        procedure = self.program.procedures[name]
        overlaps = self.program.scope(procedure).overlaps if self.assumed else {}
        mentions: dict[Variable, list[int]] = {}
        for index, block in enumerate(procedure.blocks):
            named = variables_named(block)
            for variable in {*named, *overlapping(named, overlaps)}:
                mentions.setdefault(variable, []).append(index)
        return mentions

    def chain(
        self, starts: list[Site], access: Access, enters: Callable[[Variable], bool] | None = None
    ) -> list[Site]:
        """A shortest chain of calls from one of `starts` to a statement that makes the access.

        It `enters` a callee only by the names that are allowed, so there may be none.
        """
        came_from: dict[Site, Site | None] = dict.fromkeys(starts)
        entered: set[tuple[str, Variable]] = set()
        pending = list(came_from)
        for site in pending:
            if site.inner and enters and not enters(site.inner[1]):
                continue
            if site.inner is None or self.program.procedures[site.inner[0]].external:
                found = [site]
                while (previous := came_from[found[-1]]) is not None:
                    found.append(previous)
                return found[::-1]
            if site.inner not in entered:
                entered.add(site.inner)
                below = [at for at in self.sites(*site.inner, access) if at not in came_from]
                came_from.update(dict.fromkeys(below, site))
                pending += below
        return []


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
