"""Translates expressions, variable accesses and argument lists."""

import re
from collections.abc import Sequence
from typing import Any

from lark import Token

from aliasflow.cfg import UNKNOWN, Notice, Part, ProcedureValue, Variable
from aliasflow.frontends.pascal import types
from aliasflow.frontends.pascal.body import Body, Invocation, Operand
from aliasflow.frontends.pascal.functions import FUNCTIONS, LIBRARY
from aliasflow.frontends.pascal.symbols import Environment, RoutineSymbol, Standard
from aliasflow.frontends.pascal.syntax import Node
from aliasflow.frontends.pascal.types import Array, Field, File, Formal, Pointer, Record, Signature
from aliasflow.frontends.pascal.values import Designated, TypedValue, binary, unary

_LONGEST_NUMBER = 100
_CHARACTER = re.compile(r"'([ -&(-~]|'')'|#([0-9]{1,3})")


class Evaluator:
    """Reads expressions. The function calls within them are left pending in `body`."""

    def __init__(self, names: Environment, body: Body) -> None:
        self.names = names
        self.body = body

    def value(self, node: Any) -> TypedValue:
        """The value of an expression."""
        if isinstance(node, Token):
            return self._named(node, ()) if node.type == "NAME" else _literal(node)
        first, *rest = node.children
        match node.data:
            case "designator":
                return self._named(first, rest)
            case "parenthesized":
                return self.value(first)
            case "signed":
                return unary(str(first), self.value(rest[0]))
            case "members":
                return TypedValue.unknown(types.SET, *map(self.value, rest))
            case "range":
                return TypedValue.unknown(types.SET, self.value(first), self.value(rest[0]))
            case "formatted":
                raise self.names.error("only write and writeln take a field width", rest[0])
        before = len(self.body.pending)
        value = self.value(first)
        for operator, operand in zip(rest[::2], rest[1::2], strict=True):
            value = binary(str(operator), value, self.value(operand))
        if "and" in rest[::2] or "or" in rest[::2]:
            for call in self.body.pending[before:]:
                call.optional = True
        return value

    def constant(self, node: Any) -> TypedValue:
        """The value of an expression that reads no variable."""
        value = self.value(node)
        if Operand(value.expression).reads:
            raise self.names.error("a constant is needed here", node)
        return value

    def place(self, node: Any) -> Designated:
        """The variable that an expression names."""
        if not isinstance(node, Token) and node.data == "designator":
            name, *suffixes = node.children
            symbol = self.names.lookup(name)
            if isinstance(symbol, Designated):
                place = self.select(symbol, suffixes, name)
                if isinstance(place, Designated):
                    return place
            raise self.names.error(f"'{name}' is not a variable", name)
        raise self.names.error("a variable is needed here, not an expression", node)

    def select(
        self, start: Designated | TypedValue, suffixes: Sequence[Any], name: Token
    ) -> Designated | TypedValue:
        """What some subscripts, fields, arrows and argument lists make of a variable or a value."""
        found, before = start, len(self.body.pending)
        for suffix in suffixes:
            type = found.type
            value = found.value if isinstance(found, Designated) else found
            if suffix.data == "arrow" and isinstance(type, Pointer):
                found = Designated(self.names.heap(type), type).element(value, type.domain)
            elif suffix.data == "arguments" and isinstance(type, Signature):
                found = self._result(self.invocation(found, suffix.children, name, before), name)
            elif suffix.data == "subscripts":
                for subscript in suffix.children:
                    found = self._element(found, subscript)
            else:
                found = self._component(found, suffix, name)
        return found

    def invocation(
        self,
        callee: RoutineSymbol | Designated | TypedValue,
        nodes: Sequence[Any],
        name: Token,
        before: int,
    ) -> tuple[Invocation, Signature]:
        """A call, with its arguments checked. `before` counts the calls pending at its start."""
        signature = callee.signature if isinstance(callee, RoutineSymbol) else callee.type
        assert isinstance(signature, Signature)
        formals = signature.formals
        if nodes and not formals and not isinstance(callee, RoutineSymbol):
            operands = [Operand(self.value(node).expression) for node in nodes]
            message = f"'{name}' declares no parameters; its arguments are taken to be values"
            self.names.notices.append(Notice(message, self.names.position(name)))
        else:
            self.check_count(name, nodes, len(formals), len(formals))
            operands = [self._argument(*pair, name) for pair in zip(formals, nodes, strict=True)]
        target = callee.name if isinstance(callee, RoutineSymbol) else self._holder(callee, name)
        result = None if signature.result is None else self.body.temporary(signature.result)
        return Invocation(target, operands, result, follows_all=before == 0), signature

    def library_call(self, name: Token, nodes: Sequence[Any]) -> tuple[Invocation, Signature]:
        """A call of a routine of the compiler's library, which may set any variable it is given."""
        before, type = len(self.body.pending), LIBRARY[name]
        values = [self.value(part).expression for node in nodes for part in item_parts(node)]
        operands = [Operand(value, located=isinstance(value, Variable | Part)) for value in values]
        message = f"'{name}' is not standard, and is taken to be a routine with no source"
        if all(notice.message != message for notice in self.names.notices):
            self.names.notices.append(Notice(message, self.names.position(name)))
        result = None if type is None else self.body.temporary(type)
        return Invocation(UNKNOWN, operands, result, before == 0), Signature(result=type)

    def check_count(self, name: Token, nodes: Sequence[Any], least: int, most: int | None) -> None:
        """Refuse a wrong number of arguments."""
        if len(nodes) < least or (most is not None and len(nodes) > most):
            wanted = f"at least {least}" if most is None else f"{least} to {most}"
            wanted = str(least) if least == most else wanted
            plural = "" if (most or least) == 1 else "s"
            cause = f"'{name}' takes {wanted} argument{plural}, not {len(nodes)}"
            raise self.names.error(cause, name)

    def converted(self, node: Any, type: types.Type) -> TypedValue:
        """The value of an expression that is to be stored in a variable of some type."""
        if isinstance(type, Signature):
            return self._routine_value(node, type)
        value = self.value(node)
        # Pointers of different types are taken never to point to one variable.
        pointers = isinstance(type, Pointer) or isinstance(value.type, Pointer)
        if pointers and value.type != types.NIL:
            self._check_same_type(value.type, type, node)
        return TypedValue(value.stored_as(type), type, value.depth)

    def _named(self, name: Token, suffixes: Sequence[Any]) -> TypedValue:
        found = self.designated(name, suffixes)
        return found.value if isinstance(found, Designated) else found

    def designated(self, name: Token, suffixes: Sequence[Any]) -> Designated | TypedValue:
        """What a name and its suffixes mean. They may start with the call of a function."""
        symbol, before = self.names.lookup(name), len(self.body.pending)
        listed = bool(suffixes) and suffixes[0].data == "arguments"
        nodes: Sequence[Any] = suffixes[0].children if listed else ()
        found: Designated | TypedValue
        if isinstance(symbol, RoutineSymbol) or (
            isinstance(symbol, Designated) and isinstance(symbol.type, Signature)
        ):
            found = self._result(self.invocation(symbol, nodes, name, before), name)
        elif isinstance(symbol, Designated | TypedValue):
            found, listed = symbol, False
        elif isinstance(symbol, Standard):
            found = self._standard(name, nodes)
        elif len(nodes) == 1 and isinstance(symbol, types.Ordinal | types.Plain):
            found = TypedValue.unknown(symbol, self.value(nodes[0]))
        else:
            hint = "; a cast to it is not supported" if nodes else ", not a value"
            raise self.names.error(f"'{name}' is a type{hint}", name)
        return self.select(found, suffixes[listed:], name)

    def _result(self, called: tuple[Invocation, Signature], name: Token) -> Designated:
        invocation, signature = called
        if invocation.result is None or signature.result is None:
            raise self.names.error(f"'{name}' is a procedure, so it has no value", name)
        self.body.pending.append(invocation)
        return Designated(invocation.result, signature.result)

    def _standard(self, name: Token, nodes: Sequence[Any]) -> TypedValue:
        if name in LIBRARY:
            return self._result(self.library_call(name, nodes), name).value
        if name not in FUNCTIONS:
            raise self.names.error(f"'{name}' is a procedure, so it has no value", name)
        if not nodes and name in ("eof", "eoln"):
            return TypedValue.unknown(types.BOOLEAN, self.names.standard_file("input").value)
        least, most, function = FUNCTIONS[name]
        self.check_count(name, nodes, least, most)
        return function(*map(self.value, nodes))

    def _element(self, array: Designated | TypedValue, node: Any) -> Designated | TypedValue:
        if not isinstance(array.type, Array):
            raise self.names.error("this subscript is applied to what is not an array", node)
        if isinstance(array, TypedValue):
            return TypedValue.unknown(array.type.element, array, self.value(node))
        return array.element(self.value(node), array.type.element)

    def _component(self, whole: Designated | TypedValue, suffix: Node, name: Token) -> Designated:
        type = whole.type
        if isinstance(whole, Designated) and suffix.data == "arrow" and isinstance(type, File):
            return whole.component("buffer", Field(type.element, in_variant=False))
        if isinstance(whole, Designated) and suffix.data == "field" and isinstance(type, Record):
            field = suffix.children[0]
            if field not in type.fields:
                raise self.names.unknown("field", field, type.fields)
            return whole.component(str(field), type.fields[str(field)])
        needs = {"arrow": "a pointer or a file", "field": "a record", "arguments": "a routine"}
        cause = f"'{name}' is used as {needs[suffix.data]} here, but the type is {type.name}"
        raise self.names.error(cause, name)

    def _argument(self, formal: Formal, node: Any, callee: Token) -> Operand:
        if not formal.by_reference:
            return Operand(self.converted(node, formal.type).expression)
        if isinstance(node, Token) or node.data != "designator":
            cause = f"'{formal.name}' of '{callee}' is a var parameter, so it needs a variable"
            raise self.names.error(cause, node)
        place = self.place(node)
        # Names of different types are taken never to be one variable.
        self._check_same_type(place.type, formal.type, node)
        return Operand(place.reference, located=True)

    def _check_same_type(self, given: types.Type, wanted: types.Type, node: Any) -> None:
        if types.scalar_name(given) != types.scalar_name(wanted):
            cause = f"this has type {_spelt(given)}, where {_spelt(wanted)} is needed"
            raise self.names.error(cause, node)

    def _routine_value(self, node: Any, wanted: Signature) -> TypedValue:
        if isinstance(node, Token) and node.type == "NIL":
            return TypedValue.unknown(wanted)
        if isinstance(node, Token) or node.data != "designator":
            raise self.names.error("the name of a procedure or function is needed here", node)
        name, *suffixes = node.children
        symbol = self.names.lookup(name)
        if isinstance(symbol, RoutineSymbol) and not suffixes:
            value = TypedValue(ProcedureValue(symbol.name), symbol.signature)
        elif isinstance(symbol, Standard):
            cause = f"the standard routine '{name}' cannot be passed; wrap it in one of your own"
            raise self.names.error(cause, name)
        else:
            value = self.place(node).value
        given = value.type
        # Before ISO 7185, a procedural parameter did not list its own, which had to be values.
        if isinstance(given, Signature) and not wanted.formals:
            by_reference = tuple(formal for formal in given.formals if formal.by_reference)
            given = Signature(by_reference, given.result)
        self._check_same_type(given, wanted, node)
        return value

    def _holder(self, callee: Designated | TypedValue, name: Token) -> Variable:
        """The variable that holds the routine which is to be called."""
        if not isinstance(callee, Designated) or callee.selectors:
            cause = "a call of an element or a field is not supported; assign it to a variable"
            raise self.names.error(cause, name)
        return callee.variable


def item_parts(node: Any) -> Sequence[Any]:
    """The expressions of an argument, which may have a width and a precision."""
    parts: Sequence[Any] = node.children if getattr(node, "data", None) == "formatted" else [node]
    return parts


def _spelt(type: types.Type) -> str:
    if isinstance(type, Pointer):
        return f"^{type.domain.name}"
    return (types.scalar_name(type) if isinstance(type, Signature) else None) or type.name


def _literal(token: Token) -> TypedValue:
    if token.type == "INTEGER":
        digits = token.lstrip("$0") or "0"
        if len(digits) > _LONGEST_NUMBER:
            return TypedValue.unknown(types.INTEGER)
        return TypedValue.integer(int(digits, 16 if token[0] == "$" else 10))
    if token.type != "STRING":
        return TypedValue.unknown(types.REAL if token.type == "REAL" else types.NIL)
    if character := _CHARACTER.fullmatch(token):
        return TypedValue(ord(character[1][0]) if character[1] else int(character[2]), types.CHAR)
    return TypedValue.unknown(types.CHAR if len(token) == len("'x'") else types.STRING)
