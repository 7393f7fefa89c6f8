"""What each rule of the grammar builds. They run as the text is parsed, so no tree is kept."""

import json
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import fields, replace
from itertools import combinations
from typing import Any, NamedTuple

from lark import Token, Transformer

from aliasflow.cfg import (
    NEXT,
    OPAQUE,
    RETURN,
    STOP,
    UNKNOWN,
    Assign,
    Branch,
    Call,
    Dimension,
    Exit,
    InputError,
    Intent,
    Language,
    Operation,
    Part,
    Position,
    Primitive,
    Procedure,
    Role,
    Section,
    Variable,
    limits,
)
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.cfg.drafts import Draft, Jump, Name, ProcedureName, Statement, Unit
from aliasflow.cfg.procedure import FLOW, LANGUAGES
from aliasflow.frontends.flow.spelling import split_qualified

CURRENT_FILE: ContextVar[str] = ContextVar("file")
"""The file being parsed. One parser serves all files, since it is slow to make."""

_LONGEST_NUMBER = 4000
_Children = list[Any]


class _Parenthesised(NamedTuple):
    """Kept for one step: `(x)` is a copy as an argument, and `-(1)` is no literal."""

    inner: Any


class _Attribute(NamedTuple):
    name: Name
    value: Any


class _Line(NamedTuple):
    """What a line adds to one list of its `Unit` or `Draft`."""

    field: str
    items: Sequence[Any]


class _Handler(NamedTuple):
    exit: str
    target: Jump | Exit
    position: Position


class _ExpressionActions(Transformer[Token, Unit]):
    def name(self, children: _Children) -> Name:
        token = children[0]
        text = str(token) if token.type == "WORD" and token[0] != '"' else "::".join(_parts(token))
        return Name(text, _at(token))

    def procedure_name(self, children: _Children) -> Name:
        return Name(".".join(map(_word, children)), _at(children[0]))

    def procedure_value(self, children: _Children) -> ProcedureName:
        return ProcedureName(children[0])

    def number(self, children: _Children) -> int:
        if len(children[0]) > _LONGEST_NUMBER:
            raise limits.over_limit("digits in a number", _LONGEST_NUMBER, _at(children[0]))
        return int(children[0])

    def parenthesised(self, children: _Children) -> _Parenthesised:
        return _Parenthesised(_bare(children[0]))

    def prefix(self, children: _Children) -> int | Operation:
        operator, operand = children
        if operator == "-" and isinstance(operand, int):
            return -operand
        return Operation(str(operator), (_bare(operand),))

    def expression(self, children: _Children) -> Any:
        terms = [_bare(term) for term in children[::2]]
        operators = [str(operator) for operator in children[1::2]]
        if len(operators) >= limits.NESTING_DEPTH and _regroupable(set(operators)):
            return _balanced(terms, operators)
        result = terms[0]
        for operator, term in zip(operators, terms[1:], strict=True):
            result = Operation(operator, (result, term))
        return result

    conjunction = comparison = sum = product = expression

    def opaque(self, children: _Children) -> Operation:
        return Operation(OPAQUE, tuple(map(_bare, children[1:])))

    def part(self, children: _Children) -> Part:
        variable, *selectors = children
        return Part(variable, () if selectors == [()] else tuple(selectors))

    def subscripts(self, children: _Children) -> tuple[Any, ...]:
        return tuple(map(_bare, children))

    def section(self, children: _Children) -> Section:
        return Section(*map(_bare, children))

    def component(self, children: _Children) -> str:
        return _word(children[0])


class _StatementActions(_ExpressionActions):
    def label(self, children: _Children) -> Jump:
        token = children[0]
        return Jump(_word(token), _at(token))

    jump = label

    def labelled(self, children: _Children) -> Statement:
        label, statement = children
        statement.label = label.label
        assert isinstance(statement, Statement)
        return statement

    def uses(self, children: _Children) -> _Children:
        return children

    defines = may_define = targets = callees = arguments = attributes = shape = formals = uses

    def primitive(self, children: _Children) -> Statement:
        *parts, targets = children
        if isinstance(parts[0], Token):
            return Statement(Primitive, {}, _plain(targets), position=_at(parts[0]))
        lists = {_EFFECTS[keyword]: tuple(names) for keyword, *names in parts}
        return Statement(Primitive, lists, _plain(targets), position=_at(parts[0][0]))

    def assign(self, children: _Children) -> Statement:
        destination, value, attributes, targets = children
        start = destination if isinstance(destination, Name) else destination.variable
        parts = {"destination": destination, "value": _bare(value)}
        if attributes:
            parts.update(_settings(attributes, {"implicit": bool}))
        return Statement(Assign, parts, _plain(targets), position=start.position)

    def branch(self, children: _Children) -> Statement:
        keyword, test, targets = children
        both = _plain(targets) if len(targets) > 1 else [*_plain(targets), NEXT]
        return Statement(Branch, {"test": _bare(test)}, both, position=_at(keyword))

    def call(self, children: _Children) -> Statement:
        keyword, callees, arguments, targets = children
        parts = {"arguments": tuple(arguments)}
        if isinstance(callees[0], _Line):
            parts["through"] = callees.pop(0).items[0]
        plain = [target for target in targets or () if not isinstance(target, _Handler)]
        exits = [target[:2] for target in targets or () if isinstance(target, _Handler)]
        callees = callees or [Name(UNKNOWN)]
        return Statement(Call, parts, plain or (NEXT,), exits, callees, position=_at(keyword))

    def unknown_callee(self, children: _Children) -> Name:
        return Name(UNKNOWN)

    def through(self, children: _Children) -> _Line:
        return _Line("through", children[1:])

    def argument(self, children: _Children) -> Any:
        given = children[0]
        if isinstance(given, _Parenthesised) and isinstance(given.inner, Name | Part):
            return Operation("+", (given.inner,))  # type: ignore[arg-type]
        return None if isinstance(given, Token) else _bare(given)

    def leave(self, children: _Children) -> Exit:
        return RETURN if children[0] is None else Exit(_word(children[0]))

    def stop(self, children: _Children) -> Exit:
        return STOP

    def handler(self, children: _Children) -> _Handler:
        return _Handler(_word(children[0]), children[1], _at(children[0]))


class Actions(_StatementActions):
    """Builds a `Unit`. Each method is named after its rule."""

    def start(self, children: _Children) -> Unit:
        unit, language = Unit(), FLOW
        for child in children:
            if isinstance(child, Language):
                language = child
            elif isinstance(child, Draft):
                child.header = replace(child.header, language=language)
                unit.drafts.append(child)
            else:
                getattr(unit, child.field).extend(child.items)
        return unit

    def globals(self, children: _Children) -> _Line:
        return _Line("globals", children)

    def extern(self, children: _Children) -> _Line:
        return _Line("externs", [name.text for name in children])

    def overlap(self, children: _Children) -> _Line:
        return _Line("overlaps", list(combinations(children, 2)))

    def locals(self, children: _Children) -> _Line:
        role = Role(str(children[0]))
        return _Line("variables", [replace(variable, role=role) for variable in children[1:]])

    def synonym(self, children: _Children) -> _Line:
        return _Line("synonyms", [(_word(children[0]), children[1])])

    def language(self, children: _Children) -> Language:
        word, attributes = children
        name = _word(word)
        if not attributes:
            if name not in LANGUAGES:
                raise unknown_name("language", name, LANGUAGES, _at(word))
            return LANGUAGES[name]
        rules = {rule.name: bool if rule.default is False else int for rule in fields(Language)[1:]}
        settings = _settings(attributes, {"custom": bool, **rules})
        settings.pop("custom", None)
        return Language(name, **settings)

    def procedure(self, children: _Children) -> Draft:
        keyword, name, formals, parent, attributes, *lines = children
        flags = _settings(attributes, dict.fromkeys(("main", "nomain", "public", "external"), bool))
        if not flags.pop("nomain", False) and name.text == "main" and parent is None:
            flags["main"] = True
        draft = Draft(Procedure(name.text, position=_at(keyword), **flags), parent, formals)
        for line in lines:
            if isinstance(line, _Line):
                getattr(draft, line.field).extend(line.items)
        draft.statements = _statements([line for line in lines if not isinstance(line, _Line)])
        return draft

    def formal(self, children: _Children) -> Variable:
        role, variable = children
        assert isinstance(variable, Variable)
        return replace(variable, role=Role(str(role)) if role else Role.REFERENCE)

    def variable(self, children: _Children) -> Variable:
        token, shape, type_name, attributes = children
        *group, name = _parts(token)
        settings = _settings(attributes, {"length": object, "intent": Intent, "documented": Intent})
        return Variable(
            name,
            type=type_name and _word(type_name),
            aggregate=shape is not None,
            shape=tuple(shape or ()),
            length=settings.get("length"),
            group="".join(group),
            intent=settings.get("intent"),
            documented_intent=settings.get("documented"),
            position=_at(token),
        )

    def dimension(self, children: _Children) -> Dimension:
        lower, upper = map(_bare, children)
        return Dimension(1 if lower is None else lower, None if isinstance(upper, Token) else upper)

    def attribute(self, children: _Children) -> _Attribute:
        return _Attribute(Name(_word(children[0]), _at(children[0])), _bare(children[1]))


_EFFECTS = {"use": "uses", "def": "defines", "maydef": "may_define"}


def _at(token: Token) -> Position:
    return Position(CURRENT_FILE.get(), token.line or 0, token.column or 0)


def _parts(token: Token) -> list[str]:
    """A name, after its qualifier if it has one."""
    written = split_qualified(token) if token.type == "QUALIFIED" else [token]
    return [_unquoted(part, token) for part in written]


def _word(token: Token) -> str:
    return _unquoted(token, token)


def _unquoted(written: str, token: Token) -> str:
    if not written.startswith('"'):
        return str(written)
    try:
        text = str(json.loads(written, strict=False))
        text.encode()
    except ValueError:
        raise InputError("a quoted name has the escapes of a JSON string", _at(token)) from None
    return text


def _bare(expression: Any) -> Any:
    return expression.inner if isinstance(expression, _Parenthesised) else expression


def _regroupable(operators: set[str]) -> bool:
    return operators <= {"+", "-"} or operators in ({"*"}, {"and"}, {"or"})


def _balanced(terms: list[Any], operators: list[str]) -> Any:
    """A long sum or product as a shallow tree of the same value, by pairing neighbours."""
    signed = list(zip(["+", *operators], terms, strict=True))
    while len(signed) > 1:
        paired = []
        for (sign, left), (operator, right) in zip(signed[::2], signed[1::2], strict=False):
            within = {"+": "-", "-": "+"}[operator] if sign == "-" else operator
            paired.append((sign, Operation(within, (left, right))))
        signed = paired + signed[2 * len(paired) :]
    return signed[0][1]


def _plain(targets: list[Any] | None) -> Sequence[Any]:
    for target in targets or ():
        if isinstance(target, _Handler):
            raise InputError("only a call has targets for named exits", target.position)
    return targets or (NEXT,)


def _statements(lines: Sequence[Statement | Jump]) -> list[Statement]:
    """A label alone on its line belongs to the next statement, or else to a `skip`."""
    statements: list[Statement] = []
    waiting = False
    for line in lines:
        if isinstance(line, Jump):
            statements.append(Statement(Primitive, {}, label=line.label, position=line.position))
        else:
            if waiting and line.label is None:
                line.label = statements.pop().label
            statements.append(line)
        waiting = isinstance(line, Jump)
    return statements


def _settings(attributes: Sequence[_Attribute], kinds: dict[str, type]) -> dict[str, Any]:
    """The value of each attribute. `kinds` says which are allowed, and what each takes."""
    settings: dict[str, Any] = {}
    for (name, position), value in attributes:
        if name not in kinds:
            raise unknown_name("attribute", name, kinds, position)
        kind = kinds[name]
        if kind is bool and value is None:
            settings[name] = True
        elif kind is Intent and isinstance(value, Name) and value.text in tuple(Intent):
            settings[name] = Intent(value.text)
        elif (kind is object and value is not None) or (kind is int and _is_width(value)):
            settings[name] = value
        else:
            raise InputError(f"@{name} takes {_TAKES[kind]}", position)
    return settings


def _is_width(value: object) -> bool:
    return isinstance(value, int) and 0 < value <= _LONGEST_NUMBER


_TAKES = {bool: "no value", int: "a width in bits", Intent: "in, out or inout", object: "a value"}
