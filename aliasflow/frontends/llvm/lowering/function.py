"""Lays down the instructions of one function, one after another."""

from aliasflow.cfg import (
    NEXT,
    RETURN,
    STOP,
    Block,
    Branch,
    Expression,
    Mark,
    Operation,
    ProcedureValue,
    Variable,
    variables_read,
)
from aliasflow.cfg.assembler import Destination
from aliasflow.cfg.expressions import is_repeatable, known_operation
from aliasflow.frontends.llvm.linking import place_of_line
from aliasflow.frontends.llvm.lowering import terms
from aliasflow.frontends.llvm.lowering.body import FunctionBody, held_in
from aliasflow.frontends.llvm.lowering.calls import UNWIND, Calls, WholeProgram
from aliasflow.frontends.llvm.lowering.memory import MemoryAccesses
from aliasflow.frontends.llvm.lowering.terms import (
    UNKNOWN_VALUE,
    SsaValue,
    applied,
    computed,
    opaque,
)
from aliasflow.frontends.llvm.pointers import HEAP, NO_OBJECT
from aliasflow.frontends.llvm.syntax.instructions import BINARY_OPCODES, CALLS, Instruction
from aliasflow.frontends.llvm.syntax.text import IrValue
from aliasflow.frontends.llvm.syntax.types import integer_bits, is_pointer

_SYNCHRONISING = ("acquire", "release", "acq_rel", "seq_cst")
_MOST_CASES_TESTED = 8


class FunctionLowering:
    """A phi is a temporary, which each edge into its block assigns."""

    def __init__(self, body: FunctionBody, whole: WholeProgram) -> None:
        self._body, self._frame, self._code = body, body.frame, body.code
        self._memory = MemoryAccesses(body, whole.linker)
        self._calls = Calls(body, self._memory, whole)
        self._phis: dict[str, Variable] = {}
        self._edges: list[tuple[Mark, str]] = []
        self._block = 0
        self.instructions: list[Instruction | None] = []
        """The instruction that each block comes from."""

    def blocks(self) -> tuple[Block, ...]:
        """All the function's blocks."""
        body, frame = self._body, self._frame
        if frame.definition.is_address_taken:  # from here on, any code may call it
            body.assign(body.variables.temporary(), ProcedureValue(frame.definition.name))
        for phi in (one for block in frame.blocks for one in block if one.opcode == "phi"):
            self._phis[phi.result] = holder = body.variables.temporary()
            value = held_in(holder)
            body.values[phi.result] = (
                value._replace(expression=UNKNOWN_VALUE, offset=holder)
                if is_pointer(phi.type)
                else value
            )
        location = ""
        for self._block, label in enumerate(frame.labels):
            self._code.place(body.marks[label])
            for instruction in frame.blocks[self._block]:
                if instruction.location != location or not frame.function.debug:
                    location = instruction.location
                    self._move_to(instruction)
                self.instructions += [None] * (len(self._code) - len(self.instructions))
                self._instruction(instruction)
                self.instructions += [instruction] * (len(self._code) - len(self.instructions))
            self._lay_down_edges(label)
        return self._code.finish(body.position)

    def _move_to(self, instruction: Instruction) -> None:
        module = self._frame.module
        place = (
            module.debug.position(instruction.location)
            if self._frame.function.debug
            else place_of_line(module, instruction.line)
        )
        self._body.position = place if place.line else self._body.position

    def _instruction(self, instruction: Instruction) -> None:
        opcode, body = instruction.opcode, self._body
        if opcode == "load" and not instruction.flags:
            body.give(instruction.result, self._memory.load(instruction))
        elif opcode == "store" and not instruction.flags:
            self._memory.store(instruction)
        elif opcode == "getelementptr":
            body.give(instruction.result, self._indexed(instruction))
        elif opcode == "alloca":
            body.primitive(
                leaf for count in instruction.operands for leaf in body.take(count).leaves
            )
        elif opcode in CALLS:
            self._call(instruction)
        elif instruction is self._frame.blocks[self._block][-1]:
            self._terminator(instruction)
        elif opcode in ("load", "store", "cmpxchg", "atomicrmw", "va_arg", "fence"):
            self._shared_access(instruction)
        elif opcode == "?":
            self._unread(instruction)
        elif opcode != "phi":
            body.give(instruction.result, self._computed(instruction))

    def _indexed(self, instruction: Instruction) -> SsaValue:
        body = self._body
        pointer, *indices = map(body.take, instruction.operands)
        if pointer.offset is None or not is_pointer(instruction.type):
            return opaque(pointer, *indices)
        # An index that is not known must be one value at both ends of the bytes that it locates.
        known = [
            one
            if is_repeatable(one.expression, parts=False)
            else held_in(body.holder(one.expression))
            for one in indices
        ]
        return body.indexed(instruction.indexed, [pointer, *known])

    def _computed(self, instruction: Instruction) -> SsaValue:
        opcode, type, operands, _, flags = instruction[:5]
        if opcode == "icmp" and is_pointer(operands[0].type):
            return self._compared_pointers(flags.split()[-1], *operands)
        values, wrapping = list(map(self._body.take, operands)), self._body.wrapping
        bits = integer_bits(operands[0].type) if operands else 0
        if opcode == "icmp" and bits > 1 and not all(map(terms.is_opaque, values)):
            predicate = flags.split()[-1]
            if wrapping.spoils(predicate, *operands):
                return opaque(*values)
            exact = terms.comparison(predicate, values[0].expression, values[1].expression)
            return computed(exact, *values)
        if opcode in ("sdiv", "srem") and any(map(wrapping.is_doubtful, operands)):
            return opaque(*values)
        if opcode in BINARY_OPCODES and bits:
            return terms.arithmetic(opcode, flags, bits, *values)
        if opcode in ("zext", "sext", "trunc") and bits:
            return terms.converted(opcode, values[0], bits, integer_bits(type))
        if is_pointer(type) and opcode in ("bitcast", "addrspacecast", "freeze"):
            return values[0]
        if is_pointer(type) and opcode == "select" and values[1].offset == values[2].offset:
            return opaque(*values)._replace(offset=values[1].offset)
        return opaque(*values)

    def _compared_pointers(self, predicate: str, left: IrValue, right: IrValue) -> SsaValue:
        first, second = self._memory.pointer(left), self._memory.pointer(right)
        formals, whole = (
            [self._memory.unchanged.get(one.value) for one in (left, right)],
            opaque(first.value, second.value),
        )
        if right.value == "null" and formals[0] and predicate in ("eq", "ne"):
            given = known_operation("present", [formals[0]])
            return SsaValue(given if predicate == "ne" else Operation("not", (given,)))
        offsets, bases = (first.value.offset, second.value.offset), first.bases | second.bases
        is_located = all(len(one.bases) == 1 for one in (first, second)) and bases.isdisjoint(
            [HEAP, NO_OBJECT]
        )
        if (
            offsets[0] is None
            or offsets[1] is None
            or not is_located
            or any(base.depth or not self._memory.is_one_object(base) for base in bases)
        ):
            return whole
        ends = [offsets[0], offsets[1]]
        if len(bases) > 1:
            if predicate not in ("eq", "ne") or any(
                base.origin not in self._frame.pointers for base in bases
            ):
                return whole
            starts = (
                known_operation("address", [self._body.variables.of(base)])
                for one in (first, second)
                for base in one.bases
            )
            ends = [applied("+", start, end) for start, end in zip(starts, ends, strict=True)]
        self._body.primitive((*first.reads, *second.reads))
        exact = terms.comparison(predicate.replace("u", "s"), *ends)
        return SsaValue(exact, variables_read(exact), whole.inputs, size=4)

    def _shared_access(self, instruction: Instruction) -> None:
        """An atomic or volatile access. Other threads may have written all that they can name."""
        opcode, body, memory = instruction.opcode, self._body, self._memory
        synchronises = opcode == "fence" or any(
            word in instruction.flags for word in _SYNCHRONISING
        )
        if synchronises:
            self._calls.unknown(())
        if opcode == "load":
            body.give(instruction.result, memory.load(instruction))
        elif opcode == "store":
            memory.store(instruction)
        elif opcode != "fence":
            address, *others = instruction.operands
            size = body.module.types.shape(others[0].type).size if others else None
            parts, _, reads = memory.at(memory.pointer(address), size)
            read = opaque(*map(body.take, others)).leaves
            body.before_writing(None)
            body.primitive((*parts, *reads, *read), (), parts)
        if synchronises and opcode != "fence":
            self._calls.unknown(())

    def _unread(self, instruction: Instruction) -> None:
        self._calls.warn(f"the instruction {instruction.flags.split()[0]!r}")
        self._calls.unknown(instruction.operands, "", [(UNWIND.name, UNWIND)])

    def _call(self, call: Instruction) -> None:
        body = self._body
        if call.labels:
            body.keep_all()
        targets = list(map(self._edge, call.labels))
        value = self._calls.lay_down(
            call, self._block, targets[1:] if call.opcode == "invoke" else ()
        )
        body.give(call.result, value)
        if call.labels:
            body.keep_all()
            body.primitive(to=targets[:1] if call.opcode == "invoke" else targets)

    def _terminator(self, instruction: Instruction) -> None:
        opcode, body = instruction.opcode, self._body
        if opcode == "?":
            self._unread(instruction)
        values = [] if opcode == "?" else list(map(body.take, instruction.operands))
        body.keep_all()
        targets = list(map(self._edge, instruction.labels))
        if opcode == "br" and values:
            self._code.add(Branch, to=targets, test=values[0].expression, position=body.position)
        elif opcode == "br":
            self._code.jump(targets[0], body.position)
        elif (
            opcode == "switch"
            and not terms.is_opaque(values[0])
            and 1 < len(targets) <= _MOST_CASES_TESTED
            and instruction.operands[0].type != "i1"
            and not body.wrapping.spoils("eq", *instruction.operands)
        ):
            for case, target in zip(values[1:], targets[1:], strict=True):
                self._code.add(
                    Branch,
                    to=(target, NEXT),
                    test=Operation("==", (values[0].expression, case.expression)),
                    position=body.position,
                )
            self._code.jump(targets[0], body.position)
        elif opcode == "ret" and values and body.variables.result:
            # The caller knows fresh memory by a name of its own, so it is read here for that.
            returned = body.points.bases(instruction.operands[0])
            fresh = (base for base in returned if base.origin in body.points.fresh)
            body.primitive(self._memory.anywhere(frozenset(fresh)))
            body.assign(body.variables.result, body.as_number(instruction.operands[0], values[0]))
            self._code.jump(RETURN, body.position)
        else:
            ends = {"ret": RETURN, "unreachable": STOP}.get(opcode, UNWIND)
            body.primitive(opaque(*values).leaves, to=list(dict.fromkeys(targets)) or [ends])

    def _edge(self, label: str) -> Destination:
        """Where to go for a basic block. If it has phis, that is code which assigns them first."""
        if self._frame.blocks[self._frame.number[label]][0].opcode != "phi":
            return self._body.marks[label]
        self._edges.append((Mark(), label))
        return self._edges[-1][0]

    def _lay_down_edges(self, source: str) -> None:
        body = self._body
        for mark, label in self._edges:
            self._code.place(mark)
            copies: dict[Variable, Expression] = {}
            for phi in (
                one for one in self._frame.blocks[self._frame.number[label]] if one.opcode == "phi"
            ):
                value = body.take(phi.operands[phi.labels.index(source)])
                if is_pointer(phi.type) and value.offset is not None:
                    body.primitive(
                        one for one in value.leaves if one not in variables_read(value.offset)
                    )
                    copies[self._phis[phi.result]] = value.offset
                else:
                    copies[self._phis[phi.result]] = (
                        value if phi.type[0] == "i" else opaque(value)
                    ).expression
            for holder, expression in copies.items():
                # The phis of a block are assigned all at once.
                if any(one in copies and one is not holder for one in variables_read(expression)):
                    body.assign(copy := body.variables.temporary(), expression)
                    copies[holder] = copy
            for holder, expression in copies.items():
                body.assign(holder, expression)
            self._code.jump(body.marks[label], body.position)
        self._edges = []
