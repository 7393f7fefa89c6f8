"""Constant expressions, kinds, and the bounds in declarations."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from aliasflow.cfg import Dimension, Expression, Operation, Variable
from aliasflow.cfg.expressions import BINARY
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    DEFAULT_KINDS,
    INTEGER,
    NOTHING,
    PROCEDURE,
    REAL,
    UNLIMITED,
    DerivedType,
    Entity,
    Intrinsic,
    ScopingUnit,
    Type,
    Value,
    type_key,
)
from aliasflow.frontends.fortran.syntax.nodes import (
    CONDITIONAL,
    Apply,
    Chain,
    Keyword,
    Literal,
    Star,
    Syntax,
    Triplet,
    TypeSpec,
    Unary,
)
from aliasflow.frontends.fortran.syntax.specification import ASSUMED_RANK

_LARGEST = 2**63
# Each kind, with the decimal precision and the decimal exponent range that it has. Only some
# machines have an extended real, so what it would suffice for has no certain kind.
_REALS = ((4, 6, 37), (8, 15, 307), (None, 18, 4931), (16, 33, 4931))
_INTEGERS = ((1, 2), (2, 4), (4, 9), (8, 18), (16, 38))


def _real_kind(p: int = 0, r: int = 0, radix: int = 2) -> int | None:
    fitting = (kind for kind, digits, reach in _REALS if p <= digits and r <= reach)
    return next(fitting, None) if radix == 2 else None


def _integer_kind(r: int) -> int | None:
    return next((kind for kind, reach in _INTEGERS if r <= reach), None)


_FUNCTIONS: Mapping[str, Callable[..., int | None]] = {
    "abs": abs,
    "max": max,
    "min": min,
    "mod": BINARY["%"],
    "selected_int_kind": _integer_kind,
    "selected_real_kind": _real_kind,
}


def arithmetic(operator: str, left: int, right: int) -> int | None:
    """The value of an operation on two constants, if it has one."""
    if operator == "**":
        value: int | None = left**right if 0 <= right < 64 else None
    elif operator in ("+", "-", "*") or (operator == "/" and right):
        value = BINARY[operator](left, right)
    else:
        return None
    return value if value is not None and abs(value) < _LARGEST else None


def constant(syntax: Syntax | None, scope: ScopingUnit) -> int | None:
    """The value of a constant integer expression."""
    value = None if syntax is None else bound(syntax, scope)
    return value if isinstance(value, int) else None


def bound(syntax: Syntax, scope: ScopingUnit) -> Expression:
    """An integer expression of a declaration, with its constants folded."""
    match syntax:
        case int():
            return syntax
        case str():
            return _named(syntax, scope)
        case Literal("integer", _, int(value)):
            return value
        case Unary("(" | "+", operand):
            return bound(operand, scope)
        case Unary("-", operand):
            return _operation("-", 0, bound(operand, scope))
        case Chain(first, links):
            result = bound(first, scope)
            for operator, operand in links:
                result = _operation(operator, result, bound(operand, scope))
            return result
        case Apply(str(name), arguments) if _is_intrinsic(name, scope):
            found = _intrinsic(name, arguments, scope)
            return NOTHING if found is None else found
    return NOTHING


def _is_intrinsic(name: str, scope: ScopingUnit) -> bool:
    return scope.find(name) in (None, Intrinsic(name)) and not any(scope.generics(name))


def _named(name: str, scope: ScopingUnit) -> Expression:
    symbol = None if name in scope.entities and name not in scope.symbols else scope.find(name)
    if not isinstance(symbol, Value) or symbol.type.base != "integer" or symbol.rank != 0:
        return NOTHING
    return symbol.expression if isinstance(symbol.expression, int | Variable) else NOTHING


def _operation(operator: str, left: Expression, right: Expression) -> Expression:
    if isinstance(left, int) and isinstance(right, int):
        value = arithmetic(operator, left, right)
        return NOTHING if value is None else value
    known = operator in ("+", "-", "*", "/") and left is not NOTHING and right is not NOTHING
    return Operation(operator, (left, right)) if known else NOTHING


def _intrinsic(name: str, arguments: tuple[Syntax, ...], scope: ScopingUnit) -> int | None:
    if name == "kind" and len(arguments) == 1:
        return _kind_of(arguments[0], scope)
    if name not in _FUNCTIONS:
        return None
    plain = [constant(item, scope) for item in arguments if not isinstance(item, Keyword)]
    named = {at.name: constant(at.value, scope) for at in arguments if isinstance(at, Keyword)}
    if None not in plain and None not in named.values():
        with suppress(TypeError, ZeroDivisionError):  # the arguments do not suit the function
            return _FUNCTIONS[name](*plain, **named)
    return None


def _kind_of(syntax: Syntax, scope: ScopingUnit) -> int | None:
    match syntax:
        case int():
            return INTEGER.kind if syntax < 2**31 else None
        case Literal():
            return literal_type(syntax, scope).kind
        case Unary("(" | "+" | "-", operand):
            return _kind_of(operand, scope)
        case Chain(real, ((",", imaginary),)):
            return _complex_kind((real, imaginary), scope)
        case str() if syntax in scope.entities and syntax not in scope.symbols:
            spec = scope.entities[syntax].type
            # A kind that itself asks for a kind could be circular.
            plain = spec and isinstance(spec.kind, int | str | None)
            return type_of(scope.entities[syntax], scope).kind if plain else None
        case str() if isinstance(symbol := scope.find(syntax), Value):
            return symbol.type.kind
    return None


def _complex_kind(parts: tuple[Syntax, ...], scope: ScopingUnit) -> int | None:
    """The wider kind of a complex literal's parts, in which an integer counts as a default real."""
    kinds = []
    for part in parts:
        number = part.operand if isinstance(part, Unary) else part
        is_real = isinstance(number, Literal) and number.type == "real"
        kinds.append(_kind_of(number, scope) if is_real else type(number) is int and REAL.kind)
    return max(filter(None, kinds)) if all(kinds) else None


def literal_type(literal: Literal, scope: ScopingUnit) -> Type:
    """The type of a constant."""
    if literal.type not in DEFAULT_KINDS:
        return ANY_TYPE
    return _intrinsic_type(literal.type, literal.kind, scope)


def _intrinsic_type(base: str, kind: Syntax | None, scope: ScopingUnit) -> Type:
    return Type(base, DEFAULT_KINDS[base] if kind is None else constant(kind, scope) or None)


def resolve(spec: TypeSpec | None, scope: ScopingUnit) -> Type:
    """The type that a declaration names."""
    if spec is None or spec.name == "*":
        return UNLIMITED if spec and spec.base == "class" else ANY_TYPE
    if spec.base in DEFAULT_KINDS:
        return _intrinsic_type(spec.base, spec.kind, scope)
    if spec.base == "procedure":
        return PROCEDURE
    derived = scope.find(type_key(spec.name))
    known = derived if isinstance(derived, DerivedType) else None
    return Type("derived", None, known, spec.base == "class")


def type_of(entity: Entity, scope: ScopingUnit) -> Type:
    """A name's declared type, or else its implicit one."""
    if entity.type is not None:
        type = resolve(entity.type, scope)
        # `REAL X*8` overrides the kind, in the compilers that take it.
        return type if entity.length is None or type.base == "character" else Type(type.base)
    if scope.missing == "":
        return ANY_TYPE
    letter = entity.name[0]
    if letter in scope.implicit:
        return resolve(scope.implicit[letter], scope)
    return INTEGER if "i" <= letter <= "n" else REAL


def scalar_value(entity: Entity, type: Type, scope: ScopingUnit) -> int | None:
    """What the declaration of an integer or a logical sets it to, if that is known."""
    if entity.dimensions is not None or CONDITIONAL in entity.attributes:
        return None
    if type.base == "integer":
        return constant(entity.initial, scope)
    if isinstance(entity.initial, Literal) and entity.initial.type == type.base == "logical":
        return entity.initial.value
    return None


def rank_of(entity: Entity) -> int | None:
    """The number of an entity's dimensions."""
    return None if entity.dimensions == (ASSUMED_RANK,) else len(entity.dimensions or ())


def shape_of(entity: Entity, scope: ScopingUnit) -> tuple[Dimension, ...]:
    """The bounds of an array, unless they can change."""
    if not rank_of(entity) or not entity.attributes.isdisjoint(("allocatable", "pointer")):
        return ()
    shape = []
    for item in entity.dimensions or ():
        lower, upper = item[:2] if isinstance(item, Triplet) else (None, item)
        first = 1 if lower is None else bound(lower, scope)
        if upper is None or isinstance(upper, Star):
            shape.append(Dimension(first, None, open_ended=upper is not None))
        else:
            shape.append(Dimension(first, bound(upper, scope)))
    return tuple(shape)


def length_of(entity: Entity, scope: ScopingUnit) -> Expression | None:
    """The length of a string, unless it is assumed or deferred."""
    spec = entity.type or scope.implicit.get(entity.name[0])
    length = entity.length if entity.length is not None else spec and spec.length
    if length is None:
        return 1
    return None if isinstance(length, Star | Triplet) else bound(length, scope)
