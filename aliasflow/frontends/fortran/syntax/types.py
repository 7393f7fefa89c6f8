"""Parses the type that begins a declaration."""

import re

from aliasflow.frontends.fortran.syntax.brackets import parenthesised
from aliasflow.frontends.fortran.syntax.expressions import (
    parse_expression,
    parse_list,
)
from aliasflow.frontends.fortran.syntax.nodes import (
    Constructor,
    Keyword,
    Star,
    Syntax,
    TypeSpec,
    UnreadableError,
)

TYPE_KEYWORD = re.compile(
    r"integer|real|doubleprecision|doublecomplex|complex|logical|character|byte"
    r"|(?:type|class|procedure)(?=\()|procedure"
)
_FIXED_KINDS = {
    "doubleprecision": TypeSpec("real", 8),
    "doublecomplex": TypeSpec("complex", 8),
    "byte": TypeSpec("integer", 1),
}
_STAR_SIZE = re.compile(r"\*(\d{1,9})")


def type_spec(text: str) -> tuple[TypeSpec, str]:
    """The type that a text starts with, and the rest of the text."""
    if not (keyword := TYPE_KEYWORD.match(text)):
        raise UnreadableError("a type is expected")
    base, text = keyword[0], text[keyword.end() :]
    if base in _FIXED_KINDS:
        return _FIXED_KINDS[base], text
    if text.startswith("*"):
        size, text = star_length(text)
        if base == "character":
            return TypeSpec(base, None, size), text
        return TypeSpec(base, size // 2 if base == "complex" and type(size) is int else size), text
    if not text.startswith("("):
        return TypeSpec(base), text
    inside, text = parenthesised(text)
    if base in ("type", "class", "procedure"):
        named = named_type(inside)
        if named.base == "type":
            return named._replace(base=base), text
        return (TypeSpec(base) if base == "procedure" else named), text
    order = ("len", "kind") if base == "character" else ("kind",)
    given = dict(
        item if isinstance(item, Keyword) else (position, item)
        for position, item in zip(order, _parameters(inside), strict=False)
    )
    return TypeSpec(base, given.get("kind"), given.get("len")), text


def named_type(text: str) -> TypeSpec:
    """The type in `type(text)` or `type is (text)`: an intrinsic type, or a derived type's name."""
    name, _, listed = text.partition("(")
    if TYPE_KEYWORD.fullmatch(name.partition("*")[0]) and name not in ("procedure", "byte"):
        return type_spec(text)[0]
    parameters = Constructor(_parameters(listed.removesuffix(")"))) if listed else None
    return TypeSpec("type", None, parameters, name)


def _parameters(text: str) -> tuple[Syntax, ...]:
    return parse_list(text.replace("=:", "=*"))


def star_length(text: str) -> tuple[Syntax, str]:
    """The `*size` that a text starts with, and the rest of the text."""
    if match := _STAR_SIZE.match(text):
        return int(match[1]), text[match.end() :]
    inside, rest = parenthesised(text[1:])
    return (Star() if inside in ("*", ":") else parse_expression(inside)), rest
