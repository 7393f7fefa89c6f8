"""Scopes, and the things that a name can stand for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import OPAQUE, Expression, Operation, Position, Reference, Role, Variable
from aliasflow.frontends.fortran.syntax.nodes import Header, Syntax, TypeSpec
from aliasflow.frontends.fortran.syntax.units import ProgramUnit

DEFAULT_KINDS = {"integer": 4, "real": 4, "complex": 4, "logical": 4, "character": 1}


class NameSupply(Counter[str]):
    """Gives out distinct names. No Fortran name has a `~`."""

    def claim(self, name: str) -> str:
        """`name` the first time that it is asked for, and then `name~2`, `name~3` and so on."""
        self[name] += 1
        return name if self[name] == 1 else f"{name}~{self[name]}"


class Type(NamedTuple):
    """A type, as far as it is known. Kinds are numbered by bytes, as most compilers do."""

    base: str = ""
    kind: int | None = None
    derived: DerivedType | None = None
    polymorphic: bool = False

    @property
    def spelling(self) -> str | None:
        """The model's name for an intrinsic type, such as `real*8`."""
        if self.kind is None or self.kind == DEFAULT_KINDS[self.base]:
            return self.base if self.kind or self.base == "character" else None
        return f"{self.base}*{self.bytes}"

    @property
    def bytes(self) -> int | None:
        """The size of one number or one character."""
        return self.kind and self.kind * (2 if self.base == "complex" else 1)


INTEGER, REAL, COMPLEX, LOGICAL, CHARACTER = (Type(*pair) for pair in DEFAULT_KINDS.items())
ANY_TYPE = Type()
UNLIMITED = Type(polymorphic=True)
"""CLASS(*)."""
PROCEDURE = Type("procedure")
UNSEEN = Type("unseen")
"""The type of a name whose declaration is missing. It may be an array, or even a function."""
NOTHING = Operation(OPAQUE)
"""A value that is not known, and that reads no variable."""


class Value(NamedTuple):
    """An expression of the model, with what Fortran knows of it."""

    expression: Expression
    type: Type = ANY_TYPE
    rank: int | None = 0
    pointer: Reference | None = None
    """For a pointer, where its association is kept. `expression` is then its target."""
    allocatable: bool = False
    dynamic: bool = False
    """It is allocatable, or a part of something that is. Its shape is then part of its value."""
    vague: bool = False
    """Its subscripts and components do not tell which part of `expression` is meant."""
    first_letter: int | None = None
    """For a literal string, the code of all that a variable of length 1 gets of it."""
    formula: int = 0
    """For a literal, as `Operation.formula`."""


ANYTHING = Value(NOTHING, ANY_TYPE, None)


class External(NamedTuple):
    """A procedure that is known by its name alone."""

    name: str
    result: Type = ANY_TYPE
    declared: bool = False
    """The source says that it is not an intrinsic."""
    interface: Routine | None = None
    label: str = ""
    """Its binding label, which then decides what is called."""


class Intrinsic(NamedTuple):
    name: str


class Indirect(NamedTuple):
    """A dummy procedure or a procedure pointer. One that is a component has no variable."""

    variable: Variable | None
    result: Type
    interface: Routine | None


class StatementFunction(NamedTuple):
    dummies: tuple[str, ...]
    formula: Syntax
    result: Type
    scope: ScopingUnit
    depth: int


class Namelist(NamedTuple):
    members: tuple[str, ...]
    scope: ScopingUnit


class Generic(NamedTuple):
    """Its specific procedures, each by the scope that names it."""

    specifics: tuple[tuple[ScopingUnit, str], ...]


@dataclass(slots=True)
class Entity:
    """All that the declarations of one scope say about a name."""

    name: str
    position: Position
    type: TypeSpec | None = None
    dimensions: tuple[Syntax, ...] | None = None
    length: Syntax | None = None
    initial: Syntax | None = None
    attributes: frozenset[str] = frozenset()


@dataclass(slots=True, eq=False)
class DerivedType:
    """A type's own components and bindings. It inherits those of its `parent`."""

    name: str
    scope: ScopingUnit | None = None
    parent: DerivedType | None = None
    components: dict[str, Entity] = field(default_factory=dict)
    bindings: dict[str, Entity] = field(default_factory=dict)
    generics: dict[str, tuple[str, ...]] = field(default_factory=dict)
    extensions: list[DerivedType] = field(default_factory=list)
    initialised: bool = False
    """A new object of it may have a value: a default one, or an unallocated component."""
    incomplete: bool = False
    """Its parent has no source, or some of its definition was not understood."""

    def lineage(self) -> Iterator[DerivedType]:
        """This type, then its ancestors."""
        derived: DerivedType | None = self
        while derived is not None:
            yield derived
            derived = derived.parent

    def family(self) -> list[DerivedType]:
        """This type, and all that extend it."""
        found = [self]
        for derived in found:
            found += derived.extensions
        return found


@dataclass(slots=True, eq=False)
class ScopingUnit:
    """The names of a unit or a construct. Types and generics have keys of their own."""

    unit: ProgramUnit
    host: ScopingUnit | None = None
    routine: Routine | None = None
    """The procedure whose locals its variables are."""
    group: str = ""
    """The group of the globals that it declares."""
    symbols: dict[str, Symbol] = field(default_factory=dict)
    imports: list[Mapping[str, Symbol]] = field(default_factory=list)
    entities: dict[str, Entity] = field(default_factory=dict)
    implicit: dict[str, TypeSpec | None] = field(default_factory=dict)
    defaults: frozenset[str] = frozenset()
    """The attributes that a bare SAVE or PRIVATE gives to all its names."""
    missing: str | None = None
    """The missing module that undeclared names may come from, or "" for a missing include."""

    def find(self, key: str) -> Symbol | None:
        """What a name means here, if it is declared."""
        scope: ScopingUnit | None = self
        while scope is not None:
            for names in (scope.symbols, *scope.imports):
                if key in names:
                    return names[key]
            scope = scope.host
        return None

    def visible(self, name: str, key: str) -> Symbol | None:
        """What a key means, unless an inner scope gives its name to another kind of thing."""
        for scope in self._outward():
            if found := next(scope._own(key), None):
                return found
            # A generic falls back on a type's constructor, wherever the type is declared.
            rivals = (name,) if key != name else (type_key(name), generic_key(name))
            if any(next(scope._own(rival), None) for rival in rivals):
                break
        return None

    def generics(self, name: str) -> Iterator[Generic]:
        """The generics of a name, from the inside out, as far as nothing else hides it."""
        for scope in self._outward():
            found = [at for at in scope._own(generic_key(name)) if isinstance(at, Generic)]
            yield from found
            if not found and next(scope._own(name), None):
                return

    def _outward(self) -> Iterator[ScopingUnit]:
        scope: ScopingUnit | None = self
        while scope is not None:
            yield scope
            scope = scope.host

    def _own(self, key: str) -> Iterator[Symbol]:
        return (names[key] for names in (self.symbols, *self.imports) if key in names)

    def inner(self, unit: ProgramUnit | None = None) -> ScopingUnit:
        """A scope for a construct in this one."""
        scope = ScopingUnit(unit or self.unit, self, self.routine, self.group)
        scope.implicit, scope.missing = self.implicit, self.missing
        return scope


@dataclass(slots=True, eq=False)
class Routine:
    """A procedure or an interface body. Each ENTRY is a further one over the same unit."""

    header: Header
    position: Position
    scope: ScopingUnit
    name: str = ""
    """Its name in the model."""
    is_interface: bool = False
    bodies: list[Routine] = field(default_factory=list)
    """For an interface, the procedures that it describes."""
    formals: list[Variable] = field(default_factory=list)
    locals: dict[str, Variable] = field(default_factory=dict)
    overlaps: list[tuple[Variable, Variable]] = field(default_factory=list)
    known_as: dict[str, Value] = field(default_factory=dict)
    """What it calls the variables of its constructs, its hosts and its modules."""
    taken: NameSupply = field(default_factory=NameSupply)
    """The names of its variables, the saved ones among them."""

    @property
    def host(self) -> Routine | None:
        """The procedure that contains it."""
        return None if self.is_interface or self.scope.host is None else self.scope.host.routine

    @property
    def dummies(self) -> list[str]:
        """Its arguments, without the alternate returns."""
        return [name for name in self.header.dummies if name != "*"]

    @property
    def exits(self) -> list[str]:
        """The names of its alternate returns."""
        return [str(number + 1) for number in range(self.header.dummies.count("*"))]

    @property
    def is_function(self) -> bool:
        return self.scope.unit.header.kind == "function"

    @property
    def result_name(self) -> str:
        return self.header.result or self.header.name

    @property
    def is_pure(self) -> bool:
        prefixes = self.scope.unit.header.prefixes
        return "impure" not in prefixes and not prefixes.isdisjoint(("pure", "elemental", "simple"))

    @property
    def is_elemental(self) -> bool:
        return "elemental" in self.scope.unit.header.prefixes

    def temporary(self, type: str | None = None, *, aggregate: bool = False) -> Variable:
        """A new local. No Fortran name starts with an underscore."""
        name = f"_t{len(self.locals) + 1}"
        self.locals[name] = Variable(name, Role.TEMPORARY, self.name, type, aggregate)
        return self.locals[name]


Symbol: TypeAlias = (
    Value
    | Routine
    | External
    | Intrinsic
    | Indirect
    | StatementFunction
    | Namelist
    | Generic
    | DerivedType
)


def type_key(name: str) -> str:
    """The key of a derived type, which may share its name with a generic."""
    return f"{name} type"


def generic_key(name: str) -> str:
    """The key of a generic, which may share its name with one of its specifics."""
    return f"{name} generic"
