"""What goes wrong if two names of a procedure are one variable, and the trace that shows it."""

from enum import IntEnum
from functools import cache, partial
from typing import NamedTuple

from aliasflow.cfg import Intent, Variable
from aliasflow.checks.accesses import Access, Accesses, Site, bound_arcs, names_for
from aliasflow.checks.findings import Step
from aliasflow.checks.ordering import Ordering
from aliasflow.checks.traces import (
    access_steps,
    call_step,
    declaration,
    external_step,
    name_in,
    path_steps,
    successors,
)
from aliasflow.reach.paths import shortest_path
from aliasflow.reach.recursion import closure


class Harm(IntEnum):
    """The ways in which a written name can meet another. The greatest is the one to report."""

    NONE = 0
    BOTH_WRITTEN = 1
    DISCARDED = 2
    WRITE_THEN_READ = 3


_REASONS = {
    Harm.NONE: "'{0}' is written, but no read of '{1}' follows",
    Harm.BOTH_WRITTEN: "both '{0}' and '{1}' are written",
    Harm.DISCARDED: "'{0}' is intent(out), and '{1}' is read",
    Harm.WRITE_THEN_READ: "a write of '{0}' can reach a read of '{1}'",
}


class Conflict(NamedTuple):
    """Two names of a procedure, of which the first is written."""

    harm: Harm
    procedure: str
    written: Variable
    other: Variable


_Pair = tuple[str, Variable, Variable]


class Conflicts:
    """Judges pairs of names by one view of the accesses."""

    def __init__(self, accesses: Accesses) -> None:
        self.accesses = accesses
        self._program = accesses.program
        self.ordering = Ordering(accesses)
        self.trace = cache(self._trace)

    def between(self, name: str, first: Variable, second: Variable) -> Conflict | None:
        """The worst that comes of aliasing two names, or None if neither is written."""
        read, written = (self.accesses(name, access) for access in Access)
        found = []
        for one, other in ((first, second), (second, first)):
            if one.intent is Intent.OUT and one.owner == name and other in read:
                found.append(Conflict(Harm.DISCARDED, name, one, other))
            elif one in written and other in written:
                found.append(Conflict(Harm.BOTH_WRITTEN, name, one, other))
            elif other in read and self.ordering.reaches(name, one, other):
                found.append(Conflict(Harm.WRITE_THEN_READ, name, one, other))
            elif one in written:
                found.append(Conflict(Harm.NONE, name, one, other))
        return max(found, key=lambda conflict: conflict.harm, default=None)

    def reason(self, conflict: Conflict) -> str:
        """A conflict in words."""
        names = (name_in(self._program, conflict.procedure, at) for at in conflict[2:])
        return _REASONS[conflict.harm].format(*names)

    def _trace(self, conflict: Conflict) -> tuple[Step, ...]:
        harm, name, written, other = conflict
        if harm is Harm.BOTH_WRITTEN:
            steps = self._access(name, written, Access.WRITE)
            return (*steps, *self._access(name, other, Access.WRITE))
        if harm is Harm.NONE:
            steps = self._access(name, other, Access.READ)
            return (*steps, *self._access(name, written, Access.WRITE))
        return tuple(self._write_then_read((name, written, other)))

    def _access(self, name: str, variable: Variable, access: Access) -> list[Step]:
        procedure = self._program.procedures[name]
        if variable not in self.accesses(name, access):
            return []
        if procedure.external:
            return [external_step(self._program, procedure, variable, access)]
        return self._steps(list(self.accesses.sites(name, variable, access)), access)

    def _steps(self, starts: list[Site], access: Access) -> list[Step]:
        return access_steps(self._program, self.accesses.chain(starts, access), access)

    def _write_then_read(self, start: _Pair) -> list[Step]:
        """Go down the calls to the procedure in which the write and the read part company."""
        came_by: dict[_Pair, tuple[Site, Site]] = {}
        steps: list[Step] = []
        ends: list[_Pair] = []

        def below(pair: _Pair) -> list[_Pair]:
            if not steps and (found := self._within(*pair)):
                steps.extend(found)
                ends.append(pair)
            inner = {} if steps else self._in_callees(*pair)
            came_by.update((at, inner[at]) for at in inner if at not in came_by)
            return list(inner)

        closure([start], below)
        calls = []
        pair = ends[0] if ends else start
        while pair != start:
            first, second = came_by[pair]
            calls.append(call_step(self._program, (first, second)))
            pair = first.procedure, first.variable, second.variable
        return calls[::-1] + steps

    def _in_callees(
        self, name: str, written: Variable, read: Variable
    ) -> dict[_Pair, tuple[Site, Site]]:
        found: dict[_Pair, tuple[Site, Site]] = {}
        for arc, binding in bound_arcs(self.accesses.engine.body(name)):
            callee = binding.callee.name
            for one in names_for(binding, written):
                for other in names_for(binding, read):
                    if self.ordering.reaches(callee, one, other):
                        first = Site(name, arc.block, written, (callee, one))
                        second = Site(name, arc.block, read, (callee, other))
                        found.setdefault((callee, one, other), (first, second))
        return found

    def _within(self, name: str, written: Variable, read: Variable) -> list[Step]:
        """The write, the path and the read, if they are in different blocks of this procedure."""
        accesses, procedure = self.accesses, self._program.procedures[name]
        if written.intent is Intent.OUT and written.owner == name:
            note = f"'{written.name}' is intent(out), so its value is lost on entry"
            return [declaration(procedure, written, note), *self._access(name, read, Access.READ)]
        if procedure.external:
            return self._access(name, written, Access.WRITE) + self._access(name, read, Access.READ)
        body = accesses.engine.body(name)
        reading = {site.block for site in accesses.sites(name, read, Access.READ)}
        starts: dict[int, int] = {}
        for site in accesses.sites(name, written, Access.WRITE):
            if site.block in reading and self.ordering.interleaves(procedure, site.block):
                starts[site.block] = site.block
            for arc in body.leaving[site.block]:
                if any(written in group for group in self.ordering.lasting_writes(body, arc)):
                    starts.update((to, site.block) for to in body.arcs[arc].successors)
        reached = closure(starts, partial(successors, body))
        goal = next((block for block in reached if block in reading), None)
        if goal is None or not (path := shortest_path(body, starts, goal, lambda arc: True)):
            return []
        writer = starts[path[0]]
        return [
            *self._steps(accesses.sites_in(body, writer, written, Access.WRITE), Access.WRITE),
            *path_steps(body, [writer, *path] if writer != path[0] else path),
            *self._steps(accesses.sites_in(body, path[-1], read, Access.READ), Access.READ),
        ]
