"""Builds statements."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from lark import Token

from aliasflow.cfg import (
    NEXT,
    RETURN,
    STOP,
    UNKNOWN,
    Assign,
    Branch,
    Call,
    Exit,
    InputError,
    Operation,
    Part,
    Position,
    Primitive,
)
from aliasflow.cfg.building.drafts import Jump, Name, Statement
from aliasflow.frontends.flow.actions.attributes import settings_of
from aliasflow.frontends.flow.actions.expressions import ExpressionActions, Parenthesised, bare
from aliasflow.frontends.flow.actions.tokens import Children, position_of, word_of

_EFFECTS = {"use": "uses", "def": "defines", "maydef": "may_define"}
_PRIMITIVE_MARKS: dict[str, Any] = {
    **dict.fromkeys(("exact", "inexact", "elementwise", "failed", "disjoint"), bool),
    "unfilled": Name | Part,
}


class _Through(NamedTuple):
    variable: Name


class _Handler(NamedTuple):
    exit: str
    target: Jump | Exit
    position: Position


class StatementActions(ExpressionActions):
    """Each method is named after its rule."""

    def label(self, children: Children) -> Jump:
        token = children[0]
        if token in (RETURN.name, STOP.name):
            message = f'as a target, {token} is an exit; write this label as "{token}"'
            raise InputError(message, position_of(token))
        return Jump(word_of(token), position_of(token))

    jump = label

    def labelled(self, children: Children) -> Statement:
        label, statement = children
        statement.label = label.label
        assert isinstance(statement, Statement)
        return statement

    def uses(self, children: Children) -> Children:
        return children

    defines = may_define = targets = callees = arguments = attributes = shape = formals = uses

    def primitive(self, children: Children) -> Statement:
        *parts, attributes, targets = children
        unfilled = [attribute for attribute in attributes if attribute.name.text == "unfilled"]
        marks = settings_of(attributes, _PRIMITIVE_MARKS)
        fields: dict[str, Any] = {
            name: marks.pop(name, False) for name in ("elementwise", "failed", "disjoint")
        }
        if marks.pop("unfilled", None):
            fields["unfilled"] = tuple(attribute.value for attribute in unfilled)
        fields["exact"] = "inexact" not in marks if marks else None
        if isinstance(parts[0], Token):
            return Statement(Primitive, fields, _plain(targets), position=position_of(parts[0]))
        fields.update((_EFFECTS[keyword], tuple(names)) for keyword, *names in parts)
        return Statement(Primitive, fields, _plain(targets), position=position_of(parts[0][0]))

    def assign(self, children: Children) -> Statement:
        destination, value, attributes, targets = children
        start = destination if isinstance(destination, Name) else destination.variable
        parts = {"destination": destination, "value": bare(value)}
        if attributes:
            parts.update(
                settings_of(attributes, dict.fromkeys(("implicit", "elementwise", "blank"), bool))
            )
        return Statement(Assign, parts, _plain(targets), position=start.position)

    def branch(self, children: Children) -> Statement:
        keyword, test, targets = children
        both = _plain(targets) if len(targets) > 1 else [*_plain(targets), NEXT]
        return Statement(Branch, {"test": bare(test)}, both, position=position_of(keyword))

    def call(self, children: Children) -> Statement:
        keyword, callees, arguments, attributes, targets = children
        parts: dict[str, Any] = {"arguments": tuple(arguments)}
        if given := settings_of(attributes, {"given": Name}):
            parts["given"] = tuple(given["given"].text.split())
        if isinstance(callees[0], _Through):
            parts["through"] = callees.pop(0).variable
        plain = [target for target in targets or () if not isinstance(target, _Handler)]
        exits = [target[:2] for target in targets or () if isinstance(target, _Handler)]
        callees = callees or [Name(UNKNOWN)]
        return Statement(
            Call, parts, plain or (NEXT,), exits, callees, position=position_of(keyword)
        )

    def unknown_callee(self, children: Children) -> Name:
        return Name(UNKNOWN)

    def through(self, children: Children) -> _Through:
        return _Through(children[1])

    def argument(self, children: Children) -> Any:
        given = children[0]
        if isinstance(given, Parenthesised) and isinstance(given.inner, Name | Part):
            return Operation("+", (given.inner,))  # type: ignore[arg-type]
        return None if isinstance(given, Token) else bare(given)

    def leave(self, children: Children) -> Exit:
        return RETURN if children[0] is None else Exit(word_of(children[0]))

    def stop(self, children: Children) -> Exit:
        return STOP

    def handler(self, children: Children) -> _Handler:
        return _Handler(word_of(children[0]), children[1], position_of(children[0]))


def _plain(targets: list[Any] | None) -> Sequence[Any]:
    for target in targets or ():
        if isinstance(target, _Handler):
            raise InputError("only a call has targets for named exits", target.position)
    return targets or (NEXT,)


def attach_labels(lines: Sequence[Statement | Jump]) -> list[Statement]:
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
