"""The state of one function's translation: the values that wait, and the blocks laid down."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, cast

from aliasflow.cfg import (
    NEXT,
    Assembler,
    Assign,
    Expression,
    Mark,
    Part,
    Primitive,
    Reference,
    Role,
    Variable,
)
from aliasflow.cfg.assembler import Destination
from aliasflow.cfg.blocks import primitive_fields
from aliasflow.cfg.expressions import shape_of_reference
from aliasflow.frontends.llvm.frames import FunctionFrame
from aliasflow.frontends.llvm.lowering.terms import SsaValue, applied, is_opaque, opaque
from aliasflow.frontends.llvm.lowering.variables import GlobalVariables, LocalVariables
from aliasflow.frontends.llvm.lowering.wrapping import Wrapping
from aliasflow.frontends.llvm.pointers import PointsTo
from aliasflow.frontends.llvm.syntax.instructions import parse_instruction
from aliasflow.frontends.llvm.syntax.text import IrValue
from aliasflow.frontends.llvm.syntax.types import is_pointer

_DEEPEST = 12
_MOST_LEAVES = 32
_START = SsaValue(offset=0)
_CONSTANTS = {"true": SsaValue(1), "false": SsaValue(0)}


class FunctionBody:
    """An SSA value is kept as an expression until it is used, or until what it reads may change."""

    def __init__(self, frame: FunctionFrame, points: PointsTo, globals: GlobalVariables) -> None:
        self.frame, self.points, self.globals, self.module = frame, points, globals, frame.module
        self.variables, self.code = LocalVariables(frame, points, globals), Assembler()
        self.position, self.wrapping = frame.definition.position, Wrapping(frame)
        self.marks = {label: Mark() for label in frame.labels}
        self.overlaps: list[tuple[Variable, Variable]] = []
        self.values: dict[str, SsaValue] = dict.fromkeys((*frame.pointers, *frame.objects), _START)
        self._left, self._waiting = Counter(frame.uses), dict[str, None]()
        for name, formal in self.variables.named.items():
            if formal.role is Role.VALUE and not formal.aggregate:
                self.values[name] = held_in(formal)

    def take(self, operand: IrValue) -> SsaValue:
        """The value of an operand, which then has one use less."""
        name = operand.value
        if name[0] != "%":
            return self._constant(operand)
        self._left[name] -= 1
        if self._left[name] <= 0:
            self._waiting.pop(name, None)
        return self.values.get(name) or SsaValue()

    def as_number(self, operand: IrValue, value: SsaValue) -> Expression:
        """Its value for other functions to rely on: opaque, unless it is an exact integer."""
        is_exact = operand.type[0] == "i" and not self.wrapping.is_doubtful(operand)
        return (value if is_exact else opaque(value)).expression

    def give(self, name: str, value: SsaValue) -> None:
        """Note the value of an instruction. One that nothing uses is still read."""
        if not self._left[name]:
            # `(void)x` needs no value in `x`.
            self.primitive(
                one
                if isinstance(one, Part) and one.aspect
                else cast("Part", shape_of_reference(one))
                for one in value.leaves
            )
            return
        self.values[name] = value
        if value.size > _DEEPEST or len(value.leaves) > _MOST_LEAVES:
            self.values[name] = self.kept(value)
        elif value.inputs:
            self._waiting[name] = None

    def kept(self, value: SsaValue) -> SsaValue:
        """The same value in temporaries, so that it lasts."""
        if not value.leaves:
            return value
        kept = SsaValue()
        if value.offset is not None and not isinstance(value.offset, int):
            kept = held_in(self.holder(value.offset))
            kept = kept._replace(offset=kept.expression)
        if is_opaque(value) and not value.expression.operands:  # type: ignore[union-attr]
            return kept._replace(expression=value.expression, offset=kept.offset or value.offset)
        own = held_in(self.holder(value.expression))
        expression = (
            opaque(own).expression
            if is_opaque(value) and value.offset is not None
            else own.expression
        )
        return SsaValue(expression, own.leaves + kept.leaves, offset=kept.offset or value.offset)

    def holder(self, expression: Expression) -> Variable:
        """A new temporary with the value of an expression."""
        self.assign(holder := self.variables.temporary(), expression)
        return holder

    def before_writing(self, variable: Variable | None) -> None:
        """Keep the waiting values that read a variable; or with none, that read any memory."""
        for name in list(self._waiting):
            inputs = self.values[name].inputs
            if variable in inputs or (
                variable is None and any(one.aggregate or one.owner is None for one in inputs)
            ):
                self._keep(name)

    def keep_all(self) -> None:
        """Keep all the waiting values, as at the end of a basic block."""
        for name in list(self._waiting):
            self._keep(name)

    def _keep(self, name: str) -> None:
        del self._waiting[name]
        self.values[name] = self.kept(self.values[name])

    def assign(
        self,
        destination: Reference,
        value: Expression,
        *,
        implicit: bool = True,
        blank: bool = False,
    ) -> None:
        """Lay down an assignment."""
        self.code.add(
            Assign,
            destination=destination,
            value=value,
            implicit=implicit,
            blank=blank,
            position=self.position,
        )

    def primitive(
        self,
        uses: Iterable[Reference] = (),
        defines: Iterable[Reference] = (),
        may_define: Iterable[Reference] = (),
        to: Sequence[Destination] = (NEXT,),
        **marks: Any,
    ) -> None:
        """Lay down a primitive, unless it does nothing and just goes on."""
        fields = primitive_fields(uses, defines, may_define)
        if to[0] is not NEXT or marks or any(fields.values()):
            self.code.add(Primitive, to=to, position=self.position, **fields, **marks)

    def _constant(self, operand: IrValue) -> SsaValue:
        value = operand.value
        if value.lstrip("-").isdigit() and operand.type[0] == "i" and len(value) < 40:
            return SsaValue(int(value))
        if value.startswith("getelementptr") and is_pointer(operand.type):
            listed = value.partition("(" if "inrange" not in value else ") (")[2]
            inner = parse_instruction(f"getelementptr {listed[:-1]}")
            return (
                self.indexed(inner.indexed, [self._constant(one) for one in inner.operands])
                if inner.indexed
                else SsaValue()
            )
        return _START if value[0] == "@" or value == "null" else _CONSTANTS.get(value) or SsaValue()

    def indexed(self, type: str, operands: Sequence[SsaValue]) -> SsaValue:
        """The pointer that a `getelementptr` gives."""
        pointer, *indices = operands
        offset, shape_of = pointer.offset, self.module.types.shape
        for number, value in enumerate(indices):
            index, shape = (
                value.expression if value.offset is None else value.offset,
                shape_of(type),
            )
            if number and shape.fields and isinstance(index, int):
                step, type = shape.fields[index]
                offset = None if offset is None else applied("+", offset, step)
                continue
            type = shape.element or "?" if number else type
            if offset is None or (stride := shape_of(type).stride) is None:
                return opaque(*operands)
            offset = applied("+", offset, applied("*", index, stride))
        if all(isinstance(one.expression, int) for one in indices):
            return pointer._replace(offset=offset)
        size = 2 + max(one.size for one in operands)
        return opaque(*operands)._replace(expression=pointer.expression, offset=offset, size=size)


def held_in(variable: Variable) -> SsaValue:
    """The value of a scalar variable. A temporary is assigned once, so it needs no keeping."""
    inputs = () if variable.role is Role.TEMPORARY else (variable,)
    return SsaValue(variable, (variable,), frozenset(inputs))
