"""Which assignments some use can see, in their own procedure or after it returns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from functools import cache
from itertools import compress

from bitarray import bitarray

from aliasflow.cfg import Assign, Part, Procedure, Role, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.checks.accesses import actuals_of
from aliasflow.checks.witnesses import successors
from aliasflow.conditions import Aliasing
from aliasflow.conditions.binding import Binding
from aliasflow.fixpoint import closure, iterate
from aliasflow.reach import Analysis
from aliasflow.reach.body import Body
from aliasflow.reach.folded import FoldedLayout
from aliasflow.reach.rows import ANYWHERE, NOBODY, ArcEffects, Effect, Row, Rows
from aliasflow.reach.vectors import Backward
from aliasflow.reach.wide_sets import common

_Effects = list[Sequence[Effect]]
_Returns = Mapping[int, Binding]


class Liveness:
    """Exposed uses in the folded form, from callers down to callees.

    Aliasing is taken as M: a use of a possible alias sees a variable, and only its own kills hide
    it. `also_used(name, block)` are variables that a call counts as using, whatever it does.
    """

    def __init__(
        self, analysis: Analysis, also_used: Callable[[str, int], Sequence[Variable]]
    ) -> None:
        self._analysis = analysis
        self._engine = analysis.engine
        self._program = program = analysis.program
        self._universe = analysis.engine.universe
        self._also_used = also_used
        values = program.procedure_values
        # A closure's writes are to generations of its hosts that its call does not tell.
        closures = {name for at in program for call in at.calls for name in values.closures(call)}
        self._open = values.open | closures
        self._seen_after: dict[str, Set[Variable]] = {}
        """The formals and outer variables that some caller may read after a call."""
        self._dead: dict[str, set[int]] = {}

    def dead_stores(self, name: str) -> set[int]:
        """The blocks of `stores` whose value nothing reads."""
        if name not in self._dead:
            graph = self._program.call_graph

            def callers(callee: str) -> Iterable[str]:
                above = () if callee in self._open else graph.callers(callee)
                return (caller for caller in above if caller not in self._dead)

            iterate(graph, closure([name], callers), self._update, top_down=True)
        return self._dead[name]

    def _update(self, name: str) -> bool:
        body = self._engine.body(name)
        effects = list(self._engine.effects(name).of_arc)
        returns: dict[int, Binding] = {}
        for number in body.call_arcs:
            block, exit_name, _, binding = body.arcs[number]
            if more := self._also_used(name, block):
                effects[number] = (*effects[number], Effect(tuple(more)))
            if binding and exit_name != ANYWHERE and binding.callee.name not in self._open:
                returns[number] = binding
        # To set an output and then stop is a habit, and no fault.
        effects = _used_at_stop(
            body, effects, [at for at in body.procedure.formals if at.by_reference]
        )
        # Aliases only add uses, so they need working out only for what is dead without them.
        dead = self._unread(body, effects, dict(stores(body)))
        if seen_by := self._seen_through_aliases(body.procedure, dead.values()):
            dead = self._unread(body, _widened(effects, seen_by), dead)
        self._dead[name] = set(dead)
        seen: dict[str, list[Set[Variable]]] = {}
        for read_after in (self._formals_read_after, self._outer_read_after):
            for arc, read in read_after(body, effects, returns):
                seen.setdefault(returns[arc].callee.name, []).append(read)
        old = {callee: self._seen_after.get(callee, NOBODY) for callee in seen}
        self._seen_after.update((at, self._universe.union(old[at], *seen[at])) for at in seen)
        return any(self._seen_after[callee] != old[callee] for callee in seen)

    def _unread(
        self, body: Body, effects: _Effects, assigned: Mapping[int, Variable]
    ) -> dict[int, Variable]:
        if not assigned:
            return {}
        rows = list(dict.fromkeys(assigned.values()))
        bit = {variable: index for index, variable in enumerate(rows)}
        live_after = self._solve(body, effects, rows)
        return {at: v for at, v in assigned.items() if not live_after(body.leaving[at][0])[bit[v]]}

    def _formals_read_after(
        self, body: Body, effects: _Effects, returns: _Returns
    ) -> Iterator[tuple[int, Set[Variable]]]:
        """To ignore an output is no fault of the callee's, so it is unread only if overwritten."""
        passed = {
            arc: actuals_of(binding)
            for arc, binding in returns.items()
            if binding.whole or binding.parts
        }
        if not passed:
            return
        procedure = body.procedure
        rows = list({actual: None for actuals in passed.values() for actual in actuals.values()})
        bit = {variable: index for index, variable in enumerate(rows)}
        effects = _used_at_stop(body, effects, rows)
        ending = [at for at in rows if procedure.main or _is_private(procedure, at)]
        live_after = self._solve(body, effects, rows, also_at_exit=frozenset(ending))
        shared = [at for at in rows if not _is_private(procedure, at)]
        aliased = frozenset(shared if shared and self._aliasing(procedure) else ())
        for arc, actuals in passed.items():
            live = live_after(arc)
            yield arc, {name for name, at in actuals.items() if live[bit[at]] or at in aliased}

    def _outer_read_after(
        self, body: Body, effects: _Effects, returns: _Returns
    ) -> Iterator[tuple[int, Set[Variable]]]:
        footprint, procedure = self._engine.footprint, body.procedure
        arcs = [arc for arc in returns if footprint(returns[arc].callee.name).outer.killable]
        if not arcs:
            return
        hosts = self._program.scope(procedure).chain
        nested = any(returns[arc].hosts for arc in arcs)
        rows = [variable for host in hosts for variable in host.variables] if nested else []
        if self._aliasing(procedure):
            everything = self._universe.union(self._universe.everything, rows)
            yield from ((arc, everything) for arc in arcs)
            return
        live_after = self._solve(body, effects, rows, with_globals=True)
        for arc in arcs:
            live = live_after(arc)
            shared = filter(returns[arc].shares, compress(rows, live))
            yield arc, self._universe.decode(live[len(rows) :], shared)

    def _aliasing(self, procedure: Procedure) -> Aliasing:
        flow = self._analysis[procedure.name]
        return flow.worst_case() if procedure.name in self._open else flow.any_caller()

    def _seen_through_aliases(
        self, procedure: Procedure, variables: Iterable[Variable]
    ) -> dict[Row, list[Variable]]:
        """For each touched name, those of the variables that a caller may have made one with it."""
        overlaps = self._program.scope(procedure).overlaps
        footprint = self._engine.footprint(procedure.name)
        seen_by: dict[Row, list[Variable]] = {}
        for variable in dict.fromkeys(variables):
            if not _is_private(procedure, variable) or variable in overlaps:
                touched = footprint.outer.touched | footprint.own.touched
                for other in self._aliasing(procedure).partners(variable, touched):
                    seen_by.setdefault(other, []).append(variable)
        return seen_by

    def _solve(
        self,
        body: Body,
        effects: _Effects,
        rows: Sequence[Variable],
        *,
        also_at_exit: Set[Variable] = NOBODY,
        with_globals: bool = False,
    ) -> Callable[[int], bitarray]:
        """For the end of each arc, a bit for each row that is live, and then for each global."""
        procedure, universe = body.procedure, self._universe if with_globals else None
        layout = FoldedLayout(rows, ArcEffects(effects, NOBODY), uses=True, universe=universe)
        overlaps = self._program.scope(procedure).overlaps
        is_open = procedure.name in self._open and not procedure.main
        seen = self._seen_after.get(procedure.name, NOBODY)

        def outlives(variable: Variable) -> bool:
            read = is_open or variable in seen or variable.role is Role.RESULT
            return read and not _is_private(procedure, variable)

        for bit, row in enumerate(rows):
            names = (row, *overlaps.get(row, ()))
            layout.boundary[bit] = row in also_at_exit or any(map(outlives, names))
        if universe and not is_open:
            layout.boundary[len(rows) : layout.size] = universe.encode(seen)[0]
        backward, size = Backward(body, layout), layout.size

        def live_after(arc: int) -> bitarray:
            vector = backward.after(arc)
            return vector[:size] | vector[size:]

        return live_after


def _used_at_stop(body: Body, effects: _Effects, variables: Sequence[Variable]) -> _Effects:
    """The effects, with a use of some variables in each block that control never leaves."""
    used, found = Effect(tuple(variables)), list(effects)
    for run in body.runs:
        if run and not successors(body, run[-1]):
            for arc in body.leaving[run[-1]]:
                found[arc] = (*found[arc], used)
    return found


def _widened(effects: _Effects, seen_by: Mapping[Row, Sequence[Variable]]) -> _Effects:
    @cache
    def through_aliases(used: Rows) -> Effect:
        return Effect(tuple({at for row in common(used, seen_by) for at in seen_by[row]}))

    return [(*parts, *(through_aliases(effect.used) for effect in parts)) for parts in effects]


def _is_private(procedure: Procedure, variable: Variable) -> bool:
    return variable.owner == procedure.name and not variable.by_reference


def stores(body: Body) -> Iterator[tuple[int, Variable]]:
    """The live assignments that the source spells out, in the order of the body's runs."""
    procedure = body.procedure
    for index in (index for run in body.runs for index in run):
        block = procedure.blocks[index]
        if not isinstance(block, Assign) or block.implicit:
            continue
        destination, variable = block.destination, base_of(block.destination)
        # Some part of an aggregate, or a part of storage that others share, may be anything at all.
        located = not isinstance(destination, Part) or (
            (destination.selectors or not variable.aggregate) and _is_private(procedure, variable)
        )
        if located and variable.role is not Role.TEMPORARY:
            yield index, variable
