"""Assignment, pointer assignment, and the statement functions that look like them."""

import re

from aliasflow.cfg import Mark, Origin, Part, Role, Variable, base_of, subscripts_of, variables_read
from aliasflow.cfg.expressions import shape_of_reference, somewhere_in
from aliasflow.frontends.fortran.lowering.array_operations import (
    is_elementwise,
    may_be_aliased,
    read_again,
    repeat,
)
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.callees import external
from aliasflow.frontends.fortran.lowering.calls import subroutine_step
from aliasflow.frontends.fortran.lowering.candidates import fitting, is_certain, operator_specifics
from aliasflow.frontends.fortran.lowering.effects import Effects
from aliasflow.frontends.fortran.lowering.expressions import evaluate, place
from aliasflow.frontends.fortran.lowering.hidden_calls import ASSIGNMENT, FINAL, call_hidden
from aliasflow.frontends.fortran.lowering.operators import unary
from aliasflow.frontends.fortran.lowering.unread import misread
from aliasflow.frontends.fortran.lowering.values import is_small_integer, locators, opaque, stored
from aliasflow.frontends.fortran.names.symbols import PROCEDURE, Routine, StatementFunction, Value
from aliasflow.frontends.fortran.syntax.nodes import (
    Apply,
    Assignment,
    Literal,
    PointerAssignment,
    Syntax,
    Unary,
    depth_of,
    root_name,
)

_ZERO = re.compile(r"[0.]+(?:[edq].*)?")


def defines_function(body: Emitter, statement: Assignment) -> bool:
    """Declare the statement function that an assignment is, if it is one."""
    target, formula = statement
    if not isinstance(target, Apply) or not isinstance(name := target.base, str):
        return False
    dummies = tuple(argument for argument in target.arguments if isinstance(argument, str))
    symbol = body.find(name)
    if len(dummies) < len(target.arguments) or (isinstance(symbol, Value) and symbol.rank != 0):
        return False
    if isinstance(symbol, Routine) or (symbol is None and body.scope.missing is not None):
        return False
    if name in (*body.routine.header.dummies, body.routine.result_name):
        return False
    result, depth = external(body, name, symbol).result, depth_of(formula)
    body.scope.symbols[name] = StatementFunction(dummies, formula, result, body.scope, depth)
    if body.scope.unit.contained:
        # The formula declares its implicit variables here, where the inner procedures share them.
        evaluate(body, Apply(name, (0,) * len(dummies)))
        body.steps, body.reads, body.results, body.copied = [], [], [], []
    return True


def assignment(body: Emitter, statement: Assignment) -> None:
    """Lay down `target = value`."""
    top = Mark()
    body.code.place(top)
    value = evaluate(body, statement.value)
    named = place(body, statement.target, assigned=True)
    target = body.written(named._replace(dynamic=False))
    destination = target.expression
    is_result = body.steps and body.steps[-1].arguments[-1:] == [destination]
    if is_result or not isinstance(destination, Variable | Part):
        misread(body, statement, f"{root_name(statement.target)} is not a variable or an array")
        body.flush()
        return
    # A function can run for each element, or build its result in the target's own storage.
    calls_in_loop = any(step.gives_aggregate for step in body.steps)
    operands = [value.expression, *body.reads]
    operands += subscripts_of(destination) if isinstance(destination, Part) else ()
    is_plain = not (body.steps or body.reads or named.dynamic)
    is_numeric = {target.type.base, value.type.base} <= {"integer", "real", "complex", "logical"}
    elementwise = (
        bool(target.rank)
        and is_plain
        and is_numeric
        and body.masked is None
        and is_elementwise(body, statement.value)
    )
    is_one_step = _store(
        body, named, target, value, elementwise=elementwise, blank=_is_blank(statement.value, value)
    )
    if body.masked is not None:
        body.masked.append(base_of(destination))
    elif is_one_step or not may_be_aliased(body, base_of(destination)):
        return
    elif calls_in_loop:
        repeat(body, top)
    else:
        read_again(body, [base_of(destination)], operands, elementwise=elementwise)


def _store(body: Emitter, named: Value, target: Value, value: Value, **marks: bool) -> bool:
    """Lay down the assignment itself. Returns whether it reads all before it writes anything."""
    destination, whole = target.expression, body.masked is None
    assert isinstance(destination, Variable | Part)
    if ASSIGNMENT in body.linker.generic_names:
        operands = [named, unary(body, "(", value)]  # the subroutine may take a pointer as one
        if candidates := fitting(operator_specifics(body.scope, ASSIGNMENT, operands)):
            certain = whole and is_certain(candidates)
            body.call(subroutine_step(body, candidates, skippable=not certain))
            if certain:
                return False
            whole = False
    if target.type.base in ("derived", ""):
        blocks = len(body.code)
        call_hidden(body, FINAL, target, value)
        call_hidden(body, ASSIGNMENT, target, value)
        whole = whole and len(body.code) == blocks
    is_exact = is_small_integer(value) and target.type.base == "integer" and target.rank == 0
    expression = value.expression if is_exact else stored(value, target)
    marks["blank"] &= expression not in (0, -1)  # those speak for themselves
    # An array of the same shape keeps its bounds. Only a scalar is allocated regardless.
    if named.dynamic and not (whole and named.allocatable and named.rank == 0 and _is_name(named)):
        expression = opaque(expression, shape_of_reference(destination))
    watched = base_of(destination) in body.globals.volatile
    if watched or not whole:
        destination = somewhere_in(destination)
    body.assign(destination, expression, implicit=watched, **marks)
    built_in_place = target.type.base == "derived" and not _is_stored(value)
    return whole and target.rank == 0 and not built_in_place


def _is_blank(syntax: Syntax, value: Value) -> bool:
    """As `Assign.blank`. A name from a missing module is taken to be a constant."""
    match syntax:
        case Unary("-" | "+" | "(", inner):
            return _is_blank(inner, value)
        case Literal("real", spelling=digits):
            return _ZERO.fullmatch(digits) is not None
        case Literal(type, value=code, spelling=text):
            return type == "logical" or code in (0, ord(" ")) or text in ("''", "'20")
        case str() | Apply("huge" | "tiny", _):
            return all(one.origin is Origin.UNSEEN for one in variables_read(value.expression))
    return syntax == 0


def _is_name(value: Value) -> bool:
    return isinstance(value.expression, Variable)


def _is_stored(value: Value) -> bool:
    """Whether a value is a variable or a part, and not a constructor or a function's result."""
    reference = value.expression
    return isinstance(reference, Variable | Part) and base_of(reference).role is not Role.TEMPORARY


def pointer_assignment(body: Emitter, statement: PointerAssignment) -> None:
    """Lay down `pointer => target`, which reads where the target is, but not its value."""
    effects, designator = Effects(body), statement.pointer
    if isinstance(designator, Apply):
        for bound in designator.arguments:
            effects.read(evaluate(body, bound))
        designator = designator.base
    pointer, target = place(body, designator, assigned=True), place(body, statement.target)
    holder = pointer.pointer or pointer.expression
    if target.type == PROCEDURE and isinstance(holder, Variable | Part):
        body.written(pointer)
        body.assign(holder, target.expression, implicit=True)
        return
    if pointer.pointer is None or pointer.expression == Part(body.globals.heap):
        body.escape(target)
    effects.uses += locators(target)
    effects.associate(pointer)
    effects.lay_down()
