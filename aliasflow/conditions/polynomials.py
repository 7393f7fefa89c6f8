"""Subscripts in a normal form, so that `n + 1` and `1 + n` differ by the constant 0."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from aliasflow.cfg import Expression, Operation, Variable
from aliasflow.cfg.expressions import is_repeatable

Monomial = tuple[Any, ...]
"""Symbols by falling hash. Where symbols are numbers, the greatest so comes first."""
# Multiplying out can blow up. Past this many terms a product is just an unknown value.
MOST_TERMS = 64


class Polynomial:
    """An immutable sum of products of symbols, with integer coefficients that are not 0.

    >>> (constant(2) + 3).constant
    5
    """

    __slots__ = ("_hash", "constant", "terms")

    def __init__(self, terms: dict[Monomial, int]) -> None:
        self.terms = terms
        self.constant = terms.get(()) if len(terms) == 1 else None if terms else 0
        """Its value, if that depends on no symbol."""
        self._hash: int | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __repr__(self) -> str:
        return f"Polynomial({self.terms})"

    def __add__(self, other: Polynomial | int) -> Polynomial:
        return self.plus(other, 1)

    def __sub__(self, other: Polynomial | int) -> Polynomial:
        return self.plus(other, -1)

    def __neg__(self) -> Polynomial:
        return self * -1

    def __mul__(self, other: Polynomial | int) -> Polynomial:
        if isinstance(other, int):
            return Polynomial({key: other * factor for key, factor in self.terms.items() if other})
        if len(self.terms) * len(other.terms) > MOST_TERMS:
            return unknown()
        if other.constant is not None or self.constant is not None:
            return (
                other * self.constant if self.constant is not None else self * (other.constant or 0)
            )
        pairs = ((left, right) for left in self.terms.items() for right in other.terms.items())
        return _collected((left[0] + right[0], left[1] * right[1]) for left, right in pairs)

    def plus(self, other: Polynomial | int, times: int) -> Polynomial:
        """Its sum with a multiple of another."""
        terms = dict(self.terms)
        for key, factor in [((), other)] if isinstance(other, int) else other.terms.items():
            if total := terms.get(key, 0) + times * factor:
                terms[key] = total
            else:
                terms.pop(key, None)
        return Polynomial(terms)

    def symbols(self) -> set[Any]:
        """All that it depends on."""
        return {name for monomial in self.terms for name in monomial}

    def renamed(self, new_name: Callable[[Any], Any]) -> Polynomial:
        """The same in other symbols."""
        return _collected((map(new_name, key), factor) for key, factor in self.terms.items())

    def split(self, name: object) -> tuple[Polynomial, Polynomial]:
        """The quotient and the remainder of a division by one symbol."""
        quotient, remainder = {}, {}
        for key, factor in self.terms.items():
            if name in key:
                index = key.index(name)
                quotient[key[:index] + key[index + 1 :]] = factor
            else:
                remainder[key] = factor
        return Polynomial(quotient), Polynomial(remainder)


def _collected(terms: Iterable[tuple[Iterable[Any], int]]) -> Polynomial:
    totals: dict[Monomial, int] = {}
    for names, factor in terms:
        key = tuple(sorted(names, key=hash, reverse=True))
        totals[key] = totals.get(key, 0) + factor
    return Polynomial({key: factor for key, factor in totals.items() if factor})


def constant(value: int) -> Polynomial:
    """A number."""
    return Polynomial({(): value} if value else {})


def symbol(name: Hashable) -> Polynomial:
    """A value that equals the other symbols of this name."""
    return Polynomial({(name,): 1})


def unknown() -> Polynomial:
    """A value that equals nothing else."""
    return symbol(object())


def polynomial(
    expression: Expression, value_of: Callable[[Variable], Polynomial] = symbol
) -> Polynomial:
    """An expression's normal form. What is not a sum or a product becomes a symbol.

    >>> x = Variable("x")
    >>> polynomial(Operation("-", (Operation("+", (x, 1)), x))).constant
    1
    """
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
    return symbol(expression) if value_of is symbol and is_repeatable(expression) else unknown()
