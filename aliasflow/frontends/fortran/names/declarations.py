"""Reads the specification part of a scope."""

from collections.abc import Mapping
from typing import NamedTuple

from aliasflow.cfg import Position
from aliasflow.frontends.fortran.names.constants import rank_of, scalar_value, type_of
from aliasflow.frontends.fortran.names.intrinsics import LIBRARY_PREFIXES
from aliasflow.frontends.fortran.names.modules import Modules
from aliasflow.frontends.fortran.names.storage import Globals
from aliasflow.frontends.fortran.names.symbols import (
    INTEGER,
    NOTHING,
    DerivedType,
    Entity,
    Generic,
    Namelist,
    ScopingUnit,
    Value,
    generic_key,
    type_key,
)
from aliasflow.frontends.fortran.names.variables import Allocator, argument_names
from aliasflow.frontends.fortran.syntax.nodes import (
    CONDITIONAL,
    Declaration,
    Equivalence,
    Group,
    Implicit,
    Literal,
    Triplet,
    TypeDefinition,
    UseStatement,
    root_name,
)

_ACCESS = frozenset(["public", "private"])
# These may be given to a name that another scope declares.
_BORROWING = frozenset(["volatile", "asynchronous", "protected"])


class Declared(NamedTuple):
    """What a scope's declarations tell the rest of the program."""

    access: Mapping[str, bool]
    """Whether each name that a PUBLIC or a PRIVATE mentions is public."""
    generics: list[str]
    """The names of its generics, its types' among them."""
    initial_targets: list[str]
    """The names that its pointers, and its types' pointer components, start out pointing to."""
    types: list[DerivedType]


def declare(scope: ScopingUnit, modules: Modules, globals: Globals) -> Declared:
    """Give each name that a scope declares its symbol. Its host must be declared already."""
    unit, access, generics = scope.unit, dict[str, bool](), list[str]()
    types: list[DerivedType] = []
    if unit.incomplete:
        scope.missing = ""
        globals.expose_commons()
    for name in argument_names(scope):
        scope.entities[name] = Entity(name, unit.position)
    if unit.header.type is not None:
        scope.entities[unit.header.result or unit.header.name].type = unit.header.type
    for position, statement in unit.specification:
        match statement:
            case Declaration():
                _declaration(scope, statement, position, access)
            case UseStatement():
                modules.use(scope, statement, position)
            case Implicit(rules):
                named = {letter: spec for letters, spec in rules for letter in letters}
                scope.implicit = scope.implicit | named
            case TypeDefinition(name, attributes):
                scope.symbols[type_key(name)] = derived = _derived_type(scope, statement, position)
                access.update((name, word == "public") for word in attributes & _ACCESS)
                generics += derived.generics
                types.append(derived)
            case Group("generic" | "namelist"):
                _group(scope, statement, position)
                generics.append(statement.name)
            case Equivalence(members):
                for name in filter(None, map(root_name, members)):
                    scope.entities.setdefault(name, Entity(name, position))
    if unit.header.kind == "module" and scope.missing is None:
        _declare_by_access(scope, access)
    _note_copies(scope)
    Allocator(scope, globals).allocate()
    components = (at for derived in types for at in derived.components.values())
    pointers = (at for at in (*scope.entities.values(), *components) if "pointer" in at.attributes)
    targets = (root_name(at.initial) for at in pointers if at.initial)
    return Declared(access, generics, list(filter(None, targets)), types)


def _declare_by_access(scope: ScopingUnit, access: Mapping[str, bool]) -> None:
    """A name that PUBLIC or PRIVATE alone mentions is a variable of the module."""
    for name in filter(str.isidentifier, access):
        keys = (name, type_key(name), generic_key(name))
        if not any(map(scope.find, keys)) and not name.startswith((*LIBRARY_PREFIXES, "c_")):
            scope.entities.setdefault(name, Entity(name, scope.unit.position))


def _note_copies(scope: ScopingUnit) -> None:
    """No assignment decides a variable of which threads or devices have copies of their own."""
    for _, group in scope.unit.specification:
        if type(group) is Group and group.kind == "copies":
            for name in scope.unit.with_common_members(group.members):
                if name in scope.entities:
                    scope.entities[name].attributes |= {"volatile"}


def _declaration(
    scope: ScopingUnit, declaration: Declaration, position: Position, access: dict[str, bool]
) -> None:
    attributes = declaration.attributes
    if not declaration.declarators:
        scope.defaults |= attributes
    if not attributes.isdisjoint(_ACCESS):
        access.update((item.name, "public" in attributes) for item in declaration.declarators)
    if declaration.type is None and attributes <= _ACCESS:
        return
    if declaration.type is None and attributes <= _BORROWING:
        own = [item for item in declaration.declarators if scope.find(item.name) is None]
        declaration = declaration._replace(declarators=tuple(own))
    _gather(scope.entities, declaration, position)
    if "parameter" in attributes or "enumerator" in attributes:
        _constants(scope, declaration)


def _gather(entities: dict[str, Entity], declaration: Declaration, position: Position) -> None:
    """Add what one statement says to what others have said."""
    spec, attributes, declarators = declaration
    for name, dimensions, length, initial in declarators:
        entity = entities.get(name)
        if entity is None:
            entities[name] = Entity(name, position, spec, dimensions, length, initial, attributes)
            continue
        if spec is not None and CONDITIONAL in attributes & entity.attributes:
            _declare_again(entity, Entity(name, position, spec, dimensions, length))
        elif spec is not None:
            entity.type, entity.length, entity.position = spec, length, position
        if dimensions is not None and CONDITIONAL not in attributes & entity.attributes:
            entity.dimensions = dimensions
        if initial is not None:
            entity.initial = initial
        entity.attributes |= attributes


def _declare_again(entity: Entity, other: Entity) -> None:
    """Two builds declare a name. What they disagree on is not known."""
    if entity.type is not None and (entity.type, entity.length) != (other.type, other.length):
        entity.type, entity.length = entity.type._replace(kind=Literal(), length=Literal()), None
    entity.type = entity.type or other.type
    if entity.dimensions != other.dimensions:
        rank = max(len(entity.dimensions or ()), len(other.dimensions or ()))
        entity.dimensions = (Triplet(Literal(), Literal()),) * rank


def _constants(scope: ScopingUnit, declaration: Declaration) -> None:
    enumerated = "enumerator" in declaration.attributes
    following: int | None = 0
    arguments = set(argument_names(scope))
    for declarator in declaration.declarators:
        entity = scope.entities[declarator.name]
        if entity.name in arguments:
            entity.attributes -= {"parameter"}
            continue
        entity.attributes |= {"parameter"}
        type = INTEGER if enumerated else type_of(entity, scope)
        counted = enumerated and entity.initial is None
        value = following if counted else scalar_value(entity, type, scope)
        scope.symbols[entity.name] = Value(
            NOTHING if value is None else value, type, rank_of(entity)
        )
        following = None if value is None else value + 1


def _group(scope: ScopingUnit, group: Group, position: Position) -> None:
    if group.kind == "namelist":
        known = scope.symbols.get(group.name)
        earlier = known.members if isinstance(known, Namelist) else ()
        scope.symbols[group.name] = Namelist(earlier + group.members, scope)
        # The group declares its members, unless they may be the implicit variables of a host.
        if scope.missing is None and (scope.routine is None or scope.routine.host is None):
            for name in group.members:
                if scope.find(name) is None:
                    scope.entities.setdefault(name, Entity(name, position))
        return
    known = scope.symbols.get(generic_key(group.name))
    specifics = known.specifics if isinstance(known, Generic) else ()
    specifics += tuple((scope, name) for name in group.members)
    scope.symbols[generic_key(group.name)] = Generic(specifics)


def _derived_type(
    scope: ScopingUnit, definition: TypeDefinition, position: Position
) -> DerivedType:
    derived = DerivedType(definition.name, scope)
    for attribute in definition.attributes:
        if attribute.startswith("extends("):
            parent = scope.find(type_key(attribute[len("extends(") : -1]))
            derived.parent = parent if isinstance(parent, DerivedType) else None
            derived.initialised = derived.parent is None or derived.parent.initialised
            derived.incomplete = derived.parent is None
    if derived.parent is not None:
        derived.parent.extensions.append(derived)
    entities = derived.components
    for member in definition.members:
        if isinstance(member, Declaration):
            if member.type is not None:
                _gather(entities, member, position)
        elif member.kind == "contains":
            entities = derived.bindings
        elif member.kind == "unread":
            derived.incomplete = derived.initialised = True
        elif member.members:
            derived.generics[member.name] = derived.generics.get(member.name, ()) + member.members
    derived.initialised |= any(_starts_set(at, scope) for at in derived.components.values())
    return derived


def _starts_set(component: Entity, scope: ScopingUnit) -> bool:
    if component.initial is not None or "allocatable" in component.attributes:
        return True
    type = type_of(component, scope)
    if type.base != "derived" or "pointer" in component.attributes:
        return False
    return type.derived is None or type.derived.initialised
