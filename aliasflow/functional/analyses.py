"""The ready analyses. Each is defined just as a user's would be."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from aliasflow.cfg import (
    OPAQUE,
    Assign,
    Expression,
    Language,
    Operation,
    Part,
    Program,
    Role,
    Variable,
    subexpressions,
)
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.cfg.expressions import BINARY, UNARY, base_of, subscripts_of, variables_read
from aliasflow.functional.fact_index import evaluated
from aliasflow.functional.frameworks import (
    FLAT,
    WIDEST_INTEGER,
    AnyFramework,
    ArgumentCopy,
    BitVectorFramework,
    Framework,
    Lattice,
    Pef,
    PrimaryFramework,
    Statement,
    fits,
)

_DIVISIONS = ("/", "%", "mod")


def operations_in(expression: Expression) -> list[Expression]:
    """The known operations on scalar variables that evaluating an expression certainly computes.

    An operation with an `Operator` of your own is known.

    >>> x = Variable("x")
    >>> [found.operator for found in operations_in(Operation("?", (Operation("+", (x, 1)),)))]
    ['+']
    """
    found: list[Expression] = []

    def is_known(term: Expression, certain: bool) -> bool:
        if isinstance(term, Part):
            for subscript in subscripts_of(term):
                is_known(subscript, certain)
        if not isinstance(term, Operation):
            return isinstance(term, int) or (isinstance(term, Variable) and not term.aggregate)
        # A compiler may skip either operand of `and` and `or`.
        inner = certain and term.operator not in ("and", "or")
        known = [is_known(operand, inner) for operand in term.operands]
        if not all(known) or (term.operator == OPAQUE and term.own is None):
            return False
        is_copy = term.operator == "+" and len(term.operands) == 1
        if certain and not is_copy and variables_read(term):
            found.append(term)
        return True

    is_known(expression, certain=True)
    return found


def _faint(block: Statement) -> Iterator[tuple[Variable, Pef | bool]]:
    """What an assignment reads is faint if its destination is. What other blocks read is not.

    A call copies an argument, and a function returns its result, even if that is then ignored.
    """
    is_result = any(variable.role is Role.RESULT for variable in block.defines)
    if isinstance(block, Assign) and not (is_result or isinstance(block, ArgumentCopy)):
        yield from ((used, Pef(base_of(block.destination))) for used in block.uses)
        # The value of a divisor decides whether the program goes on.
        for term in subexpressions(evaluated(block)):
            if isinstance(term, Operation) and term.operator in _DIVISIONS:
                yield from ((used, False) for used in variables_read(term.operands[1]))
            elif isinstance(term, Operation) and term.own and term.own.may_fail:
                yield from ((used, False) for used in variables_read(term))


def _scalar_assigned(block: Statement) -> Iterator[tuple[Variable, Expression]]:
    if isinstance(block, Assign):
        yield from ((at, block.value) for at in block.defines if not at.aggregate)


def _folded(operation: Operation, operands: list[Any], bits: int) -> int | None:
    operator = operation.operator
    for operand in operands:
        if not isinstance(operand, int):
            return None
    if operator == OPAQUE:
        own = operation.own.applied(operands) if operation.own else None
        return own if own is not None and fits(own, bits) else None
    try:
        result = UNARY[operator](*operands) if len(operands) == 1 else BINARY[operator](*operands)
    except ZeroDivisionError:
        return None
    return result if fits(result, bits) else None


def _value(term: Expression, value_of: Callable[[Variable], Any], bits: int) -> int | None:
    if isinstance(term, Operation):
        if term.operator == OPAQUE and term.own is None:
            return None
        return _folded(term, [_value(at, value_of, bits) for at in term.operands], bits)
    number = value_of(term) if isinstance(term, Variable) else term
    return number if isinstance(number, int) and fits(number, bits) else None


def evaluate(expression: Expression, known: Mapping[Any, int], language: Language) -> int | None:
    """An expression's value, if some constants settle it. Overflow and division by 0 do not.

    >>> x = Variable("x")
    >>> [evaluate(Operation("*", (x, x)), {x: n}, Language("c", integer_bits=8)) for n in (11, 12)]
    [121, None]
    """
    return _value(expression, known.get, language.integer_bits or WIDEST_INTEGER)


def _is_unsigned(variable: Variable) -> bool:
    """Arithmetic is signed, so a negative result is not what such a variable holds."""
    return variable.type is not None and variable.type.startswith("unsigned")


def _constants(bits: int, *, conditional: bool = False) -> Framework[Any]:
    def flow(block: Statement, value_of: Callable[[Variable], Any]) -> Mapping[Variable, Any]:
        values = {at: _value(term, value_of, bits) for at, term in _scalar_assigned(block)}
        return {
            at: None if _is_unsigned(at) and (value or 0) < 0 else value
            for at, value in values.items()
        }

    return Framework(FLAT, "forward", flow, partial(_value, bits=bits) if conditional else None)


def _linear(term: Expression, bits: int) -> Pef | int | None:
    """An expression as a × x + b or as a constant, if it is one."""
    if isinstance(term, Variable):
        return Pef(term)
    if not isinstance(term, Operation):
        return term if isinstance(term, int) and fits(term, bits) else None
    operands = [_linear(operand, bits) for operand in term.operands]
    match term.operator, *operands:
        case "+", Pef() as line:
            return line
        case "-", Pef(x, a, b):
            return Pef(x, -a, -b)
        case ("+", Pef(x, a, b), int(c)) | ("+", int(c), Pef(x, a, b)):
            return Pef(x, a, b + c)
        case "-", Pef(x, a, b), int(c):
            return Pef(x, a, b - c)
        case "-", int(c), Pef(x, a, b):
            return Pef(x, -a, c - b)
        case ("*", Pef(x, a, b), int(c)) | ("*", int(c), Pef(x, a, b)) if c:
            return Pef(x, a * c, b * c) if fits(a * c, bits) and fits(b * c, bits) else None
        case "+", Pef(x, a, b), Pef(y, c, d) if x is y and a + c:
            return Pef(x, a + c, b + d)
    return _folded(term, operands, bits)


def _linear_constants(bits: int) -> PrimaryFramework[Any]:
    def pefs(block: Statement) -> Iterator[tuple[Variable, Pef | int]]:
        for variable, term in _scalar_assigned(block):
            line = _linear(term, bits)
            is_natural = isinstance(line, int) and line >= 0
            if line is not None and (is_natural or not _is_unsigned(variable)):
                yield variable, line

    return PrimaryFramework(FLAT, "forward", pefs, bits)


_READY: Mapping[str, Callable[[int], AnyFramework]] = {
    "live": lambda bits: BitVectorFramework("backward", must=False, facts_in=variables_read),
    "available": lambda bits: BitVectorFramework("forward", must=True, facts_in=operations_in),
    "faint": lambda bits: PrimaryFramework(Lattice(True, False, min), "backward", _faint),
    "linear-constants": _linear_constants,
    "constants": _constants,
    "conditional-constants": partial(_constants, conditional=True),
}
_LONG_NAMES = {
    "liveness": "live",
    "live-variables": "live",
    "available-expressions": "available",
    "faint-variables": "faint",
    "linear": "linear-constants",
    "linear-constant-propagation": "linear-constants",
    "constant-propagation": "constants",
    "conditional-constant-propagation": "conditional-constants",
    "full-constants": "constants",
    "full-constant-propagation": "constants",
}


def ready_name(spelling: str) -> str:
    """The short name of a ready analysis."""
    name = spelling.lower().replace("_", "-").replace(" ", "-")
    name = _LONG_NAMES.get(name, name)
    if name not in _READY:
        raise unknown_name("analysis", spelling, _READY)
    return name


def ready_framework(name: str, program: Program) -> AnyFramework:
    """A ready analysis, with the narrowest integers of the program's languages."""
    widths = (procedure.language.integer_bits or WIDEST_INTEGER for procedure in program)
    return _READY[ready_name(name)](min(widths, default=WIDEST_INTEGER))
