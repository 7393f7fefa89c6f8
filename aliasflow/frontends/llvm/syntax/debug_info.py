"""What debug information tells of the source: places, names, and the fields of types."""

import os
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from aliasflow.cfg import NOWHERE, Position
from aliasflow.cfg.layouts import BYTES, ByteLayout
from aliasflow.frontends.llvm.syntax.text import unescaped

_FIELD = re.compile(r'(\w+): ("[^"]*"|[^,()]*)')
_LOCATION = re.compile(
    r"(?:distinct )?!DILocation\(line: (\d+)(?:, column: (\d+))?, scope: !(\d+)"
    r"(?:, inlinedAt: !(\d+))?"
)
_POINTERS = ("DW_TAG_pointer_type", "DW_TAG_reference_type", "DW_TAG_rvalue_reference_type")
_DEEPEST_LAYOUT = 6
_LONGEST_CHAIN = 200


class SourceVariable(NamedTuple):
    """A variable as the source declares it."""

    name: str
    position: Position
    type: str
    """The number of its type."""
    function: str = ""
    """For a static local, the function that declares it."""
    is_argument: bool = False


class DebugInfo:
    """A module's metadata, read as far as it is asked for. Nodes are named by their numbers."""

    def __init__(self, metadata: Mapping[str, str]) -> None:
        self._metadata = metadata
        self._node, self._file_of = cache(self._read_node), cache(self._find_file)
        self.layout = cache(self._lay_out)

    def position(self, location: str) -> Position:
        """The place of an instruction. That of inlined code is the call's."""
        for _ in range(_LONGEST_CHAIN):
            if (found := _LOCATION.match(self._metadata.get(location, ""))) is None:
                break
            if not (location := found[4]):
                return Position(self._file_of(found[3]), int(found[1]), int(found[2] or 0))
        return NOWHERE

    def declared(self, number: str) -> SourceVariable | None:
        """A function, a local or a global."""
        node = self._node(number)
        node = self._node(node["var"]) if "var" in node else node
        if "name" not in node:
            return None
        scope = self._node(node.get("scope", ""))
        place = Position(self._file_of(node.get("file", "")), int(node.get("line", 0)))
        return SourceVariable(
            node["name"],
            place,
            node.get("type", ""),
            scope.get("name", "") * ("spFlags" in scope),
            "arg" in node,
        )

    def has_qualifier(self, type: str, qualifier: str) -> bool:
        """Whether a type is `const`, say, or `restrict`."""
        return any(node.get("tag") == f"DW_TAG_{qualifier}_type" for node in self._qualified(type))

    def scalar_name(self, type: str) -> str | None:
        """What an arithmetic type is called. The name of an unsigned one begins with that word."""
        *_, node = self._qualified(type)
        if "encoding" not in node:
            return None
        name = node.get("name", "")
        return (
            f"unsigned {name}"
            if "unsigned" in node["encoding"] and not name.startswith("unsigned")
            else name
        )

    def pointee(self, type: str) -> ByteLayout:
        """The layout of all that a pointer of some type may index."""
        *_, node = self._qualified(type)
        element = self.layout(node.get("baseType", "") if node.get("tag") in _POINTERS else type, 0)
        return ByteLayout(0, element) if element.size else element if element.element else BYTES

    def _qualified(self, type: str) -> Iterator[Mapping[str, str]]:
        """A type, and those behind its typedefs and qualifiers."""
        for _ in range(_LONGEST_CHAIN):
            yield (node := self._node(type))
            if (
                "size" in node
                or "elements" in node
                or "baseType" not in node
                or node.get("tag") in _POINTERS
            ):
                return
            type = node["baseType"]

    def _lay_out(self, type: str, depth: int) -> ByteLayout:
        *_, node = self._qualified(type)
        size = _number(node.get("size")) // 8
        members = [
            self._node(one)
            for one in re.findall(r"!(\d+)", self._metadata.get(node.get("elements", ""), ""))
        ]
        if depth > _DEEPEST_LAYOUT or not members:
            return ByteLayout(size)
        if node.get("tag") == "DW_TAG_array_type":
            layout = self.layout(node.get("baseType", ""), depth + 1)
            for axis in reversed(members):
                layout = ByteLayout(layout.size * _number(axis.get("count")), layout)
            return layout
        return ByteLayout(
            size, fields=tuple(field for member in members for field in self._fields(member, depth))
        )

    def _fields(
        self, member: Mapping[str, str], depth: int
    ) -> Iterator[tuple[str, int, ByteLayout]]:
        if member.get("tag") != "DW_TAG_member":
            return
        first, inner = (
            _number(member.get("offset")),
            self.layout(member.get("baseType", ""), depth + 1),
        )
        if "DIFlagBitField" in member.get("flags", ""):
            inner = ByteLayout(-(-(first % 8 + _number(member.get("size"))) // 8))
        if "name" in member:
            yield member["name"], first // 8, inner
        else:  # the members of an anonymous struct or union are named as the outer one's
            yield from ((name, first // 8 + offset, one) for name, offset, one in inner.fields)

    def _read_node(self, number: str) -> Mapping[str, str]:
        fields = _FIELD.findall(self._metadata.get(number, ""))
        return {
            key: unescaped(value)
            if value[:1] == '"'
            else value.lstrip("!")
            if key != "count"
            else value
            for key, value in fields
        }

    def _find_file(self, number: str) -> str:
        node = self._node(number)
        node = self._node(node["file"]) if "file" in node else node
        path = os.path.normpath(os.path.join(node.get("directory", ""), node.get("filename", "")))  # noqa: PTH118
        is_whole = os.path.isabs(node.get("filename", ""))  # noqa: PTH117
        return path if is_whole else path.removeprefix(os.getcwd() + os.sep)  # noqa: PTH109


def _number(text: str | None) -> int:
    return int(text) if text and text.isdigit() else 0
