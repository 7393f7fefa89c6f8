"""The calls that a derived type makes unasked: to finalize, assign, read or write its objects."""

from collections.abc import Iterator

from aliasflow.cfg import Part
from aliasflow.frontends.fortran.lowering.body import Body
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
from aliasflow.frontends.fortran.names.symbols import ANYTHING, DerivedType, Routine, Type, Value

FINAL = "final"
ASSIGNMENT = "assignment(=)"


def call_hidden(body: Body, generic: str, subject: Value, source: Value = ANYTHING) -> None:
    """Lay down any number of calls of a generic, on `subject` or on its components."""
    if generic not in body.linker.generic_names or subject.type.base not in ("derived", ""):
        return
    callees: dict[Callee, None] = {}
    if generic not in (FINAL, ASSIGNMENT):
        callees.update((found.callee, None) for found in specifics(body.scope, generic, ()))
    for derived in _types_within(subject.type):
        callees.update(dict.fromkeys(generic_callees(derived, generic)))
    if not callees:
        return
    target = body.written(subject)
    variable = variable_of(target)
    first = Value(opaque(target.expression) if variable is None else Part(variable), rank=None)
    # The other arguments are a copy of the source, or the run-time library's own variables.
    others = [body.routine.temporary() for _ in range(max(map(_arity, callees)) - 1)]
    actuals = [Actual("", first), *(Actual("", Value(other, rank=None)) for other in others)]
    if others:
        body.primitive([source.expression], others)
    body.flush([target.expression, source.expression])
    candidates = [Candidate(callee, actuals[: _arity(callee)]) for callee in callees]
    body.call(subroutine_step(body, candidates)._replace(repeats=True))
    if others:
        body.primitive(others)


def _arity(callee: Callee) -> int:
    return len(callee.dummies) if isinstance(callee, Routine) else 2


def _types_within(type: Type) -> Iterator[DerivedType]:
    """The types that an object may have, with those of its parents and its components."""
    pending = dynamic_types(type)
    seen = set(pending)
    for derived in pending:
        yield derived
        parts = [derived.parent] if derived.parent else []
        for component in derived.components.values():
            if derived.scope is not None and "pointer" not in component.attributes:
                parts += dynamic_types(type_of(component, derived.scope))
        pending += (part for part in dict.fromkeys(parts) if part not in seen)
        seen.update(parts)
