"""The types that a call gives, where they contradict its callee's."""

from collections.abc import Sequence

from aliasflow.frontends.fortran.lowering.candidates import Callee
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    DEFAULT_KINDS,
    External,
    Routine,
    Type,
    Value,
)


def given_types(
    routine: Routine,
    callee: Callee,
    values: Sequence[Value | None] | None,
    is_miscounted: bool,
    has_result: bool,
) -> tuple[str, ...] | None:
    """`Call.given`. A compiler checks a call that has an explicit interface, so that has none."""
    if values is None or routine.is_interface or routine.is_function != has_result:
        return None
    if not isinstance(callee, External) or callee.interface:
        return None
    types = [value.type if value else ANY_TYPE for value in values if value or not is_miscounted]
    names = routine.dummies
    if has_result:
        types, names = [*types, callee.result], [*names, routine.result_name]
    formals = map(routine.scope.symbols.get, names)
    if len(types) == len(names) and not any(
        isinstance(formal, Value) and _differ(type, formal.type)
        for type, formal in zip(types, formals, strict=True)
    ):
        return None
    return tuple((type.base in DEFAULT_KINDS and type.spelling) or "?" for type in types)


def _differ(one: Type, other: Type) -> bool:
    return (
        one is not other
        and one[:2] != other[:2]
        and all(at.base in DEFAULT_KINDS and at.kind for at in (one, other))
    )
