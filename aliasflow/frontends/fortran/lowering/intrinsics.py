"""Intrinsic functions are operations, and intrinsic subroutines are primitives."""

from collections.abc import Sequence
from functools import reduce

from aliasflow.cfg import NEXT, OPAQUE, STOP, Expression, Operation, Variable
from aliasflow.cfg.expressions import known_operation, shape_of_reference
from aliasflow.frontends.fortran.lowering.array_operations import read_again
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.candidates import Actual, in_order
from aliasflow.frontends.fortran.lowering.effects import Effects
from aliasflow.frontends.fortran.lowering.hidden_calls import FINAL, call_hidden
from aliasflow.frontends.fortran.lowering.values import (
    combined_rank,
    is_letter,
    is_opaque,
    locators,
    variable_of,
)
from aliasflow.frontends.fortran.names.intrinsics import (
    KIND_POSITION,
    OF_THE_TYPE_ALONE,
    SUBROUTINES,
    IntrinsicFunction,
    function_named,
    mold_of,
)
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    INTEGER,
    NOTHING,
    PROCEDURE,
    DerivedType,
    Type,
    Value,
    type_key,
)

_OF_TWO_OBJECTS = ("associated", "extends_type_of", "same_type_as")
_OF_INTEGERS = ("mod", "min", "max", "min0", "max0")
_OPTIONAL_SECOND = ("cmplx", "sum", "product", "maxval", "minval", "maxloc", "minloc")
_MOST_COMPARED = 4
_ADDRESSES = ("loc", "c_loc", "c_funloc")


def built_in_function(body: Emitter, name: str, actuals: Sequence[Actual]) -> Value | None:
    """The value of an intrinsic function or a structure constructor, if the name is one."""
    if isinstance(derived := body.scope.visible(name, type_key(name)), DerivedType):
        return _structure(body, derived, actuals)
    function = function_named(name)
    return function and _intrinsic_function(body, name, function, actuals)


def _structure(body: Emitter, derived: DerivedType, actuals: Sequence[Actual]) -> Value:
    """A pointer component may be given a target, or a procedure."""
    lineage = reversed(list(derived.lineage()))
    components = {name: entity for at in lineage for name, entity in at.components.items()}
    gives_parent = bool(actuals and derived.parent and actuals[0].value.type.derived)
    in_doubt = gives_parent or any(at.incomplete for at in derived.lineage())
    names = [] if in_doubt else list(components)
    operands: list[Expression] = []
    for index, (keyword, value) in enumerate(actuals):
        body.escape(value)
        if value.type == PROCEDURE:
            _take_address(body, value)
        entity = components.get(keyword or "".join(names[index : index + 1]))
        is_pointer = entity is not None and "pointer" in entity.attributes
        operands += locators(value) if is_pointer else [body.target(value).expression]
    type = Type("derived", None, derived)
    body.results.append(Value(NOTHING, type))  # some compilers finalize it
    return Value(Operation(OPAQUE, tuple(operands)), type)


def _intrinsic_function(
    body: Emitter, name: str, function: IntrinsicFunction, actuals: Sequence[Actual]
) -> Value:
    if function.form in ("inquiry", "bounds") or name in _ADDRESSES:
        return _inquiry(body, name, function, actuals)
    values, mold = [actual.value for actual in actuals], mold_of(name)
    read: list[Expression] = []
    for index, (keyword, value) in enumerate(actuals):
        is_mold = mold is not None and (keyword == mold[1] or (not keyword and index == mold[0]))
        if is_mold:
            read += locators(value)
        else:
            may_be_left_out = bool(keyword) or index >= (1 if name in _OPTIONAL_SECOND else 2)
            read.append(_unless_absent(body.target(value).expression, may_be_left_out))
    operands = tuple(read)
    rank = None if function.form == "any" else 0
    if function.form == "elemental":
        for value in values:
            rank = combined_rank(rank, value.rank)
    result = _result_type(name, function, actuals)
    if name in ("ichar", "iachar") and len(values) == 1 and is_letter(values[0]):
        return Value(operands[0] if type(operands[0]) is int else Operation("+", operands), result)
    if name in _OF_INTEGERS and len(operands) > 1 and not any(keyword for keyword, _ in actuals):
        integers = all(value.type == INTEGER for value in values)
        if (
            integers
            and rank == 0
            and len(operands) <= _MOST_COMPARED
            and not any(map(is_opaque, operands))
        ):
            if name != "mod":
                return Value(
                    reduce(lambda *pair: known_operation(name[:3], pair), operands), result
                )
            if len(operands) == 2:
                return Value(Operation("%", operands), result)
    return Value(Operation(OPAQUE, operands), result, rank)


def _unless_absent(argument: Expression, may_be_left_out: bool) -> Expression:
    """An optional dummy may be passed on, absent, for an intrinsic's optional argument."""
    is_optional = isinstance(argument, Variable) and argument.optional
    return shape_of_reference(argument) if is_optional and may_be_left_out else argument


def _inquiry(
    body: Emitter, name: str, function: IntrinsicFunction, actuals: Sequence[Actual]
) -> Value:
    operands: list[Expression] = []
    for index, (keyword, value) in enumerate(actuals):
        if keyword in ("dim", "kind") or (index and not keyword and name not in _OF_TWO_OBJECTS):
            operands.append(_unless_absent(body.target(value).expression, name == "associated"))
        elif name not in OF_THE_TYPE_ALONE:
            operands += locators(value)
        if name in _ADDRESSES:
            _take_address(body, value)
    type = _result_type(name, function, actuals)
    if known := _known_inquiry(name, actuals, operands):
        return Value(known, type)
    return Value(Operation(OPAQUE, tuple(operands)), type, 0 if function.form != "bounds" else None)


def _known_inquiry(
    name: str, actuals: Sequence[Actual], read: list[Expression]
) -> Operation | None:
    """PRESENT, or SIZE along a constant dimension of an array whose bounds cannot change."""
    variable = actuals[0].value.expression if actuals else None
    if name == "present" and actuals:
        variable = variable_of(actuals[0].value)
    if not isinstance(variable, Variable):
        return None
    if name == "present" and not read:
        return known_operation(name, [variable])
    axis = read[0] if len(read) == 1 else None if read or len(variable.shape) != 1 else 1
    is_plain = len(actuals) == 1 + len(read) and actuals[-1].keyword != "kind"
    if name == "size" and is_plain and isinstance(axis, int) and 0 < axis <= len(variable.shape):
        return known_operation(name, [variable, axis])
    return None


def _take_address(body: Emitter, value: Value) -> None:
    if value.type.base == "procedure":
        body.unknown_call([value.expression])  # from now on, any code may call it
    elif variable := variable_of(value._replace(pointer=None)):
        body.globals.expose(variable)
        body.translation.addressed[variable] = None


def _result_type(name: str, function: IntrinsicFunction, actuals: Sequence[Actual]) -> Type:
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
    positional = [value for keyword, value in actuals if not keyword]
    given = positional[KIND_POSITION[name] :] if name in KIND_POSITION else []
    if kinds or given:
        kind = (kinds or given)[0].expression
        is_kind = type.kind is not None and (kinds or function.form == "elemental")
        return Type(type.base, kind if is_kind and isinstance(kind, int) and kind > 0 else None)
    rivals = (type.base, "", "unseen")
    mixed = any(value.type != type and value.type.base in rivals for _, value in actuals)
    return type._replace(kind=None) if mixed and function.result is None else type


def is_intrinsic_subroutine(name: str, actuals: Sequence[Actual]) -> bool:
    """Whether a name is an intrinsic subroutine that can take some arguments."""
    values = _in_order(name, actuals) if name in SUBROUTINES else None
    return values is not None and len(values) <= len(SUBROUTINES[name].split())


def _in_order(name: str, actuals: Sequence[Actual]) -> list[Value | None] | None:
    return in_order([dummy.lstrip("=?+") for dummy in SUBROUTINES[name].split()], actuals)


def intrinsic_subroutine(body: Emitter, name: str, actuals: Sequence[Actual]) -> None:
    """Lay down an intrinsic subroutine."""
    effects, read = Effects(body), list[Expression]()
    for dummy, value in zip(SUBROUTINES[name].split(), _in_order(name, actuals) or (), strict=True):
        if value is None:
            continue
        if name == "move_alloc" and dummy == "=to":
            body.escape(value)  # whatever pointed to FROM will point to it
            call_hidden(body, FINAL, value)
            effects.associate(value)
        elif dummy == "=fptr":
            effects.associate(value)
        else:
            if dummy[0] not in "=?":
                expression = body.target(value).expression
                is_moved = name == "move_alloc"
                effects.uses.append(
                    shape_of_reference(expression) if is_moved else _unless_absent(expression, True)
                )
                read.append(value.expression)
            if dummy[0] in "=?+":
                effects.write(value, certain=dummy[0] == "=")
    effects.lay_down((STOP,) if name in ("exit", "abort") else (NEXT,))
    read_again(body, [variable for variable in effects.written if variable.aggregate], read)
