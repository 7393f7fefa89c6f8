"""What goes wrong if two names of a procedure are one variable, and the trace that shows it."""

from collections.abc import Callable, Container, Iterable, Sequence
from enum import IntEnum
from functools import cache, partial
from typing import NamedTuple

from aliasflow.cfg import Intent, Variable
from aliasflow.checks.accesses import Access, bound_arcs, declared_inputs, names_for
from aliasflow.checks.feasibility import Context
from aliasflow.checks.findings import Step
from aliasflow.checks.ordering import Ordering
from aliasflow.checks.traces import access_steps, call_step, declaration, name_in, path_steps
from aliasflow.checks.witnesses import Site, Witnesses
from aliasflow.fixpoint import closure
from aliasflow.reach.body import Body
from aliasflow.reach.paths import shortest_path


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


class Pair(NamedTuple):
    """Two names of a procedure, of which the first is written."""

    context: Context
    written: Variable
    other: Variable

    @property
    def is_discarded(self) -> bool:
        """Whether the first is INTENT(OUT), so that its value is lost on entry."""
        return self.written.intent is Intent.OUT and self.written.owner == self.context.name


class Conflict(NamedTuple):
    """A pair, and the harm that it does."""

    harm: Harm
    pair: Pair

    @property
    def names(self) -> tuple[Variable, Variable]:
        """The written name, then the other."""
        return self.pair.written, self.pair.other


class Conflicts:
    """Judges pairs of names by one view of the accesses."""

    def __init__(self, witnesses: Witnesses) -> None:
        self.witnesses = witnesses
        self.accesses = witnesses.accesses
        self.ordering = Ordering(self.accesses)
        self._program = self.accesses.program
        self._write_then_read = cache(self._find_write_then_read)

    def between(self, name: str, first: Variable, second: Variable) -> Conflict | None:
        """The worst that comes of aliasing two names, on any path. None if neither is written."""
        return self._worst(
            Pair(Context(name), first, second),
            lambda access, variable: variable in self.accesses(name, access),
            self._is_ordered,
        )

    def witnessed(
        self,
        context: Context,
        first: Variable,
        second: Variable,
        ignoring: Container[tuple[Variable, Access]] = (),
    ) -> Conflict | None:
        """The same, on the paths that a call's constants allow, and `ignoring` some accesses."""

        def does(access: Access, variable: Variable) -> bool:
            counts = (variable, access) not in ignoring
            return counts and bool(self.witnesses.first(context, variable, access))

        def reaches(pair: Pair) -> bool:
            accesses = (pair.written, Access.WRITE), (pair.other, Access.READ)
            counts = not any(access in ignoring for access in accesses)
            return counts and self._is_ordered(pair) and bool(self._write_then_read(pair))

        return self._worst(Pair(context, first, second), does, reaches)

    def _is_ordered(self, pair: Pair) -> bool:
        return self.ordering.reaches(pair.context.name, pair.written, pair.other)

    def _worst(
        self, names: Pair, does: Callable[[Access, Variable], bool], reaches: Callable[[Pair], bool]
    ) -> Conflict | None:
        context, first, second = names
        found, inputs = [], declared_inputs(self._program.procedures[context.name])
        for one, other in ((first, second), (second, first)):
            pair, written = Pair(context, one, other), does(Access.WRITE, one)
            if pair.is_discarded and (other in inputs or does(Access.READ, other)):
                found.append(Conflict(Harm.DISCARDED, pair))
            elif written and does(Access.WRITE, other):
                found.append(Conflict(Harm.BOTH_WRITTEN, pair))
            elif reaches(pair):
                found.append(Conflict(Harm.WRITE_THEN_READ, pair))
            elif written:
                found.append(Conflict(Harm.NONE, pair))
        return max(found, key=lambda conflict: conflict.harm, default=None)

    def reason(self, conflict: Conflict) -> str:
        """A conflict in words."""
        names = (name_in(self._program, conflict.pair.context.name, at) for at in conflict.names)
        return _REASONS[conflict.harm].format(*names)

    def trace(self, conflict: Conflict) -> list[Step]:
        """The write, and the access that it meets."""
        harm, (context, written, other) = conflict
        write = partial(self._access, context, Access.WRITE)
        if harm is Harm.BOTH_WRITTEN:
            return write(written) + write(other)
        if harm is Harm.NONE:
            return self._access(context, Access.READ, other) + write(written)
        return self._write_then_read(conflict.pair)

    def _access(self, context: Context, access: Access, variable: Variable) -> list[Step]:
        return access_steps(self._program, self.witnesses.first(context, variable, access), access)

    def _find_write_then_read(self, start: Pair) -> list[Step]:
        """Go down the calls to the procedure in which the write and the read part company."""
        came_by: dict[Pair, tuple[Pair, Sequence[Site]] | None] = {start: None}
        pending = [start]
        for pair in pending:
            if steps := self._within(pair):
                calls = []
                while (way := came_by[pair]) is not None:
                    pair = way[0]
                    calls.append(call_step(self._program, way[1]))
                return calls[::-1] + steps
            for inner, sites in self._in_callees(pair).items():
                if inner not in came_by:
                    came_by[inner] = pair, sites
                    pending.append(inner)
        return []

    def _in_callees(self, pair: Pair) -> dict[Pair, Sequence[Site]]:
        context, written, read = pair
        found: dict[Pair, Sequence[Site]] = {}
        for arc, binding in bound_arcs(self.accesses.engine.body(context.name)):
            orders = [
                (one, other)
                for one in names_for(binding, written)
                for other in names_for(binding, read)
                if self.ordering.reaches(binding.callee.name, one, other)
            ]
            for one, other in orders if self.witnesses.can_run(context, arc.block) else ():
                callee = self.witnesses.callee(context, arc.block, binding)
                first = Site(context.name, arc.block, written, (callee, one))
                second = Site(context.name, arc.block, read, (callee, other))
                found.setdefault(Pair(callee, one, other), (first, second))
        return found

    def _within(self, pair: Pair) -> list[Step]:
        """The write, the path and the read, if they part company in the pair's own procedure."""
        context, written, read = pair
        procedure = self._program.procedures[context.name]
        discarded = pair.is_discarded
        if not discarded and not procedure.external:
            return self._between_blocks(pair)
        note = f"'{written.name}' is intent(out), so its value is lost on entry"
        writing = [declaration(procedure, written, note)] if discarded else []
        reading = self._access(context, Access.READ, read)
        if not reading and read in declared_inputs(procedure):
            reading = [declaration(procedure, read, f"'{read.name}' is intent({read.intent})")]
        return reading and (writing or self._access(context, Access.WRITE, written)) + reading

    def _between_blocks(self, pair: Pair) -> list[Step]:
        (context, written, read), witnesses = pair, self.witnesses
        body = self.accesses.engine.body(context.name)
        writers = {site.block: None for site in witnesses.sites(context, written, Access.WRITE)}
        readers = {site.block for site in witnesses.sites(context, read, Access.READ)}
        # A call may turn out not to make its access. That is dear to know, so it is asked last.
        while path := self._path(body, pair, writers, readers):
            writing = self._in_block(context, path[0], written, Access.WRITE)
            reading = self._in_block(context, path[-1], read, Access.READ)
            if writing and reading:
                return writing + path_steps(body, path) + reading
            if not writing:
                del writers[path[0]]
            if not reading:
                readers.remove(path[-1])
        return []

    def _path(
        self, body: Body, pair: Pair, writers: Iterable[int], readers: Container[int]
    ) -> list[int]:
        """A shortest path from a block that writes to one that reads."""
        starts: dict[int, int] = {}
        for block in writers:
            if block in readers and self.ordering.interleaves(body.procedure, block):
                return [block]
            for arc in body.leaving[block]:
                if any(pair.written in group for group in self.ordering.lasting_writes(body, arc)):
                    starts.update(dict.fromkeys(body.arcs[arc].successors, block))
        reached = dict.fromkeys(closure(starts, partial(self.witnesses.successors, pair.context)))
        for goal in filter(readers.__contains__, reached):
            path = shortest_path(body, starts, goal, lambda arc: body.arcs[arc].block in reached)
            return [starts[path[0]], *path] if path else []
        return []

    def _in_block(
        self, context: Context, block: int, variable: Variable, access: Access
    ) -> list[Step]:
        starts = self.witnesses.sites_in(context, block, variable, access)
        return access_steps(self._program, self.witnesses.chain(starts, access), access)
