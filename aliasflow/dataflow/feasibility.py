"""Rules out the paths that constants and earlier tests forbid, so that no finding rests on one.

The checks use it to withdraw findings. Tailoring by constants needs it to be `safe`: then a
variable that may have a second name is not tracked, and nothing is guessed of an unset one.
"""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from aliasflow.cfg import Assign, Branch, Call, Role, Variable
from aliasflow.conditions import Binding
from aliasflow.dataflow import value_ranges as ranges
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.effects import EffectSource
from aliasflow.dataflow.flow_graph import FlowGraph
from aliasflow.dataflow.value_ranges import ANYTHING, FALSE, TRUE, UNSET, Comparison, Facts, Range
from aliasflow.dataflow.variable_set import NOBODY, common
from aliasflow.fixpoint import shortest_path, solve

# Past these bounds, a path counts as feasible.
_REFINEMENTS = 16
_STATES_PER_BLOCK = 8

# A node, and the facts on the path to it.
_State = tuple[int, frozenset[object]]


class Pruned(NamedTuple):
    """The part of a procedure that can run in one context."""

    successors: Mapping[int, Sequence[int]]
    """For each block that can run, the blocks and exits that can follow it."""
    at_call: Mapping[int, Facts]
    result: int | None
    """A function's value, if the context decides it."""


class Feasibility:
    """Conditional constant propagation into callees, and a search for a consistent path.

    >>> from aliasflow import analyze, parse
    >>> analysis = analyze(parse("proc p(x)\\n x = 0\\n if x -> no, return\\n no: use x\\nend"))
    >>> list(Feasibility(analysis.dataflow).pruned(CallContext("p")).successors)
    [0, 1]
    """

    def __init__(self, source: EffectSource, *, safe: bool = False) -> None:
        self._source, self._safe = source, safe
        self.pruned = cache(self._prune)
        self._effects = cache(source.arc_effects)
        self._trackable = cache(self._find_trackable)

    def callee(self, context: CallContext, block: int, binding: Binding) -> CallContext:
        """The context that a call gives its callee."""
        call = self._source.program.procedures[context.name].blocks[block]
        assert isinstance(call, Call)
        inner = _context(call, binding, self.pruned(context).at_call.get(block, {}))
        if self._safe:
            inner = inner._replace(aliases=self._aliases_in(context, binding))
        # Within a cycle of calls, a counter would make a new context at each level.
        rank = self._source.program.call_graph.rank
        if rank[context.name] == rank[inner.name]:
            kept = {Range(-1, -1), FALSE, TRUE, *(values for _, values in context.constants)}
            return inner._replace(
                constants=tuple(pair for pair in inner.constants if pair[1] in kept)
            )
        return inner

    def _aliases_in(
        self, context: CallContext, binding: Binding
    ) -> frozenset[tuple[Variable, None, bool]]:
        program, shared = self._source.program, {variable for variable, _, _ in context.aliases}
        aliased = binding.maybe_aliased(program.scope(program.procedures[context.name]), shared)
        formals = binding.actuals if self._source.mod_refs.closures.exist else aliased
        return frozenset((formal, None, False) for formal in formals)

    def _find_trackable(self, name: str) -> frozenset[Variable]:
        """A string counts, since a front end may give one character its code."""
        variables = self._source.program.procedures[name].variables
        return frozenset(own for own in variables if not own.aggregate or own.length == 1)

    def _prune(self, context: CallContext) -> Pruned:
        graph, tracked = self._source.graph(context.name), self._trackable(context.name)
        tracked -= {variable for variable, _, _ in context.aliases}
        successors: dict[int, list[int]] = {}
        at_call: dict[int, Facts] = {}

        def flow(number: int, facts: Facts) -> list[tuple[int, Facts]]:
            onward: list[tuple[int, Facts]] = []
            for block in graph.basic_blocks[number]:
                if isinstance(graph.procedure.blocks[block], Call):
                    at_call[block] = facts
                onward = [way[1:] for way in self._ways(graph, block, facts, tracked)]
                successors[block] = [to for to, _ in onward]
                if not onward:
                    break
                facts = onward[0][1]
            return [(graph.basic_block_of[to], after) for to, after in onward]

        # A letter that is passed on as a flag is often set only on the paths that need it.
        letters = () if self._safe else graph.procedure.locals
        flags = ((local, UNSET) for local in letters if local.length == 1)
        start: Facts = {
            name: values
            for name, values in (*context.constants, *flags)
            if name in tracked or isinstance(name, Comparison)
        }
        returned = solve({0: start}, flow, ranges.shared).get(graph.exits.get("return", -1), {})
        results = (formal for formal in graph.procedure.formals if formal.role is Role.RESULT)
        return Pruned(successors, at_call, ranges.range_of(next(results, None), returned).value)

    def _ways(
        self, graph: FlowGraph, index: int, facts: Facts, tracked: frozenset[Variable]
    ) -> Iterator[tuple[int, int, Facts]]:
        """Each arc out of a block that the facts allow, with where it leads and the facts there."""
        block, arcs = graph.procedure.blocks[index], graph.leaving[index]
        if isinstance(block, Branch) and len(ways := graph.arcs[arcs[0]].successors) == 2:
            for to, truth in zip(ways, (True, False), strict=True):
                if (after := ranges.assuming(block.test, truth, facts, tracked)) is not None:
                    yield arcs[0], to, after
            return
        effects = self._effects(graph.procedure.name)
        for arc in arcs:
            if not graph.arcs[arc].successors:
                continue
            after = facts
            for effect in effects[arc]:
                if after and (changed := frozenset(common(effect.defined, tracked))):
                    after = ranges.without(after, changed)
            variable, value = self._assigned(block, graph.arcs[arc].binding, facts)
            if variable in tracked and value != ANYTHING:
                after = {**after, variable: value}
            yield from ((arc, to, after) for to in graph.arcs[arc].successors)

    def _assigned(
        self, block: object, binding: Binding | None, facts: Facts
    ) -> tuple[Variable | None, Range]:
        if isinstance(block, Assign) and isinstance(block.destination, Variable):
            # A counter would have a new value on each turn of its loop.
            counts = block.destination in block.uses
            return block.destination, ANYTHING if counts else ranges.range_of(block.value, facts)
        if isinstance(block, Call) and binding and not binding.callee.calls:
            # A function that calls nothing, and is given only constants, may simply be evaluated.
            result = block.arguments[-1] if block.arguments else None
            if isinstance(result, Variable) and binding.callee.formals[-1].role is Role.RESULT:
                context = _context(block, binding, facts)
                written = self._source.mod_refs[context.name].written
                is_pure = not self._safe or (len(written.own) < 2 and not written.outer)
                known = [name for name, _ in context.constants if isinstance(name, Variable)]
                if is_pure and len(known) == len(block.arguments) - 1:
                    value = self.pruned(context).result
                    return result, ANYTHING if value is None else Range(value, value)
        return None, ANYTHING

    def path(self, name: str, goals: Container[int], passable: Callable[[int], bool]) -> list[int]:
        """A short path from the entry to one of some nodes, on which no test contradicts another.

        The search tracks no variable at first, and adds those that each refuted path turns on.
        """
        graph, trackable = self._source.graph(name), self._trackable(name)
        tracked, path = NOBODY, list[tuple[int, int]]()
        for _ in range(_REFINEMENTS):
            if (refined := self._search(graph, goals, passable, tracked)) is None:
                break
            path = refined
            culprits = self._refutation(graph, path, trackable) & trackable
            if culprits <= tracked:
                break
            tracked |= culprits
        return [node for node, _ in path]

    def _search(
        self,
        graph: FlowGraph,
        goals: Container[int],
        passable: Callable[[int], bool],
        tracked: frozenset[Variable],
    ) -> list[tuple[int, int]] | None:
        """A shortest path, as nodes with the arcs into them. None if the search was cut short."""
        start: _State = 0, frozenset()
        reached: dict[_State, tuple[int, Facts]] = {start: (-1, {})}
        limit = _STATES_PER_BLOCK * max(len(graph.basic_block_of), 256)

        def successors(state: _State) -> Iterator[_State]:
            node, facts = state[0], reached[state][1]
            for arc, to, after in (
                self._ways(graph, node, facts, tracked) if graph.arcs_of(node) else ()
            ):
                if (key := (to, frozenset(after.items()))) not in reached and passable(arc):
                    reached[key] = arc, after
                    yield key

        path = shortest_path(
            [start], successors, lambda state: state[0] in goals or len(reached) > limit
        )
        return None if len(reached) > limit else [(state[0], reached[state][0]) for state in path]

    def _refutation(
        self, graph: FlowGraph, path: Sequence[tuple[int, int]], tracked: frozenset[Variable]
    ) -> frozenset[Variable]:
        """The variables that show a path to be impossible. There are none if it is possible."""
        facts: Facts = {}
        for step, ((node, _), (to, arc)) in enumerate(pairwise(path)):
            ways = {way[:2]: way[2] for way in self._ways(graph, node, facts, tracked)}
            if (arc, to) in ways:
                facts = ways[arc, to]
                continue
            culprits = set(graph.procedure.blocks[node].uses)
            for earlier, _ in reversed(path[:step]):
                block = graph.procedure.blocks[earlier]
                if isinstance(block, Assign) and block.destination in culprits:
                    culprits.update(block.uses)
            return frozenset(culprits)
        return NOBODY


def _context(call: Call, binding: Binding, facts: Facts) -> CallContext:
    constants: list[tuple[Variable | Comparison, Range]] = []
    for formal, argument in zip(binding.callee.formals, call.arguments, strict=True):
        if (given := ranges.presence_of(argument, facts)) != ANYTHING and (
            formal.optional or given == FALSE
        ):
            constants.append((ranges.presence(formal), given))
        # A variable with two names in the callee can change under either.
        alone = not isinstance(argument, Variable) or len(binding.names(argument)) < 2
        values = ranges.argument_range(argument, facts) if alone else ANYTHING
        # Lower bounds alone are so common that contexts would seldom be shared.
        if values.most != ANYTHING.most and formal.role is not Role.RESULT:
            constants.append((formal, values))
    return CallContext(binding.callee.name, tuple(constants))
