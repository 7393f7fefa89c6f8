"""Intrinsic functions are operations, and intrinsic subroutines are primitives."""

from collections.abc import Sequence

from aliasflow.cfg import NEXT, OPAQUE, STOP, Expression, Operation, Part, Variable
from aliasflow.cfg.expressions import subscripts_of
from aliasflow.frontends.fortran.lowering.body import Body
from aliasflow.frontends.fortran.lowering.candidates import Actual, in_order
from aliasflow.frontends.fortran.lowering.effects import Effects
from aliasflow.frontends.fortran.lowering.values import combined_rank, is_opaque, variable_of
from aliasflow.frontends.fortran.names.intrinsics import (
    KIND_POSITION,
    OF_THE_TYPE_ALONE,
    SUBROUTINES,
    Function,
)
from aliasflow.frontends.fortran.names.symbols import ANY_TYPE, INTEGER, Type, Value

_ADDRESSES = ("loc", "c_loc", "c_funloc")


def intrinsic_function(
    body: Body, name: str, function: Function, actuals: Sequence[Actual]
) -> Value:
    """The value of an intrinsic function."""
    values = [actual.value for actual in actuals]
    if function.form in ("inquiry", "bounds") or name in _ADDRESSES:
        return _inquiry(body, name, function, actuals)
    operands = tuple([body.target(value).expression for value in values])
    rank = None if function.form == "any" else 0
    if function.form == "elemental":
        for value in values:
            rank = combined_rank(rank, value.rank)
    type = _result_type(name, function, actuals)
    if name == "mod" and len(operands) == 2 and not any(keyword for keyword, _ in actuals):
        integers = all(value.type == INTEGER for value in values)
        if integers and rank == 0 and not any(map(is_opaque, operands)):
            return Value(Operation("%", operands), type)
    return Value(Operation(OPAQUE, operands), type, rank)


def _inquiry(body: Body, name: str, function: Function, actuals: Sequence[Actual]) -> Value:
    operands: list[Expression] = []
    for index, (keyword, value) in enumerate(actuals):
        reference = value.expression
        if keyword in ("dim", "kind") or (index and not keyword and value.type.base == "integer"):
            operands.append(body.target(value).expression)
        elif name in OF_THE_TYPE_ALONE:
            continue
        elif value.pointer is not None:
            operands.append(value.pointer)
        elif value.dynamic or value.type.base in ("unseen", "procedure"):
            operands.append(reference)
        elif not isinstance(reference, Variable):
            operands += subscripts_of(reference) if isinstance(reference, Part) else [reference]
        if name in _ADDRESSES:
            _take_address(body, value)
    type = _result_type(name, function, actuals)
    return Value(Operation(OPAQUE, tuple(operands)), type, 0 if function.form != "bounds" else None)


def _take_address(body: Body, value: Value) -> None:
    if value.type.base == "procedure":
        body.unknown_call([value.expression])  # from now on, any code may call it
    elif variable := variable_of(value._replace(pointer=None)):
        body.globals.expose(variable)


def _result_type(name: str, function: Function, actuals: Sequence[Actual]) -> Type:
    first = actuals[0].value.type if actuals and not actuals[0].keyword else ANY_TYPE
    type = function.result or first
    if type.base == "unseen":
        return ANY_TYPE
    if name in ("abs", "real", "aimag") and first.base == "complex":
        type = Type("real", first.kind)
    elif name == "real" and first.base in ("", "unseen"):
        type = Type("real")
    if len(actuals) < 2:
        return type
    kinds = [value for keyword, value in actuals if keyword == "kind"]
    given = [value for keyword, value in actuals if not keyword][KIND_POSITION.get(name, 99) :]
    if kinds or given:
        kind = (kinds or given)[0].expression
        named = isinstance(kind, int) and kind > 0 and (kinds or function.form == "elemental")
        return Type(type.base, kind if named and type.kind else None)  # type: ignore[arg-type]
    if function.result is None and any(
        v.type != type and v.type.base == type.base for _, v in actuals
    ):
        return type._replace(kind=None)
    return type


def intrinsic_subroutine(body: Body, name: str, actuals: Sequence[Actual]) -> bool:
    """Lay down an intrinsic subroutine, unless the arguments show that it is some other one."""
    marked = SUBROUTINES[name].split()
    values = in_order([dummy.lstrip("=?+") for dummy in marked], actuals)
    if values is None or len(values) > len(marked):
        return False
    effects = Effects(body)
    for dummy, value in zip(marked, values, strict=True):
        if value is None:
            continue
        if dummy == "=fptr":
            effects.associate(value)
            continue
        if dummy[0] not in "=?":
            effects.read(value)
        if dummy[0] in "=?+":
            effects.write(value, certain=dummy[0] == "=")
    effects.lay_down((STOP,) if name in ("exit", "abort") else (NEXT,))
    return True
