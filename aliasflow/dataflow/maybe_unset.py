"""Which reads can find a variable unset, and which returns can leave it so.

This is REACH in the folded form, with every doubt resolved in the program's favour: whatever may
define a variable also kills its entry value. So the hypothetical definition survives only on a
path where the source shows that nothing sets the variable.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache
from typing import NamedTuple

from aliasflow.cfg import Block, Call, Role, Variable, base_of, values_read
from aliasflow.conditions import Binding
from aliasflow.dataflow.effects import ArcEffect, Effect, EffectSource
from aliasflow.dataflow.flow_graph import ANYWHERE, Arc, FlowGraph
from aliasflow.dataflow.gen_kill import Cursor
from aliasflow.dataflow.ordering import Ordering
from aliasflow.dataflow.variable_set import NOBODY, BitIndex, common
from aliasflow.fixpoint import SummaryTable


class UnsetSummary(NamedTuple):
    """What becomes of the entry values of one procedure's variables, and of its hosts'."""

    read: Mapping[Variable, bool]
    """Those that a read can find unset, and whether some read is `early`."""
    unset: Mapping[str, Set[Variable]]
    """For each exit, the variables that some path to it does not set."""
    defined: frozenset[Variable] = NOBODY
    """The variables that some path to an exit sets."""


class UnsetRead(NamedTuple):
    """A read that can find a variable unset: a block's own, or a callee's by its `inner` name.

    >>> UnsetRead(3, Variable("x"), certain=True, early=True).inner is None
    True
    """

    block: int
    variable: Variable
    certain: bool
    """No definition at all reaches it."""
    early: bool
    """None reaches it but by a later turn of a loop."""
    inner: tuple[Binding, Variable] | None = None


class MaybeUnset(SummaryTable[UnsetSummary]):
    """The `UnsetSummary` of each procedure. A caller takes an output's promise at its word.

    >>> from aliasflow import analyze, parse
    >>> MaybeUnset(analyze(parse("proc p()\\n local x\\n use x\\nend")).dataflow)["p"].read
    {<local p::x>: True}
    """

    def __init__(self, source: EffectSource) -> None:
        super().__init__(source.program.call_graph, lambda _: UnsetSummary({}, {}), self._gather)
        self._source, self._ordering = source, Ordering(source, source.mod_refs)
        self._reads_of_inputs = cache(self._list_reads)
        self._other_reads: dict[str, dict[Variable, list[UnsetRead]]] = {}

    def reads(self, name: str, variable: Variable, *, early: bool) -> list[UnsetRead]:
        """The reads in a procedure that can find a variable unset, or just the `early` ones."""
        exposed = self[name].read
        if variable not in exposed or (early and not exposed[variable]):
            return []
        reads = (self._reads_of_inputs(name) if _is_input(variable) else self._other_reads[name])[
            variable
        ]
        return [read for read in reads if read.early or not early]

    def undefined(self, name: str, variables: Iterable[Variable]) -> Callable[[int], Set[Variable]]:
        """For each block of a procedure, those of some variables that no definition reaches."""
        index = BitIndex(variables)
        cursor = Cursor(self._source.graph(name), index, self._source.arc_effects(name))
        return lambda block: index.bit.keys() - cursor.before(block).generated()

    def effect(self, arc: Arc, effects: ArcEffect, variable: Variable) -> Effect:
        """Whether an arc may set a variable, and as `killed`, whether no path is known not to."""
        return self._effect(arc, effects, {variable})

    def _gather(self, name: str) -> UnsetSummary:
        graph = self._source.graph(name)
        if graph.procedure.external:
            return UnsetSummary({}, {})
        pending, cursor = self._solve(graph)
        exposed: dict[Variable, bool] = {}
        others = self._other_reads[name] = dict[Variable, list[UnsetRead]]()
        for read in self._reads(graph, cursor, pending):
            exposed[read.variable] = read.early or exposed.get(read.variable, False)
            if not _is_input(read.variable):
                others.setdefault(read.variable, []).append(read)
            elif read.early:
                pending.discard(read.variable)
        ends = {exit_name: cursor.at_exit(exit_name) for exit_name in graph.exits}
        defined = NOBODY.union(*(facts.generated() for facts in ends.values()))
        return UnsetSummary(exposed, {end: ends[end].preserved() for end in ends}, defined)

    def _list_reads(self, name: str) -> dict[Variable, list[UnsetRead]]:
        """Most reads are of inputs, and few explain a caller's finding, so they are found again."""
        graph = self._source.graph(name)
        reads = {one: list[UnsetRead]() for one in filter(_is_input, self[name].read)}
        for read in self._reads(graph, self._solve(graph)[1], set(reads)):
            reads[read.variable].append(read)
        return reads

    def _solve(self, graph: FlowGraph) -> tuple[set[Variable], Cursor]:
        """Globals may have initial values, and value formals do. The rest are tracked."""
        procedure, source = graph.procedure, self._source
        own = [one for one in procedure.variables if one.role not in (Role.VALUE, Role.TEMPORARY)]
        touched = source.mod_refs[procedure.name].touched.outer
        hosts = source.program.scope(procedure).chain[1:]
        index = BitIndex(
            [*own, *(one for host in hosts for one in host.variables if one in touched)]
        )
        tracked, arcs = (
            set(index.members),
            zip(graph.arcs, source.arc_effects(procedure.name), strict=True),
        )
        return tracked, Cursor(graph, index, [(self._effect(*arc, tracked),) for arc in arcs])

    def _reads(
        self, graph: FlowGraph, cursor: Cursor, wanted: set[Variable]
    ) -> Iterator[UnsetRead]:
        """The reads of the `wanted` variables. The caller may drop some of those as it goes."""
        bindings_at: dict[int, list[Binding]] = {}
        for block, bound in graph.bindings():
            bindings_at.setdefault(block, []).append(bound)
        written: set[Variable] = set()
        for block in graph.reachable():
            statement, bindings = graph.procedure.blocks[block], bindings_at.get(block, ())
            if bindings or not wanted.isdisjoint(statement.uses):
                for read in self._reads_in(block, statement, bindings, cursor, wanted):
                    # A loop that fills an array always has a path that skips it.
                    is_early = read.early and (read.certain or read.variable not in written)
                    if is_early or read.variable.is_scalar or not _is_input(read.variable):
                        yield read._replace(early=is_early)
            if isinstance(statement, Call):
                written.update(statement.passed)
                written.update(wanted if any(one.hosts for one in bindings) else ())
            else:
                written.update(statement.defines, statement.may_define)

    def _reads_in(
        self,
        block: int,
        statement: Block,
        bindings: Sequence[Binding],
        cursor: Cursor,
        wanted: set[Variable],
    ) -> Iterator[UnsetRead]:
        facts, copied = cursor.before(block), [one for bound in bindings for one in bound.copied]
        ways: list[tuple[Binding | None, Sequence[Variable]]] = [(None, [*statement.uses, *copied])]
        ways += [(binding, self._handed_to(binding)) for binding in bindings]
        for binding, variables in ways:
            for variable in filter(facts.is_preserved, filter(wanted.__contains__, variables)):
                if (
                    binding
                    or variable in copied
                    or variable in map(base_of, values_read(statement))
                ):
                    for inner, early in self.within(binding, variable):
                        certain = early and not facts.is_generated(variable)
                        yield UnsetRead(block, variable, certain, early, inner)

    def _handed_to(self, binding: Binding) -> list[Variable]:
        shared = filter(binding.shares, self[binding.callee.name].read if binding.hosts else ())
        return list({**binding.whole, **binding.parts, **dict.fromkeys(shared)})

    def within(
        self, binding: Binding | None, variable: Variable
    ) -> Iterator[tuple[tuple[Binding, Variable] | None, bool]]:
        """The names by which a callee can find a variable unset, and whether it does so early."""
        if binding is None:
            yield None, True
            return
        callee = binding.callee.name
        exposed, names = self[callee].read, binding.all_names(variable)
        for name in names:
            if name not in exposed or (name.owner == callee and name.is_stated_output):
                continue
            # Under the call's own aliasing, a write through another name may come first.
            if not any(
                self._may_precede(callee, other, name) for other in names if other is not name
            ):
                yield (binding, name), exposed[name]

    def _may_precede(self, name: str, written: Variable, read: Variable) -> bool:
        if written not in self._source.mod_refs[name].written:
            return False
        return not read.is_scalar or self._ordering.reaches(name, written, read)

    def _effect(self, arc: Arc, effects: ArcEffect, tracked: set[Variable]) -> Effect:
        """What an arc may set, and as `killed`, what it is not known to leave unset."""
        if len(effects) == 1:
            return Effect((), effects.own.defined, effects.own.defined)
        if arc.exit == ANYWHERE:
            return Effect()
        defined = tuple([one for effect in effects for one in common(effect.defined, tracked)])
        if (binding := arc.binding) is None:
            return Effect((), defined, defined)
        promised = [
            actual
            for actual, names in binding.whole.items()
            if actual not in defined and any(name.is_output for name in names)
        ]
        unset = self[binding.callee.name].unset.get(arc.exit, NOBODY)
        settled = [one for one in defined if not _may_stay_unset(binding, effects, unset, one)]
        return Effect((), (*defined, *promised), (*settled, *promised))


def _is_input(variable: Variable) -> bool:
    return variable.role is Role.REFERENCE and not variable.is_output


def _may_stay_unset(
    binding: Binding, effects: ArcEffect, unset: Container[Variable], variable: Variable
) -> bool:
    """Whether a call that may define a variable has a path that does not."""
    if not variable.is_scalar or variable in effects.own.defined or effects.kills(variable):
        return False
    return all(
        name in unset and name.is_scalar and not name.is_promised_output
        for name in binding.all_names(variable)
    )
