"""Lays down the statements of a procedure, one after another."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from itertools import islice

from aliasflow.cfg import NEXT, OPAQUE, STOP, Block, Expression, Mark, Operation, Variable
from aliasflow.cfg.expressions import shape_of_reference
from aliasflow.frontends.fortran.lowering.array_operations import may_be_aliased, repeat
from aliasflow.frontends.fortran.lowering.body import Construct, Emitter, Translation
from aliasflow.frontends.fortran.lowering.callees import bound_callees, external, named_callees
from aliasflow.frontends.fortran.lowering.calls import subroutine_step
from aliasflow.frontends.fortran.lowering.candidates import Candidate, is_elemental_on_arrays
from aliasflow.frontends.fortran.lowering.expressions import actuals_of, evaluate, place
from aliasflow.frontends.fortran.lowering.hidden_calls import FINAL, call_hidden
from aliasflow.frontends.fortran.lowering.intrinsics import (
    intrinsic_subroutine,
    is_intrinsic_subroutine,
)
from aliasflow.frontends.fortran.lowering.statements import assignments, jumps
from aliasflow.frontends.fortran.lowering.statements.constructs import HANDLERS, Handler
from aliasflow.frontends.fortran.lowering.statements.directives import Regions
from aliasflow.frontends.fortran.lowering.statements.pointers import resolve_pointers
from aliasflow.frontends.fortran.lowering.statements.scopes import (
    enter_block,
    enter_scope,
    finalize_results,
    finalizing_jumps,
)
from aliasflow.frontends.fortran.lowering.statements.transfers import transfer
from aliasflow.frontends.fortran.lowering.unread import misread, missing_include, unread
from aliasflow.frontends.fortran.lowering.values import variable_of
from aliasflow.frontends.fortran.names.symbols import INTEGER, NOTHING, Routine
from aliasflow.frontends.fortran.syntax.nodes import (
    Action,
    Apply,
    Assignment,
    Begin,
    CallStatement,
    Clause,
    ComponentRef,
    Directive,
    End,
    Goto,
    Guard,
    Leave,
    Marker,
    PointerAssignment,
    Star,
    Unread,
)
from aliasflow.frontends.fortran.syntax.units import Interruption, Line, ProgramUnit


def lower(routine: Routine, translation: Translation) -> tuple[Block, ...]:
    """The blocks of a procedure."""
    return _Sequence(Emitter(routine, translation)).lay_down()


class _Sequence:
    def __init__(self, body: Emitter) -> None:
        self._body = body
        self._handlers: list[Handler] = []
        self._entry = Mark()
        self._regions = Regions(body)
        self._build: Variable | None = None
        """Is positive if the directives are compiled."""
        self._executing = False
        """An executable statement has been seen, so no statement function can follow."""

    def lay_down(self) -> tuple[Block, ...]:
        body, code, unit = self._body, self._body.code, self._body.scope.unit
        resolve_pointers(body)
        if any(type(statement) is Guard for _, _, statement in unit.body):
            self._build = body.routine.temporary(INTEGER.spelling)
            body.assign(self._build, NOTHING, implicit=True)
        enter_scope(body)
        if body.routine.header is not unit.header:
            body.primitive(to=(self._entry,))
        self._lines(unit.body[:-1])
        self._regions.close_all()
        self._lines(unit.body[-1:])
        return self._regions.weakened(code.finish(body.position))

    def _lines(self, lines: Iterable[Line]) -> None:
        body, remaining = self._body, iter(lines)
        for body.position, label, statement in remaining:
            if type(statement) is Guard:
                skipped = Mark()
                body.branch(self._is_in(statement.builds), (NEXT, skipped))
                self._lines(islice(remaining, statement.length))
                body.code.place(skipped)
            elif label:
                self._labelled(label, statement)
            else:
                self._statement(statement)

    def _is_in(self, builds: str) -> Expression:
        """A test for some builds. One variable decides them all, so that a path takes only one."""
        if builds.startswith("not "):
            return Operation("not", (self._is_in(builds.removeprefix("not ")),))
        if self._build is None or builds not in ("serial", "parallel"):
            return Operation(OPAQUE, formula=self._body.translation.formula(builds))
        return Operation(">" if builds == "parallel" else "<=", (self._build, 0))

    def _labelled(self, label: str, statement: object) -> None:
        """A label always gets a block, even on a statement that needs none."""
        body, first = self._body, len(self._body.code)
        body.code.place(body.marks[label])
        body.code.label(label)
        if self._handlers and isinstance(statement, Clause | End):
            body.primitive()
        self._statement(statement)
        if len(body.code) == first:
            body.primitive()

    def _statement(self, statement: object) -> None:
        if type(statement) is Assignment:
            if not self._executing and assignments.defines_function(self._body, statement):
                return
            assignments.assignment(self._body, statement)
        elif type(statement) is Begin:
            self._begin(statement)
        elif type(statement) is End:
            self._end(statement)
        elif type(statement) is Clause:
            self._handlers[-1].send(statement)
        elif isinstance(statement, Interruption):
            self._interruption(statement)
            return
        else:
            with finalizing_jumps(self._body, partial(finalize_results, self._body)):
                _action(self._body, statement)
        self._executing = True
        if self._body.copied:
            self._copy_back()
        if self._body.results or type(statement) is Clause:
            self._finalize_results(statement)

    def _copy_back(self) -> None:
        """A copy of an argument is stored back after the call, over what an alias was given."""
        body = self._body
        copied, body.copied = body.copied, []
        if shared := [variable for variable in copied if may_be_aliased(body, variable)]:
            body.primitive(map(shape_of_reference, shared))

    def _finalize_results(self, statement: object) -> None:
        """Compilers finalize the results in a construct's test at once, or else at its end."""
        body = self._body
        results, body.results = body.results, []
        if isinstance(statement, Begin | Clause):
            body.constructs[-1].results.extend(results)
            results = body.constructs[-1].results
        for result in results:
            call_hidden(body, FINAL, result)

    def _begin(self, statement: Begin) -> None:
        body = self._body
        body.constructs.append(Construct(statement, body.scope, Mark(), Mark(), []))
        self._handlers.append(HANDLERS[statement.kind](body, statement))
        next(self._handlers[-1])

    def _end(self, statement: End) -> None:
        body = self._body
        if not self._handlers:
            jumps.return_(body)
            return
        body.code.place(body.constructs[-1].cycle)
        with suppress(StopIteration):
            self._handlers.pop().send(statement)
        construct = body.constructs.pop()
        body.code.place(construct.exit)
        body.results += construct.results
        self._regions.after_construct()

    def _interruption(self, statement: Interruption) -> None:
        body = self._body
        if isinstance(statement, ProgramUnit):
            enter_block(body, statement)
        elif statement is body.routine.header:
            body.code.place(self._entry)
        elif isinstance(statement, Unread):
            unread(body, statement.words)
        elif isinstance(statement, Marker):
            missing_include(body)
        elif isinstance(statement, Directive):
            self._regions.directive(statement)
        body.flush()


def _action(body: Emitter, statement: object) -> None:
    match statement:
        case CallStatement(call):
            _call(body, call)
        case Action("continue" | "pause" | "stop" as keyword, _, items):
            read = [evaluate(body, item).expression for item in items]
            body.primitive(read, to=(STOP if keyword == "stop" else NEXT,))
        case Action("return", _, items):
            jumps.return_(body, *items[:1])
        case Action():
            transfer(body, statement)
        case Goto():
            jumps.jump(body, statement)
        case Leave():
            jumps.leave(body, statement)
        case PointerAssignment():
            assignments.pointer_assignment(body, statement)


def _call(body: Emitter, call: Apply) -> None:
    top, done = Mark(), Mark()
    body.code.place(top)
    exits = [body.marks[argument.label] for argument in call.arguments if type(argument) is Star]
    actuals = actuals_of(
        body, (argument for argument in call.arguments if type(argument) is not Star)
    )
    if isinstance(call.base, str):
        symbol = body.find(call.base)
        candidates, fallback = named_callees(body, call.base, symbol, actuals)
        if is_intrinsic_subroutine(fallback, actuals):
            if not candidates:
                intrinsic_subroutine(body, fallback, actuals)
                return
            own = Mark()
            body.primitive(to=(NEXT, own))
            intrinsic_subroutine(body, fallback, actuals)
            body.code.jump(done, body.position)
            body.code.place(own)
        candidates = candidates or [Candidate(external(body, call.base, symbol), actuals)]
    elif isinstance(call.base, ComponentRef):
        owner = body.written(place(body, call.base.base))
        candidates = bound_callees(body, owner, call.base.name, actuals)
    else:
        misread(body, call, "a procedure is expected")
        body.flush()
        return
    body.call(subroutine_step(body, candidates, exits))
    passed = filter(
        None,
        (variable_of(actual.value) for candidate in candidates for actual in candidate.actuals),
    )
    if any(map(is_elemental_on_arrays, candidates)) and any(
        may_be_aliased(body, variable) for variable in passed
    ):
        repeat(body, top)
    body.code.place(done)
