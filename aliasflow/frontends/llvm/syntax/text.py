"""Splits LLVM's text at its commas and brackets."""

import re
from functools import lru_cache
from typing import NamedTuple

NAME = r'(?:[-\w$.]+|"[^"]*")'
_MARK = re.compile(r'"[^"]*"|[][(){}<>,]')
_NESTING = re.compile(r'[][({<"]')
_PLAIN_TYPE = re.compile(rf"%{NAME}|\w+(?: addrspace\(\d+\))?")
_ESCAPE = re.compile(rb"\\([0-9A-Fa-f]{2}|\\)")
_CONSTANT_OPERATION = re.compile(
    r"(?<![\w-])(?:getelementptr|\w+cast|ptrto\w+|inttoptr|trunc|add|sub|mul|xor|splat|blockaddress"
    r"|ptrauth|extractelement|insertelement|shufflevector)[ (]|[\[{<]|c\""
)


class IrValue(NamedTuple):
    """A value: `%local`, `@global`, or the text of a constant."""

    type: str
    value: str
    attributes: str = ""


def split(text: str) -> list[str]:
    """The items of a list, whose commas are outside all brackets and strings."""
    if not _NESTING.search(text):
        return text.split(", ") if text else []
    items, depth, start = [], 0, 0
    for mark in _MARK.finditer(text):
        if mark[0] == "," and not depth:
            items.append(text[start : mark.start()].strip())
            start = mark.end()
        depth += (mark[0] in "([{<") - (mark[0] in ")]}>")
    return [*items, text[start:].strip()]


def closing(text: str, start: int) -> int:
    """The index after the bracket that closes the one at `start`."""
    depth = 0
    for mark in _MARK.finditer(text, start):
        depth += (mark[0] in "([{<") - (mark[0] in ")]}>")
        if not depth:
            return mark.end()
    raise ValueError("a bracket is not closed")


def leading_type(text: str) -> tuple[str, str]:
    """The type that a text begins with, and the rest."""
    if text[0] in "[{<" or text.startswith("target("):
        end = closing(text, text.find("(") if text[0] == "t" else 0)
    elif found := _PLAIN_TYPE.match(text):
        end = found.end()
    else:
        raise ValueError(f"a type is expected, not {text[:30]!r}")
    return text[:end], text[end:].lstrip()


@lru_cache(maxsize=2**15)
def operand(text: str) -> IrValue:
    """A type, any attributes, and a value."""
    type, rest = leading_type(text)
    if rest.endswith('"') and (start := rest.rfind('"', 0, -1) - 1) >= 0 and rest[start] in "%@":
        return IrValue(type, rest[start:], rest[:start])
    if rest[-1:] not in ')]}>"':
        attributes, _, value = rest.rpartition(" ")
        return IrValue(type, value, attributes)
    # An attribute's own brackets, as in `byval([2 x i8])`, come before the constant.
    position = 0
    while (
        attribute := re.compile(r"\w+(?=[( ])").match(rest, position)
    ) and not _CONSTANT_OPERATION.match(rest, position):
        end = attribute.end()
        position = (closing(rest, end) if rest[end] == "(" else end) + 1
    return IrValue(type, rest[position:], rest[:position])


def unescaped(string: str) -> str:
    """A name or a string, without its quotes and escapes."""
    if "\\" not in string:
        return string.strip('"')
    data = _ESCAPE.sub(
        lambda at: b"\\" if at[1] == b"\\" else bytes([int(at[1], 16)]), string.strip('"').encode()
    )
    return data.decode(errors="replace")


def globals_in(constant: str) -> list[str]:
    """The globals and functions that the text of a constant mentions."""
    if "@" not in constant:
        return []
    return [name for name in re.findall(rf'c"[^"]*"|(@{NAME})', constant) if name]
