"""Gives the functions and globals of all modules one name each, and says what each call reaches."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import PurePath
from typing import NamedTuple

from aliasflow.cfg import NOWHERE, Notice, Position
from aliasflow.fixpoint import CallGraph, closure
from aliasflow.frontends.llvm import library
from aliasflow.frontends.llvm.library import Known
from aliasflow.frontends.llvm.syntax.instructions import Instruction
from aliasflow.frontends.llvm.syntax.module import GlobalData, IrFunction, IrModule, is_internal
from aliasflow.frontends.llvm.syntax.text import globals_in, unescaped
from aliasflow.frontends.merging import numbered_name

_REPLACEABLE = ("weak ", "linkonce ", "extern_weak ")
_REPEATABLE = (*_REPLACEABLE, "weak_odr ", "linkonce_odr ", "available_externally ")
_LOCAL_NUMBERS = re.compile(r"[!#]\d+")


@dataclass(eq=False)
class FunctionDefinition:
    """A function with a body."""

    module: IrModule
    function: IrFunction
    position: Position
    name: str = ""
    """Its name in the model."""
    is_address_taken: bool = False

    @property
    def is_the_compilers(self) -> bool:
        """Whether it comes from one of the compiler's headers, as the vector intrinsics do."""
        has_no_place = not self.function.debug and "alwaysinline" in self.module.attributes(
            self.function.attributes
        )
        return is_internal(self.function.linkage) and (
            has_no_place or "ziglang" in PurePath(self.position.file).parts
        )


@dataclass(eq=False)
class Datum:
    """A global variable or constant, by its definition if a module has that."""

    module: IrModule
    data: GlobalData
    is_plain: bool = True
    """It is only ever loaded and stored whole."""


class Target(NamedTuple):
    """What a call may reach. With neither `definitions` nor `known`, it is code with no source."""

    name: str
    definitions: tuple[FunctionDefinition, ...] = ()
    known: Known | None = None


def place_of_line(module: IrModule, line: int) -> Position:
    """The place of some IR that has no debug information."""
    return Position(module.file, module.places[line] if module.places else 0)


class ModuleLinker:
    """The definitions and the data of a whole program."""

    def __init__(self, modules: Sequence[IrModule]) -> None:
        self.notices: list[Notice] = []
        self.definitions: list[FunctionDefinition] = []
        self._functions: dict[tuple[IrModule | None, str], list[FunctionDefinition]] = {}
        self._data: dict[tuple[IrModule | None, str], Datum] = {}
        self._inert: dict[Datum, bool] = {}
        self._twins: dict[object, FunctionDefinition] = {}
        self.declared = {name[1:] for module in modules for name in module.functions}
        self._has_streams = self.declared.isdisjoint(library.SETTING_BUFFERS)
        self._has_exit_handlers = not self.declared.isdisjoint(library.SETTING_HANDLERS) or any(
            "@llvm.global_dtors" in module.globals for module in modules
        )
        self._target = cache(self._find_target)
        for module in modules:
            self._add_data(module)
            for function in _in_use(module):
                self._add_function(module, function)
        self._name_definitions()

    @property
    def data(self) -> list[Datum]:
        """Each once."""
        return list(self._data.values())

    def datum(self, module: IrModule, name: str) -> Datum | None:
        """The global that a module means by a name, unless that is a function."""
        return self._data.get((module, name)) or self._data.get((None, name))

    def is_inert(self, datum: Datum) -> bool:
        """Whether it is a constant from which no pointer leads to a variable."""

        def named(one: Datum) -> Iterator[Datum]:
            names = globals_in(one.data.initial)
            return filter(None, (self.datum(one.module, name) for name in names))

        if datum not in self._inert:
            self._inert[datum] = all(
                one.data.kind == "constant"
                and "inttoptr" not in one.data.initial
                and (one.data.initial or not one.module.types.holds_pointer(one.data.type))
                for one in closure([datum], named)
            )
        return self._inert[datum]

    def functions(self, module: IrModule, name: str) -> list[FunctionDefinition]:
        """The definitions that a module may mean by a name: its own, if it has one."""
        return self._functions.get((module, name)) or self._functions.get((None, name), [])

    def target(self, module: IrModule, call: Instruction) -> Target:
        """What a call may reach."""
        *arguments, callee = call.operands
        target = self._target(module, callee.value)
        if any(not _fits(one.function, call) for one in target.definitions):
            for one in target.definitions:
                one.is_address_taken = True
            return Target("")
        if (index := library.FORMAT_ARGUMENT.get(target.name)) is not None and target.known:
            text = module.globals.get(arguments[index].value) if index < len(arguments) else None
            if (
                text is None
                or text.kind != "constant"
                or re.search(r"%[-+ #\d.*$hljztL]*n", text.initial)
            ):
                return target._replace(
                    known=Known((*target.known.arguments[:1], *"r" * index, "rw"))
                )
        return target

    def _find_target(self, module: IrModule, name: str) -> Target:
        if name[0] != "@" or name not in module.functions:
            return Target("")
        if definitions := self.functions(module, name):
            # Another definition may take the place of a weak one when the program is linked.
            weak = [one for one in definitions if one.function.linkage.startswith(_REPLACEABLE)]
            strong = [
                one
                for one in self._functions.get((None, name), ())
                if one not in weak and not one.function.linkage.startswith(_REPLACEABLE)
            ]
            if weak and not strong:
                weak[0].is_address_taken = True
                return Target("")
            return Target(unescaped(name[1:]), tuple(strong if weak else definitions))
        plain, attributes = (
            unescaped(name[1:]),
            module.attributes(module.functions[name].attributes),
        )
        known = library.known_function(plain, with_streams=self._has_streams)
        if plain in (*library.JUMPING, *library.MARKING) or (
            plain == "exit" and not self._has_exit_handlers
        ):
            known = Known(("rw", "-"))
        return Target(plain, (), known or library.by_attributes(attributes))

    def _add_data(self, module: IrModule) -> None:
        for name, data in module.globals.items():
            key = (module if is_internal(data.linkage) else None, name)
            known = self._data.get(key)
            if known is None or (data.initial and not known.data.initial):
                self._data[key] = Datum(module, data, known is None or known.is_plain)
            if known is not None and known.data.type != data.type:
                self._data[key].is_plain = False

    def _add_function(self, module: IrModule, function: IrFunction) -> None:
        source = module.debug.declared(function.debug)
        position = source.position if source else place_of_line(module, function.lines[0])
        definition, is_own = (
            FunctionDefinition(module, function, position),
            is_internal(function.linkage),
        )
        if is_own or function.linkage.startswith(_REPEATABLE):
            # Each file that includes a header has a copy of its functions.
            text = _LOCAL_NUMBERS.sub(
                "", "\n".join(module.lines[function.lines.start : function.lines.stop])
            )
            meant = tuple(
                self._identity(module, name, function) for name in dict.fromkeys(globals_in(text))
            )
            twin = self._twins.setdefault(
                (position, re.sub(r"@\.str[.\d]*", "", text), meant), definition
            )
            if twin is not definition:
                self._functions[module, function.name] = [twin]
                return
        self.definitions.append(definition)
        self._functions[module, function.name] = [definition]
        if not is_own:
            others = self._functions.setdefault((None, function.name), [])
            if function.linkage.startswith("available_externally") and others:
                return
            others.append(definition)

    def _identity(self, module: IrModule, name: str, user: IrFunction) -> object:
        """What tells one module's use of a name from another's."""
        if (data := module.globals.get(name)) and is_internal(data.linkage):
            return data.initial if data.kind == "constant" and "@" not in data.initial else module
        function = module.functions.get(name)
        if function is None or function is user or not is_internal(function.linkage):
            return name
        return self._functions.get((module, name), [module])[0]

    def _name_definitions(self) -> None:
        taken: dict[str, FunctionDefinition] = {}
        for definition in sorted(
            self.definitions, key=lambda one: is_internal(one.function.linkage)
        ):
            function, source = (
                definition.function,
                definition.module.debug.declared(definition.function.debug),
            )
            plain = (
                source.name
                if source and function.name.startswith(("@_Z", "@_R", '@"_Z', "@_Q"))
                else unescaped(function.name[1:])
            )
            definition.name = numbered_name(plain, taken)
            if (
                definition.name != plain
                and len(self._functions.get((None, function.name), ())) > 1
                and not function.linkage.startswith(_REPEATABLE)
            ):
                twin = f"{plain} is also defined at {taken[plain].position}"
                message = f"{twin}; this one is called {definition.name}"
                self.notices.append(Notice(message, definition.position))
            taken[definition.name] = definition


def _fits(function: IrFunction, call: Instruction) -> bool:
    """Whether a call gives what a function takes. An old-style declaration may let them differ."""
    given, taken = (
        [one.type for one in call.operands[:-1]],
        [one.type for one in function.parameters],
    )
    return given[: len(taken)] == taken and (function.is_variadic or len(given) == len(taken))


def _in_use(module: IrModule) -> Iterator[IrFunction]:
    """The functions with bodies, callees first, without the compiler's own that nothing calls."""
    defined = {name: one for name, one in module.functions.items() if one.blocks}

    def named(name: str) -> Iterator[str]:
        values = (
            one.value
            for instruction in defined[name].instructions()
            for one in instruction.operands
        )
        return (
            other
            for value in values
            if "@" in value
            for other in globals_in(value)
            if other in defined
        )

    def is_root(function: IrFunction) -> bool:
        source = module.debug.declared(function.debug)
        return not FunctionDefinition(
            module, function, source.position if source else NOWHERE
        ).is_the_compilers

    initial = (
        name
        for data in module.globals.values()
        for name in globals_in(data.initial)
        if name in defined
    )
    uses = {name: list(named(name)) for name in defined}
    used = set(
        closure([*(name for name in defined if is_root(defined[name])), *initial], uses.__getitem__)
    )
    graph = CallGraph({name: uses[name] for name in defined if name in used})
    return map(defined.__getitem__, graph.order)
