"""Parses lists of expressions with tree-sitter-fortran.

The grammar is shown only a list's *shape*, in which each name and constant is `v`. So it never
takes a name for a keyword, nor meets a constant that it cannot read; and since programs have few
shapes, most lists are answered from a cache.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, cast

import tree_sitter_fortran
from tree_sitter import Language, Node, Parser

from aliasflow.cfg import limits
from aliasflow.frontends.fortran.syntax.brackets import NAME, closing
from aliasflow.frontends.fortran.syntax.nodes import (
    INEXACT,
    Apply,
    Chain,
    ComponentRef,
    Constructor,
    ImpliedDo,
    Keyword,
    Literal,
    Star,
    Syntax,
    Triplet,
    Unary,
    UnreadableError,
)
from aliasflow.frontends.fortran.text.forms import LONGER

_HOLE = "v"
_SPELLINGS = {
    ".eq.": "==",
    ".ne.": "/=",
    ".lt.": "<",
    ".le.": "<=",
    ".gt.": ">",
    ".ge.": ">=",
    ".xor.": ".NEQV.",
    ".true.": ".true.",
    ".false.": ".false.",
}
_DOTTED = re.compile(r"\.[a-z]+\.")
_STRING = r"(?:''|'[0-9a-f]{2})"
_ATOM = re.compile(
    rf"""( {NAME}{_STRING}* | (?:\d+_)?{_STRING}+[bozx]? | \.(?:true|false)\.(?:_\w+)?
         | (?:\d+\.(?![A-Z])\d* | (?<![A-Z])\.\d+ | \d+) (?:[edq][-+]?\d+)? (?:_\w+)?
         | (?<![^(,:=\[]) [*&]\d* (?![^),\]]) )""",
    re.VERBOSE | re.ASCII,
)
_BITS = re.compile(rf"[bozx]{_STRING}+|{_STRING}+[bozx]")
_SHAPE = re.compile(r"(?:v(?!v)|[-+*/=<>()\[\],:%]|\.[A-Z]+\.)*+")
_COMPLEX = re.compile(r"(?<![v)\]])\([-+]?v,[-+]?v\)")
_CONSTRUCTOR_TYPE = re.compile(rf"(\[|\(/){NAME}(?:\*\d+)?(?=[(:])")
_PASSING = re.compile(r"(?<![\w)\]$])%(val|ref|descr|loc)\(")
BY_REFERENCE = "ref$"
"""The function that stands for `%REF`. It gives its argument back."""
_BINARY = ("math_expression", "relational_expression", "logical_expression")
# The model nests binary operations, so a long chain is a deep tree.
_MODEL_DEPTH = limits.NESTING_DEPTH // 3


class TooDeepError(Exception):
    """An expression is past the limit on nesting."""


@lru_cache(maxsize=2**14)
def parse_list(text: str) -> tuple[Syntax, ...]:
    """The expressions, ranges and `keyword=value` pairs in a text without blanks."""
    if "." in text:
        text = _DOTTED.sub(lambda match: _SPELLINGS.get(match[0]) or match[0].upper(), text)
    if "::" in text:
        text = _without_constructor_types(text)
    if "%" in text:
        text = _PASSING.sub(
            lambda match: {"val": "", "loc": "loc"}.get(match[1], BY_REFERENCE) + "(", text
        )
    pieces = _ATOM.split(text)
    template = _template(_HOLE.join(pieces[::2]))
    return cast("tuple[Syntax, ...]", _fill(template, map(_atom, pieces[1::2]).__next__))


def parse_expression(text: str) -> Syntax:
    """The one expression in a text without blanks."""
    found = parse_list(text)
    if len(found) != 1 or isinstance(found[0], Keyword | Triplet | Star):
        raise UnreadableError("one expression is expected")
    return found[0]


def operator_name(spelling: str) -> str:
    """The one name of an operator that has several spellings."""
    return _SPELLINGS.get(spelling, spelling).lower()


def _without_constructor_types(text: str) -> str:
    """TRANSFER stands in for `type ::`: it reads the type's parameters, and may be of any type."""
    for match in reversed(list(_CONSTRUCTOR_TYPE.finditer(text))):
        start = match.end()
        end = closing(text, start) if text[start] == "(" else start
        if text.startswith("::", end):
            comma = "" if text.startswith(("]", "/)"), end + 2) else ","
            stand_in = f"transfer{text[start:end] or '()'}{comma}"
            text = text[: match.end(1)] + stand_in + text[end + 2 :]
    return text


def _fill(template: tuple[Any, ...], next_atom: Callable[[], Syntax]) -> tuple[Any, ...]:
    filled = [
        next_atom()
        if item is _HOLE
        else _fill(item, next_atom)
        if isinstance(item, tuple)
        else item
        for item in template
    ]
    return tuple.__new__(type(template), filled)


@lru_cache(maxsize=2**14)
def _atom(text: str) -> Syntax:
    if "'" in text:
        if len(text) in (3, 6) and text[0] == "'" and "''" not in text:
            is_longer, code = divmod(int(text[1:3], 16), LONGER)
            return (
                Literal("character", first_letter=code, spelling=text)
                if is_longer or len(text) > 3
                else Literal("character", None, code)
            )
        prefix = text.partition("'")[0]
        if prefix.endswith("_") and len(prefix) < 64:
            return Literal("character", _atom(prefix.rstrip("_")), spelling=text[len(prefix) :])
        return Literal("" if _BITS.fullmatch(text) else "character", spelling=text)
    if text[0].isalpha():
        return text
    if text[0] in "*&":
        return Star(text[1:].lstrip("0"))
    digits, _, named = text.partition("_")
    kind = _atom(named) if named and "_" not in named[:1] and len(named) < 64 else None
    if digits in (".true.", ".false."):
        return Literal("logical", kind, int(digits == ".true."))
    if digits.isdigit():
        value = int(digits) if len(digits) < 40 else None
        return value if kind is None and value is not None else Literal("integer", kind, value)
    return Literal("real", 8 if "d" in digits else 16 if "q" in digits else kind, spelling=digits)


@cache
def _language() -> Language:
    return Language(tree_sitter_fortran.language())


@lru_cache(maxsize=2**15)
def _template(shape: str) -> tuple[Syntax, ...]:
    if _SHAPE.fullmatch(shape):
        source = f"call v({_COMPLEX.sub('(v,v)', shape)})\nend\n"
        root = Parser(_language()).parse(source.encode()).root_node
        call = root.children[0].children[0] if not root.has_error else root
        arguments = call.children[-1] if call.type == "subroutine_call" else root
        if arguments.type == "argument_list" and arguments.start_byte == len("call v"):
            return _convert_all(arguments.named_children, 0, 0)
    raise UnreadableError("an expression is malformed")


def _convert_all(nodes: list[Node], nesting: int, height: int) -> tuple[Syntax, ...]:
    return tuple([_convert(node, nesting + 1, height + 1) for node in nodes])


def _convert(node: Node, nesting: int, height: int) -> Syntax:
    """A node that is `nesting` deep in the syntax, and would be `height` deep in the model."""
    if nesting > limits.NESTING_DEPTH:
        raise TooDeepError
    kind, parts = node.type, node.named_children
    if kind == "identifier" or kind == "type_member":
        return _HOLE
    if kind == "unary_expression" or kind == "concatenation_expression" or kind in _BINARY:
        return _operation(node, nesting, height)
    if kind == "call_expression" or kind == "coarray_expression":
        arguments = _convert_all(parts[1].named_children, nesting + 1, height)
        base = _convert(parts[0], nesting + 1, height)
        return Apply(base if kind == "call_expression" else ComponentRef(base, "[]"), arguments)
    if kind == "extent_specifier":
        bounds: list[Syntax | None] = [None]
        for child in node.children:
            if child.is_named:
                bounds[-1] = _convert(child, nesting + 1, height + 1)
            else:
                bounds.append(None)
        return Triplet(*bounds[:3])
    if kind == "implied_do_loop_expression":
        control = _convert_all(parts[-1].named_children, nesting + 1, height)
        return ImpliedDo(_convert_all(parts[:-1], nesting + 1, height), _HOLE, control[1:])
    return _compound(kind, _convert_all(parts, nesting, height))


def _compound(kind: str, parts: tuple[Syntax, ...]) -> Syntax:
    match kind, parts:
        case "parenthesized_expression", [operand]:
            return Unary("(", operand)
        case "derived_type_member_expression", [base, str()]:
            return ComponentRef(base, _HOLE)
        case "derived_type_member_expression", [base, ComponentRef(str(), name)]:
            return ComponentRef(ComponentRef(base, _HOLE), name)
        case "keyword_argument", [str(), value]:
            return Keyword(_HOLE, value)
        case "array_literal", _:
            return Constructor(parts)
        case "complex_literal", [real, imaginary]:
            return Chain(real, ((",", imaginary),))
    raise UnreadableError("an expression is malformed")


def _operation(node: Node, nesting: int, height: int) -> Syntax:
    children = node.children
    if len(children) == 2:
        return Unary(_operator(children[0]), _convert(children[1], nesting + 1, height + 1))
    links: list[tuple[str, Node]] = []
    if node.type == "concatenation_expression":
        first, _, node = children
        while node.type == "concatenation_expression":
            operand, _, node = node.children
            links.append(("//", operand))
        links.append(("//", node))
    else:
        while node.type in _BINARY and len(children := node.children) == 3:
            node, symbol, operand = children
            links.append((_operator(symbol), operand))
        first, links = node, links[::-1]
    height += len(links)
    chain = Chain(
        _convert(first, nesting + 1, height),
        tuple([(symbol, _convert(operand, nesting + 1, height)) for symbol, operand in links]),
    )
    # Compilers differ on how much of `a / -b * c` the sign covers, so its value is not known.
    signed = any(s in ("*", "/", "**") and at.type == "unary_expression" for s, at in links)
    # The grammar groups `a**b**c` from the left, and Fortran from the right.
    tower = [symbol for symbol, _ in links[:2]] == ["**", "**"]
    return Unary(INEXACT, chain) if height > _MODEL_DEPTH or signed or tower else chain


def _operator(node: Node) -> str:
    return (node.text or b"").decode().lower()
