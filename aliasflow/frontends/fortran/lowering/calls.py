"""Matches arguments with formals, and makes the calls."""

from collections.abc import Iterator, Sequence

from aliasflow.cfg import (
    NEXT,
    OPAQUE,
    UNKNOWN,
    Expression,
    Operation,
    Part,
    ProcedureValue,
    Variable,
    base_of,
)
from aliasflow.cfg.assembler import Destination
from aliasflow.cfg.expressions import shape_of_reference, somewhere_in
from aliasflow.frontends.fortran.lowering.array_operations import is_contiguous
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.candidates import (
    Callee,
    Candidate,
    in_order,
    interface_of,
    is_elemental_on_arrays,
    is_optional,
)
from aliasflow.frontends.fortran.lowering.mismatches import given_types
from aliasflow.frontends.fortran.lowering.steps import CallStep, PendingCall
from aliasflow.frontends.fortran.lowering.values import (
    as_declared,
    combined_rank,
    converted,
    opaque,
    stored,
)
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    ANYTHING,
    NOTHING,
    PROCEDURE,
    External,
    Indirect,
    Routine,
    Symbol,
    Value,
)


def call_function(
    body: Emitter, candidates: Sequence[Candidate], *, skippable: bool = False
) -> Value:
    """The result of any one of some functions. The call waits for its statement."""
    results = [_result(candidate) for candidate in candidates]
    result = results[0]
    if skippable or any(other[1:3] != result[1:3] for other in results):
        result = result._replace(type=ANY_TYPE, rank=None)
    holder = body.temporary_for(result)
    body.steps.append(_step(body, candidates, (), holder, skippable))
    for other in results:
        if (other.type.base == "derived" or other.type.polymorphic) and not other.pointer:
            body.results.append(Value(holder, other.type, other.rank))
    if any(other.pointer for other in results):
        return Value(body.globals.somewhere(), result.type, result.rank, holder, vague=True)
    return Value(holder, result.type, result.rank)


def subroutine_step(
    body: Emitter,
    candidates: Sequence[Candidate],
    exits: Sequence[Destination] = (),
    *,
    skippable: bool = False,
) -> CallStep:
    """A call of any one of some subroutines, with a target for each alternate return."""
    return _step(body, candidates, exits, None, skippable)


def procedure_value(body: Emitter, callee: Callee) -> Value:
    """A procedure as an argument, or as the target of a pointer."""
    if isinstance(callee, Indirect):
        return Value(callee.variable or NOTHING, PROCEDURE)
    names = [_name(body, found) for found in _bodies(body, callee)]
    values = tuple(map(ProcedureValue, names or [_sourceless(body, callee)]))
    return Value(values[0] if len(values) == 1 else Operation(OPAQUE, values), PROCEDURE)


def gives_intent(interface: Routine) -> bool:
    """Whether an interface says anything of what its procedure does."""
    return interface.is_pure or any(at.intent or not at.by_reference for at in interface.formals)


def _result(candidate: Candidate) -> Value:
    callee = candidate.callee
    if (routine := interface_of(callee)) is None:
        assert not isinstance(callee, Routine)
        return Value(NOTHING, callee.result, None if callee.result is ANY_TYPE else 0)
    result = routine.scope.symbols.get(routine.result_name)
    if not isinstance(result, Value):
        return Value(NOTHING, PROCEDURE) if isinstance(result, Indirect) else ANYTHING
    rank = result.rank
    if routine.is_elemental:
        for actual in candidate.actuals:
            rank = combined_rank(rank, actual.value.rank)
    return result._replace(rank=rank)


def _bodies(body: Emitter, callee: Callee) -> Sequence[Routine]:
    """The procedures, or failing those the interface, that a callee stands for."""
    if isinstance(callee, External):
        table, key = body.linker.definitions(callee.name, callee.label)
        return table.get(key, ())
    if isinstance(callee, Indirect):
        return [callee.interface] if callee.interface else []
    return callee.bodies or [callee]


def _name(body: Emitter, routine: Routine) -> str:
    if routine.is_interface:
        body.translation.lacks_source = True
        if gives_intent(routine):
            body.translation.assumed[routine] = None
    return routine.name


def _sourceless(body: Emitter, callee: Callee) -> str:
    if not isinstance(callee, External):
        return UNKNOWN
    body.translation.lacks_source = True
    return body.linker.sourceless(callee.name)


def _step(
    body: Emitter,
    candidates: Sequence[Candidate],
    exits: Sequence[Destination],
    result: Variable | None,
    skippable: bool,
) -> CallStep:
    named = tuple((str(number + 1), target) for number, target in enumerate(exits))
    options: list[PendingCall] = []
    for candidate in candidates:
        for option in _invocations(body, candidate, named, result):
            alike = [index for index, other in enumerate(options) if other[1:] == option[1:]]
            if alike:
                callees = tuple(dict.fromkeys(options[alike[0]].callees + option.callees))
                options[alike[0]] = option._replace(callees=callees)
            else:
                options.append(option)
    return CallStep(tuple(options), skippable, any(map(_runs_for_each_element, candidates)))


def _runs_for_each_element(candidate: Candidate) -> bool:
    """Whether it is an elemental call whose turns can see each other's effects."""
    routine = interface_of(candidate.callee)
    return routine is not None and not routine.is_pure and is_elemental_on_arrays(candidate)


def _invocations(
    body: Emitter,
    candidate: Candidate,
    exits: tuple[tuple[str, Destination], ...],
    result: Variable | None,
) -> Iterator[PendingCall]:
    callee, actuals = candidate
    through = callee.variable if isinstance(callee, Indirect) else None
    results = () if result is None else (result,)
    routines = _bodies(body, callee)
    mismatched = False
    for routine in routines:
        # Keywords are those of the interface that the caller sees.
        visible = interface_of(callee) or routine
        dummies = routine.dummies
        values = in_order(visible.dummies, actuals)
        if fault := _mismatch(routine, values, len(exits), result is not None):
            body.warn(f"{routine.header.name} {fault}; the call is treated as one of unknown code")
            mismatched = True
        types = given_types(routine, callee, values, bool(fault), result is not None)
        values = [*(values or ()), *[None] * len(dummies)]
        formals = map(routine.scope.symbols.__getitem__, dummies)
        arguments = [
            at and _argument(body, at, to, elemental=routine.is_elemental)
            for at, to in zip(values, formals, strict=False)
        ]
        if routine.is_function:
            arguments = [
                at and _numbered(at, value) for at, value in zip(arguments, values, strict=False)
            ]
            arguments.append(result or body.routine.temporary())
        missing = tuple((name, NEXT) for name in routine.exits[len(exits) :])
        if not isinstance(callee, Indirect):
            name = _name(body, routine)
        elif routine.is_interface and gives_intent(routine):
            name, body.translation.assumed[routine] = routine.name, None
        else:
            name = UNKNOWN
        yield PendingCall((name,), tuple(arguments), exits + missing, through, given=types)
    if mismatched or not routines:
        name = UNKNOWN if mismatched else _sourceless(body, callee)
        given = [_argument(body, actual.value, None) for actual in actuals]
        if result is not None:
            given = [_numbered(at, actual.value) for at, actual in zip(given, actuals, strict=True)]
        yield PendingCall((name,), (*given, *results), exits, None if mismatched else through)


def _numbered(argument: Expression, value: Value | None) -> Expression:
    """A function's argument. A literal string has a formula, to tell which calls are the same."""
    is_literal = argument is NOTHING and value is not None and value.formula
    return Operation(OPAQUE, formula=value.formula) if is_literal and value else argument


def _mismatch(
    routine: Routine, values: list[Value | None] | None, exits: int, has_result: bool
) -> str:
    if values is None:
        return "has no argument for one of these keywords"
    if routine.is_function != has_result:
        return f"is a {routine.scope.unit.header.kind}, but is not called as one"
    dummies = routine.dummies
    absent = (dummy for dummy, value in zip(dummies, values, strict=False) if value is None)
    if len(values) > len(dummies) or (
        None in values and not all(is_optional(routine, at) for at in absent)
    ):
        return f"takes {len(dummies)} arguments, not {len(values) - values.count(None)}"
    if len(routine.header.dummies) - len(dummies) > exits:
        return f"has {len(routine.exits)} alternate returns, not {exits}"
    return ""


def _argument(
    body: Emitter, actual: Value, formal: Symbol | None, *, elemental: bool = False
) -> Expression:
    """An actual argument, for a formal if that is known."""
    known = formal if isinstance(formal, Value) else None
    expression = actual.expression
    if actual.pointer is not None:
        # Unknown code can reach the heap anyway, and may take the argument as a pointer.
        as_pointer = known.pointer is not None if known else expression == Part(body.globals.heap)
        if as_pointer:
            return actual.pointer
    if isinstance(expression, Variable | Part):
        if actual.pointer is not None:
            body.written(actual)
        elif actual.dynamic and not (known and known.allocatable and type(expression) is Variable):
            # Whatever the callee does, it needs the allocation.
            body.reads.append(shape_of_reference(expression))
        if body.globals.targets:
            body.escape(actual)
        if known is None:
            return expression
        if actual.rank != 0 and _may_be_copied_back(known) and not is_contiguous(expression):
            body.copied.append(base_of(expression))
        if isinstance(expression, Variable) and _sees_only_a_part(known, actual, elemental):
            return Part(expression)
        is_parent = actual.type.polymorphic and not known.type.polymorphic
        return (
            somewhere_in(expression) if is_parent and isinstance(expression, Part) else expression
        )
    match expression:
        case Operation("+", [Variable() | Part()]):
            return expression
    if actual.type == PROCEDURE:
        return expression
    if known and known.type.base == "logical" and known.type != actual.type:
        return opaque(expression)  # the callee may read other bytes than it is given
    return stored(actual, known) if known else converted(actual, actual.type)


def _may_be_copied_back(formal: Value) -> bool:
    """Whether a formal needs contiguous storage, and does not say which way its values go."""
    variable = formal.expression
    if not isinstance(variable, Variable) or variable.intent is not None:
        return False
    return any(axis.upper is not None or axis.open_ended for axis in variable.shape)


def _sees_only_a_part(formal: Value, actual: Value, elemental: bool) -> bool:
    """Whether a formal may be less than its argument, for a reason that the model does not show."""
    ours, theirs = formal.type, actual.type
    if theirs.polymorphic and not ours.polymorphic:
        return True
    if (ours.base == "derived") != (theirs.base == "derived") and ours.kind != theirs.kind:
        return bool(ours.base and theirs.base)
    if formal.rank == 0:
        return bool(actual.rank and actual.dynamic and not elemental)
    axes = formal.expression.shape if isinstance(formal.expression, Variable) else ()
    takes_shape = all(axis.upper is None and not axis.open_ended for axis in axes)
    return takes_shape and as_declared(actual) is not actual
