"""Loads and stores: of variables, and of parts of objects."""

import re
from dataclasses import replace
from functools import cache
from typing import NamedTuple, cast

from aliasflow.cfg import (
    OPAQUE,
    UNSEEN_PART,
    Expression,
    Operation,
    Part,
    Reference,
    Role,
    Section,
    Variable,
)
from aliasflow.cfg.expressions import somewhere_in
from aliasflow.frontends.llvm.frames import FURTHER
from aliasflow.frontends.llvm.linking import ModuleLinker
from aliasflow.frontends.llvm.lowering.body import FunctionBody
from aliasflow.frontends.llvm.lowering.terms import SsaValue, applied, opaque
from aliasflow.frontends.llvm.pointers import HEAP, NO_OBJECT, Base, Bases
from aliasflow.frontends.llvm.syntax.instructions import Instruction
from aliasflow.frontends.llvm.syntax.text import IrValue
from aliasflow.frontends.llvm.syntax.types import is_pointer

_BLANK = re.compile(r"null|zeroinitializer|-?0\.0+e\+00")


class Address(NamedTuple):
    """A pointer's value, and the objects that it may lead to."""

    value: SsaValue
    bases: Bases

    @property
    def reads(self) -> tuple[Reference, ...]:
        """What it reads, apart from its offset."""
        expression = self.value.expression
        return (
            cast("tuple[Reference, ...]", expression.operands)
            if isinstance(expression, Operation)
            else self.value.leaves
        )


class Bytes(NamedTuple):
    """What one access may touch, and what is read to find that."""

    parts: tuple[Reference, ...]
    is_certain: bool
    reads: tuple[Reference, ...]


class MemoryAccesses:
    """A pointer variable is two in the model: itself, of which nothing is known, and its offset."""

    def __init__(self, body: FunctionBody, linker: ModuleLinker) -> None:
        self._body, self._linker, self._frame = body, linker, body.frame
        self._offsets: dict[str, Expression | None] = {}
        self._parameters = {home: name for name, home in body.variables.homes.items()}
        self.is_one_object = cache(self._find_one_object)
        self.unchanged: dict[str, Variable] = {}
        """The values that are a pointer parameter itself, with its formal."""
        self.unchanged.update(
            (name, body.variables.named[name]) for name in body.frame.pointers - {FURTHER}
        )
        loads = (
            one
            for block in body.frame.blocks
            for one in block
            if one.opcode == "load" and is_pointer(one.type)
        )
        self._located = {
            one.operands[0].value
            for one in loads
            if HEAP not in body.points.values.get(one.result, ())
        }

    def pointer(self, operand: IrValue) -> Address:
        """An operand that is a pointer."""
        return Address(self._body.take(operand), self._body.points.bases(operand))

    def _find_one_object(self, base: Base) -> bool:
        """Whether a base is the same storage throughout a call. An allocation in a loop is not."""
        if not isinstance(base.origin, str):
            return True
        made = self._body.points.fresh.get(base.origin) or self._frame.objects.get(base.origin)
        return made is None or not self._frame.may_repeat(made.line)

    def anywhere(self, bases: Bases) -> tuple[Reference, ...]:
        """Some unknown part of each of some objects. A loaded pointer's is on the heap too."""
        named = (
            base
            for base in bases - {NO_OBJECT}
            if not base.depth or base.origin in self._frame.pointers
        )
        variables = set(map(self._body.variables.of, named))
        if any(base.depth for base in bases):
            variables.add(self._body.globals.heap)
        return tuple(
            [
                Part(one, (), UNSEEN_PART)
                for one in sorted(variables, key=lambda one: one.qualified_name)
            ]
        )

    def at(self, pointer: Address, length: Expression | None) -> Bytes:
        """Some bytes from a pointer on. With no length, they are any of those from there on."""
        bases, offset = pointer.bases - {NO_OBJECT}, pointer.value.offset
        bases = frozenset(HEAP if base == Base(FURTHER) else base for base in bases)
        if offset is None or HEAP in bases or not bases or any(base.depth for base in bases):
            is_plain = (
                len(bases) == 1 and HEAP not in bases and not any(base.depth for base in bases)
            )
            parts = (
                tuple(Part(self._body.variables.of(base)) for base in bases)
                if is_plain
                else self.anywhere(bases)
            )
            return Bytes(parts, False, pointer.value.leaves)
        last = None if length is None else applied("+", offset, applied("+", length, -1))
        variables = sorted(map(self._body.variables.of, bases), key=lambda one: one.qualified_name)
        aspect = UNSEEN_PART if len(bases) > 1 else ""
        parts = tuple(
            [
                one
                if (offset, last) == one.shape[0][:2] and last is not None and not aspect
                else Part(one, ((Section(offset, last),),), aspect)
                for one in variables
            ]
        )
        if length is None:
            return Bytes(tuple(map(somewhere_in, parts)), False, pointer.reads)
        return Bytes(parts, len(bases) == 1 and all(map(self.is_one_object, bases)), pointer.reads)

    def read(self, pointer: Address, length: int | None) -> SsaValue:
        """The value in some bytes."""
        parts, is_certain, reads = self.at(pointer, length)
        leaves = (*parts, *reads)
        inputs = pointer.value.inputs.union(
            [one if isinstance(one, Variable) else one.variable for one in parts]
        )
        return SsaValue(
            Operation(OPAQUE, leaves), leaves, inputs, loaded=length if is_certain else None
        )

    def write(
        self, pointer: Address, length: int | None, value: SsaValue, *, is_plain: bool = True
    ) -> None:
        """Lay down a store. One that is not `is_plain` is of a pointer."""
        body, (parts, is_certain, reads) = self._body, self.at(pointer, length)
        body.before_writing(None)
        if not is_plain:
            parts = tuple(
                replace(one, aspect=UNSEEN_PART) if isinstance(one, Part) else one for one in parts
            )
        if is_certain and value.loaded == length and len(value.leaves) == 1 and not reads:
            body.assign(parts[0], value.leaves[0])
        elif is_certain:
            body.assign(parts[0], Operation(OPAQUE, (*value.leaves, *reads)))
        else:
            body.primitive((*value.leaves, *reads), (), parts)

    def _scalar(self, name: str) -> Variable | None:
        if name in self._frame.variables:
            return self._body.variables.named.get(name)
        datum = self._linker.datum(self._frame.module, name) if name[0] == "@" else None
        variable = self._body.globals.get(datum) if datum else None
        return None if variable is None or variable.aggregate else variable

    def load(self, load: Instruction) -> SsaValue:
        """The value that a `load` gives."""
        (address,), body = load.operands, self._body
        name, variable = address.value, self._scalar(address.value)
        if variable is None and name not in self._frame.variables:
            value = self.read(self.pointer(address), body.module.types.shape(load.type).size)
            return body.kept(value) if load.flags else value
        value = SsaValue(variable, (variable,), frozenset([variable])) if variable else SsaValue()
        if not is_pointer(load.type):
            return value if load.type[0] == "i" else opaque(value)
        if name in self._parameters and len(self._frame.stores[name]) == 1:
            self.unchanged[load.result] = body.variables.named[self._parameters[name]]
        offset = self._offset_of(name) if name in self._frame.variables else None
        if not isinstance(offset, Variable):
            return opaque(value)._replace(offset=offset)
        return SsaValue(
            opaque(value).expression, (*value.leaves, offset), value.inputs | {offset}, offset
        )

    def _offset_of(self, name: str) -> Expression | None:
        if name not in self._offsets:
            self._offsets[name] = (
                self._body.variables.temporary() if name in self._located else None
            )
        return self._offsets[name]

    def store(self, store: Instruction) -> None:
        """Lay down a `store`."""
        (given, address), body = store.operands, self._body
        name, variable, value = address.value, self._scalar(address.value), body.take(given)
        if variable is None and name not in self._frame.variables:
            pointer, size = self.pointer(address), body.module.types.shape(given.type).size
            if store.flags:  # something else may read it, or write it again
                body.before_writing(None)
                parts, _, reads = self.at(pointer, size)
                body.primitive((*value.leaves, *reads), (), parts)
            else:
                self.write(pointer, size, value, is_plain=not is_pointer(given.type))
            return
        if variable is not None and self._parameters.get(name) != given.value:
            body.before_writing(None if variable.owner is None else variable)
            is_local = name in self._frame.variables and given.type[0] == "i"
            expression = value.expression if is_local else body.as_number(given, value)
            is_blank = _BLANK.fullmatch(given.value) is not None or (
                variable.type == "unsigned _Bool" and isinstance(expression, int)
            )
            # The compiler puts the value of a constant in place of its uses.
            is_folded = name in body.variables.constants and given.value[0] != "%"
            body.assign(
                variable,
                expression,
                implicit=is_folded or variable.role is Role.TEMPORARY,
                blank=is_blank,
            )
        elif variable is None:  # a pointer parameter, which the model knows only by its offset
            body.primitive(value.leaves)
        if is_pointer(given.type) and name in self._frame.variables:
            self._store_offset(name, value.offset)

    def _store_offset(self, name: str, offset: Expression | None) -> None:
        if (
            name not in self._offsets
            and len(self._frame.stores[name]) == 1
            and isinstance(offset, int)
        ):
            self._offsets[name] = offset
        elif isinstance(holder := self._offset_of(name), Variable):
            self._body.before_writing(holder)
            self._body.assign(holder, Operation(OPAQUE) if offset is None else offset)
