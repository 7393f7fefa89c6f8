"""Subscripts in a normal form, so that `n + 1` and `1 + n` differ by the constant 0."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

from aliasflow.cfg import OPAQUE, Expression, Operation, Part, Variable
from aliasflow.cfg.expressions import subscripts_of

Monomial = frozenset[tuple[Hashable, int]]
_ONE: Monomial = frozenset()
# Multiplying out can blow up. Past this many terms a product is just an unknown value.
_MOST_TERMS = 64


@dataclass(frozen=True, slots=True)
class Polynomial:
    """A sum of products of symbols, with integer coefficients that are not 0."""

    terms: Mapping[Monomial, int]

    @property
    def constant(self) -> int | None:
        """Its value, if that depends on no symbol."""
        return self.terms.get(_ONE, 0) if self.terms.keys() <= {_ONE} else None

    def __add__(self, other: Polynomial) -> Polynomial:
        terms = Counter(self.terms)
        terms.update(other.terms)
        return _without_zeros(terms)

    def __neg__(self) -> Polynomial:
        return Polynomial({monomial: -factor for monomial, factor in self.terms.items()})

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial) -> Polynomial:
        if len(self.terms) * len(other.terms) > _MOST_TERMS:
            return unknown()
        terms: Counter[Monomial] = Counter()
        for left, left_factor in self.terms.items():
            for right, right_factor in other.terms.items():
                powers = Counter(dict(left)) + Counter(dict(right))
                terms[frozenset(powers.items())] += left_factor * right_factor
        return _without_zeros(terms)


def _without_zeros(terms: Mapping[Monomial, int]) -> Polynomial:
    return Polynomial({monomial: factor for monomial, factor in terms.items() if factor})


def constant(value: int) -> Polynomial:
    """A number."""
    return _without_zeros({_ONE: value})


def symbol(name: Hashable) -> Polynomial:
    """A value that equals the other symbols of this name."""
    return Polynomial({frozenset([(name, 1)]): 1})


def unknown() -> Polynomial:
    """A value that equals nothing else."""
    return symbol(object())


def polynomial(
    expression: Expression, value_of: Callable[[Variable], Polynomial] = symbol
) -> Polynomial:
    """An expression's normal form. What is not a sum or a product becomes a symbol."""
    match expression:
        case int():
            return constant(expression)
        case Variable():
            return value_of(expression)
        case Operation("+" | "-" as sign, (operand,)):
            value = polynomial(operand, value_of)
            return value if sign == "+" else -value
        case Operation("+" | "-" | "*" as operator, (left, right)):
            first, second = polynomial(left, value_of), polynomial(right, value_of)
            if operator == "*":
                return first * second
            return first + second if operator == "+" else first - second
    return symbol(expression) if value_of is symbol and _repeatable(expression) else unknown()


def _repeatable(expression: Expression) -> bool:
    """Whether the same text, evaluated again for the same call, certainly has the same value."""
    if isinstance(expression, Operation):
        return expression.operator != OPAQUE and all(map(_repeatable, expression.operands))
    if isinstance(expression, Part):
        return bool(expression.selectors) and all(map(_repeatable, subscripts_of(expression)))
    return True
