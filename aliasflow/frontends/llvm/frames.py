"""The layout of one function: its blocks in order, its variables, and where its values are used."""

from collections import Counter
from functools import cached_property

from aliasflow.fixpoint import closure, reverse_postorder
from aliasflow.frontends.llvm import library
from aliasflow.frontends.llvm.linking import FunctionDefinition, ModuleLinker, Target
from aliasflow.frontends.llvm.syntax.instructions import CALLS, Instruction
from aliasflow.frontends.llvm.syntax.text import IrValue, globals_in
from aliasflow.frontends.llvm.syntax.types import is_pointer

FURTHER = "%..."
"""Stands for the memory in which a variadic function finds its further arguments."""


class FunctionFrame:
    """An alloca that is only ever loaded and stored whole is a variable. The others are objects."""

    def __init__(self, definition: FunctionDefinition, linker: ModuleLinker) -> None:
        self.definition, self.module, self.function = (
            definition,
            definition.module,
            definition.function,
        )
        self.pointers = {one.value for one in self.function.parameters if is_pointer(one.type)}
        self.pointers.update([FURTHER] * self.function.is_variadic)
        self.uses = Counter[str]()
        self.used_elsewhere: set[str] = set()
        """The values that some other basic block than their own uses."""
        self.used_by_phi: set[str] = set()
        self.differences: set[str] = set()
        """The addresses that are turned into integers only to be subtracted from one another."""
        self.stores: dict[str, list[Instruction]] = {}
        self.marks: list[int] = []
        """The basic blocks that call `setjmp`."""
        self.successors: list[list[int]] = []
        self._linker = linker
        self._order()
        allocas = {
            one.result: one for block in self.blocks for one in block if one.opcode == "alloca"
        }
        self.variables = {
            name: one
            for name, one in allocas.items()
            if not one.operands and one.indexed[0] not in "[{%"
        }
        self._scan(linker)
        self.objects = {name: one for name, one in allocas.items() if name not in self.variables}
        self.reassigned = {name for name in self.variables if len(self.stores.get(name, ())) > 1}
        if self.marks:  # `longjmp` may come back there from anywhere
            self.reassigned = set()
            self.successors = [sorted({*following, *self.marks}) for following in self.successors]

    def target(self, call: Instruction) -> Target:
        """What a call may reach. A pointer is followed if only this function sets it."""
        if (callee := call.operands[-1].value)[0] != "%":
            return self._linker.target(self.module, call)
        ends = [one for one in closure([callee], self._sources) if not self._sources(one)]
        targets = [
            self._linker.target(
                self.module, call._replace(operands=(*call.operands[:-1], IrValue("ptr", name)))
            )
            for name in ends
            if name != "null"
        ]
        if not all(target.definitions for target in targets):
            return Target("")
        return Target("", tuple({one: None for target in targets for one in target.definitions}))

    def _sources(self, name: str) -> list[str]:
        """The values that one is a copy of."""
        made = self.defining.get(name)
        if made and made.opcode in ("phi", "select"):
            return [one.value for one in made.operands[made.opcode == "select" :]]
        if made and made.opcode == "load" and made.operands[0].value in self.variables:
            return [one.operands[0].value for one in self.stores.get(made.operands[0].value, ())]
        return []

    @cached_property
    def defining(self) -> dict[str, Instruction]:
        """The instruction that gives each value."""
        return {one.result: one for block in self.blocks for one in block if one.result}

    def may_repeat(self, line: int) -> bool:
        """Whether the instruction on some line of the IR may run more than once in a call."""
        number = next(
            at for at, block in enumerate(self.blocks) if block[0].line <= line <= block[-1].line
        )
        later = range(number, len(self.blocks))
        return any(to <= number for at in later for to in self.successors[at])

    def _order(self) -> None:
        """Put the blocks that can run in reverse postorder."""
        blocks = self.function.blocks
        written = {label: number for number, label in enumerate(blocks)}
        order, _ = reverse_postorder(
            [[written[to] for to in block[-1].labels] for block in blocks.values()]
        )
        labels = list(map(list(blocks).__getitem__, order))
        self.labels, self.number = labels, {label: number for number, label in enumerate(labels)}
        self.blocks = [blocks[label] for label in labels]
        self.successors = [[self.number[to] for to in block[-1].labels] for block in self.blocks]

    def _scan(self, linker: ModuleLinker) -> None:
        variables, uses = self.variables, self.uses
        home = {one.result: number for number, block in enumerate(self.blocks) for one in block}
        addresses = {
            one.result for block in self.blocks for one in block if one.opcode == "ptrtoint"
        }
        subtracted = Counter[str]()
        for number, block in enumerate(self.blocks):
            for instruction in block:
                opcode, type, operands = instruction[:3]
                address = (
                    operands[-1] if opcode in ("load", "store") and not instruction.flags else None
                )
                type = operands[0].type if opcode == "store" else type
                for operand in operands:
                    value = operand.value
                    if value[0] == "%":
                        uses[value] += 1
                        if home.get(value, number) != number or opcode == "phi":
                            self.used_elsewhere.add(value)
                        if (
                            value in variables
                            and (
                                operand is not address
                                or type != variables[value].indexed
                                or (operands[0] is operands[-1] and opcode == "store")
                            )
                            and not _is_lifetime(instruction)
                        ):
                            del variables[value]
                    elif "@" in value:
                        self._note_globals(linker, instruction, operand is address, value, type)
                if opcode == "store":
                    self.stores.setdefault(operands[1].value, []).append(instruction)
                elif opcode == "phi":
                    self.used_by_phi.update(one.value for one in operands)
                elif opcode == "sub" and all(one.value in addresses for one in operands):
                    subtracted.update(one.value for one in operands)
                elif opcode in CALLS and operands[-1].value[1:] in library.MARKING:
                    self.marks.append(number)
        self.differences = {name for name in addresses if uses[name] == subtracted[name]}

    def _note_globals(
        self,
        linker: ModuleLinker,
        instruction: Instruction,
        is_address: bool,
        value: str,
        type: str,
    ) -> None:
        is_callee = instruction.opcode in CALLS and value is instruction.operands[-1].value
        is_callee = is_callee and all(one.value != value for one in instruction.operands[:-1])
        for name in globals_in(value):
            if datum := linker.datum(self.module, name):
                datum.is_plain &= is_address and value == name and type == datum.data.type
            for definition in () if is_callee else linker.functions(self.module, name):
                definition.is_address_taken = True


def _is_lifetime(instruction: Instruction) -> bool:
    return instruction.opcode == "call" and instruction.operands[-1].value.startswith(
        "@llvm.lifetime"
    )
