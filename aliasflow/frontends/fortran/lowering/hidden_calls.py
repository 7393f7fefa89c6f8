"""The calls that a derived type makes unasked: to finalize, assign, read or write its objects."""

from collections.abc import Iterator

from aliasflow.cfg import UNKNOWN, Part
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.calls import subroutine_step
from aliasflow.frontends.fortran.lowering.candidates import (
    Actual,
    Callee,
    Candidate,
    dynamic_types,
    generic_callees,
    specifics,
)
from aliasflow.frontends.fortran.lowering.values import opaque, variable_of
from aliasflow.frontends.fortran.names.constants import type_of
from aliasflow.frontends.fortran.names.symbols import (
    ANYTHING,
    UNLIMITED,
    DerivedType,
    External,
    Routine,
    Type,
    Value,
)

FINAL = "final"
ASSIGNMENT = "assignment(=)"


def call_hidden(body: Emitter, generic: str, subject: Value, source: Value = ANYTHING) -> None:
    """Lay down any number of calls of a generic, on `subject` or on its components."""
    if not (callees := hidden_callees(body, generic, subject.type)):
        return
    target = body.written(subject)
    variable = variable_of(target)
    first = Value(opaque(target.expression) if variable is None else Part(variable), rank=None)
    # The other arguments are a copy of the source, or the run-time library's own variables.
    arity = {callee: _arity(callee, generic) for callee in callees}
    others = [body.routine.temporary() for _ in range(max(arity.values()) - 1)]
    actuals = [Actual("", first), *(Actual("", Value(other, rank=None)) for other in others)]
    if others:
        body.primitive([source.expression], others)
    body.flush([target.expression, source.expression])
    candidates = [Candidate(callee, actuals[: arity[callee]]) for callee in callees]
    body.call(subroutine_step(body, candidates)._replace(repeats=True))
    if others:
        body.primitive(others)


def may_finalize(body: Emitter) -> bool:
    """Whether any type of the program may have a final procedure."""
    return FINAL in body.linker.generic_names or body.linker.lacks_declarations


def hidden_callees(body: Emitter, generic: str, type: Type) -> list[Callee]:
    """The procedures of a generic that an object may lead to. A type with no source has any."""
    linker = body.linker
    if generic not in linker.generic_names and not linker.lacks_declarations:
        return []
    if type.base != "derived" and not type.polymorphic:
        return []
    callees: dict[Callee, None] = {}
    if generic not in (FINAL, ASSIGNMENT):
        callees.update((found.callee, None) for found in specifics(body.scope, generic, ()))
    for derived in _types_within(type, linker.types):
        if derived is None or derived.incomplete:
            callees[External(UNKNOWN)] = None
        if derived is not None:
            callees.update(dict.fromkeys(generic_callees(derived, generic)))
    return list(callees)


def _arity(callee: Callee, generic: str) -> int:
    return len(callee.dummies) if isinstance(callee, Routine) else 1 if generic == FINAL else 2


def _types_within(type: Type, every_type: list[DerivedType]) -> Iterator[DerivedType | None]:
    """The types that an object may have, with those of its parents and its components.

    None stands for those with no source.
    """

    def possible(declared: Type) -> list[DerivedType | None]:
        if declared == UNLIMITED:
            return [*every_type]
        return [*dynamic_types(declared)] or [None] * (declared.base == "derived")

    pending = possible(type)
    seen = set(pending)
    for derived in pending:
        yield derived
        if derived is None or derived.scope is None:
            continue
        parts: list[DerivedType | None] = [derived.parent] if derived.parent else []
        for component in derived.components.values():
            if "pointer" not in component.attributes:
                parts += possible(type_of(component, derived.scope))
        pending += (part for part in dict.fromkeys(parts) if part not in seen)
        seen.update(parts)
