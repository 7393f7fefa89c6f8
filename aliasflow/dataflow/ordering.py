"""Which writes can reach which reads, if two names of a procedure are one variable.

This is REACH under E for all pairs at once, and it needs no kills: if only `a` is written, the last
write of `a` on any path to a read of `b` reaches that read. If both are, it is an upper bound.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from functools import partial
from itertools import product
from typing import NamedTuple

from aliasflow.cfg import Assign, Call, Intent, Part, Procedure, Role, Section, Variable, base_of
from aliasflow.cfg.blocks import variables_named
from aliasflow.conditions import Binding
from aliasflow.dataflow.effects import Effect, EffectSource
from aliasflow.dataflow.flow_graph import ANYWHERE, Arc, FlowGraph
from aliasflow.dataflow.gen_kill import Cursor
from aliasflow.dataflow.mod_ref import Access, ModRefs, Touched, outliving
from aliasflow.dataflow.variable_set import BitIndex, VariableSet, common
from aliasflow.fixpoint import SummaryTable

_Order = tuple[Sequence[VariableSet], Sequence[VariableSet]]
"""Some variables that may be written, and some that may be read afterwards."""


class _Orders(NamedTuple):
    """Any pair that a call can alias has a reference formal in it, so these are the keys."""

    read_after: Mapping[Variable, Touched]
    written_before: Mapping[Variable, Touched]


class Ordering:
    """The order of each procedure's writes and reads, through all its callees."""

    def __init__(self, source: EffectSource, mod_refs: ModRefs) -> None:
        self._source, self._program, self._mod_refs = source, source.program, mod_refs
        self._table = SummaryTable(
            self._program.call_graph, lambda _: _Orders({}, {}), self._summarise
        )

    def reaches(self, name: str, written: Variable, read: Variable) -> bool:
        """Whether a write through one name can reach a read through the other."""
        read_after, written_before = self._table[name]
        return read in read_after.get(written, ()) or written in written_before.get(read, ())

    def in_callee(
        self, binding: Binding, written: Variable, read: Variable
    ) -> list[tuple[Variable, Variable]]:
        """A callee's names for two of its caller's variables, where it has them in that order."""
        pairs = product(binding.all_names(written), binding.all_names(read))
        return [pair for pair in pairs if self.reaches(binding.callee.name, *pair)]

    def interleaves(self, procedure: Procedure, index: int) -> bool:
        """Whether a block's reads may come after its own writes, whatever a callee's order."""
        block = procedure.blocks[index]
        if not isinstance(block, Call):
            # Where aliases are forbidden, an array assignment is compiled as a loop, with no copy.
            forbidden = procedure.language.forbids_written_aliases
            return forbidden and isinstance(block, Assign) and assigns_many(block)
        scope = self._program.scope(procedure)
        overlaid = scope.own_overlaps or any(
            name in scope.overlaps for name in variables_named(block)
        )
        return self._mod_refs.evidence == "assumed" and bool(overlaid or self._is_unseen(block))

    def _is_unseen(self, call: Call) -> bool:
        program = self._program
        unseen = any(callee not in program for callee in program.callees(call))
        return unseen or bool(program.procedure_values.closures(call))

    def _interleaved(
        self, procedure: Procedure, arc: Arc, read: Sequence[VariableSet]
    ) -> Iterator[_Order]:
        """Of a callee with source, only the accesses that reach a variable by an overlap."""
        block = procedure.blocks[arc.block]
        written = self._mod_refs.by_arc(procedure, arc, Access.WRITE)
        if not isinstance(block, Call) or self._is_unseen(block):
            yield written, read
            return
        overlaps = self._program.scope(procedure).overlaps.keys()
        yield [tuple(common(some, overlaps)) for some in written], read
        yield written, [tuple(common(some, overlaps)) for some in read]

    def _summarise(self, name: str) -> _Orders:
        procedure = self._program.procedures[name]
        hosts = self._program.scope(procedure).chain
        formals = {
            formal for host in hosts for formal in host.formals if formal.role is Role.REFERENCE
        }
        after: dict[Variable, set[VariableSet]] = {}
        before: dict[Variable, set[VariableSet]] = {}
        for written, read in self._orders(procedure) if formals else ():
            for table, keys, others in ((after, written, read), (before, read, written)):
                for formal in {key for some in keys for key in common(some, formals)}:
                    table.setdefault(formal, set()).update(others)

        def united(table: dict[Variable, set[VariableSet]]) -> dict[Variable, Touched]:
            return {key: outliving(self._mod_refs.united(procedure, table[key])) for key in table}

        return _Orders(united(after), united(before))

    def _orders(self, procedure: Procedure) -> Iterator[_Order]:
        _, read, written, *_ = self._mod_refs[procedure.name]
        everything_read: list[VariableSet] = [read.own, read.outer, declared_inputs(procedure)]
        # INTENT(OUT) lets a compiler discard the argument's value on entry.
        yield [tuple(out for out in procedure.formals if out.intent is Intent.OUT)], everything_read
        if not procedure.external:
            graph = self._source.graph(procedure.name)
            yield from self._between_blocks(graph, written)
            yield from self._within_callees(graph)
        elif self._mod_refs.evidence == "assumed":
            yield [written.own, written.outer], everything_read

    def _between_blocks(self, graph: FlowGraph, written: Touched) -> Iterator[_Order]:
        procedure, index = graph.procedure, BitIndex.covering(written.own, written.outer)
        if not index.size:
            return
        cursor = Cursor(graph, index, list(self._lasting_writes(graph)))
        read_after: dict[Set[Variable], list[VariableSet]] = {}
        for block in graph.reachable():
            reads = read_after.setdefault(cursor.before(block).generated(), [])
            for arc in map(graph.arcs.__getitem__, graph.leaving[block]):
                if arc.binding is None or arc.exit == ANYWHERE:
                    reads += (read := self._mod_refs.by_arc(procedure, arc, Access.READ))
                    if self.interleaves(procedure, block):
                        yield from self._interleaved(procedure, arc, read)
        yield from (([reaching], reads) for reaching, reads in read_after.items())

    def _lasting_writes(self, graph: FlowGraph) -> Iterator[list[Effect]]:
        """For each arc, what has been written when control leaves by it."""
        for arc, effects in zip(
            graph.arcs, self._source.arc_effects(graph.procedure.name), strict=True
        ):
            written = self._mod_refs.by_arc(graph.procedure, arc, Access.WRITE)
            if arc.binding is not None:
                # A callee's writes on paths that stop, or that take another exit, do not come here.
                written = [
                    _both(some, effect.defined)
                    for some in written
                    for effect in effects
                    if effect.defined
                ]
            yield [Effect(defined=some) for some in written if some]

    def _within_callees(self, graph: FlowGraph) -> Iterator[_Order]:
        for _, binding in graph.bindings():
            callee, outside = binding.callee.name, partial(self._mod_refs.in_caller, binding)
            read_after, written_before = self._table[callee]
            for formal, read in read_after.items():
                yield outside(_only(callee, formal)), outside(read)
            for formal, written in written_before.items():
                # The pairs of two formals are all in the first table.
                if written.outer:
                    yield outside(Touched(outer=written.outer)), outside(_only(callee, formal))


def declared_inputs(procedure: Procedure) -> tuple[Variable, ...]:
    """The formals of a procedure with no source that must not be one with an INTENT(OUT) formal."""
    formals = procedure.formals if procedure.external else ()
    return tuple(
        one for one in formals if one.by_reference and one.intent in (Intent.IN, Intent.INOUT)
    )


def _only(procedure: str, variable: Variable) -> Touched:
    alone = frozenset([variable])
    return Touched(own=alone) if variable.owner == procedure else Touched(outer=alone)


def _both(first: VariableSet, second: VariableSet) -> VariableSet:
    if isinstance(first, Set) and isinstance(second, Set):
        return first & second
    return tuple(common(first, second))


def assigns_many(block: Assign) -> bool:
    """Whether the destination is an array or a section."""
    selectors = block.destination.selectors if isinstance(block.destination, Part) else ()
    subscripts = [item for listed in selectors if not isinstance(listed, str) for item in listed]
    # A subscript that is itself an array selects many elements too.
    return any(
        isinstance(item, Section) or (isinstance(item, Variable) and bool(item.shape))
        for item in subscripts or [base_of(block.destination)]
    )
