"""What the model knows of an SSA value: an expression, and for a pointer, an offset.

An integer is its two's complement, read as signed. An operation is exact if that reading makes it
so, and else it is opaque.
"""

from typing import NamedTuple

from aliasflow.cfg import OPAQUE, Expression, Operation, Reference, Variable
from aliasflow.cfg.expressions import BINARY

UNKNOWN_VALUE = Operation(OPAQUE)
_RELATIONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_SIGNED = {"add": "+", "sub": "-", "mul": "*", "sdiv": "/", "srem": "%"}
_LOGICAL = {"and": "and", "or": "or", "xor": "!="}


class SsaValue(NamedTuple):
    """A value that has not been stored anywhere yet."""

    expression: Expression = UNKNOWN_VALUE
    leaves: tuple[Reference, ...] = ()
    """All that it reads."""
    inputs: frozenset[Variable] = frozenset()
    """The variables among that, with those of the subscripts, which may yet change."""
    offset: Expression | None = None
    """For a pointer, its byte offset in its object. For an integer, its value as an index."""
    size: int = 1
    """How many operations deep it is."""
    loaded: int | None = None
    """If it is just the contents of its first leaf, how many bytes those are."""


def opaque(*values: SsaValue) -> SsaValue:
    """A value of which nothing is known but what it reads."""
    if len(values) == 1:
        leaves, inputs = values[0][1:3]
    else:
        leaves = tuple({leaf: None for value in values for leaf in value.leaves})
        inputs = frozenset().union(*[value.inputs for value in values])
    return SsaValue(Operation(OPAQUE, leaves) if leaves else UNKNOWN_VALUE, leaves, inputs)


def computed(expression: Expression, *values: SsaValue) -> SsaValue:
    """An exact expression over some values."""
    if isinstance(expression, int) and not any(value.leaves for value in values):
        return SsaValue(expression)
    if isinstance(expression, int):
        return opaque(*values)
    whole = opaque(*values)
    return whole._replace(expression=expression, size=1 + max(one.size for one in values))


def is_opaque(value: SsaValue) -> bool:
    """Whether nothing is known of it."""
    expression = value.expression
    return (
        type(expression) is Operation and expression.operator == OPAQUE and not expression.meaning
    )


def applied(operator: str, left: Expression, right: Expression) -> Expression:
    """An operation, with constants folded and kept to the right."""
    if (
        isinstance(left, int)
        and isinstance(right, int)
        and (right > 0 or operator not in ("/", "%", "mod"))
    ):
        return BINARY[operator](left, right)
    match operator, left, right:
        case ("+", 0, other) | ("+" | "-", other, 0) | ("*", other, 1):
            return other
        case "+", Operation("+", (inner, int(first))), int(second):
            return applied("+", inner, first + second)
    return Operation(operator, (left, right))


def wrapped(expression: Expression, bits: int) -> Expression:
    """What is left of an integer in so many bits."""
    half = 1 << (bits - 1)
    return applied("-", applied("mod", applied("+", expression, half), 2 * half), half)


def arithmetic(opcode: str, flags: str, bits: int, left: SsaValue, right: SsaValue) -> SsaValue:
    """The result of a binary instruction on integers."""
    first, second = left.expression, right.expression
    if opcode == "shl" and isinstance(second, int) and 0 <= second < min(bits, 31):
        opcode, second = "mul", 1 << second
    if bits == 1 and opcode in _LOGICAL:
        is_not = opcode == "xor" and second == 1
        exact = Operation("not", (first,)) if is_not else applied(_LOGICAL[opcode], first, second)
        return computed(exact, left, right)
    if opcode not in _SIGNED or bits == 1 or (is_opaque(left) and is_opaque(right)):
        return opaque(left, right)
    exact = applied(_SIGNED[opcode], first, second)
    if isinstance(exact, int) or (bits < 32 and "nsw" not in flags):
        exact = wrapped(exact, bits)
    elif (
        opcode == "mul"
        and "nsw" not in flags
        and not any(isinstance(one, int) and abs(one) <= 2**16 for one in (first, second))
        and bits < 64
    ):
        return opaque(left, right)  # a hash overflows on purpose
    return computed(exact, left, right)


def comparison(predicate: str, first: Expression, second: Expression) -> Expression:
    """The outcome of `icmp`."""
    relation = _RELATIONS[predicate[-2:]]
    if predicate[0] != "u":
        return applied(relation, first, second)
    if relation in (">", ">="):
        relation, first, second = relation.replace(">", "<"), second, first
    # As an unsigned number, a negative one is above all the others.
    signed = applied(relation, first, second)
    if isinstance(second, int) and second >= 0:
        return applied("and", applied(">=", first, 0), signed)
    if isinstance(first, int) and first >= 0:
        return applied("or", applied("<", second, 0), signed)
    return applied("!=", signed, applied("!=", applied("<", first, 0), applied("<", second, 0)))


def converted(opcode: str, value: SsaValue, bits: int, to: int) -> SsaValue:
    """The result of `zext`, `sext` or `trunc`."""
    expression = value.expression
    if opcode == "sext":
        return (
            computed(applied("-", 0, expression), value)
            if bits == 1
            else value._replace(offset=None)
        )
    if bits == 1:
        return value
    if is_opaque(value):
        return value._replace(offset=None)
    if opcode == "zext":
        # An index is taken to be below 2**31, so that a loop over an unsigned one can be followed.
        unsigned = computed(applied("mod", expression, 1 << bits), value)
        return unsigned._replace(offset=expression if bits >= 32 else None)
    if to == 1:
        return computed(applied("mod", expression, 2), value)
    return (
        computed(wrapped(expression, to), value)
        if to < 32 or isinstance(expression, int)
        else opaque(value)
    )
