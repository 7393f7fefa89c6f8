"""Runs a procedure on symbols, once through each loop and into callees, and lists its accesses.

A counter stands for a loop's turn. Each access comes with the tests that hold on the way to it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from typing import cast

from aliasflow.cfg import (
    RETURN,
    STOP,
    Assign,
    Branch,
    Call,
    Expression,
    Intent,
    Part,
    Role,
    Section,
    Variable,
)
from aliasflow.cfg.expressions import known_operation
from aliasflow.conditions import Binding
from aliasflow.conditions.polynomials import constant
from aliasflow.dataflow.flow_graph import ANYWHERE, Arc
from aliasflow.dataflow.mod_ref import Access
from aliasflow.sections.boxes import (
    added,
    after_loop,
    earlier_turns,
    on_every_path,
    with_blocks,
)
from aliasflow.sections.frames import Activation, State, Values
from aliasflow.sections.induction import at_header
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.loops import Loop, Nests
from aliasflow.sections.recording import Recorder, with_boxes
from aliasflow.sections.symbols import Symbols
from aliasflow.sections.touches import Enclosure, Moment

_DEEPEST_CALL = 6
_LARGEST_EVALUATED = 64


class Walk:
    """It enters callees until it has passed `budget` of their blocks, and then goes by MOD/REF.

    With `fills` it gathers what is certainly written. With `lengths` it is trusting, as
    `ArgumentView` says, and a callee that it does not enter keeps within those formals of its own.
    """

    def __init__(
        self,
        nests: Nests,
        symbols: Symbols,
        budget: int,
        *,
        fills: bool = False,
        lengths: Callable[[str, Variable], Iterable[Variable]] | None = None,
    ) -> None:
        self.nests, self.symbols, self.budget = nests, symbols, budget
        self.log = Recorder(nests, symbols, fills=fills)
        self._trusting, self._lengths = lengths is not None, lengths
        self.before: dict[int, Moment] = {}
        self.after: dict[int, Moment] = {}
        """By arc. These two are for the outermost procedure."""
        self.at_call: dict[int, State] = {}
        self.entered: set[str] = set()

    def run(self, frame: Activation, facts: Inequalities) -> None:
        """Walk a procedure from its entry. That fills in the frame's `exits`."""
        state = State({}, facts, {})
        for variable in frame.watched:
            frame.declared(variable)
        # INTENT(OUT) lets a compiler discard the argument's value on entry.
        for formal in frame.procedure.formals:
            if formal.intent is Intent.OUT and formal in frame.watched and not self.log.fills:
                self.log.touch_somewhere(frame, -1, state, formal, Access.WRITE)
        self._region(frame, range(len(frame.nest.successors)), None, {0: [state]})

    def _region(
        self,
        frame: Activation,
        members: Iterable[int],
        header: int | None,
        inputs: dict[int, list[State]],
    ) -> None:
        graph = frame.nest.graph
        for number in filter(inputs.__contains__, members):
            state = frame.merged(inputs.pop(number))
            if number in frame.nest.loops and number != header:
                self._loop(frame, frame.nest.loops[number], state, inputs)
            elif blocks := graph.basic_blocks[number]:
                for to, after in self._basic_block(frame, blocks, state):
                    inputs.setdefault(graph.basic_block_of[to], []).append(after)
            else:
                frame.exits.update(
                    (name, state) for name in graph.exits if graph.exits[name] == number
                )

    def _loop(
        self, frame: Activation, loop: Loop, state: State, outputs: dict[int, list[State]]
    ) -> None:
        symbols, header, first = self.symbols, loop.members[0], self.symbols.next
        counter = symbols.counter()
        values, facts = at_header(frame, loop, state, first)
        chains = map(frame.nest.graph.basic_blocks.__getitem__, loop.members)
        blocks = self.log.blocks if frame.trail or not self.log.fills else sum(map(_bits, chains))
        enclosure = Enclosure(first, state.written, blocks, True, [counter], (frame, header))
        inputs = {header: [State(values, facts, {})]}
        with self.log.inside(enclosure):
            self._region(frame, loop.members, header, inputs)
        turns = [(latch.written, latch.facts) for latch in inputs.pop(header, ())]
        for name, boxes in on_every_path(turns).items():
            facts = turns[0][1].shared([facts for _, facts in turns])
            enclosure.earlier[name] = list(earlier_turns(boxes, first, facts))
        for to, states in inputs.items():
            outputs.setdefault(to, []).extend(_left(enclosure, leaving) for leaving in states)

    def _basic_block(
        self, frame: Activation, blocks: Sequence[int], state: State
    ) -> list[tuple[int, State]]:
        is_outermost, ways = not frame.trail, list[tuple[int, State]]()
        state = state._replace(values=dict(state.values))
        if is_outermost and self.log.fills:
            self.log.blocks = _bits(blocks)
            state = state._replace(written=with_blocks(state.written, self.log.blocks))
        self.budget -= 0 if is_outermost else len(blocks)
        for index in blocks:
            if is_outermost:
                self.before[index] = self.log.moment(state)
            if not (ways := list(self._block(frame, index, state))):
                break
            state = ways[0][1]
            self.log.blocks &= ~(1 << index) if is_outermost and self.log.fills else -1
        return ways

    def _block(self, frame: Activation, index: int, state: State) -> Iterator[tuple[int, State]]:
        graph, block = frame.nest.graph, frame.procedure.blocks[index]
        if frame.watched:
            state = self.log.block(frame, index, block, state)
        if isinstance(block, Call):
            if not frame.trail:
                self.at_call[index] = state
            yield from self._call(frame, index, block, state)
            return
        arc, values = graph.leaving[index][0], state.values
        successors, changes = graph.arcs[arc].successors, frame.nest.changes(arc)
        if isinstance(block, Branch) and len(set(block.targets)) == 2:
            test, nodes = frame.value(block.test, values), iter(successors)
            for truth, target in zip((True, False), block.targets, strict=True):
                to = None if target == STOP else next(nodes)
                if to is not None and (facts := state.facts.assuming(test, truth)):
                    is_settled = facts.settled and facts is not state.facts
                    known = (
                        {one: facts.simplified(values[one]) for one in values}
                        if is_settled
                        else values
                    )
                    yield to, State(known, facts, state.written)
            return
        is_followed = isinstance(block, Assign) and block.destination in changes.scalars
        assigned = (
            frame.value(block.value, values) if is_followed and isinstance(block, Assign) else None
        )
        frame.forget(changes, values)
        if assigned is not None:
            values[block.defines[0]] = assigned
        if not frame.trail:
            self.after[arc] = self.log.moment(state)
        yield from ((to, state) for to in successors)

    def _call(
        self, frame: Activation, index: int, call: Call, state: State
    ) -> Iterator[tuple[int, State]]:
        graph, exits = frame.nest.graph, None
        for number in graph.leaving[index]:
            arc = graph.arcs[number]
            if arc.exit == ANYWHERE:
                exits = self._callee(frame, arc, call, state) if frame.watched else None
                continue
            if exits is not None and arc.exit not in exits:
                continue
            after = state._replace(values=dict(state.values))
            result = arc.binding and self._result(frame, call, arc.binding, state.values)
            frame.forget(frame.nest.changes(number), after.values)
            after.values.update(result or {})
            after = with_boxes(after, exits[arc.exit].written) if exits else after
            if not frame.trail:
                self.after[number] = self.log.moment(after)
            yield from ((to, after) for to in arc.successors)

    def _callee(
        self, frame: Activation, arc: Arc, call: Call, state: State
    ) -> dict[str, State] | None:
        """Note a callee's accesses. Returns its exits, if it was walked."""
        binding, program = arc.binding, self.nests.program
        if binding is None or frame.is_overlapped or program.procedure_values.closures(call):
            self.log.by_mod_ref(frame, arc, state, frame.watched)
            return None
        for formal, argument in zip(binding.callee.formals, call.arguments, strict=True):
            if not formal.by_reference and isinstance(argument, Variable | Part):
                self.log.touch(frame, arc.block, state, argument, Access.READ, ())
        mod_ref = self.nests.mod_refs[binding.callee.name]
        names = [
            name
            for one in frame.watched
            for name in binding.all_names(one)
            if mod_ref.touches(name) or name.intent is Intent.OUT
        ]
        if not names:
            return None
        callee = frame.entered(
            self.nests.of(binding.callee.name), arc.block, binding, state.values, self._trusting
        )
        for name in names:
            actual = binding.actuals.get(name, name)
            views = (
                [frame.view(callee, binding, name, state.values, self._trusting)]
                if name in binding.actuals
                else []
            )
            callee.watched.setdefault(name, []).extend(
                (root, [*views, *outer]) for root, outer in frame.watched[actual]
            )
        return self.enter(callee, state)

    def enter(self, callee: Activation, state: State) -> dict[str, State] | None:
        """Walk a callee if the budget allows, and return its exits. Else go by its MOD/REF."""
        name, callers = callee.procedure.name, [caller.procedure for caller, _ in callee.trail]
        self.entered.add(name)
        is_affordable = self.budget > 0 and len(callers) <= _DEEPEST_CALL
        if callee.nest.is_walkable and is_affordable and callee.procedure not in callers:
            with self.log.inside(
                Enclosure(self.symbols.next, state.written, self.log.blocks, repeats=False)
            ):
                self.run(callee, state.facts)
            return callee.exits
        with self.log.inside(self.log.unordered()):
            for variable, access in product(callee.watched, Access):
                is_discarded = access is Access.WRITE and variable.intent is Intent.OUT
                if is_discarded or variable in self.nests.mod_refs[name].of(access):
                    lengths = self._lengths(name, variable) if self._lengths else ()
                    self.log.touch(
                        callee, 0, state._replace(values={}), _within(variable, lengths), access, ()
                    )
        return None

    def _result(
        self, frame: Activation, call: Call, binding: Binding, values: Values
    ) -> Values | None:
        """The result of a small function that calls nothing, and is given only constants."""
        callee = binding.callee
        if not callee.formals or callee.formals[-1].role is not Role.RESULT or callee.calls:
            return None
        result, *given = [call.arguments[-1], *call.arguments[:-1]]
        known = tuple(None if one is None else frame.value(one, values).constant for one in given)
        if (
            None in known
            or len(callee.blocks) > _LARGEST_EVALUATED
            or not isinstance(result, Variable)
        ):
            return None
        self.entered.add(callee.name)
        if (key := (callee.name, known)) not in self.nests.results:
            symbols, nest = Symbols(), self.nests.of(callee.name)
            constants = {
                formal: constant(one or 0)
                for formal, one in zip(callee.formals, known, strict=False)
            }
            inner = Activation(symbols, nest, frozenset(callee.formals[:-1]), constants.get)
            if nest.is_walkable:
                Walk(self.nests, symbols, 0).run(inner, Inequalities(symbols))
            end = inner.exits.get(RETURN.name) if len(inner.exits) == 1 else None
            self.nests.results[key] = (
                inner.value(callee.formals[-1], end.values).constant if end else None
            )
        value = self.nests.results[key]
        return None if value is None else {result: constant(value)}


def _within(vector: Variable, lengths: Iterable[Variable]) -> Part:
    """Some of a variable, within its first elements if there is a length."""
    if not (limits := list(lengths)):
        return Part(vector)
    least = reduce(
        lambda *pair: known_operation("min", pair), limits, cast("Expression", limits.pop())
    )
    return Part(vector, ((Section(1, least),), ()))


def _left(loop: Enclosure, state: State) -> State:
    """The state on an edge out of a loop, with all that was written before and in it."""
    within = {}
    for name in {**loop.earlier, **state.written}:
        earlier = dict.fromkeys(loop.earlier.get(name, ()), 0)
        boxes = added(earlier, state.written.get(name, {}).items(), state.facts)
        within[name] = {after_loop(box, loop.first, state.facts): loop.blocks for box in boxes}
    return with_boxes(state._replace(written=with_blocks(loop.before, loop.blocks)), within)


def _bits(blocks: Iterable[int]) -> int:
    return sum(1 << block for block in blocks)
