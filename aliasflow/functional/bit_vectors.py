"""Gen and Kill of each step, with aliases and parameters taken into account."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

from bitarray import bitarray
from bitarray.util import ones, zeros

from aliasflow.cfg import Assign, Block, Branch, Call, Expression, Operation, Part, Variable
from aliasflow.cfg.expressions import subscripts_of, variables_read
from aliasflow.functional.frameworks import BitVectorFramework
from aliasflow.functional.genkill import GenKill
from aliasflow.functional.network import Network
from aliasflow.functional.routes import Link, Step
from aliasflow.functional.views import View
from aliasflow.reach.recursion import iterate


def evaluated(block: Block) -> Iterable[Expression]:
    """What a block evaluates, whoever it calls."""
    if isinstance(block, Assign):
        place = block.destination
        return (block.value, *subscripts_of(place)) if isinstance(place, Part) else (block.value,)
    if isinstance(block, Branch):
        return (block.test,)
    if not isinstance(block, Call):
        return block.uses
    found: list[Expression] = [block.through] if block.through else []
    for argument in block.arguments:
        if isinstance(argument, Part):
            found += subscripts_of(argument)
        elif isinstance(argument, Operation):
            found.append(argument)
    return found


class Universe:
    """The facts that one procedure gives bits to."""

    def __init__(self, facts: Iterable[Expression]) -> None:
        self.bit = {fact: bit for bit, fact in enumerate(dict.fromkeys(facts))}
        self.operands = [
            (at,) if isinstance(at, Variable) else variables_read(at) for at in self.bit
        ]
        self._mentions: dict[Variable, list[int]] = {}
        for bit, operands in enumerate(self.operands):
            for variable in operands:
                self._mentions.setdefault(variable, []).append(bit)

    def vector(self, bits: Iterable[int]) -> bitarray:
        """The vector with just these bits set."""
        found = zeros(len(self.bit))
        found[list(bits)] = 1
        return found

    def mentioning(self, variables: Iterable[Variable]) -> list[int]:
        """The bits of the facts that mention any of some variables."""
        return [bit for variable in variables for bit in self._mentions.get(variable, ())]


def universes(network: Network, framework: BitVectorFramework) -> dict[str, Universe]:
    """Each procedure's own facts, and those of its callees that are about variables it sees."""
    program, facts_in = network.program, framework.facts_in
    own: dict[str, list[Expression]] = {}
    outer: dict[str, dict[Expression, None]] = {name: {} for name in network.views}
    for name in network.views:
        found = [at for block in program.procedures[name].blocks for at in evaluated(block)]
        own[name] = [fact for at in (*network.variables[name], *found) for fact in facts_in(at)]

    def gathered(name: str) -> dict[Expression, None]:
        scope = program.scope(program.procedures[name])
        facts = dict.fromkeys(own[name])
        for callee in program.call_graph.callees(name):
            fresh = [fact for fact in outer.get(callee, ()) if fact not in facts]
            facts.update((at, None) for at in fresh if all(map(scope.sees, variables_read(at))))
        return facts

    def update(name: str) -> bool:
        known = len(outer[name])
        for fact in gathered(name):
            if isinstance(fact, Operation) and all(at.owner != name for at in variables_read(fact)):
                outer[name][fact] = None
        return len(outer[name]) != known

    iterate(program.call_graph, network.views, update)
    return {name: Universe(gathered(name)) for name in network.views}


class _Call(NamedTuple):
    """A linked call: the bits that go to the callee and come back, as (theirs, ours)."""

    arguments: GenKill
    bound: GenKill
    """What the call does at worst, from its effects alone."""
    entering: tuple[list[int], list[int]]
    leaving: tuple[list[int], list[int]]


class BitVectors:
    """`Transfer` for a bit-vector framework."""

    def __init__(
        self, view: View, framework: BitVectorFramework, universes: Mapping[str, Universe]
    ) -> None:
        self._view = view
        self._framework = framework
        self._must, self._backward = framework.must, framework.direction == "backward"
        self._universes = universes
        self._universe = universe = universes[view.procedure.name]
        self._none, self._all = zeros(len(universe.bit)), ones(len(universe.bit))
        self._empty, self._full = GenKill(self._none, self._all), GenKill(self._all, self._all)
        self._functions: dict[Step, GenKill] = {}
        self._calls: dict[Step, _Call] = {}
        self._join = GenKill.union if self._must else GenKill.intersection

    def identity(self) -> GenKill:
        return GenKill(self._none, self._none)

    def top(self) -> GenKill:
        return self._full if self._must else self._empty

    def boundary(self, *, unknown: bool) -> GenKill:
        if self._must or not unknown:
            return self._empty
        outlives, operands = self._view.outlives, self._universe.operands
        return GenKill(bitarray([all(map(outlives, at)) for at in operands]), self._all)

    def meet(self, first: GenKill, second: GenKill) -> GenKill:
        return first.intersection(second) if self._must else first.union(second)

    def compose(self, second: GenKill, first: GenKill) -> GenKill:
        return second.after(first)

    def key(self, value: GenKill) -> Hashable:
        return value.gen.tobytes()

    def widen(self, old: GenKill, new: GenKill) -> GenKill:
        return self.meet(old, new)

    def facts(self, value: GenKill) -> Mapping[Expression, Any]:
        return dict.fromkeys(compress(self._universe.bit, value.gen), True)

    def across(self, step: Step, state: GenKill) -> GenKill:
        if step not in self._functions:
            self._functions[step] = self._function(step)
        return self._functions[step].after(self._reaching(step, state))

    def _reaching(self, step: Step, state: GenKill) -> GenKill:
        """Nothing is evaluated after the program has stopped."""
        return self._empty if step.stops and self._must and self._backward else state

    def _function(self, step: Step) -> GenKill:
        block = step.block
        reading = self._reading(evaluated(block))
        if isinstance(block, Call):
            writing = self._bound(step)
        elif not block.defines and not block.may_define:
            return reading
        else:
            writing = self._writing([block.defines + block.may_define], block.defines)
        # A block's uses come before its definitions.
        return reading.after(writing) if self._backward else writing.after(reading)

    def _reading(self, expressions: Iterable[Expression]) -> GenKill:
        facts = [fact for at in expressions for fact in self._framework.facts_in(at)]
        bit = self._universe.bit
        if not self._must and (partners := self._view.partners):
            facts += [other for at in facts if at in partners for other in partners[at]]
        return GenKill(self._universe.vector([bit[at] for at in facts if at in bit]), self._none)

    def _writing(self, defined: Iterable[Any], killed: Iterable[Any]) -> GenKill:
        """A possible definition ends a fact of all paths, and only a certain one that of some."""
        ended = self._view.reached(defined) if self._must else self._view.killed(killed)
        return GenKill(self._none, self._universe.vector(self._universe.mentioning(ended)))

    def _bound(self, step: Step) -> GenKill:
        killed = (variable for effect in step.effects for variable in effect.killed)
        writing = self._writing((effect.defined for effect in step.effects), killed)
        if self._must:
            return writing
        universe = self._universe
        used = self._view.reached(effect.used for effect in step.effects)
        if not self._backward:
            # A callee may evaluate what it has first defined, and that is no use of the old value.
            used |= self._view.reached(effect.defined for effect in step.effects)
        bits = (at for at in universe.mentioning(used) if used.issuperset(universe.operands[at]))
        return GenKill(universe.vector(bits), writing.kill)

    def _call(self, step: Step) -> _Call:
        if step not in self._calls:
            assert step.link is not None
            link = step.link
            arguments = self._reading([*link.locators, *(value for _, value in link.copies)])
            whole = self._matched(link, link.binding.whole)
            # Of some path, a fact about a variable is one about its parts, but not the reverse.
            parts = (
                ([], []) if self._must else self._matched(link, link.binding.parts, shared=False)
            )
            entering = whole[0] + parts[0], whole[1] + parts[1]
            self._calls[step] = _Call(arguments, self._bound(step), entering, whole)
        return self._calls[step]

    def _matched(
        self, link: Link, bound: Mapping[Variable, Sequence[Variable]], *, shared: bool = True
    ) -> tuple[list[int], list[int]]:
        """The bits of the callee's facts that are facts here too, and their bits here."""
        actuals = {formal: actual for actual in bound for formal in bound[actual]}
        callee, ours = self._universes[link.callee.procedure.name], self._universe.bit
        if shared:
            actuals.update((at, at) for at in link.callee.variables if link.binding.shares(at))
        pairs = []
        facts = list(callee.bit)
        for bit in dict.fromkeys(callee.mentioning(actuals)):
            if all(map(actuals.__contains__, callee.operands[bit])):
                renamed = _renamed(facts[bit], actuals.__getitem__)
                if renamed in ours:
                    pairs.append((bit, ours[renamed]))
        return [theirs for theirs, _ in pairs], [bit for _, bit in pairs]

    def enter(self, step: Step, state: GenKill) -> GenKill:
        assert step.link is not None
        call = self._call(step)
        state = self._reaching(step, state) if self._backward else call.arguments.after(state)
        width = len(self._universes[step.link.callee.procedure.name].bit)
        return _moved(state, *call.entering[::-1], GenKill(zeros(width), ones(width)))

    def leave(self, step: Step, state: GenKill, result: GenKill) -> GenKill:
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


def _renamed(fact: Expression, rename: Callable[[Variable], Variable]) -> Expression:
    if isinstance(fact, Operation):
        return Operation(fact.operator, tuple([_renamed(at, rename) for at in fact.operands]))
    return rename(fact) if isinstance(fact, Variable) else fact
