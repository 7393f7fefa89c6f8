"""Names every procedure, and declares every scope after those that it depends on."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from aliasflow.cfg import UNKNOWN, Notice, Part, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.frontends.fortran.names.declarations import Declared, declare
from aliasflow.frontends.fortran.names.modules import Modules
from aliasflow.frontends.fortran.names.storage import Globals
from aliasflow.frontends.fortran.names.symbols import (
    DerivedType,
    External,
    Generic,
    NameSupply,
    Routine,
    ScopingUnit,
    Symbol,
    Value,
)
from aliasflow.frontends.fortran.syntax.headers import UNKNOWN_LABEL
from aliasflow.frontends.fortran.syntax.nodes import (
    Declaration,
    Group,
    TypeDefinition,
    UseStatement,
)
from aliasflow.frontends.fortran.syntax.units import ProgramUnit


class UnitLinker:
    """The scopes of a whole program."""

    def __init__(self, units: Sequence[ProgramUnit]) -> None:
        self.notices: list[Notice] = []
        self.globals = Globals()
        self.routines: list[Routine] = []
        """Those with source, each after its host."""
        self.externals: dict[str, list[Routine]] = {}
        """For each external name, its definitions, or else the first interface for it."""
        self.labelled: dict[str, list[Routine]] = {}
        """The procedures that have each binding label."""
        self.generic_names: set[str] = set()
        self.types: list[DerivedType] = []
        self.private: set[Routine] = set()
        """The module procedures that no code outside their module can name or reach."""
        self.pointed_to: set[Routine] = set()
        """The procedures that a declaration makes the first target of a pointer."""
        self._modules = Modules(self.globals, self.notices)
        self._names = NameSupply()
        self._interfaces: list[Routine] = []
        self._separate: dict[tuple[str, str], list[Routine]] = defaultdict(list)
        self._promised = _separate_interfaces(units)
        scopes = [scope for unit in units for scope in self._enter(unit, None)]
        self._name_routines()
        self._link(self._interfaces)
        self._declare_modules([scope for scope in scopes if scope.routine is None])
        for routine in self.routines + self._interfaces:
            self._declare_routine(routine)
        self.lacks_declarations = self._modules.any_missing or any(
            scope.unit.incomplete for scope in (*scopes, *(at.scope for at in self.routines))
        )
        """Whether a type may have bindings that no file shows."""

    def declare_block(self, scope: ScopingUnit) -> None:
        """Declare the names of a BLOCK."""
        first = len(self._interfaces)
        self._enter_members(scope)
        self._link(self._interfaces[first:])
        self._declare(scope)
        for interface in self._interfaces[first:]:
            self._declare_routine(interface)

    def definitions(self, name: str, label: str) -> tuple[dict[str, list[Routine]], str]:
        """The table that has the procedures which a call may reach, and their key in it."""
        if label == UNKNOWN_LABEL:
            return {}, label
        return (self.labelled, label) if label else (self.externals, name)

    def sourceless(self, name: str) -> str:
        """The callee that stands for an external name that nothing defines."""
        return UNKNOWN if name in self._names else name

    def _enter(
        self, unit: ProgramUnit, host: ScopingUnit | None, *, is_interface: bool = False
    ) -> list[ScopingUnit]:
        """Make the scopes of a unit and of all within it."""
        if unit.header.kind in ("module", "submodule", "blockdata"):
            scopes = [ScopingUnit(unit)]
        else:
            unit = self._completed(unit, host)
            headers = [(unit.position, unit.header), *unit.entries]
            scopes = [ScopingUnit(unit, host) for _ in headers]
            for scope, (position, header) in zip(scopes, headers, strict=True):
                scope.routine = Routine(header, position, scope, is_interface=is_interface)
                self._register(scope.routine, host)
        for scope in scopes:
            self._enter_members(scope)
        return scopes

    def _enter_members(self, scope: ScopingUnit) -> None:
        for unit in scope.unit.interfaces:
            self._enter(unit, scope, is_interface=True)
        for unit in scope.unit.contained:
            self._enter(unit, scope)

    def _completed(self, unit: ProgramUnit, host: ScopingUnit | None) -> ProgramUnit:
        """A MODULE PROCEDURE body, with the header and the declarations of its interface."""
        if unit.header.kind != "procedure" or host is None:
            return unit
        promise = self._promised.get((_ancestor(host.unit), unit.header.name))
        if promise is None:
            return replace(unit, incomplete=True)
        return replace(
            unit,
            header=promise.header,
            specification=promise.specification + unit.specification,
            interfaces=promise.interfaces + unit.interfaces,
            documented=promise.documented | unit.documented,
        )

    def _register(self, routine: Routine, host: ScopingUnit | None) -> None:
        header = routine.header
        (self._interfaces if routine.is_interface else self.routines).append(routine)
        if header.label not in ("", UNKNOWN_LABEL) and not routine.is_interface:
            self.labelled.setdefault(header.label, []).append(routine)
        if host is not None:
            host.symbols[header.name] = routine
            if "module" in header.prefixes and not routine.is_interface:
                self._separate[_ancestor(host.unit), header.name].append(routine)
        elif header.kind != "program" and header.label in ("", header.name + "_"):
            self.externals.setdefault(header.name, []).append(routine)

    def _name_routines(self) -> None:
        namesakes = Counter(routine.header.name for routine in self.routines)
        primaries: dict[ProgramUnit, str] = {}
        for name, definitions in self.externals.items():
            for routine in definitions:
                routine.name = self._names.claim(name)
        for routine in self.routines:
            host, name = routine.scope.host, routine.header.name
            if not routine.name:
                plain = host is None or namesakes[name] == 1
                routine.name = self._names.claim(name if plain else f"{_title(host)}::{name}")
            routine.scope.group = primaries.setdefault(routine.scope.unit, routine.name)
        for name, (first, *others) in (*self.externals.items(), *self.labelled.items()):
            for other in others:
                message = (
                    f"{name} is also defined at {first.position}; this one is called {other.name},"
                    " and a call may reach either"
                )
                self.notices.append(Notice(message, other.position))

    def _link(self, interfaces: list[Routine]) -> None:
        """Find the procedures that each interface describes."""
        for interface in interfaces:
            host, header = interface.scope.host, interface.header
            assert host is not None
            if "module" in header.prefixes:
                interface.bodies = self._separate[_ancestor(host.unit), header.name]
            elif "abstract" not in header.prefixes and header.name not in host.unit.header.dummies:
                table, key = self.definitions(header.name, header.label)
                if header.name not in self._names and host.unit.header.kind != "block":
                    interface.name = self._names.claim(header.name)
                    table.setdefault(key, [interface])
                interface.bodies = table.get(key, [])
            interface.name = interface.name or self._names.claim(f"{_title(host)}::{header.name}")
            interface.scope.group = interface.name

    def _declare_modules(self, scopes: list[ScopingUnit]) -> None:
        groups = NameSupply()
        first: dict[str, ScopingUnit] = {}
        for scope in scopes:
            name, key = scope.unit.header.name, _module_key(scope.unit)
            scope.group = groups.claim(name)
            if first.setdefault(key, scope) is not scope and scope.unit.header.kind == "module":
                place = first[key].unit.position
                message = f"module {name} is also defined at {place}, which other files will use"
                self.notices.append(Notice(message, scope.unit.position))
        done: set[ScopingUnit] = set()
        for scope in _in_order_of_use(scopes, first):
            if ancestors := scope.unit.header.ancestors:
                parent = first.get(":".join(ancestors))
                if parent is not None and parent in done:
                    scope.host, scope.missing = parent, parent.missing
                else:
                    self._modules.report_missing(":".join(ancestors), scope.unit.position)
                    scope.missing = ancestors[0]
            declared = self._declare(scope)
            done.add(scope)
            if scope.unit.header.kind == "module":
                self._note_private(scope, self._modules.publish(scope, declared.access).symbols)

    def _note_private(self, scope: ScopingUnit, exported: Mapping[str, Symbol]) -> None:
        reached = set(_bound_names(scope.unit))
        for symbol in exported.values():
            if isinstance(symbol, Generic):
                reached.update(name for _, name in symbol.specifics)
        for name, symbol in scope.symbols.items():
            hidden = name not in exported and name not in reached
            if hidden and isinstance(symbol, Routine):
                self.private.add(symbol)

    def _declare_routine(self, routine: Routine) -> None:
        scope = routine.scope
        if scope.host is not None and not routine.is_interface:
            scope.implicit, scope.missing = scope.host.implicit, scope.host.missing
        self._declare(scope)

    def _declare(self, scope: ScopingUnit) -> Declared:
        declared = declare(scope, self._modules, self.globals)
        self.generic_names.update(declared.generics)
        self.types += declared.types
        for target in map(scope.find, declared.initial_targets):
            if isinstance(target, Routine):
                self.pointed_to.update(target.bodies or [target])
            elif isinstance(target, External):
                self.pointed_to.update(self.externals.get(target.name, ()))
            elif isinstance(target, Value) and isinstance(target.expression, Variable | Part):
                self.globals.expose(base_of(target.expression))
        return declared


def _title(scope: ScopingUnit | None) -> str:
    assert scope is not None
    return scope.routine.name if scope.routine else scope.unit.header.name


def _ancestor(unit: ProgramUnit) -> str:
    return (*unit.header.ancestors, unit.header.name)[0]


def _module_key(unit: ProgramUnit) -> str:
    kind, name = unit.header.kind, unit.header.name
    return name if kind == "module" else f"{_ancestor(unit)}:{name}"


def _separate_interfaces(units: Sequence[ProgramUnit]) -> dict[tuple[str, str], ProgramUnit]:
    return {
        (_ancestor(unit), interface.header.name): interface
        for unit in units
        for interface in unit.interfaces
        if "module" in interface.header.prefixes
    }


def _bound_names(unit: ProgramUnit) -> Iterator[str]:
    """The procedures that a module's types or pointers lead to."""
    for _, statement in unit.specification:
        for member in statement.members if isinstance(statement, TypeDefinition) else [statement]:
            if isinstance(member, Declaration) and member.type and member.type.base == "procedure":
                yield from (str(item.initial or item.name) for item in member.declarators)
            elif isinstance(member, Group) and member.kind == "final":
                yield from member.members


def _in_order_of_use(
    scopes: list[ScopingUnit], by_key: dict[str, ScopingUnit]
) -> Iterator[ScopingUnit]:
    """Each module after those that it uses. In a cycle, one of them will seem to be missing."""
    by_file = {(_module_key(at.unit), at.unit.position.file): at for at in scopes}
    seen: set[ScopingUnit] = set()
    pending = [(scope, False) for scope in reversed(scopes)]
    while pending:
        scope, ready = pending.pop()
        if ready:
            yield scope
        elif scope not in seen:
            seen.add(scope)
            pending.append((scope, True))
            unit = scope.unit
            keys = [item.module for _, item in unit.specification if isinstance(item, UseStatement)]
            for key in (*keys, ":".join(unit.header.ancestors)):
                if used := by_file.get((key, unit.position.file)) or by_key.get(key):
                    pending.append((used, False))
