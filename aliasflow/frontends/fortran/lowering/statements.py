"""Lays down the statements of a procedure, one after another."""

from contextlib import suppress

from aliasflow.cfg import NEXT, STOP, Block, Mark
from aliasflow.frontends.fortran.lowering import assignments, jumps
from aliasflow.frontends.fortran.lowering.body import Body, Construct, Translation
from aliasflow.frontends.fortran.lowering.callees import bound_callees, external, named_callees
from aliasflow.frontends.fortran.lowering.calls import subroutine_step
from aliasflow.frontends.fortran.lowering.candidates import Candidate
from aliasflow.frontends.fortran.lowering.constructs import HANDLERS, Handler
from aliasflow.frontends.fortran.lowering.expressions import actuals_of, evaluate, place
from aliasflow.frontends.fortran.lowering.hidden_calls import FINAL, call_hidden
from aliasflow.frontends.fortran.lowering.intrinsics import intrinsic_subroutine
from aliasflow.frontends.fortran.lowering.pointers import resolve_pointers
from aliasflow.frontends.fortran.lowering.scopes import enter_block, enter_scope
from aliasflow.frontends.fortran.lowering.transfers import transfer
from aliasflow.frontends.fortran.lowering.unread import misread, missing_include, unread
from aliasflow.frontends.fortran.names.symbols import Routine
from aliasflow.frontends.fortran.syntax.nodes import (
    Action,
    Apply,
    Assignment,
    Begin,
    CallStatement,
    Clause,
    Component,
    End,
    Header,
    Jump,
    Leave,
    Marker,
    PointerAssignment,
    Star,
    Unread,
)
from aliasflow.frontends.fortran.syntax.units import Unit


def lower(routine: Routine, translation: Translation) -> tuple[Block, ...]:
    """The blocks of a procedure."""
    return _Statements(Body(routine, translation)).lay_down()


class _Statements:
    def __init__(self, body: Body) -> None:
        self._body = body
        self._handlers: list[Handler] = []
        self._entry = Mark()
        self._executing = False
        """An executable statement has been seen, so no statement function can follow."""

    def lay_down(self) -> tuple[Block, ...]:
        body, code, unit = self._body, self._body.code, self._body.scope.unit
        resolve_pointers(body)
        enter_scope(body)
        if body.routine.header is not unit.header:
            body.primitive(to=(self._entry,))
        for body.position, label, statement in unit.body:
            if label:
                self._labelled(label, statement)
            else:
                self._statement(statement)
        return code.finish(body.position)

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
        elif type(statement) is CallStatement:
            _call(self._body, statement.call)
        elif type(statement) is Clause:
            self._handlers[-1].send(statement)
        elif isinstance(statement, Header | Marker | Unit | Unread):
            self._interruption(statement)
            return
        else:
            _action(self._body, statement)
        self._executing = True
        if self._body.results or type(statement) is Clause:
            self._finalize_results(statement)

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

    def _interruption(self, statement: Header | Marker | Unit | Unread) -> None:
        body = self._body
        if isinstance(statement, Unit):
            enter_block(body, statement)
        elif statement is body.routine.header:
            body.code.place(self._entry)
        elif isinstance(statement, Unread):
            unread(body, statement.words)
        elif isinstance(statement, Marker):
            missing_include(body)
        body.flush()


def _action(body: Body, statement: object) -> None:
    match statement:
        case Action("continue" | "pause" | "stop" as keyword, _, items):
            read = [evaluate(body, item).expression for item in items]
            body.primitive(read, to=(STOP if keyword == "stop" else NEXT,))
        case Action("return", _, items):
            jumps.return_(body, *items[:1])
        case Action():
            transfer(body, statement)
        case Jump():
            jumps.jump(body, statement)
        case Leave():
            jumps.leave(body, statement)
        case PointerAssignment():
            assignments.pointer_assignment(body, statement)


def _call(body: Body, call: Apply) -> None:
    exits = [body.marks[at.label] for at in call.arguments if type(at) is Star]
    actuals = actuals_of(body, (at for at in call.arguments if type(at) is not Star))
    if isinstance(call.base, str):
        symbol = body.find(call.base)
        candidates, fallback = named_callees(body, call.base, symbol, actuals)
        if not candidates and intrinsic_subroutine(body, fallback, actuals):
            return
        candidates = candidates or [Candidate(external(body, call.base, symbol), actuals)]
    elif isinstance(call.base, Component):
        owner = body.written(place(body, call.base.base))
        candidates = bound_callees(body, owner, call.base.name, actuals)
    else:
        misread(body, call, "a procedure is expected")
        body.flush()
        return
    body.call(subroutine_step(body, candidates, exits))
