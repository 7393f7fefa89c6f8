"""Typed values and places, and the operators that combine them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from aliasflow.cfg import OPAQUE, Expression, Operation, Part, Reference, Variable
from aliasflow.cfg.expressions import (
    BINARY,
    UNARY,
    Selector,
    shallow_references,
    subscripts_of,
)
from aliasflow.cfg.procedure import PASCAL
from aliasflow.frontends.pascal.types import BOOLEAN, INTEGER, REAL, Field, Ordinal, Type

# A long sum is a deep expression with no nesting in its text. Past this depth it is made opaque.
_DEPTH = 32
_VARIANT_PART = "case"  # a reserved word, so no field has the name
_ARITHMETIC = {"+": "+", "-": "-", "*": "*", "div": "/", "mod": "mod"}
_COMPARISONS = {"=": "==", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}


def opaque(*expressions: Expression) -> Operation:
    """An unknown value that is computed from whatever the expressions read."""
    return Operation(OPAQUE, shallow_references(expressions))


@dataclass(frozen=True, slots=True)
class TypedValue:
    """An expression with its type. It is more than a copy or `opaque` only for an ordinal."""

    expression: Expression
    type: Type
    depth: int = 0

    @staticmethod
    def unknown(type: Type, *operands: TypedValue) -> TypedValue:
        """The result of an operation that is not followed."""
        return TypedValue(opaque(*[operand.expression for operand in operands]), type, 1)

    @staticmethod
    def integer(number: int, type: Type = INTEGER) -> TypedValue:
        """A constant, which is unknown if the language's integers cannot hold it."""
        fits = abs(number).bit_length() < (PASCAL.integer_bits or 0)
        return TypedValue(number, type) if fits else TypedValue.unknown(type)

    @property
    def constant(self) -> int | None:
        """Its ordinal number, if that is known."""
        return self.expression if isinstance(self.expression, int) else None

    def stored_as(self, type: Type) -> Expression:
        """What a variable of some type holds once this is assigned to it."""
        converted = isinstance(type, Ordinal) != isinstance(self.type, Ordinal)
        return opaque(self.expression) if converted else self.expression


@dataclass(frozen=True, slots=True)
class Designated:
    """A variable, or a part of one, with its type."""

    variable: Variable
    type: Type
    selectors: tuple[Selector, ...] = ()
    depth: int = 0
    in_variant: bool = False
    """Variants overlay one another, so its last selector is unknown and takes in any more."""

    @property
    def reference(self) -> Reference:
        """The place in the model."""
        return Part(self.variable, self.selectors) if self.selectors else self.variable

    @property
    def value(self) -> TypedValue:
        """What it holds."""
        if self.depth > _DEPTH:
            return TypedValue(opaque(self.reference), self.type, 1)
        return TypedValue(self.reference, self.type, self.depth + 1)

    def element(self, subscript: TypedValue, type: Type) -> Designated:
        """An element of an array, or of the heap."""
        if self.in_variant:
            earlier = subscripts_of(Part(self.variable, self.selectors[-1:]))
            selectors = (*self.selectors[:-1], (opaque(*earlier, subscript.expression),))
            return replace(self, type=type, selectors=selectors)
        selectors = (*self.selectors, (subscript.expression,))
        return Designated(self.variable, type, selectors, max(self.depth, subscript.depth))

    def component(self, name: str, field: Field) -> Designated:
        """A field of a record, or a file's buffer."""
        if self.in_variant:
            return replace(self, type=field.type)
        added: tuple[Selector, ...] = (_VARIANT_PART, (opaque(),)) if field.in_variant else (name,)
        selectors = self.selectors + added
        return Designated(self.variable, field.type, selectors, self.depth, field.in_variant)


def unary(operator: str, operand: TypedValue) -> TypedValue:
    """A sign, or `not`."""
    if not _have_type("boolean" if operator == "not" else "integer", operand):
        return TypedValue.unknown(operand.type, operand)
    return _apply(operator, BOOLEAN if operator == "not" else INTEGER, operand)


def binary(operator: str, left: TypedValue, right: TypedValue) -> TypedValue:
    """Any of Pascal's binary operators."""
    if operator in _COMPARISONS or operator == "in":
        if operator != "in" and _have_type(left.type.name, left, right):
            return _apply(_COMPARISONS[operator], BOOLEAN, left, right)
        return TypedValue.unknown(BOOLEAN, left, right)
    if operator in _ARITHMETIC and _have_type("integer", left, right):
        return _apply(_ARITHMETIC[operator], INTEGER, left, right)
    if operator in ("and", "or") and _have_type("boolean", left, right):
        return _apply(operator, BOOLEAN, left, right)
    real = operator == "/" or right.type == REAL
    return TypedValue.unknown(REAL if real else left.type, left, right)


def successor(operand: TypedValue, step: int) -> TypedValue:
    """`succ` for a step of 1, and `pred` for -1."""
    if not isinstance(operand.type, Ordinal):
        return TypedValue.unknown(operand.type, operand)
    return _apply(
        "+" if step > 0 else "-", Ordinal(operand.type.name), operand, TypedValue(1, INTEGER)
    )


def _have_type(name: str, *operands: TypedValue) -> bool:
    return all(isinstance(at.type, Ordinal) and at.type.name == name for at in operands)


def _apply(operator: str, type: Type, *operands: TypedValue) -> TypedValue:
    constants = [operand.expression for operand in operands if isinstance(operand.expression, int)]
    if len(constants) == len(operands):
        try:
            function = UNARY[operator] if len(operands) == 1 else BINARY[operator]
            return TypedValue.integer(function(*constants), type)
        except ZeroDivisionError:
            return TypedValue.unknown(type)
    depth = 1 + max(operand.depth for operand in operands)
    unknown = any(getattr(at.expression, "operator", None) == OPAQUE for at in operands)
    if unknown or depth > _DEPTH:
        return TypedValue.unknown(type, *operands)
    return TypedValue(Operation(operator, tuple([at.expression for at in operands])), type, depth)
