"""Folding expressions, and telling which of them may fail."""

from aliasflow.cfg import (
    BINARY,
    OPAQUE,
    UNARY,
    Expression,
    Language,
    Operation,
    Part,
    Section,
    Variable,
    subscripts_of,
)
from aliasflow.functional import FactMap
from aliasflow.optimize.interpreter import INTEGER_BITS


def may_fail(*expressions: Expression | None) -> bool:
    """Whether some division among the expressions may have no result."""
    pending = list(expressions)
    for expression in pending:
        match expression:
            case Operation("/" | "%" | "mod" as operator, (dividend, divisor)):
                if not isinstance(divisor, int) or _result(operator, 1, divisor) is None:
                    return True
                pending.append(dividend)
            case Operation(_, operands):
                pending += operands
            case Part():
                pending += subscripts_of(expression)
    return False


def folded(expression: Expression, known: FactMap, language: Language) -> Expression:
    """An expression with its `known` variables put in, and with all that then has a value folded.

    A part stays a part, and nothing else becomes a part or a variable. So as an argument, it is
    passed as before, unless it was a known variable.
    """

    def fold(node: Expression) -> Expression:
        value = None
        match node:
            case Variable():
                value = known.get(node)
            case Part(variable, selectors):
                located = (
                    at if isinstance(at, str) else tuple(map(subscript, at)) for at in selectors
                )
                return Part(variable, tuple(located))
            case Operation(operator, operands):
                node = Operation(operator, tuple(map(fold, operands)))
                value = _value(node)
        return node if value is None or not _fits(value, language) else value

    def subscript(node: Expression | Section) -> Expression | Section:
        return node if isinstance(node, Section) else fold(node)

    return fold(expression)


def _value(operation: Operation) -> int | None:
    numbers = [operand for operand in operation.operands if isinstance(operand, int)]
    if operation.operator != OPAQUE and len(numbers) == len(operation.operands):
        return _result(operation.operator, *numbers)
    if operation.operator in ("*", "and") and 0 in numbers and not may_fail(operation):
        return 0
    return None


def _result(operator: str, *operands: int) -> int | None:
    try:
        return UNARY[operator](*operands) if len(operands) == 1 else BINARY[operator](*operands)
    except ZeroDivisionError:
        return None


def _fits(value: int, language: Language) -> bool:
    return value.bit_length() < (language.integer_bits or INTEGER_BITS)
