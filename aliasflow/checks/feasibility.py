"""Rules out the paths that constants and earlier tests forbid, so that no finding rests on one.

This only ever withdraws findings. No promise of safety relies on it.
"""

from collections import deque
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from aliasflow.cfg import Assign, Branch, Call, Role, Variable
from aliasflow.checks.facts import (
    ANYTHING,
    FALSE,
    TRUE,
    UNSET,
    Facts,
    Range,
    argument_range,
    assuming,
    range_of,
    shared,
    without,
)
from aliasflow.conditions.binding import Binding
from aliasflow.fixpoint import solve
from aliasflow.reach.body import Body
from aliasflow.reach.engine import Engine
from aliasflow.reach.wide_sets import common

# Past these bounds, a path counts as feasible.
_REFINEMENTS = 16
_STATES_PER_BLOCK = 8


class Context(NamedTuple):
    """A procedure, and the constants or bounded values that a call gives its formals."""

    name: str
    constants: tuple[tuple[Variable, Range], ...] = ()


class Pruned(NamedTuple):
    """The part of a procedure that can run in one context."""

    successors: Mapping[int, Sequence[int]]
    """For each block that can run, the blocks and exits that can follow it."""
    at_call: Mapping[int, Facts]
    result: int | None
    """A function's value, if the context decides it."""


class Feasibility:
    """Conditional constant propagation into callees, and a search for a consistent path."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.pruned = cache(self._prune)
        self._effects = cache(engine.effects)
        self._followable = cache(self._find_followable)

    def callee(self, context: Context, block: int, binding: Binding) -> Context:
        """The context that a call gives its callee."""
        call = self._engine.program.procedures[context.name].blocks[block]
        assert isinstance(call, Call)
        inner = _context(call, binding, self.pruned(context).at_call.get(block, {}))
        # Within a cycle of calls, a counter would make a new context at each level.
        rank = self._engine.program.call_graph.rank
        if rank[context.name] == rank[inner.name]:
            kept = {Range(-1, -1), FALSE, TRUE, *(values for _, values in context.constants)}
            return Context(inner.name, tuple(at for at in inner.constants if at[1] in kept))
        return inner

    def _find_followable(self, name: str) -> frozenset[Variable]:
        """A string counts, since a front end may give one character its code."""
        variables = self._engine.program.procedures[name].variables
        return frozenset(at for at in variables if not at.aggregate or at.length == 1)

    def _prune(self, context: Context) -> Pruned:
        body, followed = self._engine.body(context.name), self._followable(context.name)
        successors: dict[int, list[int]] = {}
        at_call: dict[int, Facts] = {}

        def flow(run: int, facts: Facts) -> list[tuple[int, Facts]]:
            onward: list[tuple[int, Facts]] = []
            for block in body.runs[run]:
                if isinstance(body.procedure.blocks[block], Call):
                    at_call[block] = facts
                onward = [way[1:] for way in self._ways(body, block, facts, followed)]
                successors[block] = [to for to, _ in onward]
                if not onward:
                    break
                facts = onward[0][1]
            return [(body.run_of[to], after) for to, after in onward]

        # A letter that is passed on as a flag is often set only on the paths that need it.
        flags = [at for at in body.procedure.locals if at.length == 1]
        known = [*context.constants, *((flag, UNSET) for flag in flags)]
        start: Facts = {variable: values for variable, values in known if variable in followed}
        at_run = solve({0: start}, flow, shared)
        results = [at for at in body.procedure.formals if at.role is Role.RESULT]
        returned = at_run.get(body.exits.get("return", -1), {})
        return Pruned(
            successors, at_call, range_of(results[0], returned).value if results else None
        )

    def _ways(
        self, body: Body, index: int, facts: Facts, followed: frozenset[Variable]
    ) -> Iterator[tuple[int, int, Facts]]:
        """Each arc out of a block that the facts allow, with where it leads and the facts there."""
        block, arcs = body.procedure.blocks[index], body.leaving[index]
        if isinstance(block, Branch) and len(ways := body.arcs[arcs[0]].successors) == 2:
            for to, truth in zip(ways, (True, False), strict=True):
                if (after := assuming(block.test, truth, facts, followed)) is not None:
                    yield arcs[0], to, after
            return
        of_arc = self._effects(body.procedure.name).of_arc
        for arc in arcs:
            if not body.arcs[arc].successors:
                continue
            after = facts
            for effect in of_arc[arc]:
                if after and (changed := frozenset(common(effect.defined, followed))):
                    after = without(after, changed)
            variable, value = self._assigned(block, body.arcs[arc].binding, facts)
            if variable in followed and value != ANYTHING:
                after = {**after, variable: value}
            yield from ((arc, to, after) for to in body.arcs[arc].successors)

    def _assigned(
        self, block: object, binding: Binding | None, facts: Facts
    ) -> tuple[Variable | None, Range]:
        if isinstance(block, Assign) and isinstance(block.destination, Variable):
            # A counter would have a new value on each turn of its loop.
            counts = block.destination in block.uses
            return block.destination, ANYTHING if counts else range_of(block.value, facts)
        if isinstance(block, Call) and binding and not binding.callee.calls:
            # A function that calls nothing, and is given only constants, may simply be evaluated.
            result, context = block.arguments[-1] if block.arguments else None, None
            if isinstance(result, Variable) and binding.callee.formals[-1].role is Role.RESULT:
                context = _context(block, binding, facts)
                if len(context.constants) == len(block.arguments) - 1:
                    value = self.pruned(context).result
                    return result, ANYTHING if value is None else Range(value, value)
        return None, ANYTHING

    def path(
        self, name: str, goals: Container[int], passable: Callable[[int], bool]
    ) -> list[int] | None:
        """A short path from the entry to a block or an exit, on which no test contradicts another.

        The search follows no variable at first, and adds those that each refuted path turns on.
        """
        body, followable = self._engine.body(name), self._followable(name)
        followed = frozenset[Variable]()
        fallback: list[int] | None = None
        for _ in range(_REFINEMENTS):
            found, complete = self._search(body, goals, passable, followed)
            if found is None:
                return None if complete else fallback
            fallback = [node for node, _ in found]
            culprits = self._refutation(body, found, followable) & followable
            if culprits <= followed:
                break
            followed |= culprits
        return fallback

    def _search(
        self,
        body: Body,
        goals: Container[int],
        passable: Callable[[int], bool],
        followed: frozenset[Variable],
    ) -> tuple[list[tuple[int, int]] | None, bool]:
        """A shortest path, as nodes with the arcs into them; and whether the search was whole."""
        states: list[tuple[int, int, Facts, int]] = [(0, -1, {}, -1)]
        seen: set[tuple[int, frozenset[object]]] = {(0, frozenset())}
        pending = deque([0])
        while pending and len(states) <= _STATES_PER_BLOCK * max(len(body.run_of), 256):
            node, _, facts, _ = states[number := pending.popleft()]
            if node in goals:
                found = []
                while number >= 0:
                    node, arc, _, number = states[number]
                    found.append((node, arc))
                return found[::-1], True
            ways = self._ways(body, node, facts, followed) if node < len(body.leaving) else ()
            for arc, to, after in ways:
                if (key := (to, frozenset(after.items()))) not in seen and passable(arc):
                    seen.add(key)
                    pending.append(len(states))
                    states.append((to, arc, after, number))
        return None, not pending

    def _refutation(
        self, body: Body, path: Sequence[tuple[int, int]], followed: frozenset[Variable]
    ) -> frozenset[Variable]:
        """The variables that show a path to be impossible. There are none if it is possible."""
        facts: Facts = {}
        for step, ((node, _), (to, arc)) in enumerate(pairwise(path)):
            ways = {way[:2]: way[2] for way in self._ways(body, node, facts, followed)}
            if (arc, to) in ways:
                facts = ways[arc, to]
                continue
            culprits = set(body.procedure.blocks[node].uses)
            for earlier, _ in reversed(path[:step]):
                block = body.procedure.blocks[earlier]
                if isinstance(block, Assign) and block.destination in culprits:
                    culprits.update(block.uses)
            return frozenset(culprits)
        return frozenset()


def _context(call: Call, binding: Binding, facts: Facts) -> Context:
    constants = []
    for formal, argument in zip(binding.callee.formals, call.arguments, strict=True):
        # A variable with two names in the callee can change under either.
        alone = not isinstance(argument, Variable) or len(binding.names(argument)) < 2
        values = argument_range(argument, facts) if alone else ANYTHING
        # Lower bounds alone are so common that contexts would seldom be shared.
        if values.most != ANYTHING.most and formal.role is not Role.RESULT:
            constants.append((formal, values))
    return Context(binding.callee.name, tuple(constants))
