"""Symbolic integers: polynomials whose symbols are numbered in the order in which they arise."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from aliasflow.cfg.expressions import BINARY
from aliasflow.conditions.polynomials import Polynomial, constant, symbol

FIRST_INNER = 1 << 24
"""The symbols below this one are values on entry, which no loop changes."""
# Past these sizes, a value is just unknown.
_MOST_TERMS = 16
_HIGHEST_DEGREE = 4
_DEEPEST_TERM = 24
_LARGEST = 1 << 62
# Each relation as a difference: its sign, what is taken from it, and its relation to 0.
_RELATIONS = {
    ">=": (1, 0, ">="),
    ">": (1, 1, ">="),
    "<=": (-1, 0, ">="),
    "<": (-1, 1, ">="),
    "==": (1, 0, "=="),
    "!=": (1, 0, "!="),
}


class Term(NamedTuple):
    """An operation that is no sum or product. A relation has one operand, and compares it with 0.

    `if` is its second operand where the first is at least 0, and else its third. `either` is one of
    its operands after the first, which only tells it from others.
    """

    operator: str
    operands: tuple[Polynomial, ...]


class Symbols:
    """Makes symbols. Equal terms get one symbol, so equal computations have equal values."""

    def __init__(self) -> None:
        self.next = FIRST_INNER
        self.terms: dict[int, Term] = {}
        self.counters: set[int] = set()
        """The symbols that are never negative: they count the turns of a loop, or elements."""
        self.widths: dict[int, int] = {}
        """For a counter that goes through the bytes of one access, how many those are."""
        self.strideless: set[int] = set()
        """The counters of accesses that may take any steps through an array."""
        self.merges: dict[int, Sequence[tuple[Any, Mapping[int, Polynomial]]]] = {}
        """For a symbol that arose where paths meet: each path's `Inequalities`, and its value there
        for each symbol of that meeting."""
        self._entries = 0
        self._interned: dict[Term, Polynomial] = {}
        self._depth: dict[int, int] = {}

    def entry(self) -> Polynomial:
        """A value that is fixed before the walk begins."""
        self._entries += 1
        return symbol(self._entries)

    def fresh(self) -> Polynomial:
        """A value of which nothing is known."""
        self.next += 1
        return symbol(self.next - 1)

    def counter(self, *, strideless: bool = False) -> Polynomial:
        """A value that is 0 or more."""
        self.counters.add(self.next)
        if strideless:
            self.strideless.add(self.next)
        return self.fresh()

    def byte_of(self, width: int) -> Polynomial:
        """A value from 0 to one less than a width."""
        self.widths[self.next] = width
        return self.counter()

    def term_of(self, value: Polynomial) -> Term | None:
        """The term that a value is, if it is just one."""
        return self.terms.get(lone_symbol(value) or 0)

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """A product, unless it is too large to be of use."""
        if len(left.terms) * len(right.terms) > _MOST_TERMS:
            return self.fresh()
        terms = (product := left * right).terms
        is_small = all(len(key) <= _HIGHEST_DEGREE and abs(terms[key]) < _LARGEST for key in terms)
        return product if is_small else self.fresh()

    def binary(self, operator: str, left: Polynomial, right: Polynomial) -> Polynomial:
        """The value of one of the model's binary operators, or of `min` or `max`."""
        if operator == "*":
            return self.product(left, right)
        if operator in ("+", "-"):
            total = left.plus(right, 1 if operator == "+" else -1)
            return total if len(total.terms) <= _MOST_TERMS else self.fresh()
        gap = left - right
        if operator in ("min", "max"):
            if gap.constant is not None:
                return left if (gap.constant < 0) == (operator == "min") else right
            return self.term(operator, *sorted((left, right), key=hash))
        if operator in _RELATIONS:
            if gap.constant is not None:
                return constant(BINARY[operator](gap.constant, 0))
            sign, least, relation = _RELATIONS[operator]
            return self.term(relation, gap * sign - least)
        is_defined = operator in ("and", "or") or (right.constant or 0) > 0
        if left.constant is not None and right.constant is not None and is_defined:
            return constant(BINARY[operator](left.constant, right.constant))
        return self.term(operator, left, right)

    def term(self, operator: str, *operands: Polynomial) -> Polynomial:
        """The symbol for an operation."""
        term = Term(operator, operands)
        if term not in self._interned:
            inner = (self._depth.get(name, 0) for operand in operands for name in operand.symbols())
            if (depth := 1 + max(inner, default=0)) > _DEEPEST_TERM:
                return self.fresh()
            self.terms[self.next], self._depth[self.next] = term, depth
            self._interned[term] = self.fresh()
        else:  # it may now arise on a path that does not pass its first meeting
            self.merges.pop(lone_symbol(self._interned[term]) or 0, None)
        return self._interned[term]

    def renaming(self, first: int, end: int) -> Callable[[Polynomial], Polynomial]:
        """Gives the symbols that arose in a loop new names, for another of its turns."""
        shift, self.next = self.next - first, self.next + end - first

        @cache
        def new_name(name: int) -> int:
            if not first <= name < end:
                return name
            if term := self.terms.get(name):
                operands = tuple(map(renamed, term.operands))
                if operands == term.operands:
                    return name
                self.terms[name + shift] = term._replace(operands=operands)
            if name in self.counters:
                self.counters.add(name + shift)
            if name in self.widths:
                self.widths[name + shift] = self.widths[name]
            return name + shift

        @cache
        def renamed(value: Polynomial) -> Polynomial:
            return value if is_older(value, first) else value.renamed(new_name)

        return renamed


def lone_symbol(value: Polynomial) -> int | None:
    """The symbol that a value is, if it is just one."""
    if len(value.terms) != 1:
        return None
    ((monomial, factor),) = value.terms.items()
    return monomial[0] if factor == len(monomial) == 1 else None


def is_older(value: Polynomial, first: int) -> bool:
    """Whether all of a value's symbols arose before some other."""
    return max(value.terms, default=()) < (first,)
