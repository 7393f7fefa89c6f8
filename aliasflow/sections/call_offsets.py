"""What one call's offsets, strides and guards make of two names that lie in one variable.

This trusts a vector to stay in its row or column, so it serves findings, and no promise of safety.
"""

from __future__ import annotations

from contextlib import suppress
from enum import Enum
from functools import cache, lru_cache

from aliasflow.cfg import Variable, asked_about
from aliasflow.conditions import Binding
from aliasflow.conditions.polynomials import Polynomial
from aliasflow.dataflow.mod_ref import Access
from aliasflow.sections.dependence import MOST_PAIRS, Dependences, gaps_between, stays_open
from aliasflow.sections.frames import Activation, State
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.lengths import Lengths
from aliasflow.sections.loops import Nests
from aliasflow.sections.symbols import Symbols
from aliasflow.sections.touches import Touch
from aliasflow.sections.walk import Walk

_BUDGET_FOR_ONE = 1_500
_BUDGET_FOR_BOTH = 200
_BUDGET_IN_C = 600


class Meeting(Enum):
    """How the elements that two names access are related.

    >>> Meeting.APART.value
    'apart'
    """

    APART = "apart"
    HARMLESS = "harmless"
    """They may share elements, but no write meets another, or comes before a read."""
    UNDECIDED = "undecided"
    HARMFUL = "harmful"
    BOTH_WRITTEN = "both written"
    """Where aliases are legal: the two write the same bytes, and that is all the harm."""


class _MeetError(Exception):
    """Ends a walk at the first access that cannot be told apart."""


class CallOffsets:
    """Walks a caller up to a call, and then its callee with the call's arguments.

    >>> from aliasflow import analyze, parse
    >>> text = "proc p(a[], i, j)\\n if i != j -> on, return\\n on: call q(a[i], a[j])\\nend\\n"
    >>> analysis = analyze(parse(text + "proc q(x, y)\\n def x, y\\nend"))
    >>> ((block, binding),) = analysis.dataflow.graph("p").bindings()
    >>> CallOffsets(analysis.nests).meeting("p", block, binding, *binding.callee.formals)
    <Meeting.APART: 'apart'>
    """

    def __init__(self, nests: Nests) -> None:
        self._nests, self._lengths = nests, Lengths(nests)
        self._caller = lru_cache(maxsize=4)(self._walk_caller)
        self._last: _AtCall | None = None

    def meeting(
        self, caller: str, block: int, binding: Binding, first: Variable, second: Variable
    ) -> Meeting:
        """What comes of two of the callee's names at one call."""
        actuals = {binding.actuals.get(name, name) for name in (first, second)}
        if len(actuals) > 1 or not self._nests.of(caller).is_walkable:
            return Meeting.UNDECIDED
        frame, outer = self._caller(caller)
        if (state := outer.at_call.get(block)) is None:
            return Meeting.APART  # the tests on the way to it contradict one another
        if self._last is None or self._last.binding is not binding or self._last.frame is not frame:
            self._last = _AtCall(self._nests, self._lengths, frame, block, binding, state)
        call = self._last
        if binding.callee.language.addresses_bytes:
            return call.compare_bytes(first, second)
        # Most often, all of one name's accesses come before the place where the other begins.
        if call.stays_out_of(first, second) or call.stays_out_of(second, first):
            return Meeting.APART
        return call.compare(first, second)

    def _walk_caller(self, name: str) -> tuple[Activation, Walk]:
        symbols = Symbols()
        frame, walk = (
            Activation(symbols, self._nests.of(name), frozenset()),
            Walk(self._nests, symbols, 0),
        )
        walk.run(frame, Inequalities(symbols))
        return frame, walk


class _AtCall:
    """The walks of one call's callee. Those for one name serve all its pairs."""

    def __init__(
        self,
        nests: Nests,
        lengths: Lengths,
        frame: Activation,
        block: int,
        binding: Binding,
        state: State,
    ) -> None:
        self._nests, self._lengths, self._block = nests, lengths, block
        self.frame, self.binding = frame, binding
        # A matrix has more than one row, so a step along a row is no step down a column.
        arrays = dict.fromkeys(binding.actuals.values())
        rows = (axis.extent for array in arrays for axis in frame.declared(array).axes[:-1])
        self._state = state._replace(facts=state.facts.plus(*(one - 2 for one in rows if one)))
        self._region = cache(self._anywhere_in)
        self._seen: dict[Variable, tuple[list[Touch], bool]] = {}
        """The accesses of a name as far as a walk got, and whether those are all."""

    def stays_out_of(self, name: Variable, other: Variable) -> bool:
        """Whether one name's accesses all miss the storage from the other's first element on."""
        own, region = self._region(name), self._region(other)
        if _are_apart(own, region):
            return True
        if self._begins_within(own, region):
            return False
        touches, is_complete = self._seen.get(name, ([], False))
        if not all(_are_apart(touch, region) for touch in touches):
            return False
        if is_complete:
            return True
        walk, callee = self._entered(_BUDGET_FOR_ONE, name)

        def observe(touch: Touch) -> None:
            walk.log.touches.append(touch)
            if not _are_apart(touch, region):
                raise _MeetError

        walk.log.observe = observe
        with suppress(_MeetError):
            walk.enter(callee, self._state)
            is_complete = True
        self._seen[name] = walk.log.touches, is_complete
        return is_complete

    def compare(self, first: Variable, second: Variable) -> Meeting:
        """Compare each access of one name with each of the other."""
        if len(self.binding.callee.blocks) > _BUDGET_FOR_BOTH and not self._begin_together(
            first, second
        ):
            return Meeting.UNDECIDED
        walk, callee = self._entered(_BUDGET_FOR_BOTH, first, second)
        walk.enter(callee, self._state)
        ones, others = (
            [touch for touch in walk.log.touches if touch.name is name] for name in (first, second)
        )
        dependences = Dependences(self.frame.symbols)
        if dependences.do_harm(ones, others):
            return (
                Meeting.HARMFUL if dependences.is_certain_harm(ones, others) else Meeting.UNDECIDED
            )
        is_few = len(ones) * len(others) <= MOST_PAIRS
        apart = is_few and not any(dependences.meet(one, other) for one in ones for other in others)
        return Meeting.APART if apart else Meeting.HARMLESS

    def compare_bytes(self, first: Variable, second: Variable) -> Meeting:
        """The same in C, where a finding needs two accesses whose bytes are known."""
        walk, callee = self._entered(_BUDGET_IN_C, first, second)
        walk.enter(callee, self._state)
        ones, others = (
            [one for one in walk.log.touches if one.name is name] for name in (first, second)
        )
        dependences = Dependences(self.frame.symbols)
        plain = [
            [one for one in some if one.location.exact and not one.is_unseen]
            for some in (ones, others)
        ]
        found = {
            other.access
            for write, other in dependences.harms(*plain)
            if dependences.plainly_meet(write, other)
        }
        # A callee that compares the two addresses was written with this call in mind.
        asked = {
            one for block in self.binding.callee.blocks for one in asked_about(block, "address")
        }
        if found and not asked >= {first, second}:
            return Meeting.HARMFUL if Access.READ in found else Meeting.BOTH_WRITTEN
        if dependences.do_harm(ones, others):
            return Meeting.UNDECIDED
        is_few = len(ones) * len(others) <= MOST_PAIRS
        is_restricted = is_few and (first.restrict or second.restrict)
        shares = is_restricted and any(
            dependences.meet(one, other)
            for one in plain[0]
            for other in plain[1]
            if Access.WRITE in (one.access, other.access)
        )
        return Meeting.HARMLESS if shares else Meeting.APART

    def _begins_within(self, own: Touch, region: Touch) -> bool:
        """Whether one region begins no earlier than another on any axis. Then no walk is of use."""
        gaps = list(gaps_between(region.location.path, own.location.path))
        is_fixed = self.frame.symbols.strideless.isdisjoint
        starts = (
            Polynomial({key: gap.terms[key] for key in filter(is_fixed, gap.terms)})
            for gap in gaps
            if gap
        )
        return all(map(self._state.facts.proves, starts))

    def _begin_together(self, first: Variable, second: Variable) -> bool:
        one, other = (self.binding.arguments.get(name, name) for name in (first, second))
        return one == other or isinstance(one, Variable) or isinstance(other, Variable)

    def _entered(self, budget: int, *names: Variable) -> tuple[Walk, Activation]:
        frame, binding, values = self.frame, self.binding, self._state.values
        callee = frame.entered(
            self._nests.of(binding.callee.name), self._block, binding, values, True
        )
        for name in names:
            views = (
                [frame.view(callee, binding, name, values, True)] if name in binding.actuals else []
            )
            callee.watched[name] = [(name, views)]
        return Walk(self._nests, frame.symbols, budget, lengths=self._lengths), callee

    def _anywhere_in(self, name: Variable) -> Touch:
        walk, callee = self._entered(0, name)
        walk.log.touch_somewhere(callee, 0, self._state._replace(values={}), name, Access.READ)
        return walk.log.touches[0]


def _are_apart(first: Touch, second: Touch) -> bool:
    facts = first.moment.facts.together(second.moment.facts)
    gaps = gaps_between(first.location.path, second.location.path)
    return stays_open(gaps, facts)
