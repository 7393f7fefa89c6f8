"""Folding expressions, and telling which of them may fail."""

from dataclasses import replace

from aliasflow.cfg import (
    Expression,
    Language,
    Operation,
    Operator,
    Part,
    Section,
    Variable,
    subexpressions,
)
from aliasflow.functional import FactMap, evaluate


def may_fail(*expressions: Expression | None) -> bool:
    """Whether some operation among the expressions may have no result."""
    for expression in subexpressions(filter(None, expressions)):
        match expression:
            case Operation(own=Operator(may_fail=True)):
                return True
            case Operation("/" | "%" | "mod" as operator, (_, divisor)):
                if (
                    not isinstance(divisor, int)
                    or divisor == 0
                    or (operator == "mod" and divisor < 0)
                ):
                    return True
    return False


def folded(expression: Expression, known: FactMap, language: Language) -> Expression:
    """An expression with a number in place of each piece that the `known` values settle.

    Nothing becomes a variable, as `x + 0` might: as an argument, that would be passed by reference.
    """
    if isinstance(expression, Part):
        return located(expression, known, language)
    if (value := evaluate(expression, known, language)) is not None:
        return value
    if not isinstance(expression, Operation):
        return expression
    operands = tuple([folded(operand, known, language) for operand in expression.operands])
    match expression.operator, *operands:
        case ("*" | "and", 0, _) | ("*" | "and", _, 0) if not may_fail(*operands):
            return 0
        case ("-" | "<" | ">" | "!=", Variable() as x, y) if x is y:
            return 0
        case ("<=" | ">=" | "==", Variable() as x, y) if x is y:
            return 1
    return expression.on(operands)


def located(part: Part, known: FactMap, language: Language) -> Part:
    """A part with its subscripts folded."""

    def subscript(item: Expression | Section) -> Expression | Section:
        return item if isinstance(item, Section) else folded(item, known, language)

    selectors = (at if isinstance(at, str) else tuple(map(subscript, at)) for at in part.selectors)
    return replace(part, selectors=tuple(selectors))
