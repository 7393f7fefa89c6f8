"""Tells what kind a statement is, and has it parsed."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, partial
from typing import NamedTuple

from aliasflow.frontends.fortran.syntax import brackets, executable, specification
from aliasflow.frontends.fortran.syntax.brackets import NAME, parenthesised, split
from aliasflow.frontends.fortran.syntax.expressions import parse_expression
from aliasflow.frontends.fortran.syntax.nodes import (
    Action,
    Apply,
    Assignment,
    Begin,
    CallStatement,
    Clause,
    End,
    Executable,
    Goto,
    Keyword,
    PointerAssignment,
    Star,
    Statement,
    Triplet,
    Unread,
    UnreadableError,
    descendants,
)
from aliasflow.frontends.fortran.syntax.types import TYPE_KEYWORD

JUMPING_SPECIFIERS = ("err", "end", "eor")
_NAMES = re.compile(rf"{NAME}(?:%{NAME})*")
_COMPONENTS = re.compile(rf"(?:%{NAME})*")
_CONSTRUCT_NAME = re.compile(rf"({NAME}):(?!:)")
_END = re.compile(
    r"end(?:(if|do|select|where|forall|associate|blockdata|block|critical|team|interface|type|enum"
    rf"|subroutine|function|program|module|submodule|procedure)(?:{NAME})?(?:\(.*\))?)?"
)
_OLD_PRINT = re.compile(r"type[*\d']")
_WORD = re.compile(rf"'(?:'|[0-9a-f]{{2}})|({NAME}|\d+)")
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
    unread = Unread(tuple(dict.fromkeys(word.lstrip("0") for word in words if word)))
    named = _CONSTRUCT_NAME.match(text)
    for pattern, node, kind in _OUTLINES:
        if match := pattern.match(text, named.end() if named else 0):
            outline: Statement = Clause(kind, (unread,))
            if node is Begin:
                last_label = match[1].lstrip("0") if pattern.groups else ""
                outline = Begin(kind, (unread,), named[1] if named else "", last_label)
            return Parsed((outline,), frozenset(), ())
    return Parsed((unread,), frozenset(), ())


def opens_or_divides_construct(text: str) -> bool:
    """Whether a statement begins a construct, or is a clause with operands."""
    return isinstance(unread_statement("", text).statements[0], Begin | Clause)


def begins_action(text: str) -> bool:
    """Whether a statement that cannot be read begins as an executable one does."""
    keyword = _KEYWORD.match(text)
    return "=" in text or (keyword is not None and keyword[0] not in specification.PARSERS)


def is_substring(node: Apply) -> bool:
    """Whether its only argument is a range, which no function can be given."""
    return len(node.arguments) == 1 and type(node.arguments[0]) is Triplet


def _labels(statement: Executable) -> Iterable[str]:
    match statement:
        case Goto(kind, labels) if kind != "assign":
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
    if TYPE_KEYWORD.match(text):
        return specification.declaration(text)
    if _OLD_PRINT.match(text):
        return _PARSERS["print"](text.removeprefix("type"))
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
        return [Goto("arithmetic", labels, condition)]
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
    operands = executable.indices(inside) if kind == "forall" else (parse_expression(inside),)
    return _around(Begin(kind, operands), rest) if rest else [Begin(kind, operands)]


_PARSERS: Mapping[str, Callable[[str], list[Statement]]] = {
    **specification.PARSERS,
    **executable.PARSERS,
    "forall": partial(_masked, "forall"),
    "if": _if,
    "where": partial(_masked, "where"),
}
_KEYWORD = re.compile("|".join(map(re.escape, sorted(_PARSERS, key=len, reverse=True))))
