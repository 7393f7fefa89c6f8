"""Builds expressions."""

from dataclasses import replace
from typing import Any, NamedTuple

from lark import Token, Transformer

from aliasflow.cfg import (
    OPAQUE,
    Operation,
    Operator,
    Part,
    Section,
    limits,
)
from aliasflow.cfg.building.drafts import Name, ProcedureName, Unit, checked_operation
from aliasflow.frontends.flow.actions.tokens import Children, position_of, word_of

_LONGEST_NUMBER = 4000


class Parenthesised(NamedTuple):
    """Kept for one step: `(x)` is a copy as an argument, and `-(1)` is no literal."""

    inner: Any


class ExpressionActions(Transformer[Token, Unit]):
    """Each method is named after its rule."""

    def name(self, children: Children) -> Name:
        return Name(word_of(children[0]), position_of(children[0]))

    procedure_name = name

    def procedure_value(self, children: Children) -> ProcedureName:
        return ProcedureName(children[0])

    def number(self, children: Children) -> int:
        if len(children[0]) > _LONGEST_NUMBER:
            raise limits.over_limit("digits in a number", _LONGEST_NUMBER, position_of(children[0]))
        return int(children[0])

    def parenthesised(self, children: Children) -> Parenthesised:
        return Parenthesised(bare(children[0]))

    def prefix(self, children: Children) -> int | Operation:
        operator, operand = children
        if operator == "-" and isinstance(operand, int):
            return -operand
        return Operation(str(operator), (bare(operand),))

    def expression(self, children: Children) -> Any:
        terms = [bare(term) for term in children[::2]]
        operators = [str(operator) for operator in children[1::2]]
        if len(operators) >= limits.NESTING_DEPTH and _regroupable(set(operators)):
            return _balanced(terms, operators)
        result = terms[0]
        for operator, term in zip(operators, terms[1:], strict=True):
            result = Operation(operator, (result, term))
        return result

    conjunction = comparison = sum = product = expression

    def opaque(self, children: Children) -> Operation:
        return Operation(OPAQUE, tuple(map(bare, children[1:])), formula=int(children[0][1:] or 0))

    def own(self, children: Children) -> Operation:
        word, *operands = children
        name = word_of(word.update(value=word[1:].removesuffix("!")))
        own = Operator(name, may_fail=word.endswith("!"))
        return Operation(OPAQUE, tuple(map(bare, operands)), own=own)

    def known(self, children: Children) -> Operation:
        word, *terms = children
        return checked_operation(word[1:], list(map(bare, terms)), position_of(word))

    def part(self, children: Children) -> Part:
        variable, *selectors = children
        return Part(variable, () if selectors == [()] else tuple(selectors))

    def aspect(self, children: Children) -> Part:
        word, inner = children
        return replace(inner if isinstance(inner, Part) else Part(inner), aspect=word[1:])

    def subscripts(self, children: Children) -> tuple[Any, ...]:
        return tuple(map(bare, children))

    def section(self, children: Children) -> Section:
        return Section(*map(bare, children))

    def component(self, children: Children) -> str:
        return word_of(children[0])


def bare(expression: Any) -> Any:
    """An expression without its parentheses."""
    return expression.inner if isinstance(expression, Parenthesised) else expression


def _regroupable(operators: set[str]) -> bool:
    return operators <= {"+", "-"} or operators in ({"*"}, {"and"}, {"or"})


def _balanced(terms: list[Any], operators: list[str]) -> Any:
    """A long sum or product as a shallow tree of the same value, by pairing neighbours."""
    signed = list(zip(["+", *operators], terms, strict=True))
    while len(signed) > 1:
        paired = []
        for (sign, left), (operator, right) in zip(signed[::2], signed[1::2], strict=False):
            within = {"+": "-", "-": "+"}[operator] if sign == "-" else operator
            paired.append((sign, Operation(within, (left, right))))
        signed = paired + signed[2 * len(paired) :]
    return signed[0][1]
