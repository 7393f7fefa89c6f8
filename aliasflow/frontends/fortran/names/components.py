"""The components that make up all of a record."""

from aliasflow.cfg.variables import with_inner
from aliasflow.frontends.fortran.names.constants import type_of
from aliasflow.frontends.fortran.names.symbols import Entity, Type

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
