"""Names for the bytes of a variable, in a language that addresses bytes."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

_DEEPEST = 32


class ByteLayout(NamedTuple):
    """A scalar, an array of `element`s, or a record. An array of size 0 has no known end.

    >>> point = ByteLayout(8, fields=(("x", 0, ByteLayout(4)), ("y", 4, ByteLayout(4))))
    >>> pointer = ByteLayout(0, point)
    >>> pointer.bytes_of([(1,), "y"]), pointer.spelt(range(4, 8))
    (range(12, 16), ['y'])
    """

    size: int
    element: ByteLayout | None = None
    fields: tuple[tuple[str, int, ByteLayout], ...] = ()
    """The name, the offset and the layout of each."""

    def bytes_of(self, selectors: Sequence[str | tuple[Any, ...]]) -> range | None:
        """The bytes that fields and subscripts select. A pointer's field is its first record's."""
        layout, start = self, 0
        for step in (
            one
            for selector in selectors
            for one in ([selector] if isinstance(selector, str) else selector)
        ):
            if isinstance(step, str) and layout.element and not layout.size:
                layout = layout.element
            if isinstance(step, int) and layout.element:
                start += step * layout.element.size
                layout = layout.element
            elif found := [field for field in layout.fields if field[0] == step]:
                layout, start = found[0][2], start + found[0][1]
            else:
                return None
        return range(start, start + layout.size) or None

    def spelt(self, span: range) -> list[str | tuple[int]] | None:
        """The selectors of the outermost part that is exactly some bytes, if one is."""
        if span == range(self.size):
            return []
        for step, offset, inner in self._parts(span):
            if (rest := inner.spelt(range(span.start - offset, span.stop - offset))) is not None:
                is_arrow = step == (0,) and not self.size and rest and isinstance(rest[0], str)
                return rest if is_arrow else [step, *rest]
        return None

    def pieces(self, span: range) -> Iterator[range]:
        """The bytes of each largest part that some bytes take in, or of the scalars they meet."""
        for _, offset, inner in self._parts(span):
            is_inside = span.start <= offset and offset + inner.size <= span.stop
            if inner.size and (is_inside or not (inner.element or inner.fields)):
                yield range(offset, offset + inner.size)
            else:
                within = inner.pieces(range(span.start - offset, span.stop - offset))
                yield from (range(one.start + offset, one.stop + offset) for one in within)

    def _parts(self, span: range) -> Iterator[tuple[str | tuple[int], int, ByteLayout]]:
        if self.element and (size := self.element.size):
            first, end = span.start // size, -(-span.stop // size)
            numbers = (
                range(max(first, 0), min(end, self.size // size))
                if self.size
                else range(first, end)
            )
            yield from (((number,), number * size, self.element) for number in numbers)
        for name, offset, inner in self.fields:
            if offset < span.stop and (span.start < offset + inner.size or not inner.size):
                yield name, offset, inner

    def text(self) -> str:
        """As `.flow` has it: a size, `[size, element]`, or `[size, name, offset, field, ...]`."""
        inner = [self.element.text()] if self.element else []
        inner += (f"{json.dumps(name)},{offset},{one.text()}" for name, offset, one in self.fields)
        return f"[{self.size},{','.join(inner)}]" if inner else str(self.size)


BYTES = ByteLayout(0, ByteLayout(1))
"""What a pointer of no known type leads to."""


def layout_from(data: object, depth: int = 0) -> ByteLayout:
    """The layout that `ByteLayout.text`, read as JSON, stands for. Raises `ValueError` if none."""
    match data:
        case int() if data >= 0:
            return ByteLayout(data)
        case [int(size), element] if size >= 0 and depth < _DEEPEST:
            return ByteLayout(size, layout_from(element, depth + 1))
        case [int(size), *rest] if size >= 0 and depth < _DEEPEST:
            triples: list[Any] = list(zip(rest[::3], rest[1::3], rest[2::3], strict=True))
            if all(
                isinstance(name, str) and isinstance(offset, int) for name, offset, _ in triples
            ):
                fields = (
                    (name, offset, layout_from(one, depth + 1)) for name, offset, one in triples
                )
                return ByteLayout(size, fields=tuple(fields))
    raise ValueError("this is no layout")
