"""Elements, sections, substrings and components."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from aliasflow.cfg import OPAQUE, UNSEEN_PART, Expression, Operation, Part, Section, Variable
from aliasflow.cfg.expressions import Selector, shape_of_reference, somewhere_in, subscripts_of
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.values import variable_of
from aliasflow.frontends.fortran.names.constants import rank_of, type_of
from aliasflow.frontends.fortran.names.symbols import (
    NOTHING,
    PROCEDURE,
    UNSEEN,
    Entity,
    ScopingUnit,
    Type,
    Value,
)

_ANY_VARIABLE = Variable("")


def subscripted(
    body: Emitter, base: Value, subscripts: tuple[Expression | Section, ...], rank: int | None
) -> Value:
    """An element or a section of an array, or else a substring."""
    if base.rank is None:
        rank = None
    elif base.rank == 0:
        rank = 0
    part = _selected(body, base, (subscripts,))
    return Value(part, base.type, rank, None, False, base.dynamic, base.vague)


def is_subscripted(value: Value) -> bool:
    """Whether a designator ends in subscripts."""
    part = value.expression
    return isinstance(part, Part) and any(isinstance(last, tuple) for last in part.selectors[-1:])


class ComponentDeclaration(NamedTuple):
    entity: Entity
    scope: ScopingUnit


def find_component(type: Type, name: str) -> ComponentDeclaration | None:
    """A type's component, be it inherited or not."""
    for derived in type.derived.lineage() if type.derived else ():
        if name in derived.components and derived.scope is not None:
            return ComponentDeclaration(derived.components[name], derived.scope)
    return None


def component(body: Emitter, base: Value, name: str) -> Value:
    """`base%name`, for a base that is not itself a pointer."""
    found = find_component(base.type, name)
    if found is None:
        return _undeclared_component(body, base, name)
    entity, type = found.entity, type_of(*found)
    selectors: tuple[Selector, ...] = (name,)
    if base.rank and not is_subscripted(base):
        selectors = ((Section(),) * base.rank, name)
    part = _selected(body, base, selectors)
    rank = rank_of(entity) or base.rank
    if "pointer" in entity.attributes and type != PROCEDURE:
        holder = part if isinstance(part, Part) else None
        if base.dynamic:
            # Even to set the pointer needs the allocation around it.
            body.reads.append(shape_of_reference(part))
        return Value(body.globals.somewhere(), type, rank, holder, vague=True)
    allocatable = "allocatable" in entity.attributes
    return Value(part, type, rank, None, allocatable, allocatable or base.dynamic, base.vague)


def _undeclared_component(body: Emitter, base: Value, name: str) -> Value:
    """A parent component, a part of a complex number, an image, or one whose type is missing."""
    type = base.type
    parents = [at for at in (type.derived.lineage() if type.derived else ()) if at.name == name]
    part = _selected(body, base._replace(vague=not parents or base.vague), ())
    if parents:
        return base._replace(
            expression=part, type=Type("derived", None, parents[0]), allocatable=False
        )
    if type.base == "complex" and name in ("re", "im"):
        return Value(part, Type("real", type.kind), base.rank, dynamic=base.dynamic, vague=True)
    if name in ("kind", "len") and type.base not in ("derived", "unseen", ""):
        return Value(
            Operation(OPAQUE, (shape_of_reference(part),)) if base.dynamic else NOTHING,
            Type("integer"),
        )
    if name == "[]":
        return Value(part, type, None, dynamic=True, vague=True)
    if variable := variable_of(base):
        body.globals.expose(variable)  # the component may be a pointer
    if isinstance(part, Part):
        part = replace(part, aspect=UNSEEN_PART)
    return Value(part, UNSEEN, None, dynamic=True, vague=True)


def _selected(body: Emitter, base: Value, selectors: Sequence[Selector]) -> Expression:
    whole = base.expression
    if not base.vague:
        if type(whole) is Variable:
            return Part(whole, tuple(selectors))
        if type(whole) is Part:
            return Part(whole.variable, (*whole.selectors, *selectors))
    located = tuple(subscripts_of(Part(_ANY_VARIABLE, tuple(selectors))))
    if not isinstance(whole, Variable | Part):
        return Operation(OPAQUE, (whole, *located))
    body.reads += located
    return somewhere_in(whole)
