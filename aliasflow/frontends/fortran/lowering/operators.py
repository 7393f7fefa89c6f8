"""Intrinsic and defined operators."""

from collections.abc import Sequence

from aliasflow.cfg import OPAQUE, Operation, Part, Variable
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.calls import call_function
from aliasflow.frontends.fortran.lowering.candidates import fitting, is_certain, operator_specifics
from aliasflow.frontends.fortran.lowering.values import combined_rank, is_letter, is_opaque, opaque
from aliasflow.frontends.fortran.names.constants import arithmetic
from aliasflow.frontends.fortran.names.symbols import ANY_TYPE, INTEGER, LOGICAL, Type, Value
from aliasflow.frontends.fortran.syntax.nodes import INEXACT

_ARITHMETIC = {"+": "+", "-": "-", "*": "*", "/": "/", "**": OPAQUE}
_RELATIONS = {"<": "<", "<=": "<=", ">": ">", ">=": ">=", "==": "==", "/=": "!="}
_CONNECTIVES = {".and.": "and", ".or.": "or", ".eqv.": "==", ".neqv.": "!="}
_INTRINSIC = {*_ARITHMETIC, *_RELATIONS, *_CONNECTIVES, "//", ",", ".not."}
_GENERIC_NAMES = {operator: f"operator({operator})" for operator in _INTRINSIC}
_WIDTH = {"integer": 1, "real": 2, "complex": 3}


def unary(body: Emitter, operator: str, operand: Value) -> Value:
    """The value of a unary operation, or of parentheses."""
    expression, type, rank = operand[:3]
    if operator == "(":
        copied = isinstance(expression, Variable | Part)
        return Value(Operation("+", (expression,)) if copied else expression, type, rank)
    if operator != INEXACT and (defined := _defined(body, operator, [operand])):
        return defined
    if rank == 0 and not is_opaque(expression):
        if operator in ("+", "-") and type.base == "integer":
            if isinstance(expression, int):
                return Value(-expression if operator == "-" else expression, type)
            return Value(Operation(operator, (expression,)), type)
        if operator == ".not." and type.base == "logical":
            return Value(Operation("not", (expression,)), type)
    return Value(Operation(OPAQUE, (expression,)), type, rank)


def binary(body: Emitter, operator: str, left: Value, right: Value) -> Value:
    """The value of a binary operation."""
    plain = operator in _INTRINSIC and left.type.kind and right.type.kind
    if plain and _GENERIC_NAMES[operator] not in body.linker.generic_names:
        return intrinsic_binary(operator, left, right)
    return _defined(body, operator, [left, right]) or intrinsic_binary(operator, left, right)


def intrinsic_binary(operator: str, left: Value, right: Value) -> Value:
    """The value of a binary operation that is not a call."""
    first, second = left.expression, right.expression
    rank = left.rank if left.rank == right.rank else combined_rank(left.rank, right.rank)
    exact = OPAQUE
    if operator in _ARITHMETIC:
        type = _promoted(left.type, right.type)
        if type.base == "integer":
            exact = _ARITHMETIC[operator]
            if isinstance(first, int) and isinstance(second, int):
                value = arithmetic(operator, first, second)
                if value is not None and abs(value) < 2**31:
                    return Value(value, type)
    elif operator in _RELATIONS:
        type = LOGICAL
        letters = operator in ("==", "/=") and is_letter(left) and is_letter(right)
        # Arithmetic in another kind may overflow elsewhere, but a comparison cannot.
        plain = not isinstance(first, Operation) and not isinstance(second, Operation)
        integers = left.type.base == right.type.base == "integer"
        if letters or left.type == right.type == INTEGER or (integers and plain):
            exact = _RELATIONS[operator]
    elif operator == ",":
        type = _promoted(Type("complex", 4), _promoted(left.type, right.type))
    else:
        type = left.type if left.type == right.type else Type(left.type.base)
        if left.type.base == right.type.base == "logical":
            exact = _CONNECTIVES.get(operator, OPAQUE)
    if exact in ("and", "or") and rank == 0 and is_opaque(first) != is_opaque(second):
        # The operand that is known may decide the result alone.
        first, second = (opaque(at) if is_opaque(at) else at for at in (first, second))
    elif exact != OPAQUE and (rank != 0 or is_opaque(first) or is_opaque(second)):
        exact = OPAQUE
    return Value(Operation(exact, (first, second)), type, rank)


def _promoted(left: Type, right: Type) -> Type:
    if left == right and left.kind:
        return left
    if left.base not in _WIDTH or right.base not in _WIDTH:
        return ANY_TYPE
    narrow, wide = sorted((left, right), key=lambda type: _WIDTH[type.base])
    if narrow.base == "integer" != wide.base:
        return wide
    return Type(wide.base, narrow.kind and wide.kind and max(narrow.kind, wide.kind))


def _defined(body: Emitter, operator: str, operands: Sequence[Value]) -> Value | None:
    """The value of an operation that is, or may be, a call."""
    name, candidates = f"operator({operator})", []
    if name in body.linker.generic_names:
        candidates = fitting(operator_specifics(body.scope, name, operands))
    must_call = operator not in _INTRINSIC or any(at.type.base == "derived" for at in operands)
    expressions = tuple(operand.expression for operand in operands)
    if candidates and (must_call or is_certain(candidates)):
        return call_function(body, candidates)
    if candidates:
        expressions += (body.target(call_function(body, candidates, skippable=True)).expression,)
    elif must_call and not any(at.type.derived and not at.type.derived.scope for at in operands):
        # Its definition is in a missing module. The operands of an operator are only read.
        body.reads += expressions
        body.unknown_call(())
    else:
        return None
    return Value(Operation(OPAQUE, expressions), ANY_TYPE, None)
