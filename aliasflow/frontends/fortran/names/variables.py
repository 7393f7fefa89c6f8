"""Turns the entities of a scope into variables and other symbols."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from aliasflow.cfg import Dimension, Intent, Origin, Part, Position, Reference, Role, Variable
from aliasflow.cfg.expressions import variables_read
from aliasflow.frontends.fortran.names.components import components_of, starts_unset
from aliasflow.frontends.fortran.names.constants import (
    length_of,
    rank_of,
    scalar_value,
    shape_of,
    type_of,
)
from aliasflow.frontends.fortran.names.storage import Area, Globals, Member, Offset, offset_within
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    INTEGER,
    LOGICAL,
    UNSEEN,
    Entity,
    External,
    Indirect,
    Intrinsic,
    Routine,
    ScopingUnit,
    Symbol,
    Type,
    Value,
)
from aliasflow.frontends.fortran.syntax.headers import binding_label
from aliasflow.frontends.fortran.syntax.nodes import Equivalence, Group, Syntax, root_name

_INTENTS = {f"intent({intent})": intent for intent in Intent}
_SAVING = frozenset(["save", "data", "static"])
_SET_ELSEWHERE = frozenset(["allocatable", "common", "pointer", "pointee", "target", "volatile"])
_DATA_ONLY = frozenset(["allocatable", "common", "data", "pointee", "save", "target", "value"])


class Allocator:
    """Gives the names of one scope their storage."""

    def __init__(self, scope: ScopingUnit, globals: Globals) -> None:
        self._scope, self._globals, self._routine = scope, globals, scope.routine
        self._roles: dict[str, Role] = {}
        self._members: dict[tuple[str, str | None], Member] = {}
        self._automatic: set[str] = set()
        """The arguments and results of all the unit's entries. None of them is ever saved."""
        routine = scope.routine
        if routine is not None and routine.scope is scope:
            self._roles = dict.fromkeys(routine.dummies, Role.REFERENCE)
            if routine.is_function:
                self._roles[routine.result_name] = Role.RESULT
            self._automatic = set(argument_names(scope))

    def allocate(self) -> None:
        """Give every entity its symbol. Scalars come first, since bounds may mention them."""
        scope = self._scope
        entities = [at for at in scope.entities.values() if "parameter" not in at.attributes]
        self._share_storage()
        entities.sort(key=lambda at: at.dimensions is not None or _has_length(at))
        for entity in entities:
            if not isinstance(scope.symbols.get(entity.name), Value):
                scope.symbols[entity.name] = self._symbol(entity)
        for entity in entities:
            if "pointee" in entity.attributes:
                self._bind_pointee(entity)
        if self._routine is not None and self._routine.scope is scope:
            self._join_results(self._routine)

    def implicit(self, name: str, position: Position) -> Value:
        """The variable for a name that is not declared."""
        entity = Entity(name, position)
        type = type_of(entity, self._scope)
        return self._value(entity, type, self._own(self._draft(entity, type)))

    def _symbol(self, entity: Entity) -> Symbol:
        scope, attributes = self._scope, entity.attributes
        if "intrinsic" in attributes:
            return Intrinsic(entity.name)
        type = type_of(entity, scope)
        if self._is_procedure(entity):
            return self._procedure(entity, type)
        if type is ANY_TYPE and scope.missing == "" and entity.dimensions is None:
            type = UNSEEN
        return self._value(entity, type, self._own(self._draft(entity, type)))

    def _is_procedure(self, entity: Entity) -> bool:
        scope, name = self._scope, entity.name
        if self._roles.get(name) is Role.RESULT and "pointer" not in entity.attributes:
            return False
        if "external" in entity.attributes or isinstance(scope.symbols.get(name), Routine):
            return True
        if entity.type is not None and entity.type.base == "procedure":
            return True
        plain = entity.dimensions is None and entity.attributes.isdisjoint(_DATA_ONLY)
        return plain and name in scope.unit.applied and scope.missing != ""

    def _procedure(self, entity: Entity, type: Type) -> Symbol:
        scope, spec = self._scope, entity.type
        if spec is not None and spec.base == "procedure":
            interface, type = scope.find(spec.name), ANY_TYPE
        else:
            interface = scope.symbols.get(entity.name)
        known = interface if isinstance(interface, Routine) else None
        if entity.name in self._automatic or "pointer" in entity.attributes:
            draft = replace(self._draft(entity, ANY_TYPE), type="proc", aggregate=False)
            return Indirect(self._own(draft), type, known)
        if known is not None and known.header.name == entity.name:
            return known
        label = binding_label(entity.attributes, entity.name)
        if known is not None and known.header.label:
            label = label or entity.name
        declared = "external" in entity.attributes or (
            spec is not None and spec.base == "procedure"
        )
        return External(entity.name, type, declared or bool(known), known, label)

    def _draft(
        self, entity: Entity, type: Type, *, is_shared: bool = False, group: str | None = None
    ) -> Variable:
        """One that `is_shared` may get a value by another name. A `group` makes it a global."""
        scope, attributes = self._scope, entity.attributes
        role = self._roles.get(entity.name) or (
            Role.GLOBAL if group is not None or self._saves(entity) else Role.LOCAL
        )
        shape = shape_of(entity, scope) if entity.dimensions else ()
        intent = documented = None
        if role is Role.REFERENCE:
            if shape and entity.dimensions and entity.dimensions[-1] == 1:
                shape = (*shape[:-1], Dimension(1, None, open_ended=True))  # `A(1)` meant `A(*)`
            role = Role.VALUE if "value" in attributes else role
            # The INTENT of a pointer is about its association, and says nothing of its target.
            if "pointer" not in attributes:
                intent = next((_INTENTS[at] for at in _INTENTS if at in attributes), None)
                documented = scope.unit.documented.get(entity.name)
        is_string = type.base == "character"
        return Variable(
            entity.name,
            role,
            None if role is Role.GLOBAL or self._routine is None else self._routine.name,
            type.spelling,
            is_string or entity.dimensions is not None or type.base in ("derived", "unseen", ""),
            shape,
            length_of(entity, scope) if is_string else None,
            (scope.group if group is None else group) if role is Role.GLOBAL else "",
            intent,
            documented,
            entity.position,
            "optional" in attributes and role.is_formal,
            initial=None if entity.initial is None else _initial(entity, type, scope),
            components=components_of(entity, type),
            origin=self._origin(entity, type) if role is Role.GLOBAL and not is_shared else None,
        )

    def _origin(self, entity: Entity, type: Type) -> Origin | None:
        scope, attributes = self._scope, entity.attributes
        if scope.unit.incomplete or "data" in attributes:
            return None
        if entity.initial is not None:
            is_stated = "save" in scope.defaults or not attributes.isdisjoint(_SAVING)
            return None if is_stated or self._routine is None else Origin.INITIALISED
        is_plain = attributes.isdisjoint(_SET_ELSEWHERE) and not binding_label(attributes, "x")
        return Origin.UNSET if is_plain and starts_unset(type) else None

    def _saves(self, entity: Entity) -> bool:
        scope = self._scope
        if self._routine is None:
            return True
        if entity.name in self._automatic or "automatic" in entity.attributes:
            return False
        if entity.initial is not None or not entity.attributes.isdisjoint(_SAVING):
            return "pointee" not in entity.attributes
        if "save" not in scope.defaults and not scope.unit.incomplete:
            return False
        sizes = [length_of(entity, scope), *(at for pair in shape_of(entity, scope) for at in pair)]
        return not variables_read(*filter(None, sizes))

    def _own(self, draft: Variable) -> Variable:
        """Make a draft one of the program's variables."""
        routine = self._routine
        if routine is None:
            return self._globals.add(draft)
        if (name := routine.taken.claim(draft.name)) != draft.name:
            draft = replace(draft, name=name)
        if draft.role is Role.GLOBAL:
            return self._globals.saved((self._scope.unit, draft.name), draft)
        if draft.role is Role.LOCAL:
            routine.locals[draft.name] = draft
        else:
            routine.formals.append(draft)
        return draft

    def _value(self, entity: Entity, type: Type, variable: Variable) -> Value:
        attributes, globals = entity.attributes, self._globals
        rank = None if type is UNSEEN else rank_of(entity)
        if "pointer" in attributes:
            return Value(globals.somewhere(), type, rank, pointer=variable, vague=True)
        if "target" in attributes:
            globals.targets.add(variable)
        may_be_common = self._scope.missing == "" and variable.role is Role.GLOBAL
        if may_be_common or ("target" in attributes and variable.role is not Role.LOCAL):
            globals.expose(variable)
        if "asynchronous" in attributes:  # a later call may finish a transfer that it is given to
            globals.expose(variable)
        if variable.role is Role.GLOBAL and (label := binding_label(attributes, entity.name)):
            globals.label(label, variable)
        reference: Reference = variable
        if "volatile" in attributes:  # it can change at any time, so no assignment decides it
            reference = Part(variable)
            globals.volatile.add(variable)
        allocatable = "allocatable" in attributes
        return Value(reference, type, rank, None, allocatable, allocatable)

    def _bind_pointee(self, entity: Entity) -> None:
        """Make a name mean the target of its Cray pointer."""
        scope, name = self._scope, str(entity.initial)
        if scope.find(name) is None:
            scope.symbols[name] = self.implicit(name, entity.position)
        pointer, pointee = scope.find(name), scope.symbols[entity.name]
        if isinstance(pointee, Value) and isinstance(pointer, Value):
            holder = pointer.expression if isinstance(pointer.expression, Variable) else None
            target = self._globals.somewhere()
            scope.symbols[entity.name] = pointee._replace(
                expression=target, pointer=holder, vague=True
            )

    def _join_results(self, routine: Routine) -> None:
        """Put the formals in order. The results of all of a function's entries share storage."""
        order = {name: index for index, name in enumerate(self._roles)}
        routine.formals.sort(key=lambda formal: order[formal.name])
        symbols = self._scope.symbols
        result = symbols.get(routine.result_name)
        if not routine.is_function or not isinstance(result, Value):
            return
        for header in (self._scope.unit.header, *(at for _, at in self._scope.unit.entries)):
            name = header.result or header.name
            other = symbols[name]
            if name in self._roles or not isinstance(other, Value) or name not in routine.locals:
                continue
            if other[1:] == result[1:]:
                symbols[name] = result
                del routine.locals[name]
            else:
                routine.overlaps.append((routine.formals[-1], routine.locals[name]))

    def _share_storage(self) -> None:
        """Place the names in COMMON, and then those that EQUIVALENCE ties to others."""
        blocks: dict[str, list[str]] = defaultdict(list)
        ties: dict[str, list[tuple[Syntax, Syntax]]] = defaultdict(list)
        for _, statement in self._scope.unit.specification:
            if type(statement) is Group and statement.kind == "common":
                blocks[f"/{statement.name}/"] += filter(self._can_share, statement.members)
            elif type(statement) is Group and statement.kind.startswith("bind"):
                label = binding_label([statement.kind], statement.name)
                self._globals.label(label, self._globals.area(f"/{statement.name}/"))
            elif type(statement) is Equivalence:
                members = [at for at in statement.members if self._can_share(root_name(at))]
                for other in members[1:]:
                    ties[str(root_name(other))].append((other, members[0]))
                    ties[str(root_name(members[0]))].append((members[0], other))
        for group, names in blocks.items():
            area, names = self._globals.area(group), list(dict.fromkeys(names))
            offsets = area.lay_out([self._member(name, group) for name in names])
            self._place(area, self._tied(dict(zip(names, offsets, strict=True)), ties), group)
        for name in ties:
            if name not in self._scope.symbols:
                self._place_equivalence(self._tied({name: Offset()}, ties))

    def _can_share(self, name: str | None) -> bool:
        entity = self._scope.entities.get(name or "")
        return entity is not None and name not in self._roles and name not in self._scope.symbols

    def _member(self, name: str, group: str | None) -> Member:
        if (name, group) not in self._members:
            entity = self._scope.entities[name]
            type = type_of(entity, self._scope)
            self._members[name, group] = Member(
                self._draft(entity, type, is_shared=True, group=group), type
            )
        return self._members[name, group]

    def _tied(
        self, offsets: dict[str, Offset], ties: dict[str, list[tuple[Syntax, Syntax]]]
    ) -> dict[str, Offset]:
        """Some offsets, and those of all the names that are tied to them."""
        pending = list(offsets)
        for name in pending:
            for own, theirs in ties.get(name, ()):
                if (other := str(root_name(theirs))) not in offsets:
                    here = offset_within(own, self._member(name, None), self._scope)
                    there = offset_within(theirs, self._member(other, None), self._scope)
                    distance = None if here is None or there is None else here - there
                    offsets[other] = offsets[name].moved(distance)
                    pending.append(other)
        return offsets

    def _place_equivalence(self, offsets: dict[str, Offset]) -> None:
        scope = self._scope
        name = f"{scope.group}::{min(offsets)}"
        if self._routine is None or any(self._saves(scope.entities[at]) for at in offsets):
            self._place(self._globals.area(name), offsets, scope.group)
            return
        area = Area(name, self._own)
        self._place(area, offsets, None)
        self._routine.overlaps += area.overlaps()

    def _place(self, area: Area, offsets: dict[str, Offset], group: str | None) -> None:
        for name, offset in offsets.items():
            member, entity = self._member(name, group), self._scope.entities[name]
            self._scope.symbols[name] = self._value(entity, member.type, area.place(member, offset))
            if self._routine is not None and group is not None:
                self._routine.taken.claim(name)


def argument_names(scope: ScopingUnit) -> Iterator[str]:
    """The dummies and the results of a unit and of all its entries."""
    unit = scope.unit
    for header in (unit.header, *(entry for _, entry in unit.entries)):
        yield from (name for name in header.dummies if name != "*")
        if unit.header.kind == "function":
            yield header.result or header.name


def _initial(entity: Entity, type: Type, scope: ScopingUnit) -> int | None:
    is_data = entity.attributes.isdisjoint(("pointer", "pointee"))
    return scalar_value(entity, type, scope) if is_data and type in (INTEGER, LOGICAL) else None


def _has_length(entity: Entity) -> bool:
    return entity.length is not None or (entity.type is not None and entity.type.length is not None)
