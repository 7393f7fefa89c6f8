"""What the tests on a path say of symbolic integers, and proofs from that.

A proof is Fourier and Motzkin's elimination, depth first: the goal's newest symbol gives way to
one of its bounds, until a constant is left. One that runs past its budget fails, which is safe.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from math import gcd

from aliasflow.cfg.expressions import BINARY
from aliasflow.conditions.polynomials import Monomial, Polynomial, symbol
from aliasflow.sections.symbols import Symbols, is_older, lone_symbol

_STEPS_IN_A_PROOF = 60
_MOST_TERMS = 24
_MERGES_TRACED = 4
# The oldest facts give way to newer ones.
_MOST_FACTS = 96

_Index = dict[Monomial, tuple[Polynomial, ...]]


class Inequalities:
    """Values that are at least 0, and values that are not 0. It is never changed."""

    def __init__(
        self,
        symbols: Symbols,
        nonnegative: Iterable[Polynomial] = (),
        nonzero: frozenset[Polynomial] = frozenset(),
    ) -> None:
        self.symbols, self.nonzero = symbols, nonzero
        self.nonnegative = dict.fromkeys(nonnegative)
        self.settled: Mapping[int, Polynomial] = {}
        """The values that the last test has given to symbols that arose where paths meet."""
        self._steps = 0
        self._proved: dict[Polynomial, bool] = {}

    def plus(self, *values: Polynomial) -> Inequalities:
        """The same, with some more values that are at least 0."""
        more: dict[Polynomial, None] = {}
        for value in (_reduced(value) for value in values if value.constant is None):
            # From k >= 0 and n - k >= 0 comes n >= 0, which a proof about n alone needs.
            newest = max(value.terms)
            for other in self._stated(newest, value.terms[newest] < 0):
                if (derived := -_without(newest, -value, other, slack=False)).constant is None:
                    more[_reduced(derived)] = None
            more[value] = None
        if len(self.nonnegative) > _MOST_FACTS:
            return Inequalities(
                self.symbols, [*self.nonnegative, *more][-_MOST_FACTS * 3 // 4 :], self.nonzero
            )
        grown = Inequalities(self.symbols, self.nonnegative | more, self.nonzero)
        grown._by_newest = _indexed(
            (one for one in more if one not in self.nonnegative), self._by_newest
        )
        return grown

    def together(self, other: Inequalities) -> Inequalities:
        """All that either says."""
        if other is self:
            return self
        both = self.nonnegative | other.nonnegative
        united = Inequalities(self.symbols, both, self.nonzero | other.nonzero)
        united.settled = {**self.settled, **other.settled}
        return united

    def shared(self, others: Sequence[Inequalities]) -> Inequalities:
        """What holds after any of several paths."""
        if all(way is self for way in others):
            return self
        kept, in_all = (
            dict(self.nonnegative),
            set(self.nonnegative).intersection(*(way.nonnegative for way in others)),
        )
        for lost in set(kept) - in_all:
            del kept[lost]
        return Inequalities(
            self.symbols, kept, self.nonzero.intersection(*(way.nonzero for way in others))
        )

    def assuming(self, test: Polynomial, truth: bool) -> Inequalities | None:
        """The facts once a test has come out one way, or None if it cannot."""
        after = self._assuming(test, truth)
        operator, operands = self.symbols.term_of(test) or ("", ())
        operator, value = (
            (operator, operands[0]) if operator in ("==", "!=", ">=") else ("!=", test)
        )
        newest = max(value.terms, default=())
        if after is None or len(newest) != 1 or newest[0] not in self.symbols.merges:
            return after
        factor, rest = value.terms[newest], value.split(newest[0])[1].constant
        if rest is None:
            return after
        # A status that is still 0 tells that no check of the arguments has failed.
        known = self._on_paths(
            newest[0], lambda one: BINARY[operator](factor * one + rest, 0) == truth, _MERGES_TRACED
        )
        return known and after.together(known)

    def _on_paths(
        self, name: int, allows: Callable[[int], bool], depth: int
    ) -> Inequalities | None:
        """What holds on each of the paths to a meeting that give a symbol an allowed value."""
        ways = []
        for facts, given in self.symbols.merges[name]:
            if (inner := lone_symbol(given[name]) or 0) in self.symbols.merges and depth:
                if earlier := self._on_paths(inner, allows, depth - 1):
                    ways.append((facts.together(earlier), given))
            elif (known := given[name].constant) is None or allows(known):
                ways.append((facts, given))
        if len(ways) != 1:
            return ways[0][0].shared([facts for facts, _ in ways[1:]]) if ways else None
        ((facts, given),) = ways
        only = Inequalities(self.symbols)
        only.settled = given
        return only.together(facts)

    def _assuming(self, test: Polynomial, truth: bool) -> Inequalities | None:
        if test.constant is not None:
            return self if bool(test.constant) == truth else None
        operator, operands = self.symbols.term_of(test) or ("", ())
        if operator == "not":
            return self.assuming(operands[0], not truth)
        if operator in ("and", "or"):
            ways = [self.assuming(operand, truth) for operand in operands]
            if truth == (operator == "and"):
                return ways[0] and ways[1] and ways[0].assuming(operands[1], truth)
            return self if all(ways) else ways[0] or ways[1]
        if operator == ">=":
            value, *sign = self._without_signed_factor(operands[0])
            value = value if truth else -value - 1
            return (
                None
                if self.proves(-value - 1)
                else self.plus(*sign, value, *self._by_each_operand(value))
            )
        value = operands[0] if operator in ("==", "!=") else test
        if truth == (operator == "=="):
            return None if self.is_nonzero(value) else self.plus(value, -value)
        signed = [side - 1 for side in (value, -value) if self.proves(side)]
        if len(signed) == 2:
            return None
        nonzero = self.nonzero if len(self.nonzero) < _MOST_FACTS else frozenset()
        return Inequalities(
            self.symbols, self.plus(*signed).nonnegative, nonzero | {_unsigned(value)}
        )

    def simplified(self, value: Polynomial) -> Polynomial:
        """A value, or what it is settled to be."""
        while (name := lone_symbol(value) or 0) in self.settled:
            value = self.settled[name]
        return value

    def proves(self, value: Polynomial) -> bool:
        """Whether a value is certainly at least 0."""
        if value.constant is not None:
            return value.constant >= 0
        if value not in self._proved:
            self._steps = _STEPS_IN_A_PROOF
            self._proved[value] = self._prove(value)
        return self._proved[value]

    def proves_by_detour(self, value: Polynomial) -> bool:
        """The same, with more effort: it may first use one fact that is about a newer symbol."""
        if self.proves(value) or value.constant is not None:
            return self.proves(value)
        newest = max(value.terms)
        others = (
            one for one in self.nonnegative if one.terms.get(newest, 0) * value.terms[newest] > 0
        )
        return any(self.proves(_without(newest, value, one, slack=True)) for one in others)

    def is_nonzero(self, value: Polynomial) -> bool:
        """Whether a value is certainly not 0."""
        if value.constant is not None:
            return value.constant != 0
        if value.terms.get((), 0) % _divisor(value) or _unsigned(value) in self.nonzero:
            return True
        return self.proves(value - 1) or self.proves(-value - 1)

    def at_least(self, value: Polynomial, first: int) -> Polynomial:
        """A lower bound in symbols older than `first`, from the tests; or else the value itself."""
        bound = value
        while not is_older(bound, first):
            newest = max(bound.terms)
            factor = bound.terms[newest]
            stated = (
                one for one in self._by_newest.get(newest, ()) if one.terms[newest] * factor > 0
            )
            usable = [one for one in stated if factor % one.terms[newest] == 0]
            if not usable:
                return value
            bound = bound.plus(usable[-1], -factor // usable[-1].terms[newest])
        return bound

    @cached_property
    def _by_newest(self) -> _Index:
        return _indexed(self.nonnegative, {})

    def _by_each_operand(self, value: Polynomial) -> Iterator[Polynomial]:
        """What is above a maximum is above both its operands, and likewise below a minimum."""
        newest = max(value.terms)
        operator, operands = self.symbols.terms.get(newest[0]) or ("", ())
        if len(newest) == 1 and operator == ("min" if value.terms[newest] > 0 else "max"):
            rest = value.plus(symbol(newest[0]), -value.terms[newest])
            yield from (rest.plus(operand, value.terms[newest]) for operand in operands)

    def _without_signed_factor(self, value: Polynomial) -> list[Polynomial]:
        """A loop with a variable step tests a product with it. This gives the rest and its sign."""
        for name in (
            set(max(value.terms)).intersection(*value.terms) if len(value.terms) > 1 else ()
        ):
            for sign in (1, -1):
                if self.proves_by_detour(symbol(name) * sign - 1):
                    return [value.split(name)[0] * sign, symbol(name) * sign - 1]
        return [value]

    def _prove(self, goal: Polynomial) -> bool:
        if goal.constant is not None:
            return goal.constant >= 0
        self._steps -= 1
        if self._steps < 0 or len(goal.terms) > _MOST_TERMS:
            return False
        newest = max(goal.terms)
        bounds = self._bounds(newest, goal.terms[newest] > 0)
        # The bound that cancels most is the likeliest to be the right one.
        goals = [_without(newest, goal, bound, slack=True) for bound in bounds]
        if any(map(self._prove, sorted(goals, key=lambda one: len(one.terms) - (() in one.terms)))):
            return True
        operator, operands = self.symbols.terms.get(newest[0]) or ("", ())
        if operator not in ("min", "max", "if", "either") or newest[1:2] == newest[:1]:
            return False
        factor, rest = goal.split(newest[0])
        cases = operands if operator in ("min", "max") else operands[1:]
        return all(self._prove(self.symbols.product(factor, case) + rest) for case in cases)

    def _bounds(self, newest: Monomial, lower: bool) -> Iterator[Polynomial]:
        """Values that are at least 0, and bound a monomial from below or from above."""
        yield from self._stated(newest, lower)
        operator, operands = self.symbols.terms.get(newest[0]) or ("", ())
        if len(newest) > 1:
            rest = Polynomial({newest[1:]: 1})
            if operator == "/" and operands[1] == rest and not lower and self._prove(operands[0]):
                yield operands[0] - Polynomial({newest: 1})
            for sign in (1, -1):
                if self._prove(rest * sign):
                    bounds = self._bounds(newest[:1], lower == (sign > 0))
                    products = (
                        bound * rest * sign for bound in bounds if len(bound.terms) < _MOST_TERMS
                    )
                    yield from (product for product in products if max(product.terms) == newest)
                    break
            return
        own, divisor = symbol(newest[0]), operands[1].constant if len(operands) == 2 else None
        if operator == ("max" if lower else "min"):
            yield from ((own - operand) * (1 if lower else -1) for operand in operands)
        elif operator in ("%", "mod", "/") and divisor is not None and divisor > 0:
            remainder = operands[0] - own * divisor if operator == "/" else own
            if lower == (operator == "/"):
                yield -remainder + (divisor - 1)
                if operator != "/" and self._prove(operands[0]):
                    yield operands[0] - own
            else:
                is_natural = operator == "mod" or self._prove(operands[0])
                yield remainder + (0 if is_natural else divisor - 1)

    def _stated(self, newest: Monomial, lower: bool) -> Iterator[Polynomial]:
        for value in reversed(self._by_newest.get(newest, ())):
            if (value.terms[newest] > 0) == lower:
                yield value
        if lower and len(newest) == 1 and newest[0] in self.symbols.counters:
            yield symbol(newest[0])
        elif len(newest) == 1 and newest[0] in self.symbols.widths:
            yield Polynomial({newest: -1}) + (self.symbols.widths[newest[0]] - 1)


def _indexed(values: Iterable[Polynomial], known: _Index) -> _Index:
    index = dict(known)
    for value in values:
        newest = max(value.terms)
        index[newest] = (*index.get(newest, ()), value)
    return index


def _without(newest: Monomial, goal: Polynomial, bound: Polynomial, *, slack: bool) -> Polynomial:
    """A multiple of the goal, less enough of a bound to cancel a monomial."""
    scale = abs(bound.terms[newest])
    rest = (goal if scale == 1 else goal * scale).plus(bound, -abs(goal.terms[newest]))
    # An integer that is above -1 is at least 0.
    return rest + (scale - 1) if slack and scale > 1 else rest


def _divisor(value: Polynomial) -> int:
    return gcd(*(factor for monomial, factor in value.terms.items() if monomial))


def _reduced(value: Polynomial) -> Polynomial:
    """The same inequality with the least factors. The constant may be rounded down."""
    if (divisor := _divisor(value)) == 1:
        return value
    return Polynomial(
        {key: factor // divisor for key, factor in value.terms.items() if factor // divisor}
    )


def _unsigned(value: Polynomial) -> Polynomial:
    divisor = gcd(*value.terms.values()) * (1 if value.terms[max(value.terms)] > 0 else -1)
    return Polynomial({key: factor // divisor for key, factor in value.terms.items()})
