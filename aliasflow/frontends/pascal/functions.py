"""The standard functions, each of which is an expression, and the usual library routines."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from aliasflow.frontends.pascal.types import BOOLEAN, CHAR, INTEGER, REAL, STRING, Ordinal, Type
from aliasflow.frontends.pascal.values import TypedValue, binary, successor


class Function(NamedTuple):
    """How many arguments a function takes, and what it makes of them."""

    least: int
    most: int | None
    result: Callable[..., TypedValue]


def _gives(type: Type, least: int = 1, most: int | None = 1) -> Function:
    return Function(least, most, partial(TypedValue.unknown, type))


def _renumbered(type: Type, operand: TypedValue) -> TypedValue:
    return TypedValue(operand.stored_as(type), type, operand.depth)


def _odd(operand: TypedValue) -> TypedValue:
    return binary("=", binary("mod", operand, TypedValue(2, INTEGER)), TypedValue(1, INTEGER))


def _same_type(operand: TypedValue) -> TypedValue:
    return TypedValue.unknown(
        INTEGER if isinstance(operand.type, Ordinal) else operand.type, operand
    )


FUNCTIONS = {
    "ord": Function(1, 1, partial(_renumbered, INTEGER)),
    "chr": Function(1, 1, partial(_renumbered, CHAR)),
    "succ": Function(1, 1, partial(successor, step=1)),
    "pred": Function(1, 1, partial(successor, step=-1)),
    "odd": Function(1, 1, _odd),
    **dict.fromkeys(["abs", "sqr"], Function(1, 1, _same_type)),
    **dict.fromkeys(["sin", "cos", "exp", "ln", "sqrt", "arctan"], _gives(REAL)),
    **dict.fromkeys(["trunc", "round"], _gives(INTEGER)),
    **dict.fromkeys(["eof", "eoln"], _gives(BOOLEAN, 0)),
    # Extensions.
    **dict.fromkeys(["length", "card"], _gives(INTEGER)),
    **dict.fromkeys(["frac", "int"], _gives(REAL)),
    "upcase": _gives(CHAR),
    "pos": _gives(INTEGER, 2, 2),
    "copy": _gives(STRING, 3, 3),
    "concat": _gives(STRING, 1, None),
}

LIBRARY: dict[str, Type | None] = {
    **dict.fromkeys(["randomize", "date", "time", "message", "linelimit", "argv", "seek"]),
    **dict.fromkeys(["str", "val", "insert", "delete"]),
    **dict.fromkeys(["clock", "argc", "paramcount", "ioresult"], INTEGER),
    "random": REAL,
    "paramstr": STRING,
}
"""The result types of routines that differ between compilers. They are called as with no source."""
