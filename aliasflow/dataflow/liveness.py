"""Liveness: which values some use can see, in their own procedure or after it returns."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache
from itertools import filterfalse, product
from typing import Any, NamedTuple

from aliasflow.cfg import Procedure, Role, Variable
from aliasflow.conditions import Aliasing, Binding
from aliasflow.dataflow.effects import ArcEffect, Effect, EffectSource
from aliasflow.dataflow.flow_graph import ANYWHERE, FlowGraph
from aliasflow.dataflow.gen_kill import Cursor
from aliasflow.dataflow.variable_set import NOBODY, BitIndex, VariableSet, common
from aliasflow.fixpoint import SummaryTable

_Returns = Mapping[int, Binding]
_ReadAfter = Iterator[tuple[int, Set[Variable]]]


def live_variables(
    graph: FlowGraph,
    index: BitIndex[Any],
    effects: Sequence[Iterable[Effect]],
    at_exit: VariableSet | None = None,
) -> Cursor:
    """A member is live where it `holds`: a use is exposed, or it lasts to an exit that needs it."""
    return Cursor(graph, index, effects, backward=True, at_boundary=at_exit)


class _Demands(NamedTuple):
    dead: Collection[int]
    read_after: Mapping[str, Set[Variable]]
    """For each callee, its formals and outer variables that may be read after a call from here."""


class Liveness:
    """Liveness from callers down to callees, for the assignments that `stores` picks by block.

    Aliasing is taken as M: a use of a possible alias sees a variable, and only its own kills hide
    it. `also_used(name, block)` are variables that a call counts as using, whatever it does.

    >>> from aliasflow import analyze, parse
    >>> analysis = analyze(parse("proc main()\\n local x\\n x = 1\\n x = 2\\n use x\\nend"))
    >>> stores = dict.fromkeys([0, 1], analysis.program["main"].locals[0])
    >>> Liveness(analysis.dataflow, lambda _: stores, lambda *_: ()).dead_stores("main")
    {0}
    """

    def __init__(
        self,
        source: EffectSource,
        stores: Callable[[FlowGraph], Mapping[int, Variable]],
        also_used: Callable[[str, int], Collection[Variable]],
    ) -> None:
        self._source, self._stores, self._also_used = source, stores, also_used
        self._program, self._globals = source.program, source.mod_refs.globals
        values = self._program.procedure_values
        calls = [call for procedure in self._program for call in procedure.calls]
        # A closure's writes are to generations of its hosts that its call does not tell.
        # Nor does a call that contradicts its callee tell where the outputs go.
        mismatched = (call.callees for call in calls if call.given is not None)
        self._open = values.open.union(*map(values.closures, calls), *mismatched)
        self._table = SummaryTable(
            self._program.call_graph, lambda _: _Demands((), {}), self._summarise, top_down=True
        )

    def dead_stores(self, name: str) -> Collection[int]:
        """The blocks of `stores` whose value nothing reads."""
        return self._table[name].dead

    def _summarise(self, name: str) -> _Demands:
        graph, effects = self._source.graph(name), list(self._source.arc_effects(name))
        returns: dict[int, Binding] = {}
        for arc in graph.call_arcs:
            block, exit_name, _, binding = graph.arcs[arc]
            if more := self._also_used(name, block):
                effects[arc] = effects[arc].plus(Effect(tuple(more)))
            if binding and exit_name != ANYWHERE and binding.callee.name not in self._open:
                returns[arc] = binding
        # An output that is set just before the program stops, such as a status, counts as read.
        formals = [formal for formal in graph.procedure.formals if formal.by_reference]
        effects = _used_at_stop(graph, effects, formals)

        # Aliases only add uses, so they need working out only for what is dead without them.
        dead = self._unread(graph, effects, self._stores(graph))
        if seen_by := self._seen_through_aliases(graph.procedure, dead.values()):
            dead = self._unread(graph, _widened(effects, seen_by), dead)
        seen: dict[str, list[Set[Variable]]] = {}
        for read_after in (self._formals_read_after, self._outer_read_after):
            for arc, read in read_after(graph, effects, returns):
                seen.setdefault(returns[arc].callee.name, []).append(read)
        return _Demands(set(dead), {callee: self._globals.union(*seen[callee]) for callee in seen})

    def _unread(
        self, graph: FlowGraph, effects: list[ArcEffect], stores: Mapping[int, Variable]
    ) -> dict[int, Variable]:
        if not stores:
            return {}
        after = self._solve(graph, effects, stores.values()).after
        return {
            block: one
            for block, one in stores.items()
            if not after(graph.leaving[block][0]).holds(one)
        }

    def _formals_read_after(
        self, graph: FlowGraph, effects: list[ArcEffect], returns: _Returns
    ) -> _ReadAfter:
        """A caller may ignore an output, so that is unread only if the caller overwrites it."""
        passed = list(
            {one: None for binding in returns.values() for one in binding.actuals.values()}
        )
        if not passed:
            return
        procedure, outlives = graph.procedure, self._program.scope(graph.procedure).outlives
        ending = [actual for actual in passed if procedure.main or not outlives(actual)]
        cursor = self._solve(graph, _used_at_stop(graph, effects, passed), passed, ending)
        aliased = any(map(outlives, passed)) and bool(self._aliasing(procedure))
        for arc, binding in returns.items():
            is_live, bound = cursor.after(arc).holds, binding.actuals.items()
            yield arc, {name for name, one in bound if is_live(one) or (aliased and outlives(one))}

    def _outer_read_after(
        self, graph: FlowGraph, effects: list[ArcEffect], returns: _Returns
    ) -> _ReadAfter:
        arcs = [
            arc for arc in returns if self._source.mod_refs[returns[arc].callee.name].killed.outer
        ]
        hosts = (
            self._program.scope(graph.procedure).chain
            if any(returns[arc].hosts for arc in arcs)
            else ()
        )
        hosted = [variable for host in hosts for variable in host.variables]
        if arcs and self._aliasing(graph.procedure):
            yield from product(arcs, [self._globals.union(self._globals.everything, hosted)])
        elif arcs:
            cursor = self._solve(graph, effects, hosted, with_globals=True)
            for arc in arcs:
                facts, unshared = cursor.after(arc), filterfalse(returns[arc].shares, hosted)
                yield arc, self._globals.union(facts.preserved(), facts.generated()) - set(unshared)

    def _aliasing(self, procedure: Procedure) -> Aliasing:
        if procedure.name in self._open:
            return Aliasing.worst_case(self._program, procedure)
        return self._source.entry_aliasing(procedure.name)

    def _seen_through_aliases(
        self, procedure: Procedure, variables: Iterable[Variable]
    ) -> dict[Variable, list[Variable]]:
        """For each touched name, those of the variables that a caller may have made one with it."""
        scope, touched = (
            self._program.scope(procedure),
            self._source.mod_refs[procedure.name].touched,
        )
        seen_by: dict[Variable, list[Variable]] = {}
        for variable in dict.fromkeys(variables):
            if scope.outlives(variable) or variable in scope.overlaps:
                for other in self._aliasing(procedure).partners(
                    variable, touched.outer | touched.own
                ):
                    seen_by.setdefault(other, []).append(variable)
        return seen_by

    def _solve(
        self,
        graph: FlowGraph,
        effects: list[ArcEffect],
        variables: Iterable[Variable],
        also_at_exit: Sequence[Variable] = (),
        *,
        with_globals: bool = False,
    ) -> Cursor:
        name, scope = graph.procedure.name, self._program.scope(graph.procedure)
        index = BitIndex(variables, self._globals if with_globals else None)
        is_open = name in self._open and not graph.procedure.main
        callers = () if name in self._open else self._program.call_graph.callers(name)
        seen = self._globals.union(
            *(self._table[caller].read_after.get(name, ()) for caller in callers)
        )

        def is_read_later(variable: Variable) -> bool:
            is_read = is_open or variable in seen or variable.role is Role.RESULT
            return is_read and scope.outlives(variable)

        lasting = [
            one
            for one in index.members
            if any(map(is_read_later, (one, *scope.overlaps.get(one, ()))))
        ]
        everything = self._globals.everything if with_globals else NOBODY
        at_exit = self._globals.union(
            lasting, also_at_exit, everything if is_open else seen & everything
        )
        return live_variables(graph, index, effects, at_exit)


def placeholders(
    source: EffectSource, name: str, passed: Collection[tuple[int, Variable]]
) -> set[tuple[int, Variable]]:
    """Those of some calls' blocks and arguments that nothing sets before or reads afterwards.

    The calls themselves do not count, so one placeholder may serve several.

    >>> from aliasflow import analyze, parse
    >>> analysis = analyze(parse("extern f\\nproc p()\\n local w\\n call f(w, w)\\nend"))
    >>> placeholders(analysis.dataflow, "p", [(0, analysis.program["p"].locals[0])])
    {(0, <local p::w>)}
    """
    graph, index = source.graph(name), BitIndex(variable for _, variable in passed)
    effects: list[Sequence[Effect]] = list(source.arc_effects(name))
    for block, variable in passed:
        for arc in graph.leaving[block]:
            effects[arc] = [
                Effect(*(frozenset(common(some, index.bit)) - {variable} for some in effect))
                for effect in effects[arc]
            ]
    reaching, live = Cursor(graph, index, effects), live_variables(graph, index, effects, ())
    return {
        (block, variable)
        for block, variable in passed
        if not reaching.before(block).is_generated(variable)
        and not any(live.after(arc).holds(variable) for arc in graph.leaving[block])
    }


def is_read_after(source: EffectSource, name: str, block: int, variable: Variable) -> bool:
    """Whether a variable may be read after a block, in its procedure or once that has returned.

    >>> from aliasflow import analyze, parse
    >>> analysis = analyze(parse("proc p()\\n local w\\n def w\\nend"))
    >>> is_read_after(analysis.dataflow, "p", 0, analysis.program["p"].locals[0])
    False
    """
    graph = source.graph(name)
    lasting = [variable] * source.program.scope(graph.procedure).outlives(variable)
    live = live_variables(graph, BitIndex([variable]), source.arc_effects(name), tuple(lasting))
    return any(live.after(arc).holds(variable) for arc in graph.passing_arcs([block]))


def _used_at_stop(
    graph: FlowGraph, effects: list[ArcEffect], variables: Sequence[Variable]
) -> list[ArcEffect]:
    """The effects, with a use of some variables in each block that control never leaves."""
    used, effects = Effect(tuple(variables)), list(effects)
    for blocks in graph.basic_blocks:
        for arc in graph.leaving[blocks[-1]] if blocks and not graph.successors(blocks[-1]) else ():
            effects[arc] = effects[arc].plus(used)
    return effects


def _widened(
    effects: list[ArcEffect], seen_by: Mapping[Variable, Sequence[Variable]]
) -> list[ArcEffect]:
    @cache
    def through_aliases(used: VariableSet) -> Effect:
        return Effect(tuple({seen for name in common(used, seen_by) for seen in seen_by[name]}))

    return [arc.plus(*(through_aliases(effect.used) for effect in arc)) for arc in effects]
