"""Parses the executable statements that have no other statement within them."""

import re
from collections.abc import Callable, Mapping
from functools import partial

from aliasflow.frontends.fortran.syntax import brackets
from aliasflow.frontends.fortran.syntax.brackets import enclosed, parenthesised, split
from aliasflow.frontends.fortran.syntax.expressions import parse_expression, parse_list
from aliasflow.frontends.fortran.syntax.nodes import (
    Action,
    Apply,
    Begin,
    CallStatement,
    Clause,
    Goto,
    Keyword,
    Leave,
    Star,
    Statement,
    Syntax,
    UnreadableError,
    root_name,
)
from aliasflow.frontends.fortran.syntax.types import named_type

_DO = re.compile(r"(\d*),?(.*)")


def indices(text: str) -> tuple[Syntax, ...]:
    """The `name=range` pairs and the mask of a FORALL or a DO CONCURRENT."""
    operands: list[Syntax] = []
    for item in split(split(text or "?", "::")[-1]):
        if len(split(item, ":")) == 1:
            operands.append(parse_expression(item))
        else:
            name, _, bounds = item.partition("=")
            operands += [Keyword(brackets.name(name), found) for found in parse_list(bounds)]
    return tuple(operands)


def _do(text: str) -> list[Statement]:
    match = _DO.match(text)
    assert match is not None
    last_label, control = match[1].lstrip("0"), match[2]
    operands: tuple[Syntax, ...] = ()
    if not control:
        kind = "while"
    elif control.startswith("while("):
        kind, operands = "while", (parse_expression(control.removeprefix("while")),)
    elif control.startswith("concurrent("):
        inside, rest = parenthesised(control.removeprefix("concurrent"))
        kind, operands = "concurrent", indices(inside)
        for locality, names in re.findall(r"(local(?:_init)?)\(([^)]*)\)", rest):
            for name in map(brackets.name, split(names)):
                operands += (Keyword(name, name if locality == "local_init" else Star()),)
    else:
        name, _, bounds = control.partition("=")
        kind, operands = "do", (brackets.name(name), *map(parse_expression, split(bounds)))
        if len(operands) not in (3, 4):
            raise UnreadableError("a DO needs two bounds")
    return [Begin(kind, operands, "", last_label)]


def _bindings(kind: str, text: str) -> list[Statement]:
    """ASSOCIATE or SELECT. A name that is bound to a selector becomes its keyword."""
    operands: list[Syntax] = []
    for item in split(enclosed(text)):
        name, arrow, selector = item.rpartition("=>")
        value = parse_expression(selector)
        operands.append(Keyword(brackets.name(name), value) if arrow else value)
    if not operands or (kind != "associate" and len(operands) > 1):
        raise UnreadableError("one selector is expected")
    return [Begin(kind, tuple(operands))]


def _plain(statement: Statement, text: str) -> list[Statement]:
    """A statement that has no operand, but may name its construct."""
    if text:
        brackets.name(text)
    return [statement]


def _clause(kind: str, text: str) -> list[Statement]:
    if not text.startswith("("):
        return _plain(Clause(kind), text)
    inside, rest = parenthesised(text)
    operands = parse_list(inside) if kind == "select" else (parse_expression(inside),)
    if not operands or (kind == "if" and not rest.startswith("then")):
        raise UnreadableError("the clause is incomplete")
    return [Clause(kind, operands)]


def _guard(text: str) -> list[Statement]:
    return [Clause("select", (), named_type(parenthesised("(" + text)[0]))]


def _class_guard(text: str) -> list[Statement]:
    spec = named_type(parenthesised(text)[0])
    return [Clause("select", (), spec._replace(base="class"))]


def _goto(text: str) -> list[Statement]:
    if text.isdigit():
        return [Goto("goto", (brackets.label(text),))]
    if text.startswith("("):
        inside, rest = parenthesised(text)
        labels = tuple(map(brackets.label, split(inside)))
        return [Goto("computed", labels, parse_expression(rest.removeprefix(",")))]
    name, _, listed = text.partition("(")
    labels = tuple(map(brackets.label, split(listed.removesuffix(")"))))
    return [Goto("assigned", labels, brackets.name(name.removesuffix(",")))]


def _assign(text: str) -> list[Statement]:
    label, _, name = text.partition("to")
    return [Goto("assign", (brackets.label(label),), brackets.name(name))]


def _call(text: str) -> list[Statement]:
    callee = parse_expression(text if text.endswith(")") else text + "()")
    if not isinstance(callee, Apply) or root_name(callee) is None:
        raise UnreadableError("a procedure is expected")
    return [CallStatement(callee)]


def _leave(kind: str, text: str) -> list[Statement]:
    return [Leave(kind, text and brackets.name(text))]


def _with_items(keyword: str, text: str) -> list[Statement]:
    if keyword == "continue" and text:
        raise UnreadableError("text follows CONTINUE")
    return [Action(keyword, (), parse_list(text.removeprefix(",")))]


def _transfer(keyword: str, text: str) -> list[Statement]:
    """`keyword (specifiers) items`, or the short form `keyword format, items`."""
    if keyword == "print" or not text.startswith("("):
        first, *items = parse_list(text or "*")
        return [Action(keyword, (Keyword("fmt", first),), tuple(items))]
    inside, rest = parenthesised(text)
    if keyword == "allocate" and len(pieces := split(inside, "::")) == 2:
        # Of the type, only its parameters are read.
        parameters = pieces[0].partition("(")[2].removesuffix(")")
        inside = f"{pieces[1]},type=transfer({parameters})"
    return [Action(keyword, parse_list(inside), parse_list(rest.removeprefix(",")))]


_TRANSFERS = """read write print open close inquire rewind backspace endfile flush wait encode
    decode allocate deallocate nullify syncall syncimages syncmemory syncteam lock unlock
    eventpost eventwait formteam""".split()  # noqa: SIM905
PARSERS: Mapping[str, Callable[[str], list[Statement]]] = {
    **{keyword: partial(_transfer, keyword) for keyword in _TRANSFERS},
    **{word: partial(_with_items, word) for word in ("return", "stop", "pause", "continue")},
    **{keyword: partial(_leave, keyword) for keyword in ("exit", "cycle")},
    **{keyword: partial(_plain, Begin(keyword)) for keyword in ("block", "critical")},
    **{f"{word}default": partial(_plain, Clause("select")) for word in ("case", "class", "rank")},
    "accept": partial(_transfer, "read"),
    "assign": _assign,
    "associate": partial(_bindings, "associate"),
    "call": _call,
    "case": partial(_clause, "select"),
    "changeteam": lambda text: [Begin("team")],
    "classis": _class_guard,
    "do": _do,
    "else": partial(_plain, Clause("if")),
    "elseif": partial(_clause, "if"),
    "elsewhere": partial(_clause, "where"),
    "errorstop": partial(_with_items, "stop"),
    "failimage": partial(_with_items, "stop"),
    "goto": _goto,
    "punch": partial(_transfer, "print"),
    "rank": partial(_clause, "select"),
    "selectcase": partial(_bindings, "select"),
    "selectrank": partial(_bindings, "selecttype"),
    "selecttype": partial(_bindings, "selecttype"),
    "typeis(": _guard,
}
"""For each keyword, the parser of the text that follows it."""
