"""Calls: of definitions, of the library, and of code with no source."""

from collections.abc import Sequence
from typing import NamedTuple

from aliasflow.cfg import (
    UNKNOWN,
    UNSEEN_PART,
    Call,
    Exit,
    Expression,
    Mark,
    Notice,
    Part,
    Reference,
)
from aliasflow.cfg.assembler import Destination
from aliasflow.frontends.llvm import library
from aliasflow.frontends.llvm.library import Known
from aliasflow.frontends.llvm.linking import FunctionDefinition, ModuleLinker, Target
from aliasflow.frontends.llvm.lowering.body import FunctionBody, held_in
from aliasflow.frontends.llvm.lowering.memory import Address, MemoryAccesses
from aliasflow.frontends.llvm.lowering.terms import (
    UNKNOWN_VALUE,
    SsaValue,
    applied,
    is_opaque,
    opaque,
)
from aliasflow.frontends.llvm.lowering.variables import is_result
from aliasflow.frontends.llvm.pointers import HEAP, NO_OBJECT
from aliasflow.frontends.llvm.syntax.instructions import Instruction
from aliasflow.frontends.llvm.syntax.text import IrValue
from aliasflow.frontends.llvm.syntax.types import is_pointer

UNWIND = Exit("unwind")
"""The exit by which an exception or a `longjmp` leaves a function."""


class FixedAccess(NamedTuple):
    """Some bytes that one of the compiler's own functions reads or writes through a parameter."""

    parameter: int
    span: range
    is_write: bool


class WholeProgram(NamedTuple):
    """What the translations of all functions share."""

    linker: ModuleLinker
    can_unwind: bool
    inlined: dict[FunctionDefinition, Sequence[FixedAccess]]


class Calls:
    """Lays down the calls of one function."""

    def __init__(self, body: FunctionBody, memory: MemoryAccesses, whole: WholeProgram) -> None:
        self._body, self._memory, self._whole = body, memory, whole
        self._holds_pointer = body.module.types.holds_pointer
        self._resumptions = {number: Mark() for number in body.frame.marks}

    def lay_down(
        self, call: Instruction, block: int, caught: Sequence[Destination] = ()
    ) -> SsaValue:
        """Lay down a call, and give its result. An exception goes to where it is `caught`."""
        body, target = self._body, self._body.frame.target(call)
        unwinding = (*caught, *self._resumptions.values(), UNWIND) if self._whole.can_unwind else ()
        if target.known:
            result = self._of_library(call, target.name, target.known)
            if target.name in library.MARKING:
                body.keep_all()
                body.code.place(self._resumptions[block])
                body.assign(holder := body.variables.temporary(), UNKNOWN_VALUE)
                return held_in(holder)
            if target.name in library.JUMPING:
                body.primitive(to=unwinding)
            return result
        if len(target.definitions) == 1 and target.definitions[0] in self._whole.inlined:
            return self._inlined(call, self._whole.inlined[target.definitions[0]])
        exits = tuple((UNWIND.name, to) for to in unwinding)
        if target.definitions:
            return self._of_definition(call, target, exits)
        if target.name.startswith("llvm.") or call.operands[-1].value.startswith("asm "):
            self.warn(target.name or "inline assembly")
        self.unknown(call.operands, target.name, exits)
        return SsaValue()

    def warn(self, what: str) -> None:
        """Say, once, that something is not understood."""
        message, notices = (
            f"{what} is not understood; it may use and define all that it can reach",
            self._whole.linker.notices,
        )
        if all(notice.message != message for notice in notices):
            notices.append(Notice(message, self._body.position))

    def unknown(
        self,
        operands: Sequence[IrValue],
        name: str = "",
        exits: Sequence[tuple[str, Destination]] = (),
    ) -> None:
        """Lay down a call of code with no source."""
        body = self._body
        read = opaque(*map(body.take, operands)).expression
        bases = {
            base
            for one in operands
            if self._holds_pointer(one.type)
            for base in body.points.bases(one)
        }
        objects = sorted(
            {body.variables.of(base) for base in bases - {HEAP, NO_OBJECT}},
            key=lambda one: one.qualified_name,
        )
        body.before_writing(None)
        is_free = name and all(one.name != name for one in self._whole.linker.definitions)
        arguments = (*map(Part, objects), *[read] * (read is not UNKNOWN_VALUE))
        body.code.add(
            Call,
            callees=(name if is_free else UNKNOWN,),
            arguments=arguments,
            exits=exits,
            position=body.position,
        )

    def _inlined(self, call: Instruction, accesses: Sequence[FixedAccess]) -> SsaValue:
        given = [self._memory.pointer(one) for one in call.operands[:-1]]
        value = opaque(*(one.value for one in given))
        for parameter, span, is_write in accesses:
            start, bases = given[parameter]
            moved = Address(
                start._replace(
                    offset=None if start.offset is None else applied("+", start.offset, span.start)
                ),
                bases,
            )
            if is_write:
                self._memory.write(moved, len(span), value)
            else:
                value = opaque(value, self._memory.read(moved, len(span)))
        return SsaValue() if any(access.is_write for access in accesses) else value

    def _of_library(self, call: Instruction, name: str, known: Known) -> SsaValue:
        body, memory, arguments = self._body, self._memory, call.operands[:-1]
        if name.startswith("llvm.lifetime"):
            return SsaValue()
        given = [memory.pointer(one) for one in arguments]
        uses, defines, may_define, others = (list[Reference]() for _ in range(4))
        for operand, pointer, kind in zip(
            arguments, given, known.for_arguments(len(given)), strict=True
        ):
            if kind == "-" or not self._holds_pointer(operand.type):
                others += pointer.value.leaves
                continue
            length = given[int(kind[-1])].value if kind[-1].isdigit() else None
            if "?" in kind or name == "free":
                pointer = Address(opaque(pointer.value), pointer.bases)
            parts, is_certain, reads = memory.at(
                pointer, None if length is None or is_opaque(length) else length.expression
            )
            others += reads
            uses += parts if "r" in kind else ()
            is_volatile = name.startswith("llvm.mem") and arguments[-1].value != "false"
            (defines if is_certain and "W" in kind and not is_volatile else may_define).extend(
                parts if "w" in kind.lower() else ()
            )
        is_quiet = name.startswith(("llvm.", "mem", "str")) and not known.result.startswith("zero")
        if "__errno_location" in self._whole.linker.declared and not is_quiet:
            may_define += memory.anywhere(frozenset([HEAP]))
        if (
            not (uses or defines or may_define)
            and known.result in ("", "+")
            and (name.startswith("llvm.") or library.is_mathematics(name))
        ):
            return opaque(*(one.value for one in given))
        fresh = body.variables.named.get(call.result) if call.result in body.points.fresh else None
        may_define += [fresh] if fresh and known.result != "new" else []
        if defines or may_define:
            body.before_writing(None)
        if known.result == "=" and body.frame.uses[call.result]:
            given[0] = given[0]._replace(value=body.kept(given[0].value))
        body.primitive(
            (*uses, *others),
            defines,
            may_define,
            disjoint=name.removeprefix("llvm.").startswith("memcpy")
            and (name == "memcpy" or uses[:1] != [*defines, *may_define][:1]),
        )
        if uses and may_define and not known.copies:  # it may still be reading once it has written
            body.primitive(
                Part(one.variable, one.selectors, UNSEEN_PART) if isinstance(one, Part) else one
                for one in uses
            )
        if known.result == "=":
            return given[0].value
        return SsaValue(offset=0) if known.result in ("new", "zero", "moved") else SsaValue()

    def _of_definition(
        self, call: Instruction, target: Target, exits: Sequence[tuple[str, Destination]]
    ) -> SsaValue:
        body, function = self._body, target.definitions[0].function
        *operands, _ = call.operands
        reads: list[Reference] = []
        arguments: list[Expression | None] = []
        for parameter, operand in sorted(
            zip(function.parameters, operands, strict=False), key=lambda pair: is_result(pair[0])
        ):
            if is_pointer(parameter.type):
                arguments.append(self._argument(self._memory.pointer(operand), operand, reads))
            else:
                arguments.append(body.as_number(operand, body.take(operand)))
        reads += (
            leaf
            for extra in call.operands[len(function.parameters) :]
            for leaf in body.take(extra).leaves
        )
        result = body.variables.temporary() if function.returns_value else None
        read, written = body.points.behind[call.line]
        body.before_writing(None)
        # The callee may get at these at any time, so they stand both before the call and after it.
        around = self._memory.anywhere(read), (), self._memory.anywhere(written)
        body.primitive((*reads, *around[0]), (), around[2])
        callees = tuple(one.name for one in target.definitions)
        if exits and (read or written):
            failed, done = Mark(), Mark()
            body.code.add(
                Call,
                to=(done,),
                callees=callees,
                arguments=(*arguments, *filter(None, [result])),
                exits=[(UNWIND.name, failed)],
                position=body.position,
            )
            body.code.place(failed)
            body.primitive(*around, to=[to for _, to in exits])
            body.code.place(done)
        else:
            body.code.add(
                Call,
                callees=callees,
                arguments=(*arguments, *filter(None, [result])),
                exits=exits,
                position=body.position,
            )
        fresh = [body.variables.named[call.result]] if call.result in body.points.fresh else []
        body.primitive(around[0], (), (*around[2], *fresh))
        if result is None:
            return SsaValue()
        # Nothing is known of the result, so it can stand for a pointer's offset.
        return (
            SsaValue(leaves=(result,), offset=result) if is_pointer(call.type) else held_in(result)
        )

    def _argument(
        self, pointer: Address, operand: IrValue, reads: list[Reference]
    ) -> Expression | None:
        """The reference for a pointer parameter. What finds it is added to `reads`."""
        body, offset = self._body, pointer.value.offset
        bases = {HEAP if base.depth else base for base in pointer.bases - {NO_OBJECT}}
        if not bases:
            reads += pointer.value.leaves
            return None if operand.value == "null" else UNKNOWN_VALUE
        variables = sorted(map(body.variables.of, bases), key=lambda one: one.qualified_name)
        if len(bases) == 1 and HEAP not in bases:
            if (
                offset is not None
                and NO_OBJECT not in pointer.bases
                and all(map(self._memory.is_one_object, bases))
            ):
                reads += pointer.reads
                return variables[0] if offset == 0 else Part(variables[0], ((offset,),))
            reads += pointer.value.leaves
            return Part(variables[0])
        reads += pointer.value.leaves
        if len(bases) > 1:
            shared = body.variables.temporary(is_object=True)
            body.overlaps += ((shared, variable) for variable in variables)
            return Part(shared, (), UNSEEN_PART)
        return Part(variables[0], (), UNSEEN_PART)
