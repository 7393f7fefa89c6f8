"""Gen and Kill of each step, with aliases and parameters taken into account."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable, Mapping
from functools import cache
from itertools import compress
from typing import Any, NamedTuple

from bitarray import bitarray
from bitarray.util import ones, zeros

from aliasflow.cfg import Call, Expression
from aliasflow.dataflow.variable_set import VariableSet
from aliasflow.functional.fact_index import FactIndex, evaluated
from aliasflow.functional.frameworks import BitVectorFramework
from aliasflow.functional.genkill import GenKill
from aliasflow.functional.routes import Link, Transition
from aliasflow.functional.views import View

_VIEWS_KEPT = 64


class _Call(NamedTuple):
    """A linked call: which bits go where, on the way into the callee and on the way back."""

    arguments: GenKill
    bound: GenKill
    """What the call does at worst, from its effects alone."""
    entering: tuple[list[int], list[int]]
    leaving: tuple[list[int], list[int]]
    unmatched: GenKill
    """The safe value for the callee's facts that have no bit here."""


class BitVectors:
    """`Transfer` for a bit-vector framework. Only those in `recent` keep their steps' functions."""

    def __init__(
        self,
        view: View,
        framework: BitVectorFramework,
        fact_indexes: Mapping[str, FactIndex],
        recent: deque[BitVectors],
    ) -> None:
        self._recent, self._is_recent = recent, False
        self._view = view
        self._framework = framework
        self._must, self._backward = framework.must, framework.direction == "backward"
        self._factss = fact_indexes
        self._facts = universe = fact_indexes[view.procedure.name]
        self._none, self._all = zeros(len(universe.bit)), ones(len(universe.bit))
        self._empty, self._full = GenKill(self._none, self._all), GenKill(self._all, self._all)
        self._functions: dict[Transition, GenKill] = {}
        self._writes: dict[Hashable, GenKill] = {}
        self._calls: dict[Transition, _Call] = {}
        self._synonyms = cache(self._find_synonyms)
        self._join = GenKill.union if self._must else GenKill.intersection

    def identity(self) -> GenKill:
        return GenKill(self._none, self._none)

    def top(self) -> GenKill:
        return self._full if self._must else self._empty

    def boundary(self, *, unknown: bool) -> GenKill:
        if self._must or not unknown:
            return self._empty
        outlives, operands = self._view.outlives, self._facts.operands
        lasting = self._facts.vector(self._facts.about({*self._view.lasting_locals}))
        return GenKill(bitarray([all(map(outlives, at)) for at in operands]) | lasting, self._all)

    def meet(self, first: GenKill, second: GenKill) -> GenKill:
        return first.intersection(second) if self._must else first.union(second)

    def compose(self, second: GenKill, first: GenKill) -> GenKill:
        return second.after(first)

    def size(self, state: GenKill) -> int:
        return 2

    def key(self, value: GenKill) -> Hashable:
        return value.gen.tobytes()

    # No descent is long, so neither has anything to add.
    widen = give_up = meet

    def facts(self, value: GenKill) -> Mapping[Expression, Any]:
        return dict.fromkeys(compress(self._facts.members, value.gen), True)

    def follows(self, fact: Expression) -> bool:
        return fact in self._facts.bit

    def across(self, step: Transition, state: GenKill) -> GenKill:
        if step not in self._functions:
            self._note_use()
            self._functions[step] = self._function(step)
        return self._functions[step].after(self._reaching(step, state) if step.stops else state)

    def _note_use(self) -> None:
        if not self._is_recent:
            self._is_recent = True
            self._recent.append(self)
            if len(self._recent) > _VIEWS_KEPT:
                self._recent.popleft()._forget()

    def _forget(self) -> None:
        self._is_recent, self._functions, self._writes, self._calls = False, {}, {}, {}
        self._synonyms.cache_clear()
        self._view.forget()

    def _reaching(self, step: Transition, state: GenKill) -> GenKill:
        """Nothing is evaluated after the program has stopped."""
        return self._empty if step.stops and self._must and self._backward else state

    def _function(self, step: Transition) -> GenKill:
        block = step.block
        reading = self._reading(evaluated(block))
        if isinstance(block, Call):
            writing = self._bound(step)
        elif (written := (block.defines, block.may_define)) in self._writes:
            writing = self._writes[written]
        else:
            writing = self._writing([block.defines + block.may_define], [block.defines])
            self._writes[written] = writing
        # A block's uses come before its definitions.
        return reading.after(writing) if self._backward else writing.after(reading)

    def _reading(self, expressions: Iterable[Expression]) -> GenKill:
        gen, bit = self._none, self._facts.bit
        for expression in expressions:
            for fact in self._framework.facts_in(expression):
                if fact in bit:
                    gen = gen | self._synonyms(bit[fact])
        return GenKill(gen, self._none)

    def _find_synonyms(self, bit: int) -> bitarray:
        """A fact, and the same under the aliases of its operands: certain ones, for all paths."""
        universe, partners = self._facts, self._view.partners
        if partners.keys().isdisjoint(universe.operands[bit]):
            return universe.vector([bit])
        names = [
            [at, *(other for other, same in partners.get(at, {}).items() if same or not self._must)]
            for at in universe.operands[bit]
        ]
        return universe.vector(universe.alike(bit, names))

    def _writing(self, defined: Iterable[VariableSet], killed: Iterable[VariableSet]) -> GenKill:
        """A possible definition ends a fact of all paths, and only a certain one that of some."""
        ended = self._view.reached(defined) if self._must else self._view.killed(killed)
        return GenKill(self._none, self._facts.vector(self._facts.mentioning(ended)))

    def _bound(self, step: Transition) -> GenKill:
        killed = (effect.killed for effect in step.effects)
        writing = self._writing((effect.defined for effect in step.effects), killed)
        if self._must:
            return writing
        used = self._view.reached(effect.used for effect in step.effects)
        if not self._backward:
            # A callee may evaluate what it has first defined, and that is no use of the old value.
            used |= self._view.reached(effect.defined for effect in step.effects)
        return GenKill(self._facts.vector(self._facts.about(used)), writing.kill)

    def _call(self, step: Transition) -> _Call:
        if step not in self._calls:
            assert step.link is not None
            self._note_use()
            self._calls[step] = self._prepare(step, step.link)
        return self._calls[step]

    def _prepare(self, step: Transition, link: Link) -> _Call:
        callee, binding = link.callee, link.binding
        theirs = self._factss[callee.procedure.name]
        whole, parts = (
            {formal: actual for actual in bound for formal in bound[actual]}
            for bound in (binding.whole, binding.parts)
        )
        whole.update((at, at) for at in callee.variables if at in callee.outer)
        leaving = entering = theirs.matched(self._facts, whole)
        unmatched = zeros(len(theirs.members))
        if not self._must:
            # What may be so of a variable may be so of its parts, though not the other way round.
            within = theirs.matched(self._facts, parts).items()
            entering = leaving | {at: to for at, to in within if theirs.members[at] in parts}
            unmatched = theirs.vector(theirs.about({*whole, *parts, *callee.lasting_locals}))
        return _Call(
            self._reading([*link.locators, *(value for _, value in link.copies)]),
            self._bound(step),
            (list(entering.values()), list(entering)),
            (list(leaving), list(leaving.values())),
            GenKill(unmatched, ones(len(unmatched))),
        )

    def enter(self, step: Transition, state: GenKill) -> GenKill:
        call = self._call(step)
        state = self._reaching(step, state) if self._backward else call.arguments.after(state)
        return _moved(state, *call.entering, call.unmatched)

    def leave(self, step: Transition, state: GenKill, result: GenKill) -> GenKill:
        call = self._call(step)
        state = self._reaching(step, state) if self._backward else call.arguments.after(state)
        returned = _moved(result, *call.leaving, self._empty if self._must else self._full)
        # Both are safe, so each fact takes the better of the two.
        state = self._join(call.bound.after(state), returned)
        return call.arguments.after(state) if self._backward else state


def _moved(state: GenKill, sources: list[int], targets: list[int], rest: GenKill) -> GenKill:
    """Some bits of a state at other places, among those of `rest`."""
    gen, kill = rest.gen.copy(), rest.kill.copy()
    gen[targets], kill[targets] = state.gen[sources], state.kill[sources]
    return GenKill(gen, kill)
