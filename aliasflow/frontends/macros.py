"""Macros and conditions of the C preprocessor, with Fortran's strings, comments and `//`."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from aliasflow.cfg import InputError, Position, limits
from aliasflow.cfg.expressions import BINARY

_STRING = r"""'[^']*'|"[^"]*\""""
_WORD = re.compile(rf"{_STRING}|\w+", re.ASCII)
_PUNCTUATION = re.compile(rf"{_STRING}|[(),]")
_DEFINITION = re.compile(r"(\w+)(?:\(([^)]*)\))?\s*(.*)", re.DOTALL)
_DEFINED = re.compile(r"\bdefined\s*(?:\(\s*(\w+)\s*\)|(\w+))")
_OPENING = re.compile(r"\s*\(")
_PASTE = re.compile(r"\s*##\s*|/\*\*/")
_STRINGS = ("__FILE__", "__DATE__", "__TIME__", "__TIMESTAMP__")
_EXPANSIONS_IN_A_LINE = 10_000
_CHARACTERS_IN_A_LINE = 2**20


class _Macro(NamedTuple):
    parameters: tuple[str, ...] | None
    body: str


class UnclosedArgumentsError(Exception):
    """The arguments of a macro go on in the next line."""


class Macros:
    """The macros that are defined at some point of a file."""

    def __init__(self, defines: Mapping[str, str]) -> None:
        self._table = {name: _Macro(None, str(body)) for name, body in defines.items()}
        self._expansions = 0

    def __contains__(self, name: str) -> bool:
        return name in self._table

    def define(self, text: str, position: Position) -> None:
        """Obey `#define text`."""
        if not (match := _DEFINITION.match(text)):
            raise InputError("#define needs a name", position)
        name, listed, body = match.groups()
        parameters = None if listed is None else tuple(re.findall(r"\w+|\.\.\.", listed))
        self._table[name] = _Macro(parameters, body.strip())

    def undefine(self, name: str) -> None:
        """Obey `#undef name`."""
        self._table.pop(name, None)

    def expand(self, text: str, position: Position) -> str:
        """A line with its macros replaced."""
        if "__" not in text and self._table.keys().isdisjoint(_WORD.findall(text)):
            return text
        self._expansions = 0
        return self._expand(text, (), position)

    def holds(self, condition: str, position: Position) -> bool:
        """Whether the condition of an `#if` is true."""
        text = _DEFINED.sub(lambda match: str(int((match[1] or match[2]) in self)), condition)
        try:
            text = _WORD.sub(_number, self.expand(text, position))
            # Python's `~` binds as tightly as C's `!`, so it stands in for it.
            text = re.sub(r"!(?!=)", "~", text).replace("&&", " and ").replace("||", " or ")
            return bool(_value(ast.parse(text.strip(), mode="eval").body, 0))
        except (SyntaxError, ValueError, LookupError, ArithmeticError, *_PARSER_LIMITS):
            raise InputError(f"cannot evaluate the condition {condition!r}", position) from None

    def _expand(self, text: str, active: tuple[str, ...], position: Position) -> str:
        if len(active) > limits.NESTING_DEPTH:
            raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, position)
        pieces, done = [], 0
        while match := _WORD.search(text, done):
            name, end = match[0], match.end()
            macro = None if name in active else self._table.get(name)
            if macro is None or (macro.parameters is not None and not _OPENING.match(text, end)):
                body = (
                    str(position.line) if name == "__LINE__" else "''" if name in _STRINGS else name
                )
            else:
                body = macro.body
                if macro.parameters is not None:
                    given, end = _arguments(text, end)
                    given = [self._expand(item, (*active, ""), position) for item in given]
                    body = _substitute(macro.parameters, body, given)
                self._count(body, position)
                body = self._expand(_PASTE.sub("", body), (*active, name), position)
            pieces += [text[done : match.start()], body]
            done = end
        return "".join(pieces) + text[done:]

    def _count(self, body: str, position: Position) -> None:
        self._expansions += 1
        if self._expansions > _EXPANSIONS_IN_A_LINE:
            raise limits.over_limit("macro expansions in a line", _EXPANSIONS_IN_A_LINE, position)
        if len(body) > _CHARACTERS_IN_A_LINE:
            raise limits.over_limit("characters in a macro", _CHARACTERS_IN_A_LINE, position)


def _arguments(text: str, start: int) -> tuple[list[str], int]:
    """The arguments in the parentheses that follow `start`, and where they end."""
    given, depth = [], 0
    for match in _PUNCTUATION.finditer(text, start):
        if depth == 1 and match[0] in ",)":
            given.append(text[start : match.start()].strip())
            start = match.end()
        depth += {"(": 1, ")": -1}.get(match[0], 0)
        if depth == 0:
            return given, match.end()
        if depth == 1 and match[0] == "(":
            start = match.end()
    raise UnclosedArgumentsError


def _substitute(parameters: tuple[str, ...], body: str, given: list[str]) -> str:
    values = dict(zip(parameters, given, strict=False))
    if "..." in parameters:
        values["__VA_ARGS__"] = ",".join(given[len(parameters) - 1 :])
    body = re.sub(r"(?<!#)#\s*\w+", "''", body)
    return _WORD.sub(lambda match: values.get(match[0], match[0]), body)


def _number(match: re.Match[str]) -> str:
    """A token of a condition, in Python's spelling. A name that is not a macro is 0."""
    token = match[0].lower().rstrip("ul")
    if not token[:1].isdigit():
        return "0"
    return str(int(token, 16 if token[:2] == "0x" else 8 if token[0] == "0" else 10))


_PARSER_LIMITS = (RecursionError, MemoryError)  # how `ast.parse` refuses deep nesting
_OPERATORS: Mapping[type[ast.AST], Callable[..., int]] = {
    ast.Invert: operator.not_,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: BINARY["/"],
    ast.Mod: BINARY["%"],
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.LShift: lambda value, places: value << min(places, 64),
    ast.RShift: operator.rshift,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def _value(node: ast.expr, depth: int) -> int:
    match node if depth < limits.NESTING_DEPTH else None:
        case ast.Constant(value=int(number)):
            return number
        case ast.BoolOp(op, values):
            combine = all if isinstance(op, ast.And) else any
            return combine(_value(value, depth + 1) for value in values)
        case ast.UnaryOp(op, operand):
            return _OPERATORS[type(op)](_value(operand, depth + 1))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return _OPERATORS[type(op)](_value(left, depth + 1), _value(right, depth + 1))
    raise ValueError(node)
