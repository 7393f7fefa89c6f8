"""The variables of the model, with the names that the source gives them."""

from collections.abc import Collection
from pathlib import PurePath
from typing import Any

from aliasflow.cfg import Dimension, Origin, Role, Variable
from aliasflow.cfg.layouts import BYTES, ByteLayout
from aliasflow.frontends.llvm.frames import FURTHER, FunctionFrame
from aliasflow.frontends.llvm.linking import Datum, place_of_line
from aliasflow.frontends.llvm.pointers import HEAP, Base, PointsTo
from aliasflow.frontends.llvm.syntax.debug_info import SourceVariable
from aliasflow.frontends.llvm.syntax.module import is_internal
from aliasflow.frontends.llvm.syntax.text import IrValue, unescaped
from aliasflow.frontends.llvm.syntax.types import is_pointer
from aliasflow.frontends.merging import numbered_name

BYTE = "byte"
RESULT = "result"


def _bytes(size: int | None, layout: ByteLayout | None) -> dict[str, Any]:
    """The fields of an object of some size."""
    shape = Dimension(0, size - 1) if size else Dimension(0, None, open_ended=True)
    named = (
        layout
        if layout and (layout.element or layout.fields)
        else ByteLayout(0, layout)
        if layout and layout.size
        else BYTES
    )
    return {"type": BYTE, "aggregate": True, "shape": (shape,), "layout": named}


def is_result(parameter: IrValue) -> bool:
    """Whether a parameter is where the function puts a large result."""
    return "sret(" in parameter.attributes


class GlobalVariables(dict[Datum, Variable]):
    """One for each global that can be written. If `is_open`, outside code may point to it."""

    def __init__(self, data: Collection[Datum], *, is_open: bool) -> None:
        self._taken = {"::heap"}
        self.heap = Variable("heap", origin=Origin.UNSEEN, **_bytes(None, None))
        for datum in sorted(data, key=lambda one: is_internal(one.data.linkage)):
            if datum.data.kind == "global" and not datum.data.name.startswith("@llvm."):
                self[datum] = self._variable(datum, is_open and not is_internal(datum.data.linkage))

    def _variable(self, datum: Datum, is_exposed: bool) -> Variable:
        module, data = datum.module, datum.data
        source = module.debug.declared(data.debug)
        group = (source and source.function) or PurePath(module.file).stem * is_internal(
            data.linkage
        )
        qualified = numbered_name(
            f"{group}::{source.name if source else unescaped(data.name[1:])}", self._taken
        )
        self._taken.add(qualified)
        name, position = (
            qualified.removeprefix(f"{group}::"),
            source.position if source else place_of_line(module, -1),
        )
        if not datum.is_plain or data.type[0] in "[{%":
            size = module.types.shape(data.type).size if data.initial else None
            return Variable(
                name,
                group=group,
                position=position,
                **_bytes(size, source and module.debug.layout(source.type, 0)),
            )
        # With no type, it may be what any pointer parameter leads to.
        type = (
            None if is_exposed else (source and module.debug.scalar_name(source.type)) or data.type
        )
        initial = int(data.initial) if data.initial.lstrip("-").isdigit() else None
        return Variable(name, type=type, group=group, position=position, initial=initial)


class LocalVariables:
    """One function's formals and locals."""

    def __init__(self, frame: FunctionFrame, points: PointsTo, globals: GlobalVariables) -> None:
        self._frame, self._globals, self._owner = frame, globals, frame.definition.name
        self._module, self._taken = frame.module, set[str]()
        self.locals: list[Variable] = []
        self.named: dict[str, Variable] = {}
        """For each parameter, alloca and allocating call."""
        sources = {name: self._source(name) for name in frame.variables}
        self.constants = {
            name
            for name, one in sources.items()
            if one and frame.module.debug.has_qualifier(one.type, "const")
        }
        self.homes = {
            stores[0].operands[0].value: name
            for name, stores in frame.stores.items()
            if name in frame.variables
            and stores[0] in frame.blocks[0]
            and frame.uses[stores[0].operands[0].value] == 1
            if any(one.value == stores[0].operands[0].value for one in frame.function.parameters)
            and name.endswith(".addr") | self._is_argument(name)
        }
        """For a parameter, the alloca that clang keeps it in. The two are one variable."""
        parameters = sorted(frame.function.parameters, key=is_result)
        self.formals = [self._formal(parameter) for parameter in parameters]
        self.result = None
        if frame.function.returns_value:
            self.result = Variable(self._claim(RESULT), Role.RESULT, self._owner, "value")
            self.formals.append(self.result)
        for name, alloca in {**frame.variables, **frame.objects}.items():
            if name not in self.homes.values():
                size = None if alloca.operands else self._module.types.shape(alloca.indexed).size
                self.named[name] = self._local(name, alloca.indexed, size)
        holders = (
            {
                store.operands[0].value: name
                for name, stores in frame.stores.items()
                for store in stores
            }
            if points.fresh
            else {}
        )
        for name, call in points.fresh.items():
            holder = self._source(holders.get(name, ""))
            spelt = f"*{holder.name}" if holder else unescaped(call.operands[-1].value[1:]) + "()"
            layout, position = (
                holder and self._module.debug.pointee(holder.type),
                self._module.debug.position(call.location),
            )
            self.named[name] = Variable(
                self._claim(spelt),
                Role.LOCAL,
                self._owner,
                position=position,
                **_bytes(None, layout),
            )
            self.locals.append(self.named[name])

    def of(self, base: Base) -> Variable:
        """The variable that an object is, or that it is reached from."""
        if base == HEAP or base.origin == FURTHER:
            return self._globals.heap
        if isinstance(base.origin, Datum):
            return self._globals.get(base.origin, self._globals.heap)
        return self.named[base.origin]

    def temporary(self, *, is_object: bool = False) -> Variable:
        """A new local that the source does not have."""
        fields = _bytes(None, None) if is_object else {"type": "value"}
        self.locals.append(
            Variable(self._claim(f"_t{len(self.locals)}"), Role.TEMPORARY, self._owner, **fields)
        )
        return self.locals[-1]

    def _claim(self, name: str) -> str:
        self._taken.add(name := numbered_name(name, self._taken))
        return name

    def _source(self, name: str) -> SourceVariable | None:
        return self._module.debug.declared(self._frame.function.described.get(name, ""))

    def _is_argument(self, alloca: str) -> bool:
        source = self._source(alloca)
        return source is not None and source.is_argument

    def _formal(self, parameter: IrValue) -> Variable:
        debug, value = self._module.debug, parameter.value
        spilled = [
            name
            for name, stores in self._frame.stores.items()
            if stores[0].operands[0].value == value and self._is_argument(name)
        ]
        source = self._source(value) or self._source(self.homes.get(value) or "".join(spilled[:1]))
        own = debug.declared(self._frame.function.debug)
        if source and own and source.function != own.name:  # it is that of an inlined callee
            source = None
        plain = (
            f"argument{int(value[1:]) + 1}"
            if value[1:].isdigit()
            else unescaped(value[1:]).replace(".coerce", "~")
        )
        name = self._claim(
            RESULT if is_result(parameter) else source.name if source else plain.rstrip("~")
        )
        position = source.position if source else self._frame.definition.position
        if not is_pointer(parameter.type):
            type = (source and debug.scalar_name(source.type)) or "value"
            formal = Variable(name, Role.VALUE, self._owner, type, position=position)
            self.named[self.homes.get(value, value)] = formal
        else:
            role = (
                Role.RESULT
                if is_result(parameter)
                else Role.VALUE
                if "byval(" in parameter.attributes
                else Role.REFERENCE
            )
            # `noalias` also marks a result, and whatever the compiler has proved.
            is_restrict = (
                role is Role.REFERENCE
                and "noalias" in parameter.attributes
                and (
                    debug.has_qualifier(source.type, "restrict")
                    if source
                    else not self._frame.function.debug
                )
            )
            fields = _bytes(None, source and debug.pointee(source.type))
            formal = Variable(
                name, role, self._owner, position=position, restrict=is_restrict, **fields
            )
        self.named[value] = formal
        return formal

    def _local(self, name: str, type: str, size: int | None) -> Variable:
        source, debug = self._source(name), self._module.debug
        is_anonymous = name[1:].isdigit() or name == "%retval" or bool(self._frame.function.debug)
        if (source is None and is_anonymous) or (source and source.name.startswith("__vla")):
            variable = Variable(
                self._claim(f"_t{len(self.locals)}"),
                Role.TEMPORARY,
                self._owner,
                **({"type": "value"} if name in self._frame.variables else _bytes(size, None)),
            )
        else:
            fields = (
                {"type": (source and debug.scalar_name(source.type)) or "value"}
                if name in self._frame.variables
                else _bytes(size, source and debug.layout(source.type, 0))
            )
            spelt, position = (
                (source.name, source.position)
                if source
                else (unescaped(name[1:]), self._frame.definition.position)
            )
            variable = Variable(
                self._claim(spelt), Role.LOCAL, self._owner, position=position, **fields
            )
        self.locals.append(variable)
        return variable
