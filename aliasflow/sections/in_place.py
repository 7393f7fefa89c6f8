"""Whether two aggregates may begin at one address: Lomet's E, element by element."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from aliasflow.cfg import Origin, Role, Variable
from aliasflow.cfg.variables import elements_agree
from aliasflow.conditions.polynomials import Polynomial, constant
from aliasflow.dataflow.mod_ref import Access
from aliasflow.sections.dependence import Dependences
from aliasflow.sections.frames import Activation
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.loops import Nests
from aliasflow.sections.symbols import Symbols
from aliasflow.sections.touches import Touch
from aliasflow.sections.views import ArgumentView
from aliasflow.sections.walk import Walk

_BUDGET = 1_000
_Walked = tuple[Activation, dict[Variable, list[Touch]]]


class Assumption(NamedTuple):
    """What is taken of some formals on entry."""

    equal: tuple[tuple[Variable, Variable | int], ...] = ()
    relation: str = "!="
    to_zero: tuple[Variable, ...] = ()

    def in_words(self) -> tuple[str, ...]:
        """Each condition, as an expression."""
        equal = (f"{one.name} == {getattr(other, 'name', other)}" for one, other in self.equal)
        return (*equal, *(f"{one.name} {self.relation} 0" for one in self.to_zero))


def _without_guarded_writes(touches: Sequence[Touch], gap: Polynomial) -> list[Touch]:
    """A write that needs two addresses to differ does not happen in place.

    A read that needs it stays: it would have seen another value than an earlier write left.
    """
    return [
        one for one in touches if one.access is Access.READ or not one.moment.facts.is_nonzero(gap)
    ]


def _writes_where_equal(touches: Mapping[Variable, Sequence[Touch]], gap: Polynomial) -> bool:
    """Whether something is written only when two addresses are equal. That may do anything."""
    writes = (one for some in touches.values() for one in some if one.access is Access.WRITE)
    return any({gap, -gap} <= one.moment.facts.nonnegative.keys() for one in writes)


class InPlace:
    """Judges pairs of one procedure's names. All its other names are taken to be distinct."""

    def __init__(self, nests: Nests, name: str, outer: Iterable[Variable] = ()) -> None:
        """Those of the `outer` variables that have one type and rank share a walk."""
        self._alike: dict[tuple[str | None, int], list[Variable]] = {}
        for one in outer:
            self._alike.setdefault((one.type, len(one.shape)), []).append(one)
        self._nests, self._nest = nests, nests.of(name)
        self._formals = [one for one in self._nest.procedure.formals if one.role is Role.REFERENCE]
        self._walks: dict[tuple[Assumption, frozenset[Variable]], _Walked] = {}

    def conditions(self, first: Variable, second: Variable) -> tuple[str, ...] | None:
        """What must hold for two names to be safe in place: perhaps nothing. None if not known."""
        is_alike = first.type == second.type and elements_agree(first, second)
        is_known = all(one.aggregate and one.origin is not Origin.UNSEEN for one in (first, second))
        if not (self._nest.is_walkable and is_alike and is_known):
            return None
        outer = frozenset([first, second]).difference(self._formals)
        outer = outer.union(*(self._alike.get((one.type, len(one.shape)), ()) for one in outer))
        for assumption in self._assumptions(first, second, outer):
            frame, touches = self._walked(assumption, outer)
            sequences = frame.procedure.language.passes_sequences
            pair = sorted((first, second), key=lambda one: -len(one.shape))
            view = ArgumentView(
                frame.symbols,
                frame.declared(pair[0]),
                frame.declared(pair[1]),
                (),
                sequences=sequences,
                trusting=False,
            )
            moved = [one._replace(location=view(one.location)) for one in touches.get(pair[0], ())]
            compared = [moved, touches.get(pair[1], [])]
            if frame.procedure.language.addresses_bytes:
                gap = frame.address(first) - frame.address(second)
                if _writes_where_equal(touches, gap):
                    return None
                compared = [_without_guarded_writes(some, gap) for some in compared]
            if not Dependences(frame.symbols).do_harm(*compared):
                return assumption.in_words()
        return None

    def _assumptions(
        self, first: Variable, second: Variable, outer: frozenset[Variable]
    ) -> Iterator[Assumption]:
        """None at first; then that the two have the same strides; then that those are not 0."""
        yield Assumption()
        frame, touches = self._walked(Assumption(), outer)
        (steps, extents), (other_steps, other_extents) = (
            self._strides(frame, name, touches.get(name, ())) for name in (first, second)
        )
        equal: list[tuple[Variable, Variable | int]] = []
        for ones, others in ((steps, other_steps), (extents, other_extents)):
            ones, others = (
                [one for one in ones if one not in others],
                [one for one in others if one not in ones],
            )
            if len(ones) == len(others):
                equal += zip(ones, others, strict=True)
        if not (steps and other_steps) and not extents and not other_extents:
            equal += ((one, 1) for one in steps + other_steps)
        if equal:
            yield Assumption(tuple(equal))
        for relation in ("!=", ">") if steps and other_steps else ():
            yield Assumption(tuple(equal), relation, tuple(steps))

    def _strides(
        self, frame: Activation, array: Variable, touches: Sequence[Touch]
    ) -> tuple[list[Variable], list[Variable]]:
        """The formals that a loop steps through an array by, and those in its leading extents."""
        subscripts = (
            one for touch in touches for one in touch.location.path if isinstance(one, Polynomial)
        )
        counted = (
            term
            for one in subscripts
            for term in one.terms
            if not frame.symbols.counters.isdisjoint(term)
        )
        extents = (axis.extent for axis in frame.declared(array).axes[:-1])
        in_steps = {name for term in counted for name in term}
        in_extents = {name for extent in extents if extent for name in extent.symbols()}
        scalars = [one for one in frame.procedure.formals if one in self._nest.scalars]
        return (
            [one for one in scalars if frame.entry(one).symbols() & in_steps],
            [one for one in scalars if frame.entry(one).symbols() & in_extents],
        )

    def _walked(self, assumption: Assumption, outer: frozenset[Variable]) -> _Walked:
        if (assumption, outer) not in self._walks:
            self._walks[assumption, outer] = self._walk(assumption, outer)
        return self._walks[assumption, outer]

    def _walk(self, assumption: Assumption, outer: frozenset[Variable]) -> _Walked:
        symbols = Symbols()
        given: dict[Variable, Polynomial] = {}
        for one, other in assumption.equal:
            if isinstance(other, int):
                given[one] = constant(other)
            else:
                given[one] = given[other] = given.get(one) or given.get(other) or symbols.entry()
        frame, facts = (
            Activation(symbols, self._nest, frozenset(), given.get),
            Inequalities(symbols),
        )
        in_order = self._nests.program.in_order(self._nest.procedure, outer)
        frame.watched = {one: [(one, ())] for one in (*self._formals, *in_order) if one.aggregate}
        for stride in assumption.to_zero:
            test = symbols.binary(assumption.relation, frame.entry(stride), constant(0))
            facts = facts.assuming(test, True) or facts
        (walk := Walk(self._nests, symbols, _BUDGET)).run(frame, facts)
        touches: dict[Variable, list[Touch]] = {}
        for touch in walk.log.touches:
            touches.setdefault(touch.name, []).append(touch)
        return frame, touches
