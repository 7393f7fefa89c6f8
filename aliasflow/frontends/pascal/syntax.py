"""Text to syntax tree, and what to say when that fails."""

import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from aliasflow.cfg import InputError, Notice, Position, limits
from aliasflow.frontends.pascal.dialects import foreign_construct, unsupported
from aliasflow.frontends.pascal.text import Source, plain_text

Node: TypeAlias = "Tree[Token]"

_DESCRIPTIONS = {
    "NAME": "a name",
    "INTEGER": "a number",
    "REAL": "a number",
    "STRING": "a string",
    "COMPARISON": "an operator",
}
_OPERATORS = ("PLUS", "MINUS", "TIMES", "SLASH", "DIV", "MOD", "AND", "OR", "IN", "EQUALS")
# Nodes that only hold the parts of their parent, and so are no level of nesting.
_WRAPPERS = frozenset({"program", "block", "arm", "default", "fields", "section"})


def parse_tree(source: Source) -> tuple[Node, list[Notice]]:
    """The tree of a program, which is nested no deeper than the limit."""
    iso = plain_text(source, paired_comments=False)
    try:
        tree, end = _parse(iso, source)
        text = iso
    except InputError as iso_error:
        text = plain_text(source, paired_comments=True)
        if text == iso:
            raise
        try:
            tree, end = _parse(text, source)
        except InputError as error:
            raise max(iso_error, error, key=lambda found: found.position[1:]) from None
    _check_depth(tree, source)
    if rest := re.compile(r"\S").search(text, end):
        message = "the text after the program's final 'end.' is not read"
        return tree, [Notice(message, source.position_of(rest.start()))]
    return tree, []


def position_of(node: "Node | Token", source: Source) -> Position:
    """Where the first token of a node is."""
    if not isinstance(node, Token):
        pending: list[Node | Token | None] = [node]
        while pending:
            child = pending.pop()
            if isinstance(child, Token):
                return position_of(child, source)
            if child is not None:
                pending += reversed(child.children)
        return Position(source.file)
    return source.position(node.line or 0, node.column or 0)


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="program", parser="lalr", lexer="basic")


def _parse(text: str, source: Source) -> tuple[Node, int]:
    """The tree, and the offset at which the program ends."""
    parser: Any = _parser().parse_interactive(text)
    last: Token | None = None
    otherwise_is_a_name = False
    try:
        for token in _parser().lex(text):
            # ISO does not reserve the word, so a program that declares it does not get the keyword.
            if token.type == "OTHERWISE" and (
                otherwise_is_a_name or "OTHERWISE" not in parser.choices()
            ):
                token.type, otherwise_is_a_name = "NAME", True
            parser.feed_token(token)
            finished = token == "." and last == "end"
            last = token
            if finished:
                return parser.feed_eof(token), token.end_pos or 0
    except UnexpectedCharacters as error:
        offset = error.pos_in_stream or 0
        causes = {"{": "this comment is never closed", "'": "this string is never closed"}
        cause = causes.get(error.char, f"the character {error.char!r} is not Pascal")
    except UnexpectedToken as error:
        offset = error.token.start_pos or 0
        found = source.text[offset : error.token.end_pos][:40]
        cause = f"syntax error: expected {_one_of(parser.accepts())}, but found {found!r}"
    else:
        if last is None:
            raise InputError("there is no program in this file", source.position(1, 1))
        offset = last.end_pos or 0
        cause = f"syntax error: expected {_one_of(parser.accepts())}, but the file ends"
    if foreign := foreign_construct(text, source.text, offset):
        construct, offset = foreign
        cause = unsupported(construct)
    raise InputError(cause, source.position_of(offset))


def _one_of(terminals: Iterable[str]) -> str:
    """The terminals in words. Those that can only go on with an expression count as one."""
    names = set(terminals)
    if "NIL" in names:
        return "an expression"
    if "WHILE" in names:
        return "a statement"
    if "ARRAY" in names and "RECORD" in names:
        return "a type"
    if "BEGIN" in names:
        return "a declaration or 'begin'"
    if "TIMES" in names:
        names = names.difference(_OPERATORS, ("DOT", "CIRCUMFLEX", "BRACKET", "LPAR"))
        names.add("COMPARISON")
    names.discard("OTHERWISE")
    words = sorted(
        {
            _DESCRIPTIONS.get(name) or repr(_parser().get_terminal(name).pattern.value)
            for name in names
        }
    )
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _check_depth(tree: Node, source: Source) -> None:
    pending = [(tree, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > limits.NESTING_DEPTH:
            place = position_of(node, source)
            raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, place)
        for index, child in enumerate(node.children):
            if isinstance(child, Tree):
                else_if = index == 3 and node.data == child.data == "conditional"
                flat = else_if or child.data in _WRAPPERS or not child.children
                pending.append((child, depth + (not flat)))
