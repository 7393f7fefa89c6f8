"""Which writes can reach which reads, if two names of a procedure are one variable.

Kills play no part. If both names are written the pair is unsafe in any order. If only `a` is, the
last write of `a` on any path to a read of `b` reaches that read.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from functools import partial
from itertools import compress
from typing import NamedTuple, cast

from bitarray import frozenbitarray

from aliasflow.cfg import Assign, Call, Intent, Part, Procedure, Role, Section, Variable
from aliasflow.cfg.blocks import variables_named
from aliasflow.checks.accesses import (
    Access,
    Accesses,
    Group,
    Touched,
    bound_arcs,
    declared_inputs,
)
from aliasflow.fixpoint import SummaryTable
from aliasflow.reach.body import Body
from aliasflow.reach.folded import FoldedLayout
from aliasflow.reach.rows import ANYWHERE, NOBODY, ArcEffects, Effect
from aliasflow.reach.vectors import Forward
from aliasflow.reach.wide_sets import WideSet, common

_Order = tuple[Sequence[Group], Sequence[Group]]
"""Some variables that may be written, and some that may be read afterwards."""


class _Summary(NamedTuple):
    """Any pair that a call can alias has a reference formal in it, so these are the keys."""

    read_after: Mapping[Variable, Touched]
    written_before: Mapping[Variable, Touched]


class Ordering:
    """The order of each procedure's writes and reads, through all its callees."""

    def __init__(self, accesses: Accesses) -> None:
        self.accesses = accesses
        self._engine = accesses.engine
        self._program = accesses.program
        self._found = SummaryTable(
            self._program.call_graph, lambda name: _Summary({}, {}), self._summarise
        )

    def reaches(self, name: str, written: Variable, read: Variable) -> bool:
        """Whether a write through one name can reach a read through the other."""
        read_after, written_before = self._found[name]
        return read in read_after.get(written, ()) or written in written_before.get(read, ())

    def lasting_writes(self, body: Body, arc: int) -> list[Group]:
        """What has been written when control leaves by an arc."""
        found = self.accesses.by_arc(body, body.arcs[arc], Access.WRITE)
        if body.arcs[arc].binding is None:
            return found
        # A callee's writes on the paths that stop, or that take another exit, do not come here.
        effects = self._engine.effects(body.procedure.name).of_arc[arc]
        defined = [cast("Group", effect.defined) for effect in effects if effect.defined]
        return [_both(group, rows) for group in found if group for rows in defined]

    def interleaves(self, procedure: Procedure, index: int) -> bool:
        """Whether a block's reads may come after its own writes."""
        block = procedure.blocks[index]
        if not isinstance(block, Call):
            # Where aliases are forbidden, an array assignment is compiled as a loop, with no copy.
            forbidden = procedure.language.forbids_written_aliases
            return forbidden and isinstance(block, Assign) and _assigns_many(block)
        if not self.accesses.assumed:
            return False
        # The callee's own order says nothing of closures, or of the caller's local aliases.
        scope = self._program.scope(procedure)
        overlaid = scope.own_overlaps or any(at in scope.overlaps for at in variables_named(block))
        return bool(overlaid or self._program.procedure_values.closures(block))

    def _summarise(self, name: str) -> _Summary:
        procedure = self._program.procedures[name]
        hosts = self._program.scope(procedure).chain
        formals = {at for host in hosts for at in host.formals if at.role is Role.REFERENCE}
        after: dict[Variable, set[Group]] = {}
        before: dict[Variable, set[Group]] = {}
        for written, read in self._orders(procedure) if formals else ():
            for table, keys, others in ((after, written, read), (before, read, written)):
                for formal in {at for group in keys for at in common(group, formals)}:
                    table.setdefault(formal, set()).update(others)
        return _Summary(
            *(
                {formal: self.accesses.outliving(procedure, table[formal]) for formal in table}
                for table in (after, before)
            )
        )

    def _orders(self, procedure: Procedure) -> Iterator[_Order]:
        read, written = (self.accesses(procedure.name, access) for access in Access)
        everything_read: list[Group] = [read.formals, read.outer, declared_inputs(procedure)]
        # INTENT(OUT) lets a compiler discard the argument's value on entry.
        yield [tuple(at for at in procedure.formals if at.intent is Intent.OUT)], everything_read
        if not procedure.external:
            body = self._engine.body(procedure.name)
            yield from self._between_blocks(body, written)
            yield from self._within_callees(body)
        elif self.accesses.assumed:
            yield [written.formals, written.outer], everything_read

    def _between_blocks(self, body: Body, written: Touched) -> Iterator[_Order]:
        outer = written.outer
        universe = outer.universe if isinstance(outer, WideSet) else None
        rows = [*written.formals, *(outer.others if isinstance(outer, WideSet) else outer)]
        if not rows and not universe:
            return
        of_arc = [
            [Effect(defined=group) for group in self.lasting_writes(body, number) if group]
            for number in range(len(body.arcs))
        ]
        layout = FoldedLayout(rows, ArcEffects(of_arc, NOBODY), uses=False, universe=universe)
        forward = Forward(body, layout)
        read_after: dict[frozenbitarray, list[Group]] = {}
        for block in (block for run in body.runs for block in run):
            groups = read_after.setdefault(frozenbitarray(forward.before(block)[layout.size :]), [])
            for arc in map(body.arcs.__getitem__, body.leaving[block]):
                if arc.binding is None or arc.exit == ANYWHERE:
                    groups += (read := self.accesses.by_arc(body, arc, Access.READ))
                    if self.interleaves(body.procedure, block):
                        yield self.accesses.by_arc(body, arc, Access.WRITE), read
        for bits, groups in read_after.items():
            listed = frozenset(compress(rows, bits))
            yield [universe.decode(bits[len(rows) :], listed) if universe else listed], groups

    def _within_callees(self, body: Body) -> Iterator[_Order]:
        for _, binding in bound_arcs(body):
            callee, outside = binding.callee.name, partial(self.accesses.in_caller, binding)
            read_after, written_before = self._found[callee]
            for formal, read in read_after.items():
                yield outside(_only(callee, formal)), outside(read)
            for formal, written in written_before.items():
                # The pairs of two formals are all in the first table.
                if written.outer:
                    yield outside(Touched(outer=written.outer)), outside(_only(callee, formal))


def _only(procedure: str, variable: Variable) -> Touched:
    alone = frozenset([variable])
    return Touched(formals=alone) if variable.owner == procedure else Touched(outer=alone)


def _both(first: Group, second: Group) -> Group:
    if isinstance(first, Set) and isinstance(second, Set):
        return first & second
    return tuple(common(first, second))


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
