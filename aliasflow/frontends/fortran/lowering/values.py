"""How values become expressions of the model.

While an expression is evaluated its opaque operations nest. They are made flat once, on the way in.
"""

from aliasflow.cfg import OPAQUE, Dimension, Expression, Operation, Part, Variable
from aliasflow.cfg.expressions import shallow_references, shape_of_reference, subscripts_of
from aliasflow.frontends.fortran.names.symbols import (
    CHARACTER,
    INTEGER,
    NOTHING,
    Type,
    Value,
)


def is_opaque(expression: Expression) -> bool:
    return (
        type(expression) is Operation
        and expression.operator == OPAQUE
        and not (expression.meaning or expression.formula)
    )


def opaque(*expressions: Expression) -> Operation:
    """One flat operation that reads all that the expressions read."""
    reads = shallow_references(expressions)
    return Operation(OPAQUE, reads) if reads else NOTHING


def converted(value: Value, to: Type) -> Expression:
    """A value as it arrives in a variable of some type."""
    expression = value.expression
    is_exact = value.type == to == INTEGER or value.type.base == to.base == "logical"
    if value.rank == 0 and is_exact and not is_opaque(expression):
        return expression
    return opaque(expression)


def stored(value: Value, into: Value) -> Expression:
    """A value as it arrives in a variable, or in a part of one."""
    if into.rank != 0:
        return opaque(value.expression)
    if value.first_letter is not None and value.expression is NOTHING and is_letter(into):
        return value.first_letter
    return value.expression if is_letter(value) and is_letter(into) else converted(value, into.type)


def is_letter(value: Value) -> bool:
    """Whether it is one whole character, which the model knows by its ASCII code."""
    if value.type != CHARACTER or value.rank != 0:
        return False
    return type(at := value.expression) is int or (type(at) is Variable and at.length == 1)


def as_declared(value: Value) -> Value:
    """What the bare name of an array covers, where a last bound of 1 may stand for any size."""
    variable = value.expression
    if type(variable) is not Variable or not variable.shape:
        return value
    in_common = variable.group.startswith("/") and variable.shape == (Dimension(1, 1),)
    runs_on = in_common or variable.shape[-1].open_ended
    return value._replace(expression=Part(variable)) if runs_on else value


def locators(value: Value) -> list[Expression]:
    """What is read to find where a value is and what shape it has."""
    reference = value.expression
    if value.pointer is not None:
        return [value.pointer]
    if value.dynamic or value.type.base in ("unseen", "procedure"):
        return [shape_of_reference(reference)]
    if isinstance(reference, Part):
        return list(subscripts_of(reference))
    return [] if isinstance(reference, Variable) else [reference]


def variable_of(value: Value) -> Variable | None:
    """The variable that a name stands for, be it a pointer or not."""
    reference = value.pointer or value.expression
    if isinstance(reference, Part):
        return reference.variable
    return reference if isinstance(reference, Variable) else None


def combined_rank(first: int | None, second: int | None) -> int | None:
    """The rank of an elemental operation."""
    return first or second or (None if first is None or second is None else 0)


def is_small_integer(value: Value) -> bool:
    """Whether it is a constant that an integer of any kind can hold."""
    expression = value.expression
    return value.type.base == "integer" and type(expression) is int and abs(expression) < 128
