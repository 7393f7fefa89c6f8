"""Reads a module: its globals, its functions and their basic blocks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from aliasflow.frontends.llvm.syntax.debug_info import DebugInfo
from aliasflow.frontends.llvm.syntax.instructions import Instruction, parse_instruction
from aliasflow.frontends.llvm.syntax.text import (
    NAME,
    IrValue,
    closing,
    leading_type,
    operand,
    split,
)
from aliasflow.frontends.llvm.syntax.types import Types

_GLOBAL = re.compile(rf"(@{NAME}) = (.*?)\b(global|constant|alias|ifunc) (.*)")
_HEADER = re.compile(rf"(define|declare) (.*?)(@{NAME})\(")
_DEBUG_RECORD = re.compile(rf" *#dbg_(declare|value)\(\S+ (%{NAME}), !(\d+), !DIExpression\(\)")
_RESULT = re.compile(rf"  (%{NAME}) = ")
_BLOCK_LABEL = re.compile(rf"({NAME}):")
_PARAMETER_NAME = re.compile(rf" %{NAME}$")
_CONTINUATIONS = ("    ", "  ]")


class GlobalData(NamedTuple):
    """A global variable, a constant, or an alias."""

    name: str
    linkage: str
    """All the words before its kind."""
    kind: str
    type: str
    initial: str
    """Empty if it is only declared."""
    debug: str
    line: int


@dataclass(slots=True, eq=False)
class IrFunction:
    """One that is only declared has no blocks."""

    name: str
    linkage: str
    """All the words before its name."""
    parameters: list[IrValue]
    is_variadic: bool
    attributes: str
    debug: str
    lines: range
    blocks: dict[str, list[Instruction]] = field(default_factory=dict)
    described: dict[str, str] = field(default_factory=dict)
    """The debug variable of each alloca and parameter that has one."""

    @property
    def returns_value(self) -> bool:
        """Whether its type is other than `void`."""
        return not self.linkage.endswith("void ")

    def instructions(self) -> Iterator[Instruction]:
        """All of them, in the order of the text."""
        return (instruction for block in self.blocks.values() for instruction in block)


def is_internal(linkage: str) -> bool:
    """Whether other modules cannot name a global or a function."""
    return linkage.startswith(("internal ", "private "))


class IrModule:
    """The IR of one file. `places` has the line of that file for each of `lines`, if it is IR."""

    def __init__(self, text: str, file: str, places: Sequence[int] = ()) -> None:
        self.file, self.lines, self.places = file, text.split("\n"), places
        self.globals: dict[str, GlobalData] = {}
        self.functions: dict[str, IrFunction] = {}
        self.groups: dict[str, str] = {}
        """The text of each group of attributes."""
        self.metadata: dict[str, str] = {}
        """The text of each node, by its number or its name."""
        self._named: dict[str, str] = {}
        self._data_layout = ""
        numbered = enumerate(self.lines)
        for index, line in numbered:
            if line.startswith("!"):
                number, _, node = line.partition(" = ")
                self.metadata[number[1:]] = node
            elif line.startswith(("define ", "declare ")):
                self._function(index, line, numbered)
            elif line:
                self._entity(index, line)
        self.types, self.debug = Types(self._data_layout, self._named), DebugInfo(self.metadata)

    def attributes(self, text: str) -> str:
        """Some attributes, with those of the groups that they name."""
        return " ".join(
            [text, *(self.groups.get(group, "") for group in re.findall(r"#\d+", text))]
        )

    def _entity(self, index: int, line: str) -> None:
        if line.startswith("%"):
            name, _, type = line.partition(" = type ")
            self._named[name] = type
        elif line.startswith("attributes "):
            group, _, listed = line.removeprefix("attributes ").partition(" = ")
            self.groups[group] = listed
        elif line.startswith("target datalayout"):
            self._data_layout = line.split('"')[1]
        elif found := _GLOBAL.match(line):
            name, linkage, kind, rest = found.groups()
            type, initial = leading_type(rest)
            value, debug = split(initial.lstrip(", "))[:1], re.findall(r"!dbg !(\d+)", rest[-60:])
            is_declared = initial[:1] in ", " and kind in ("global", "constant")
            self.globals[name] = GlobalData(
                name,
                linkage,
                kind,
                type,
                "" if is_declared else value[0],
                "".join(debug[:1]),
                index,
            )

    def _function(self, index: int, line: str, numbered: Iterator[tuple[int, str]]) -> None:
        header = _HEADER.match(line)
        assert header is not None
        end = closing(line, header.end() - 1)
        listed = split(line[header.end() : end - 1])
        parameters = [
            operand(one if _PARAMETER_NAME.search(one) else f"{one} %{number}")
            for number, one in enumerate(listed)
            if one != "..."
        ]
        debug = "".join(re.findall(r"!dbg !(\d+)", line[end:])[:1])
        linkage = re.sub(r"^(?:!\w+ !\d+ )+", "", header[2])
        function = IrFunction(
            header[3],
            linkage,
            parameters,
            "..." in listed,
            line[end:],
            debug,
            range(index, index + 1),
        )
        self.functions[function.name] = function
        if header[1] == "define":
            function.lines = range(index, self._body(function, numbered) + 1)

    def _body(self, function: IrFunction, numbered: Iterator[tuple[int, str]]) -> int:
        # An entry block with no label has the number after those of the unnamed parameters.
        label = str(sum(one.value[1:].isdigit() for one in function.parameters))
        block: list[Instruction] = []
        for index, line in numbered:
            if line.startswith(_CONTINUATIONS):
                if record := _DEBUG_RECORD.match(line):
                    is_parameter = any(one.value == record[2] for one in function.parameters)
                    if record[1] == "declare" or is_parameter:
                        function.described.setdefault(record[2], record[3])
            elif line.startswith("  "):
                if not block:
                    function.blocks[label] = block
                block.append(self._instruction(index, line))
            elif line == "}":
                return index
            elif found := _BLOCK_LABEL.match(line):
                label, block = found[1], []
        raise ValueError(f"{function.name} has no end")

    def _instruction(self, index: int, line: str) -> Instruction:
        following = index + 1
        while (
            self.lines[following].startswith(_CONTINUATIONS)
            and "#dbg_" not in self.lines[following][:10]
        ):
            line, following = f"{line} {self.lines[following].strip()}", following + 1
        result = _RESULT.match(line)
        text, _, metadata = line[result.end() if result else 2 :].partition(", !")
        location = metadata.partition("dbg !")[2].partition(",")[0]
        return Instruction(
            *parse_instruction(text)[:6], result[1] if result else "", location, index
        )
