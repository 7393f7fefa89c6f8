"""What a name or a binding means where it is called."""

from collections.abc import Sequence
from typing import NamedTuple

from aliasflow.cfg import UNKNOWN
from aliasflow.cfg.expressions import shape_of_reference
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.candidates import (
    Actual,
    Candidate,
    bound_specifics,
    fitting,
    is_certain,
    specifics,
    with_passed_object,
)
from aliasflow.frontends.fortran.lowering.designators import find_component
from aliasflow.frontends.fortran.lowering.values import variable_of
from aliasflow.frontends.fortran.names.constants import type_of
from aliasflow.frontends.fortran.names.intrinsics import OTHERS, SUBROUTINES, function_named
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    Entity,
    External,
    Indirect,
    Intrinsic,
    Routine,
    Symbol,
    Value,
    type_key,
)


class Resolution(NamedTuple):
    candidates: list[Candidate]
    fallback: str = ""
    """Unless one of them is certain, the name of the intrinsic or the type that it may mean."""


def named_callees(
    body: Emitter, name: str, symbol: Symbol | None, actuals: Sequence[Actual]
) -> Resolution:
    """What `name(actuals)` may call."""
    is_own = isinstance(symbol, External | Indirect) and name in body.scope.entities
    if not is_own and (generic := specifics(body.scope, name, actuals)):
        found = fitting(generic)
        is_built_in = function_named(name) or (name in SUBROUTINES and body.scope.missing is None)
        if not found and not is_built_in and not body.scope.find(type_key(name)):
            # Either a missing module extends the generic, or the arguments were misjudged.
            return Resolution([Candidate(External(UNKNOWN), actuals)])
        return Resolution(found, "" if is_certain(found) else name)
    if isinstance(symbol, Intrinsic):
        return Resolution([], symbol.name)
    if isinstance(symbol, Routine | Indirect) or (type(symbol) is External and symbol.declared):
        return Resolution([Candidate(symbol, actuals)])
    for routine in body.linker.externals.get(name, ()):
        if len(routine.dummies) == len(actuals) and routine is not body.routine:
            return _own_or_intrinsic(
                body, Candidate(external(body, name, symbol), actuals), routine
            )
    return Resolution([], name)


def _own_or_intrinsic(body: Emitter, own: Candidate, routine: Routine) -> Resolution:
    """Without EXTERNAL, a compiler that has an intrinsic of the name calls that instead."""
    name = routine.header.name
    is_listed = bool(function_named(name)) if routine.is_function else name in SUBROUTINES
    if body.scope.visible(name, type_key(name)) is not None:
        return Resolution([], name)
    if not is_listed and name not in OTHERS:
        return Resolution([own])
    body.warn(f"{name} is also an intrinsic, so either may be called; declare it EXTERNAL")
    if is_listed:
        return Resolution([own], name)
    return Resolution([own, Candidate(External(UNKNOWN), own.actuals)])


def external(body: Emitter, name: str, symbol: Symbol | None) -> External:
    """A name that is called, though it is not declared as a procedure."""
    if isinstance(symbol, External):
        return symbol
    if isinstance(symbol, Value):
        variable = variable_of(symbol)
        is_dummy = variable is not None and variable.role.is_formal
        return External(
            UNKNOWN if is_dummy else name, symbol.type if symbol.rank == 0 else ANY_TYPE
        )
    if body.scope.missing is not None:
        return External(name)
    return External(name, type_of(Entity(name, body.position), body.scope))


def may_be_unseen(body: Emitter, name: str) -> bool:
    """Whether an undeclared name with arguments is best taken to be from missing source."""
    if body.scope.missing is None or name in body.linker.externals or function_named(name):
        return False
    return not (body.scope.find(type_key(name)) or specifics(body.scope, name, ()))


def is_procedure_of(owner: Value, name: str) -> bool:
    """Whether `owner%name` is a binding or a procedure component."""
    if found := find_component(owner.type, name):
        return found.entity.type is not None and found.entity.type.base == "procedure"
    lineage = owner.type.derived.lineage() if owner.type.derived else ()
    return any(name in derived.bindings or name in derived.generics for derived in lineage)


def bound_callees(body: Emitter, owner: Value, name: str, actuals: list[Actual]) -> list[Candidate]:
    """What `owner%name(actuals)` may call."""
    found = find_component(owner.type, name)
    if found is None or found.entity.type is None:
        if owner.type.polymorphic and owner.dynamic:
            body.reads.append(
                shape_of_reference(owner.expression)
            )  # its type chooses the procedure
        unknown = Candidate(External(UNKNOWN), [Actual("", owner), *actuals])
        return bound_specifics(owner, name, actuals) or [unknown]
    # Whatever is stored in a component escapes, so it is among the procedures from outside.
    body.reads.append(owner.expression)
    body.translation.lacks_source = True
    interface = found.scope.find(found.entity.type.name)
    callee = interface if isinstance(interface, Routine) else External(UNKNOWN)
    passed = with_passed_object(callee, found.entity, owner, actuals)
    return [
        Candidate(Indirect(None, ANY_TYPE, callee if isinstance(callee, Routine) else None), passed)
    ]
