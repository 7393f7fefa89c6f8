"""The components that make up all of a record."""

from aliasflow.cfg.variables import with_inner
from aliasflow.frontends.fortran.names.constants import type_of
from aliasflow.frontends.fortran.names.symbols import DEFAULT_KINDS, Entity, Type

_DYNAMIC = ("allocatable", "pointer")


def components_of(entity: Entity, type: Type, depth: int = 3) -> tuple[str, ...]:
    """`Variable.components`. There are none if the object may have more than its type shows."""
    if type.derived is None or type.polymorphic or not depth:
        return ()
    lineage = list(type.derived.lineage())
    if not entity.attributes.isdisjoint(_DYNAMIC) or any(one.incomplete for one in lineage):
        return ()
    return with_inner(
        (
            name,
            ()
            if inner.dimensions or derived.scope is None
            else components_of(inner, type_of(inner, derived.scope), depth - 1),
        )
        for derived in reversed(lineage)
        for name, inner in derived.components.items()
    )


def starts_unset(type: Type) -> bool:
    """Whether a new object of a type has something to set, and no default for any of it."""
    if type.base != "derived":
        return type.base in DEFAULT_KINDS
    derived = type.derived
    if derived is None or derived.initialised or type.polymorphic:
        return False
    return any(one.components for one in derived.lineage())


def unset_components(type: Type) -> list[str]:
    """The components of a new object that have no value."""
    lineage = list(type.derived.lineage()) if type.derived and not type.polymorphic else []
    return [
        name
        for derived in ([] if any(one.incomplete for one in lineage) else reversed(lineage))
        for name, inner in derived.components.items()
        if derived.scope and inner.initial is None and inner.attributes.isdisjoint(_DYNAMIC)
        if starts_unset(type_of(inner, derived.scope))
    ]
