"""What happens as control enters and leaves a procedure or a BLOCK."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from aliasflow.cfg import Intent, Mark, Part, Position, Role, Variable
from aliasflow.cfg.expressions import shape_of_reference
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.expressions import evaluate
from aliasflow.frontends.fortran.lowering.hidden_calls import FINAL, call_hidden, may_finalize
from aliasflow.frontends.fortran.lowering.values import opaque, variable_of
from aliasflow.frontends.fortran.names.components import starts_unset, unset_components
from aliasflow.frontends.fortran.names.symbols import ScopingUnit, Value
from aliasflow.frontends.fortran.names.variables import argument_names
from aliasflow.frontends.fortran.syntax.nodes import (
    Declaration,
    Declarator,
    Specification,
    Star,
    Syntax,
)
from aliasflow.frontends.fortran.syntax.units import ProgramUnit


def enter_block(body: Emitter, unit: ProgramUnit) -> None:
    """Declare the names of a BLOCK, and enter its scope."""
    body.scope = body.scope.inner(unit)
    body.linker.declare_block(body.scope)
    for name, symbol in body.scope.symbols.items():
        if isinstance(symbol, Value):
            body.routine.known_as.setdefault(name, symbol)
    enter_scope(body)


def enter_scope(body: Emitter) -> None:
    """Evaluate the bounds in the declarations, and give objects their default state."""
    scope, start = body.scope, body.position
    own = {*body.routine.dummies, body.routine.result_name}
    others = set(argument_names(scope)) - own if scope.unit.entries else set()
    for body.position, statement in _specification(scope.unit):
        if isinstance(statement, Declaration) and "parameter" not in statement.attributes:
            sizes = [evaluate(body, size).expression for size in _sizes(statement, others)]
            if "optional" in statement.attributes:  # an absent argument has no bounds
                sizes = list(map(shape_of_reference, opaque(*sizes).operands))
            if sizes and (opaque(*sizes).operands or body.reads):
                body.primitive(sizes)
    body.position = start
    # Old code counts on the arguments of other entries to keep what an earlier call gave them.
    headers = (scope.unit.header, *(header for _, header in scope.unit.entries))
    kept = {name for header in headers for name in header.dummies} & others
    fresh, reset = [local for name in sorted(kept) if (local := body.routine.locals.get(name))], []
    unfilled: list[Part] = []
    for variable, value in _new_objects(scope):
        has_default = value.type.base == "derived" and not starts_unset(value.type)
        has_default |= value.type.polymorphic  # an extension may add a component that has one
        if value.allocatable or (has_default and variable.intent is None):
            fresh.append(variable)
        elif has_default:
            reset.append(variable)
        if has_default and not value.allocatable and value.rank == 0:
            unfilled += (Part(variable, (name,)) for name in unset_components(value.type))
        if variable.intent is Intent.OUT:
            call_hidden(body, FINAL, value)
    if fresh or reset:
        body.primitive((), fresh, reset, unfilled=tuple(unfilled))


def leave_scope(body: Emitter, scope: ScopingUnit) -> None:
    """Finalize the locals."""
    if may_finalize(body):
        for variable, value in _new_objects(scope):
            if variable.role is Role.LOCAL:
                call_hidden(body, FINAL, value)


def finalize_results(body: Emitter) -> None:
    """On a jump: finalize the results of functions, in this statement and in those around it."""
    results, body.results = body.results, []
    for result in (*results, *(held for around in body.constructs for held in around.results)):
        call_hidden(body, FINAL, result)
    body.results = results


@contextmanager
def finalizing_jumps(body: Emitter, finalize: Callable[[], None]) -> Iterator[None]:
    """Around a BLOCK or a statement: make each jump to a label outside it `finalize` on the way."""
    if not may_finalize(body):
        yield
        return
    outer, body.marks = body.marks, defaultdict(Mark)
    yield
    inner, body.marks = body.marks, outer
    code, done = body.code, Mark()
    code.jump(done, body.position)
    for label, mark in inner.items():
        if mark.meaning is None:
            code.place(mark)
            finalize()
            code.jump(outer[label], body.position)
        else:  # old compilers allow a jump into a construct
            code.place(outer[label])
            code.jump(mark, body.position)
    code.place(done)


def _specification(unit: ProgramUnit) -> list[tuple[Position, Specification]]:
    """A unit's declarations, with that of a result whose type stands in the header."""
    header = unit.header
    if header.type is None:
        return unit.specification
    result = Declaration(header.type, frozenset(), (Declarator(header.result or header.name),))
    return [(unit.position, result), *unit.specification]


def _sizes(declaration: Declaration, left_out: set[str]) -> Iterator[Syntax]:
    length = declaration.type and declaration.type.length
    for declarator in declaration.declarators:
        if (
            declarator.dimensions or declarator.length or length
        ) and declarator.name not in left_out:
            sizes = (*(declarator.dimensions or ()), declarator.length or length)
            yield from (size for size in sizes if not isinstance(size, int | Star | None))


def _new_objects(scope: ScopingUnit) -> Iterator[tuple[Variable, Value]]:
    """The variables that have no value yet as a scope is entered."""
    for name in scope.entities:
        value = scope.symbols[name]
        if type(value) is Value and not value.pointer and (variable := variable_of(value)):
            starts = variable.role is Role.LOCAL or variable.role is Role.RESULT
            if (value.allocatable or value.type.polymorphic or value.type.base == "derived") and (
                starts or variable.intent is Intent.OUT
            ):
                yield variable, value
