"""Which procedures a generic name, an operator or a binding may mean."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from aliasflow.frontends.fortran.names.symbols import (
    DerivedType,
    Entity,
    External,
    Indirect,
    Routine,
    ScopingUnit,
    Symbol,
    Type,
    Value,
)

Callee: TypeAlias = Routine | External | Indirect


class Actual(NamedTuple):
    keyword: str
    value: Value


class Candidate(NamedTuple):
    callee: Callee
    actuals: Sequence[Actual]


def in_order(dummies: Sequence[str], actuals: Sequence[Actual]) -> list[Value | None] | None:
    """The actual for each dummy, then any that are left over. None if a keyword is wrong."""
    values: list[Value | None] = [value for keyword, value in actuals if not keyword]
    positional = len(values)
    values += [None] * (len(dummies) - positional)
    if positional < len(actuals):
        for keyword, value in actuals:
            if keyword and (keyword not in dummies or values[dummies.index(keyword)] is not None):
                return None
            if keyword:
                values[dummies.index(keyword)] = value
    return values


def is_optional(routine: Routine, dummy: str) -> bool:
    return "optional" in routine.scope.entities[dummy].attributes


def specifics(scope: ScopingUnit, name: str, actuals: Sequence[Actual]) -> list[Candidate]:
    """All the specific procedures of a generic name or an operator."""
    named = dict.fromkeys(pair for generic in scope.generics(name) for pair in generic.specifics)
    return [Candidate(_procedure(home, specific), actuals) for home, specific in named]


def operator_specifics(scope: ScopingUnit, name: str, operands: Sequence[Value]) -> list[Candidate]:
    """The specifics of an operator or of assignment, with those that the operands' types bind."""
    actuals = [Actual("", operand) for operand in operands]
    found = specifics(scope, name, actuals)
    for operand in operands:
        for binding in _generic_bindings(operand.type, name):
            found += (Candidate(callee, actuals) for callee, _ in _bound(operand.type, binding))
    return found


def bound_specifics(owner: Value, name: str, actuals: Sequence[Actual]) -> list[Candidate]:
    """What `owner%name(actuals)` may call, each with the passed object in its place."""
    generic = _generic_bindings(owner.type, name)
    found = [
        Candidate(callee, with_passed_object(callee, binding, owner, actuals))
        for specific in generic or [name]
        for callee, binding in _bound(owner.type, specific)
    ]
    return (fitting(found) or found) if generic else found


def generic_callees(derived: DerivedType, name: str) -> Iterator[Callee]:
    """The procedures that one type itself gives for a generic binding, or as its FINAL ones."""
    for specific in derived.generics.get(name, ()):
        if name == "final":
            yield _procedure(derived.scope, specific)
        else:
            yield from (
                callee for callee, _ in _bound(Type("derived", None, derived, True), specific)
            )


def with_passed_object(
    callee: Callee, binding: Entity, owner: Value, actuals: Sequence[Actual]
) -> Sequence[Actual]:
    """The arguments of a binding or a procedure component, with the object among them."""
    if "nopass" in binding.attributes:
        return actuals
    named = [at[len("pass(") : -1] for at in binding.attributes if at.startswith("pass(")]
    index = 0
    if named and isinstance(callee, Routine) and named[0] in callee.dummies:
        index = callee.dummies.index(named[0])
    if index > sum(not actual.keyword for actual in actuals):
        return [*actuals, Actual(named[0], owner)]
    return [*actuals[:index], Actual("", owner), *actuals[index:]]


def fitting(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The candidates that their arguments do not rule out."""
    return [candidate for candidate in candidates if _fits(candidate)]


def is_certain(candidates: Sequence[Candidate]) -> bool:
    """Whether so much is known of the arguments that one of some fitting candidates is called."""
    return any(map(_certainly_fits, candidates))


def interface_of(callee: Callee) -> Routine | None:
    """The procedure or the interface body that says what a callee takes and gives."""
    return callee if isinstance(callee, Routine) else callee.interface


def is_elemental_on_arrays(candidate: Candidate) -> bool:
    """Whether a call may be one call for each element."""
    routine = interface_of(candidate.callee)
    on_arrays = any(actual.value.rank != 0 for actual in candidate.actuals)
    return routine is not None and routine.is_elemental and on_arrays


def _certainly_fits(candidate: Candidate) -> bool:
    routine = candidate.callee
    if not isinstance(routine, Routine):
        return False
    formals = map(routine.scope.symbols.__getitem__, routine.dummies)
    values = in_order(routine.dummies, candidate.actuals) or ()
    return all(
        _is_known(formal) and (value is None or (_is_known(value) and _accepts(formal, value)))
        for formal, value in zip(formals, values, strict=False)
    )


def _accepts(formal: Symbol, actual: Value) -> bool:
    """Whether the declared types match. `_fits` allows for dynamic types and for namesakes too."""
    assert isinstance(formal, Value)
    lineage = list(actual.type.derived.lineage()) if actual.type.derived else [None]
    return formal.type.derived in (lineage if formal.type.polymorphic else lineage[:1])


def _is_known(symbol: Symbol) -> bool:
    if not isinstance(symbol, Value):
        return False
    return symbol.rank is not None and bool(symbol.type.kind or symbol.type.derived)


def _fits(candidate: Candidate) -> bool:
    routine = candidate.callee
    if not isinstance(routine, Routine):
        return True
    dummies = routine.dummies
    values = in_order(dummies, candidate.actuals)
    if values is None or len(values) > len(dummies):
        return False
    for dummy, value in zip(dummies, values, strict=True):
        formal = routine.scope.symbols[dummy]
        if value is None and not is_optional(routine, dummy):
            return False
        if value is not None and not isinstance(formal, Value):
            if value.type.base not in ("procedure", "unseen", ""):
                return False
        elif value is not None and isinstance(formal, Value):
            ranked = value.rank is not None and formal.rank is not None and not routine.is_elemental
            if (ranked and value.rank != formal.rank) or _differ(value.type, formal.type):
                return False
    return True


def _differ(actual: Type, formal: Type) -> bool:
    if actual.base in ("", "unseen") or formal.base in ("", "unseen"):
        return False
    if actual.derived and formal.derived:
        # By name, since each ENTRY and each interface has its own copy of a type.
        if actual.derived.name in (derived.name for derived in formal.derived.lineage()):
            return not (actual.polymorphic or actual.derived.name == formal.derived.name)
        return formal.derived.name not in (derived.name for derived in actual.derived.lineage())
    return actual.base != formal.base or bool(
        actual.kind and formal.kind not in (None, actual.kind)
    )


def _procedure(scope: ScopingUnit | None, name: str) -> Callee:
    symbol = scope.find(name) if scope else None
    return symbol if isinstance(symbol, Callee) else External(name, declared=True)


def dynamic_types(type: Type) -> list[DerivedType]:
    """The derived types that an object may have."""
    if type.derived is None:
        return []
    return type.derived.family() if type.polymorphic else [type.derived]


def _generic_bindings(type: Type, name: str) -> list[str]:
    lineage = type.derived.lineage() if type.derived else ()
    return list(dict.fromkeys(at for derived in lineage for at in derived.generics.get(name, ())))


def _bound(type: Type, name: str) -> Iterator[tuple[Callee, Entity]]:
    """What a binding is in each type that an object may have. Failing any, its interface."""
    owners: dict[DerivedType, None] = {}
    for derived in dynamic_types(type):
        owners.update(dict.fromkeys([at for at in derived.lineage() if name in at.bindings][:1]))
    concrete = [owner for owner in owners if "deferred" not in owner.bindings[name].attributes]
    for owner in concrete or owners:
        binding = owner.bindings[name]
        target = str(binding.initial or (binding.type and binding.type.name) or name)
        yield _procedure(owner.scope, target), binding
