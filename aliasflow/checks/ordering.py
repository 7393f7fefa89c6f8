"""Which writes can reach which reads, if two names of a procedure are one variable.

Kills play no part. If both names are written the pair is unsafe in any order. If only `a` is, the
last write of `a` on any path to a read of `b` reaches that read.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import compress

from bitarray import bitarray

from aliasflow.cfg import Assign, Call, Intent, Part, Procedure, Role, Section, Variable
from aliasflow.checks.accesses import Access, Accesses, Group, actuals_of, bound_arcs, unsolved
from aliasflow.reach.arcs import ArcEffects
from aliasflow.reach.body import Body
from aliasflow.reach.folded import FoldedLayout
from aliasflow.reach.recursion import iterate
from aliasflow.reach.rows import ANYWHERE, NOBODY, Effect
from aliasflow.reach.vectors import Forward

Readers = Mapping[Variable, set[Variable]]


class Ordering:
    """For each name that is written, the names that may be read afterwards in the same call.

    Only pairs that a call could alias are kept, so each has a reference formal in it.
    """

    def __init__(self, accesses: Accesses) -> None:
        self.accesses = accesses
        self._engine = accesses.engine
        self._program = accesses.program
        self._found: dict[str, Readers] = {}

    def reaches(self, name: str, written: Variable, read: Variable) -> bool:
        """Whether a write through one name can reach a read through the other."""
        if name not in self._found:
            graph = self._program.call_graph
            fresh = unsolved(graph, name, self._found)
            self._found.update((at, {}) for at in fresh)
            iterate(graph, fresh, self._update)
        return read in self._found[name].get(written, ())

    def lasting_writes(self, body: Body, arc: int) -> list[Group]:
        """What has been written when control leaves by an arc."""
        found = self.accesses.by_arc(body, body.arcs[arc], Access.WRITE)
        if body.arcs[arc].binding is None:
            return found
        # A callee's writes on the paths that stop, or that take another exit, do not come here.
        defined = [at.defined for at in self._engine.effects(body.procedure.name).of_arc[arc]]
        return [frozenset(group).intersection(rows) for group in found for rows in defined if rows]

    def interleaves(self, procedure: Procedure, index: int) -> bool:
        """Whether a block's reads may come after its own writes."""
        block = procedure.blocks[index]
        if isinstance(block, Call):
            return self.accesses.assumed and bool(self._program.procedure_values.closures(block))
        # Where aliases are forbidden, an array assignment is compiled as a loop, with no copy.
        forbidden = procedure.language.forbids_written_aliases
        return forbidden and isinstance(block, Assign) and _assigns_many(block)

    def _update(self, name: str) -> bool:
        procedure = self._program.procedures[name]
        hosts = self._program.scope(procedure).chain
        formals = frozenset(
            at for host in hosts for at in host.formals if at.role is Role.REFERENCE
        )
        found: dict[Variable, set[Variable]] = defaultdict(set)
        read = self.accesses(name, Access.READ)
        for written, group in self._orders(procedure) if formals else ():
            if written in formals:
                found[written].update(at for at in group if at in read)
            elif written.owner != name:
                found[written].update(formals.intersection(group))
        changed = found != self._found[name]
        self._found[name] = found
        return changed

    def _orders(self, procedure: Procedure) -> Iterator[tuple[Variable, Iterable[Variable]]]:
        read, written = (self.accesses(procedure.name, access) for access in Access)
        rows = [*written.formals, *written.outer]
        # INTENT(OUT) lets a compiler discard the argument's value on entry.
        first = [formal for formal in procedure.formals if formal.intent is Intent.OUT]
        if procedure.external and self.accesses.assumed:
            first += rows
        yield from ((variable, read.formals | read.outer) for variable in first)
        if not procedure.external:
            body = self._engine.body(procedure.name)
            yield from self._between_blocks(body, rows) if rows else ()
            yield from self._within_callees(body)

    def _between_blocks(self, body: Body, rows: list[Variable]) -> Iterator[tuple[Variable, Group]]:
        of_arc = [
            [Effect(defined=group) for group in self.lasting_writes(body, number) if group]
            for number in range(len(body.arcs))
        ]
        forward = Forward(body, FoldedLayout(rows, ArcEffects(of_arc, NOBODY), uses=False))
        before: dict[Group, bitarray] = {}
        for block in (block for run in body.runs for block in run):
            vector = forward.before(block)
            interleaves = self.interleaves(body.procedure, block)
            for arc in map(body.arcs.__getitem__, body.leaving[block]):
                if arc.binding is not None and arc.exit != ANYWHERE:
                    continue
                groups = self.accesses.by_arc(body, arc, Access.READ)
                for group in groups:
                    before[group] = before[group] | vector if group in before else vector
                for own in self.accesses.by_arc(body, arc, Access.WRITE) if interleaves else ():
                    yield from ((variable, group) for variable in own for group in groups)
        readers: dict[bytes, set[Variable]] = defaultdict(set)
        for group, vector in before.items():
            readers[vector[len(rows) :].unpack()].update(group)
        for flags, found in readers.items():
            group = frozenset(found)
            yield from ((variable, group) for variable in compress(rows, flags))

    def _within_callees(self, body: Body) -> Iterator[tuple[Variable, Iterable[Variable]]]:
        overlaps = self._program.scope(body.procedure).overlaps if self.accesses.assumed else {}
        for _, binding in bound_arcs(body):
            actuals = actuals_of(binding)
            for written, read in self._found[binding.callee.name].items():
                outside = [actuals.get(at) or (at if binding.shares(at) else None) for at in read]
                readers = [at for at in outside if at is not None]
                if overlaps:
                    readers += [other for at in readers for other in overlaps.get(at, ())]
                if written in actuals or binding.shares(written):
                    writer = actuals.get(written, written)
                    yield from ((at, readers) for at in (writer, *overlaps.get(writer, ())))


def _assigns_many(block: Assign) -> bool:
    destination = block.destination
    if not isinstance(destination, Part):
        return bool(destination.shape)
    lists = [selector for selector in destination.selectors if not isinstance(selector, str)]
    if not lists:
        return bool(destination.variable.shape)
    # A subscript that is itself an array selects many elements too.
    return any(
        isinstance(at, Section) or (isinstance(at, Variable) and bool(at.shape))
        for subscripts in lists
        for at in subscripts
    )
