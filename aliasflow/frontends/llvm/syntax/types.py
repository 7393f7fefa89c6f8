"""The sizes of types, and the offsets within them, by a module's data layout."""

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from aliasflow.frontends.llvm.syntax.text import split

_FLOAT_BITS = {"half": 16, "bfloat": 16, "float": 32, "double": 64, "x86_fp80": 80}
_FLOAT_BITS |= {"fp128": 128, "ppc_fp128": 128}
_DEFAULT_LAYOUT = "p:64:64-i1:8-i8:8-i16:16-i32:32-i64:32-f16:16-f32:32-f64:64-f128:128"
_SEQUENCE = re.compile(r"[\[<](\d+) x (.*)[\]>]")


class Shape(NamedTuple):
    """How a type lies in memory. One of no fixed size has None."""

    size: int | None
    """What a load or a store takes in. `stride` adds the padding."""
    stride: int | None = None
    alignment: int = 1
    element: str = ""
    fields: tuple[tuple[int, str], ...] = ()


def integer_bits(type: str) -> int:
    """The width of an integer type, and 0 for any other."""
    return int(type[1:]) if type[0] == "i" and type[1:].isdigit() else 0


def is_pointer(type: str) -> bool:
    """Whether a type is one pointer."""
    return type == "ptr" or type.startswith("ptr ")


class Types:
    """One module's types."""

    def __init__(self, data_layout: str, named: Mapping[str, str]) -> None:
        self._named, self._bits = named, dict[str, tuple[int, int]]()
        """For each kind of scalar, its size and its alignment."""
        for item in f"{_DEFAULT_LAYOUT}-{data_layout}".split("-"):
            kind, *numbers = item.split(":")
            if re.fullmatch(r"p\d*", kind) and len(numbers) > 1:
                self._bits["p" + kind[1:].lstrip("0")] = int(numbers[0]), int(numbers[1])
            elif re.fullmatch(r"[ifv]\d+", kind) and numbers:
                self._bits[kind] = int(kind[1:]), int(numbers[0])
        self.shape = cache(self._measure)
        self.holds_pointer = cache(self._find_pointer)

    def _find_pointer(self, type: str) -> bool:
        shape = self.shape(type)
        inner = (shape.element,) if shape.element else (field for _, field in shape.fields)
        is_unknown = shape.size is None and type not in ("void", "metadata", "label", "token")
        return is_pointer(type) or is_unknown or any(map(self.holds_pointer, inner))

    def _measure(self, type: str) -> Shape:
        if is_pointer(type):
            space = "".join(re.findall(r"\d+", type)).lstrip("0")
            return _scalar(*self._bits.get(f"p{space}", self._bits["p"]))
        if bits := integer_bits(type):
            known = sorted(pair for kind, pair in self._bits.items() if kind[0] == "i")
            return _scalar(bits, next((pair for pair in known if pair[0] >= bits), known[-1])[1])
        if bits := _FLOAT_BITS.get(type, 0):
            return _scalar(*self._bits.get(f"f{bits}", (bits, _power_of_two(bits))))
        if type[0] == "%":
            return self.shape(self._named.get(type, "opaque"))
        if type.startswith(("{", "<{")):
            return self._record(split(type.strip("<>")[1:-1].strip()), is_packed=type[0] == "<")
        if (found := _SEQUENCE.fullmatch(type)) and (
            inner := self.shape(found[2])
        ).stride is not None:
            count = int(found[1])
            if type[0] == "[":
                return Shape(count * inner.stride, count * inner.stride, inner.alignment, found[2])
            bits = count * (integer_bits(found[2]) or 8 * (inner.size or 0))
            return _scalar(*self._bits.get(f"v{bits}", (bits, _power_of_two(bits))))._replace(
                element=found[2]
            )
        return Shape(None)

    def _record(self, members: list[str], *, is_packed: bool) -> Shape:
        offset, alignment, fields = 0, 1, []
        for member in members:
            inner = self.shape(member)
            if inner.stride is None:
                return Shape(None)
            aligned = 1 if is_packed else inner.alignment
            offset += -offset % aligned
            fields.append((offset, member))
            offset, alignment = offset + inner.stride, max(alignment, aligned)
        size = offset + -offset % alignment
        return Shape(size, size, alignment, fields=tuple(fields))


def _scalar(bits: int, alignment_bits: int) -> Shape:
    size, alignment = -(-bits // 8), max(alignment_bits // 8, 1)
    return Shape(size, size + -size % alignment, alignment)


def _power_of_two(bits: int) -> int:
    return 1 << max(bits - 1, 1).bit_length()
