"""Rules out the branches that a call's constants and earlier tests forbid.

The checks use it to withdraw findings. Tailoring by constants needs it to be `safe`: then a
variable that may have a second name is not tracked, and nothing is guessed of an unset one.
"""

import os
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import cache
from itertools import starmap
from pathlib import PurePath
from typing import NamedTuple

from aliasflow.cfg import (
    Assign,
    Branch,
    Call,
    Label,
    Position,
    Role,
    Substitution,
    Variable,
    place_of,
    references_read,
)
from aliasflow.conditions import Binding
from aliasflow.dataflow import value_ranges as ranges
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.effects import EffectSource
from aliasflow.dataflow.flow_graph import FlowGraph
from aliasflow.dataflow.value_ranges import (
    ANYTHING,
    FALSE,
    TRUE,
    UNSET,
    Comparison,
    Facts,
    Range,
    Subject,
)
from aliasflow.fixpoint import solve

# Only in a procedure this small are a call's constants asked whether it returns.
_LARGEST_ERROR_ROUTINE = 60
_DEEPEST_ERROR_ROUTINE = 8
_NEVER = Comparison("never", (), frozenset())


class Pruned(NamedTuple):
    """The part of a procedure that can run in one context."""

    successors: Mapping[int, Sequence[int]]
    """For each block that can run, the blocks and exits that can follow it."""
    at_call: Mapping[int, Facts]
    result: int | None
    """A function's value, if the context decides it."""


class Feasibility:
    """Conditional constant propagation into callees.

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
        self._unlinked = cache(self._find_unlinked)
        self._has_twins = any("~" in name for name in source.program.procedures)
        self._depth = 0
        self._alike: dict[tuple[int, ...], tuple[int, ...]] = {}
        """One copy of each list of successors, since all contexts are kept."""
        self._tested = cache(self._find_tested)
        self._may_stop = cache(self._is_error_routine)

    def callee(
        self, context: CallContext, block: int, binding: Binding, facts: Facts | None = None
    ) -> CallContext:
        """The context that a call gives its callee: on any path, or on one with some `facts`."""
        if not self._is_linked(context.name, binding):
            return CallContext(binding.callee.name, ((_NEVER, TRUE),))
        facts = self.pruned(context).at_call.get(block, {}) if facts is None else facts
        inner = self._entered(binding, facts)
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

    def _entered(self, binding: Binding, facts: Facts) -> CallContext:
        """A callee's constants, and what its caller has learnt of the things that it tests."""
        inner = _context(binding, facts)
        if self._safe or not facts:
            return inner
        read, tested = self._source.mod_refs[inner.name].read, self._tested(inner.name)
        formals = {one: names[0] for one, names in binding.whole.items() if len(names) == 1}
        passed = dict(inner.constants)
        for fact, known in facts.items():
            variables = [one for one in ranges.about(fact) if isinstance(one, Variable)]
            if not variables or ranges.is_definition(fact):
                continue
            if all(binding.shares(one.whole) and one.whole in read for one in variables):
                passed[fact] = known
            elif isinstance(fact, Comparison) and all(one.whole in formals for one in variables):
                operands = Substitution(formals).apply(fact.operands)
                subjects = ranges.subjects_of(operands)
                if subjects and ranges.PARTS in subjects and subjects <= tested:
                    passed[Comparison(fact.operator, operands, subjects)] = known
        return inner._replace(constants=tuple(passed.items()))

    def _find_tested(self, name: str) -> frozenset[Subject]:
        blocks = self._source.program.procedures[name].blocks
        tests = (ranges.subjects_of([one.test]) for one in blocks if isinstance(one, Branch))
        return frozenset().union(*filter(None, tests))

    def _find_trackable(self, name: str) -> frozenset[Subject]:
        """A string counts, since a front end may give one character its code."""
        procedure = self._source.program.procedures[name]
        own = (one for one in procedure.variables if not one.aggregate or one.length == 1)
        if self._safe:
            return frozenset(own)
        optional = (ranges.presence(formal) for formal in procedure.formals if formal.optional)
        tests = (one for one in procedure.blocks if isinstance(one, Branch))
        # A switch in a module, or in a component of a record.
        switches = [
            place
            for test in tests
            for place in map(place_of, references_read(test))
            if place is not place.whole or not place.aggregate
        ]
        return frozenset([*own, *optional, *switches, ranges.PARTS])

    def _is_linked(self, caller: str, binding: Binding) -> bool:
        """Of the externals of one name, findings take a call to reach the nearest that it fits."""
        return self._safe or (binding.call.label, binding.callee.name) not in self._unlinked(caller)

    def _find_unlinked(self, caller: str) -> set[tuple[Label, str]]:
        procedures = self._source.program.procedures
        twins: dict[tuple[Position, str], list[tuple[Call, str]]] = {}
        for call in procedures[caller].calls if self._has_twins else ():
            for name in filter(procedures.__contains__, call.callees):
                twins.setdefault((call.position, name.partition("~")[0]), []).append((call, name))

        def merit(call: Call, name: str) -> tuple[bool, int]:
            files = (PurePath(one.position.file).parts for one in (call, procedures[name]))
            return call.given is None, len(os.path.commonprefix(list(files)))

        unlinked = set[tuple[Label, str]]()
        for ways in (ways for ways in twins.values() if len({name for _, name in ways}) > 1):
            best = max(starmap(merit, ways))
            unlinked.update((call.label, name) for call, name in ways if merit(call, name) < best)
        return unlinked

    def _is_error_routine(self, name: str) -> bool:
        """Whether it is small, and may stop the program."""
        graph = self._source.graph(name)
        if len(graph.leaving) > _LARGEST_ERROR_ROUTINE:
            return False
        callees = (binding.callee.name for _, binding in graph.bindings())
        return any(map(self._stops_directly, {name, *callees}))

    def _stops_directly(self, name: str) -> bool:
        graph = self._source.graph(name)
        return any(not graph.successors(block) for block in graph.reachable())

    def _comes_back(self, graph: FlowGraph, binding: Binding, facts: Facts) -> bool:
        """Whether a call can return, given its constants, as with a flag for a fatal error."""
        name, rank = binding.callee.name, self._source.program.call_graph.rank
        if not self._is_linked(graph.procedure.name, binding):
            return False
        if rank[name] == rank[graph.procedure.name] or not self._may_stop(name):
            return True
        context = _context(binding, facts)
        if not context.constants or self._depth > _DEEPEST_ERROR_ROUTINE:
            return True
        self._depth += 1
        try:
            reached = self.pruned(context).successors
        finally:
            self._depth -= 1
        return any(to >= len(binding.callee.blocks) for ways in reached.values() for to in ways)

    def _prune(self, context: CallContext) -> Pruned:
        if (_NEVER, TRUE) in context.constants:
            return Pruned({}, {}, None)
        graph, tracked = self._source.graph(context.name), self._trackable(context.name)
        tracked -= {variable for variable, _, _ in context.aliases}
        successors: dict[int, tuple[int, ...]] = {}
        at_call: dict[int, Facts] = {}

        def flow(number: int, facts: Facts) -> list[tuple[int, Facts]]:
            onward: list[tuple[int, Facts]] = []
            for block in graph.basic_blocks[number]:
                if isinstance(graph.procedure.blocks[block], Call):
                    at_call[block] = facts
                onward = [way[1:] for way in self.ways(graph, block, facts, tracked)]
                following = tuple([to for to, _ in onward])
                successors[block] = self._alike.setdefault(following, following)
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
            if name in tracked or isinstance(name, Comparison) or name.owner != context.name
        }
        returned = solve({0: start}, flow, ranges.shared).get(graph.exits.get("return", -1), {})
        results = (formal for formal in graph.procedure.formals if formal.role is Role.RESULT)
        return Pruned(successors, at_call, ranges.range_of(next(results, None), returned).value)

    def ways(
        self,
        graph: FlowGraph,
        index: int,
        facts: Facts,
        tracked: Container[Subject],
        is_changed: Callable[[int, Variable], bool] = lambda arc, subject: True,
    ) -> Iterator[tuple[int, int, Facts]]:
        """Each arc out of a block that the facts allow, with where it leads and the facts there.

        `is_changed` may spare a fact about something that an arc only may define.
        """
        block, arcs = graph.procedure.blocks[index], graph.leaving[index]
        if isinstance(block, Branch) and len(ways := graph.arcs[arcs[0]].successors) == 2:
            for to, truth in zip(ways, (True, False), strict=True):
                if (after := ranges.assuming(block.test, truth, facts, tracked)) is not None:
                    yield arcs[0], to, after
            return
        effects = self._effects(graph.procedure.name)
        for arc in arcs:
            _, _, successors, binding = graph.arcs[arc]
            if not successors or not (
                self._safe or binding is None or self._comes_back(graph, binding, facts)
            ):
                continue
            after = facts
            for _, defined, _ in effects[arc] if facts else ():
                if defined:
                    after = ranges.without(
                        after,
                        lambda one: one.whole in defined and is_changed(arc, one),  # noqa: B023
                    )
            variable, value = self._assigned(block, binding, facts)
            if variable is not None and variable in tracked and value != ANYTHING:
                after = {**after, variable: value}
            yield from ((arc, to, after) for to in successors)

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
                context = _context(binding, facts)
                written = self._source.mod_refs[context.name].written
                is_pure = not self._safe or (len(written.own) < 2 and not written.outer)
                known = [name for name, _ in context.constants if isinstance(name, Variable)]
                if is_pure and len(known) == len(block.arguments) - 1:
                    value = self.pruned(context).result
                    return result, ANYTHING if value is None else Range(value, value)
        return None, ANYTHING


def _context(binding: Binding, facts: Facts) -> CallContext:
    constants: list[tuple[Variable | Comparison, Range]] = []
    for formal, argument in binding.arguments.items():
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
