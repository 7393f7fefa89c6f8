"""Evaluates the condition of an `#if`, with C's operators on 64-bit integers."""

import operator
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from aliasflow.cfg import limits
from aliasflow.cfg.expressions import BINARY

_BITS = 64
_TOKEN = re.compile(r"'(?:\\.|[^'\\])+'|\w+|<<|>>|[<>=!]=|&&|\|\||\S")
_NUMBER = re.compile(r"(0x[0-9a-f]+|0b[01]+|[0-9]{1,30})(u?l{0,2}u?)")
_LEVELS = (",", "?", "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols.split()}
_RELATIONS = ("==", "!=", "<", "<=", ">", ">=")
_BINARY: Mapping[str, Callable[[int, int], int]] = {
    **BINARY,
    "|": operator.or_,
    "^": operator.xor,
    "&": operator.and_,
}
_UNARY: Mapping[str, Callable[[int], int]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
}


class _Integer(NamedTuple):
    value: int
    unsigned: bool = False


def holds(condition: str) -> bool:
    """Whether a condition whose macros are expanded is true. Raises ValueError if it is bad."""
    parser = _Parser(condition)
    result = parser.expression(0, evaluated=True)
    parser.expect("")
    return bool(result.value)


class _Parser:
    """Precedence climbing. An operand that is not `evaluated` may divide by zero."""

    def __init__(self, text: str) -> None:
        self._tokens = ["", *reversed(_TOKEN.findall(text))]
        self._depth = 0

    def expect(self, token: str) -> None:
        if self._tokens.pop() != token:
            raise ValueError(token)

    def expression(self, level: int, *, evaluated: bool) -> _Integer:
        self._depth += 1
        if self._depth > limits.NESTING_DEPTH:
            raise ValueError(self._depth)
        left = self._operand(evaluated)
        while (precedence := _PRECEDENCE.get(self._tokens[-1], -1)) >= level:
            symbol, true = self._tokens.pop(), bool(left.value)
            if symbol == "?":
                first = self.expression(0, evaluated=evaluated and true)
                self.expect(":")
                second = self.expression(precedence, evaluated=evaluated and not true)
                left = _wrapped((first if true else second).value, first[1] or second[1])
            elif symbol in ("&&", "||"):
                decided = true == (symbol == "||")
                right = self.expression(precedence + 1, evaluated=evaluated and not decided)
                left = _Integer(int(true if decided else bool(right.value)))
            else:
                right = self.expression(precedence + 1, evaluated=evaluated)
                left = _apply(symbol, left, right, evaluated)
        self._depth -= 1
        return left

    def _operand(self, evaluated: bool) -> _Integer:
        token = self._tokens.pop()
        if token == "(":
            inside = self.expression(0, evaluated=evaluated)
            self.expect(")")
            return inside
        if token == "!" or token in _UNARY:
            value, unsigned = self.expression(len(_LEVELS), evaluated=evaluated)
            if token == "!":
                return _Integer(int(not value))
            return _wrapped(_UNARY[token](value), unsigned)
        return _literal(token)


def _literal(token: str) -> _Integer:
    """A number or a character. A name that is not a macro is 0."""
    if token.isidentifier():
        return _Integer(0)
    if token.startswith("'") and len(letter := token[1:-1].encode().decode("unicode_escape")) == 1:
        return _Integer(ord(letter))
    if not (number := _NUMBER.fullmatch(token.lower())):
        raise ValueError(token)
    digits, suffix = number.groups()
    value = int(digits, 8 if digits.isdigit() and digits[0] == "0" else 0)
    return _wrapped(value, "u" in suffix)


def _apply(symbol: str, left: _Integer, right: _Integer, evaluated: bool) -> _Integer:
    if symbol == ",":
        return right
    if symbol in ("<<", ">>"):
        places = min(abs(right.value), _BITS)
        leftward = (symbol == "<<") == (right.value >= 0)
        return _wrapped(left.value << places if leftward else left.value >> places, left.unsigned)
    unsigned = left.unsigned or right.unsigned
    first, second = (_wrapped(operand.value, unsigned).value for operand in (left, right))
    if symbol in ("/", "%") and not second:
        if evaluated:
            raise ValueError(symbol)
        second = 1
    return _wrapped(_BINARY[symbol](first, second), unsigned and symbol not in _RELATIONS)


def _wrapped(value: int, unsigned: bool) -> _Integer:
    least = 0 if unsigned else -(1 << (_BITS - 1))
    return _Integer((value - least) % (1 << _BITS) + least, unsigned)
