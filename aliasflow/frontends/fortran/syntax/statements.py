"""Tells what kind a statement is, and parses the executable ones."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, partial
from typing import NamedTuple

from aliasflow.frontends.fortran.syntax import brackets, specification
from aliasflow.frontends.fortran.syntax.brackets import NAME, enclosed, parenthesised, split
from aliasflow.frontends.fortran.syntax.expressions import parse_expression, parse_list
from aliasflow.frontends.fortran.syntax.nodes import (
    Action,
    Apply,
    Assignment,
    Begin,
    CallStatement,
    Clause,
    End,
    Executable,
    Jump,
    Keyword,
    Leave,
    PointerAssignment,
    Range,
    Star,
    Statement,
    Syntax,
    Unread,
    UnreadableError,
    descendants,
    root_name,
)

JUMPING_SPECIFIERS = ("err", "end", "eor")
_NAMES = re.compile(rf"{NAME}(?:%{NAME})*")
_COMPONENTS = re.compile(rf"(?:%{NAME})*")
_CONSTRUCT_NAME = re.compile(rf"({NAME}):(?!:)")
_DO = re.compile(r"(\d*),?(.*)")
_END = re.compile(
    r"end(?:(if|do|select|where|forall|associate|blockdata|block|critical|team|interface|type|enum"
    rf"|subroutine|function|program|module|submodule|procedure)(?:{NAME})?(?:\(.*\))?)?"
)
_OLD_PRINT = re.compile(r"type[*\d']")
_WORD = re.compile(rf"{NAME}|\d+")
# What an unreadable statement still tells of the structure around it.
_OUTLINES: tuple[tuple[re.Pattern[str], type[Begin | Clause], str], ...] = (
    (re.compile(r"if\(.*then$"), Begin, "if"),
    (re.compile(r"elseif\("), Clause, "if"),
    (re.compile(r"do(\d*),?(?:while\(|concurrent\(|\w+=.*,)"), Begin, "while"),
    (re.compile(r"select(?:case|type|rank)\("), Begin, "select"),
    (re.compile(r"(?:case|typeis|classis)\("), Clause, "select"),
    (re.compile(r"associate\("), Begin, "associate"),
    (re.compile(r"where\((?!.*\)[a-z][^=]*=[^=])"), Begin, "where"),
    (re.compile(r"forall\((?!.*\)[a-z][^=]*=[^=])"), Begin, "forall"),
)


class Parsed(NamedTuple):
    """What one statement of the source comes to."""

    statements: tuple[Statement, ...]
    applied: frozenset[str]
    """The names that it calls or subscripts."""
    labels: tuple[str, ...]
    """The labels that it may jump to."""


@lru_cache(maxsize=2**17)
def parse_statement(text: str) -> Parsed:
    """A statement in lower case and without blanks. Raises `UnreadableError`."""
    if not text.isascii():
        raise UnreadableError("it has a character that is not Fortran's")
    statements = tuple(_parse(text))
    applied, labels = set(), list[str]()
    for statement in statements:
        if not isinstance(statement, Executable):
            continue
        labels += _labels(statement)
        for node in descendants(statement):
            if type(node) is Apply and type(node.base) is str and not is_substring(node):
                applied.add(node.base)
    return Parsed(statements, frozenset(applied), tuple(labels))


def unread_statement(spaced: str, text: str) -> Parsed:
    """What stands for a statement that cannot be parsed. It keeps its place in the structure."""
    # In fixed form a keyword may run into the name after it.
    keyword = _KEYWORD.match(text)
    after = _WORD.findall(text[keyword.end() :])[:1] if keyword else []
    words = _WORD.findall(spaced.lower().replace("\n", "")) + after
    unread = Unread(tuple(dict.fromkeys(word.lstrip("0") for word in words)))
    named = _CONSTRUCT_NAME.match(text)
    for pattern, node, kind in _OUTLINES:
        if match := pattern.match(text, named.end() if named else 0):
            outline: Statement = Clause(kind, (unread,))
            if node is Begin:
                last_label = match[1].lstrip("0") if pattern.groups else ""
                outline = Begin(kind, (unread,), named[1] if named else "", last_label)
            return Parsed((outline,), frozenset(), ())
    return Parsed((unread,), frozenset(), ())


def is_substring(node: Apply) -> bool:
    """Whether its only argument is a range, which no function can be given."""
    return len(node.arguments) == 1 and type(node.arguments[0]) is Range


def _labels(statement: Executable) -> Iterable[str]:
    match statement:
        case Jump(kind, labels) if kind != "assign":
            return labels
        case CallStatement(call):
            return [item.label for item in call.arguments if isinstance(item, Star)]
        case Action(_, specifiers):
            named = [item for item in specifiers if isinstance(item, Keyword)]
            return [str(item.value) for item in named if item.name in JUMPING_SPECIFIERS]
    return ()


def _parse(text: str) -> list[Statement]:
    if "=" in text and (assignment := _assignment(text)):
        return [assignment]
    if ":" in text and (named := _CONSTRUCT_NAME.match(text)):
        match _keyword_statement(text[named.end() :]):
            case [Begin() as begin]:
                return [begin._replace(name=named[1])]
        raise UnreadableError("only a construct can have a name")
    return _keyword_statement(text)


def _keyword_statement(text: str) -> list[Statement]:
    if end := _END.fullmatch(text):
        return [End(end[1] or "")]
    if specification.TYPE_KEYWORD.match(text):
        return specification.declaration(text)
    if _OLD_PRINT.match(text):
        return _transfer("print", text.removeprefix("type"))
    if keyword := _KEYWORD.match(text):
        return _PARSERS[keyword[0]](text[keyword.end() :])
    raise UnreadableError("it is not a Fortran statement")


def _assignment(text: str) -> Statement | None:
    """The assignment that a text is, if any. No keyword is reserved, so this is tried first."""
    match = _NAMES.match(text)
    while match and text.startswith(("(", "["), match.end()):
        match = _COMPONENTS.match(text, brackets.closing(text, match.end()))
    if not match or not text.startswith("=", match.end()):
        return None
    left, right = text[: match.end()], text[match.end() + 1 :]
    if text.startswith(("do", "use", "procedure")) and len(split(right)) > 1:
        return None
    if right.startswith(">"):
        return PointerAssignment(parse_expression(left), parse_expression(right[1:]))
    return Assignment(parse_expression(left), parse_expression(right))


def _if(text: str) -> list[Statement]:
    inside, rest = parenthesised(text)
    condition = parse_expression(inside)
    if rest == "then":
        return [Begin("if", (condition,))]
    if rest[:1].isdigit():
        labels = tuple(map(brackets.label, rest.split(",")))
        if len(labels) != 3:
            raise UnreadableError("an arithmetic IF needs three labels")
        return [Jump("arithmetic", labels, condition)]
    return _around(Begin("if", (condition,)), rest)


def _around(begin: Begin, text: str) -> list[Statement]:
    """A construct of the one statement in `text`."""
    if text.count(")if(") + text.count(")where(") + text.count(")forall(") > 1:
        raise UnreadableError("this statement cannot be conditional")
    inner = _parse(text)
    whole = len(inner) > 1 or not any(isinstance(item, Begin | Clause | End) for item in inner)
    if not (inner and whole and all(isinstance(item, Executable) for item in inner)):
        raise UnreadableError("this statement cannot be conditional")
    return [begin, *inner, End(begin.kind)]


def _masked(kind: str, text: str) -> list[Statement]:
    inside, rest = parenthesised(text)
    begin = Begin(kind, _indices(inside) if kind == "forall" else (parse_expression(inside),))
    return _around(begin, rest) if rest else [begin]


def _indices(text: str) -> tuple[Syntax, ...]:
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
        kind, operands = "concurrent", _indices(inside)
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
    return [Clause("select", (), specification.named_type(parenthesised("(" + text)[0]))]


def _class_guard(text: str) -> list[Statement]:
    spec = specification.named_type(parenthesised(text)[0])
    return [Clause("select", (), spec._replace(base="class"))]


def _goto(text: str) -> list[Statement]:
    if text.isdigit():
        return [Jump("goto", (brackets.label(text),))]
    if text.startswith("("):
        inside, rest = parenthesised(text)
        labels = tuple(map(brackets.label, split(inside)))
        return [Jump("computed", labels, parse_expression(rest.removeprefix(",")))]
    name, _, listed = text.partition("(")
    labels = tuple(map(brackets.label, split(listed.removesuffix(")"))))
    return [Jump("assigned", labels, brackets.name(name.removesuffix(",")))]


def _assign(text: str) -> list[Statement]:
    label, _, name = text.partition("to")
    return [Jump("assign", (brackets.label(label),), brackets.name(name))]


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
_PARSERS: Mapping[str, Callable[[str], list[Statement]]] = {
    **specification.PARSERS,
    **{keyword: partial(_transfer, keyword) for keyword in _TRANSFERS},
    **{word: partial(_with_items, word) for word in ("return", "stop", "pause", "continue")},
    **{keyword: partial(_leave, keyword) for keyword in ("exit", "cycle")},
    **{keyword: partial(_masked, keyword) for keyword in ("where", "forall")},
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
    "if": _if,
    "punch": partial(_transfer, "print"),
    "rank": partial(_clause, "select"),
    "selectcase": partial(_bindings, "select"),
    "selectrank": partial(_bindings, "selecttype"),
    "selecttype": partial(_bindings, "selecttype"),
    "typeis(": _guard,
}
_KEYWORD = re.compile("|".join(map(re.escape, sorted(_PARSERS, key=len, reverse=True))))
