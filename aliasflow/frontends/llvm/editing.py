"""A module of IR that can be changed in terms of its model, and written back."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from aliasflow.cfg import Assign, Call, InputError, Label, Role, Variable, base_of
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.fixpoint import closure
from aliasflow.frontends.llvm.cloning import Cloner
from aliasflow.frontends.llvm.lowering.program import Translator
from aliasflow.frontends.llvm.syntax.instructions import Instruction
from aliasflow.frontends.llvm.syntax.module import IrFunction, IrModule
from aliasflow.frontends.llvm.syntax.text import closing, split
from aliasflow.frontends.llvm.toolchain import verified
from aliasflow.frontends.merging import numbered_name

_INEXACT = ("weak", "linkonce", "available_externally")


@dataclass
class _Edits:
    """What is changed in a function, or in a clone of one."""

    origin: str
    symbol: str
    attributes: dict[Variable, list[str]] = field(default_factory=dict)
    lines: dict[int, str] = field(default_factory=dict)


class EditableModule:
    """The IR of some files, linked. `program` is its model, which no edit changes.

    An edit names a procedure of the model, or a clone. Any function or global that is not static
    may be used by other code, even if the module has `main`.

    >>> from aliasflow.frontends.llvm import parse_module
    >>> module = parse_module("define void @f(ptr %p) {\\n  store i8 1, ptr %p\\n  ret void\\n}")
    >>> module.add_attribute("f", "p", "writeonly")
    >>> "@f(ptr writeonly %p)" in module.text()
    True
    """

    def __init__(self, module: IrModule) -> None:
        self._module, self._translator = module, Translator([module], for_rewriting=True)
        self.program = self._translator.program()
        self._edits = {
            name: _Edits(name, self._function(name).name) for name in self.program.procedures
        }
        self._symbols = {*module.functions, *module.globals}

    def can_annotate(self, name: str) -> bool:
        """Whether attributes may rest on a procedure's model.

        They may not if the linker can take another body, or if it leads to a volatile or an atomic
        access, or to `setjmp`.
        """
        origin = self._edits_of(name).origin
        return origin not in self._shared and not self._function(origin).linkage.startswith(
            _INEXACT
        )

    def can_clone(self, name: str) -> bool:
        """Whether no address of one of its labels is taken."""
        return self._function(self._edits_of(name).origin).name not in self._with_addresses

    def can_remove(self, name: str, label: Label) -> bool:
        """Whether a block is a plain store to an array, a struct or a global."""
        origin = self._edits_of(name).origin
        procedure, instruction = self.program[origin], self._instruction(origin, label)
        block = procedure.blocks[procedure.index[label]]
        if not isinstance(block, Assign) or instruction is None or instruction.opcode != "store":
            return False
        variable = base_of(block.destination)
        return not instruction.flags and (variable.aggregate or variable.role is Role.GLOBAL)

    def can_redirect(self, name: str, label: Label) -> bool:
        """Whether a block calls one procedure of the module, by its name."""
        origin = self._edits_of(name).origin
        procedure, instruction = self.program[origin], self._instruction(origin, label)
        block = procedure.blocks[procedure.index[label]]
        return (
            isinstance(block, Call)
            and block.callees[0] in self.program
            and instruction is not None
            and instruction.operands[-1].value == self._function(block.callees[0]).name
        )

    def has_attribute(self, name: str, formal: str | Variable, attribute: str) -> bool:
        """Whether the input gives a pointer parameter an attribute, with any arguments."""
        origin, variable = self._formal(name, formal)
        given = self._translator.provenance[origin].parameters[variable].attributes
        return re.search(rf"\b{re.escape(attribute)}\b", given) is not None

    def add_attribute(self, name: str, formal: str | Variable, attribute: str) -> None:
        """Give a pointer parameter an attribute, spelt as in the IR."""
        _, variable = self._formal(name, formal)
        self._edits[name].attributes.setdefault(variable, []).append(attribute)

    def remove(self, name: str, label: Label) -> None:
        """Remove a store."""
        instruction = self._instruction(self._edits_of(name).origin, label)
        if instruction is None or not self.can_remove(name, label):
            raise InputError(f"block {label!r} of {name} is not a store that can be removed")
        self._edits[name].lines[instruction.line] = ""

    def redirect(self, name: str, label: Label, callee: str) -> None:
        """Make a call reach another function of the same type, such as a clone."""
        instruction = self._instruction(self._edits_of(name).origin, label)
        if instruction is None or not self.can_redirect(name, label):
            raise InputError(f"block {label!r} of {name} is not a direct call")
        old, new = instruction.operands[-1].value, self._edits_of(callee).symbol
        line = self._module.lines[instruction.line]
        self._edits[name].lines[instruction.line] = line.replace(f"{old}(", f"{new}(", 1)

    def clone(self, name: str, suffix: str) -> str:
        """Add a static copy of a procedure, with its edits so far. Returns the name of the copy."""
        edits = self._edits_of(name)
        if not self.can_clone(name):
            raise InputError(f"{name} cannot be cloned, since it takes the address of a label")
        stem = re.sub(
            r"[^-\w$.]|^(?=\d)", "_", f"{edits.symbol[1:].strip(chr(34))}.{suffix}", flags=re.ASCII
        )
        symbol, number = f"@{stem}", 1
        while symbol in self._symbols:
            symbol, number = f"@{stem}.{number + 1}", number + 1
        self._symbols.add(symbol)
        copy = numbered_name(symbol[1:], self._edits)
        attributes = {formal: [*listed] for formal, listed in edits.attributes.items()}
        self._edits[copy] = _Edits(edits.origin, symbol, attributes, dict(edits.lines))
        return copy

    def text(self) -> str:
        """The module with all the edits, as LLVM verifies and prints it."""
        lines, cloner = list(self._module.lines), Cloner(self._module)
        for name, edits in self._edits.items():
            function = self._function(edits.origin)
            body = [edits.lines.get(at, self._module.lines[at]) for at in function.lines]
            body[0] = self._header(function, edits)
            if name == edits.origin:
                lines[function.lines.start : function.lines.stop] = body
            else:
                lines += cloner.clone(function, body, edits.symbol)
        return verified(["\n".join(lines)], self._module.file)

    def _header(self, function: IrFunction, edits: _Edits) -> str:
        line = self._module.lines[function.lines.start]
        start = line.index(f"{function.name}(") + len(function.name)
        end = closing(line, start)
        listed = split(line[start + 1 : end - 1])
        for formal, attributes in edits.attributes.items():
            parameter = self._translator.provenance[edits.origin].parameters[formal]
            at = function.parameters.index(parameter)
            rest = listed[at].removeprefix(parameter.type)
            listed[at] = f"{parameter.type} {' '.join(attributes)}{rest}"
        return f"{line[: start + 1]}{', '.join(listed)}{line[end - 1 :]}"

    def _function(self, name: str) -> IrFunction:
        return self._translator.frames[name].function

    def _edits_of(self, name: str) -> _Edits:
        if name not in self._edits:
            raise unknown_name("procedure", name, self._edits)
        return self._edits[name]

    def _instruction(self, origin: str, label: Label) -> Instruction | None:
        if label not in (labels := self.program[origin].index):
            raise unknown_name("label", label, labels, within=origin)
        return self._translator.provenance[origin].instructions.get(label)

    def _formal(self, name: str, formal: str | Variable) -> tuple[str, Variable]:
        origin = self._edits_of(name).origin
        variable = self.program.scope(self.program[origin])[formal]
        if variable not in self._translator.provenance[origin].parameters:
            raise InputError(f"{variable.name!r} is not a pointer parameter of {name}")
        return origin, variable

    @cached_property
    def _with_addresses(self) -> set[str]:
        return set(re.findall(r"blockaddress\((.*?), %", "\n".join(self._module.lines)))

    @cached_property
    def _shared(self) -> set[str]:
        frames = self._translator.frames
        direct = (
            name
            for name in self.program.procedures
            if frames[name].marks or any(map(_is_shared, frames[name].function.instructions()))
        )
        return set(closure(direct, self.program.call_graph.callers))


def _is_shared(instruction: Instruction) -> bool:
    opcode, _, operands, _, flags = instruction[:5]
    if opcode == "call" and operands[-1].value.startswith("@llvm.mem"):
        return operands[-2].value != "false"
    return opcode in ("cmpxchg", "atomicrmw", "fence") or (
        opcode in ("load", "store") and bool(flags)
    )
