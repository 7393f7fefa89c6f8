"""Reads type denoters and parameter lists."""

from collections.abc import Iterator
from typing import Any

from lark import Token

from aliasflow.frontends.pascal import types
from aliasflow.frontends.pascal.expressions import Evaluator
from aliasflow.frontends.pascal.types import (
    Array,
    Field,
    File,
    Formal,
    Ordinal,
    Pointer,
    Record,
    Signature,
    Type,
)
from aliasflow.frontends.pascal.values import TypedValue


class TypeReader:
    """Turns denoters into types. It declares the constants of each enumeration that it meets."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._names = evaluator.names
        self._unresolved: list[tuple[Pointer, Token]] = []

    def type(self, node: Any, name: str | None = None) -> Type:
        """The type that a denoter stands for. A new one is called `name`."""
        if isinstance(node, Token):
            symbol = self._names.lookup(node)
            if not isinstance(symbol, Type):
                raise self._names.error(f"'{node}' is not a type", node)
            return symbol
        children, name = node.children, name or str(node.data)
        match node.data:
            case "enumeration":
                return self._enumeration(children[0].children)
            case "subrange":
                low, high = map(self._evaluator.constant, children)
                if not isinstance(low.type, Ordinal):
                    raise self._names.error("a subrange needs ordinal bounds", node)
                return Ordinal(low.type.name, low.constant, high.constant)
            case "array" | "conformant":
                return self._array(children, name)
            case "record":
                record = Record(name)
                self._fields(record, children[1], in_variant=False)
                return record
            case "file":
                return File(name, self.type(children[0]))
            case "pointer":
                self._unresolved.append((pointer := Pointer(name, types.NIL), children[0]))
                return pointer
            case "procedural":
                return self.signature(*children)
            case "set":
                self.type(children[0])
                return types.SET
        self._evaluator.constant(children[1])
        if self.type(children[0]) is not types.STRING:
            raise self._names.error("only 'string' takes a length", node)
        return types.STRING

    def complete(self, node: Any) -> Type:
        """The type of a variable, whose pointers cannot wait for later definitions."""
        type = self.type(node)
        self.resolve_pointers()
        return type

    def resolve_pointers(self) -> None:
        """Look up the domains of the pointer types that were read since the last time."""
        for pointer, name in self._unresolved:
            pointer.domain = self.type(name)
        self._unresolved.clear()

    def signature(self, keyword: Token, formals: Any, result: Any) -> Signature:
        """The type of a routine with this heading."""
        if (keyword == "function") != (result is not None):
            cause = (
                "a function needs a result type" if result is None else "a procedure has no type"
            )
            raise self._names.error(cause, keyword)
        listed = tuple(self._formals(formals))
        return Signature(listed, None if result is None else self.type(result))

    def _formals(self, node: Any) -> Iterator[Formal]:
        for section in node.children if node else ():
            if section.data == "heading":
                keyword, name, formals, result = section.children
                yield Formal(str(name), self.signature(keyword, formals, result))
            else:
                var, names, denoter = section.children
                type = self.type(denoter)
                yield from (Formal(str(at), type, var is not None) for at in names.children)

    def _enumeration(self, constants: list[Token]) -> Ordinal:
        type = Ordinal(f"enum_{constants[0]}", 0, len(constants) - 1)
        for number, constant in enumerate(constants):
            self._names.declare(constant, TypedValue(number, type))
        return type

    def _array(self, children: list[Any], name: str) -> Type:
        conformant = [getattr(index, "data", None) == "bounds" for index in children[:-1]]
        indices = [
            Ordinal(self.type(index.children[2]).name) if open_bounds else self.type(index)
            for index, open_bounds in zip(children, conformant, strict=False)
        ]
        type = self.type(children[-1])
        for index in indices[:0:-1]:
            type = Array("array", index, type)
        return Array(name, indices[0], type)

    def _fields(self, record: Record, node: Any, *, in_variant: bool) -> None:
        for part in node.children:
            if part.data == "section":
                names, denoter = part.children
                self._add_fields(record, names.children, Field(self.type(denoter), in_variant))
                continue
            tag, tag_type, *variants = part.children
            self._add_fields(record, [tag] if tag else [], Field(self.type(tag_type), in_variant))
            for variant in variants:
                choices, fields = variant.children
                for choice in choices.children:
                    self._evaluator.constant(choice)
                self._fields(record, fields, in_variant=True)

    def _add_fields(self, record: Record, names: list[Token], field: Field) -> None:
        for name in names:
            if name in record.fields:
                raise self._names.error(f"the field '{name}' is declared twice", name)
            record.fields[str(name)] = field
