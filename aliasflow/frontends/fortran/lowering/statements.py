"""Lays down the statements of a procedure, one after another."""

from contextlib import suppress

from aliasflow.cfg import NEXT, RETURN, STOP, UNKNOWN, Block, Exit, Mark, Part, Variable
from aliasflow.cfg.assembler import Destination
from aliasflow.cfg.expressions import subscripts_of
from aliasflow.frontends.fortran.lowering.body import Body, Construct, Translation
from aliasflow.frontends.fortran.lowering.calls import finalize, subroutine_step
from aliasflow.frontends.fortran.lowering.candidates import (
    Actual,
    Candidate,
    fitting,
    is_certain,
    operator_specifics,
)
from aliasflow.frontends.fortran.lowering.constructs import HANDLERS, Handler
from aliasflow.frontends.fortran.lowering.effects import Effects
from aliasflow.frontends.fortran.lowering.expressions import (
    actuals_of,
    bound_callees,
    callees,
    evaluate,
    external,
    misread,
    place,
)
from aliasflow.frontends.fortran.lowering.intrinsics import intrinsic_subroutine
from aliasflow.frontends.fortran.lowering.operators import unary
from aliasflow.frontends.fortran.lowering.pointers import resolve_pointers
from aliasflow.frontends.fortran.lowering.scopes import enter_scope, leave_scope
from aliasflow.frontends.fortran.lowering.transfers import transfer
from aliasflow.frontends.fortran.lowering.values import converted, opaque
from aliasflow.frontends.fortran.names.intrinsics import SUBROUTINES
from aliasflow.frontends.fortran.names.symbols import (
    PROCEDURE,
    External,
    Routine,
    StatementFunction,
    Value,
)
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
    depth_of,
    root_name,
)
from aliasflow.frontends.fortran.syntax.units import Unit, leaves

_DEFINED_ASSIGNMENT = "assignment(=)"


def lower(routine: Routine, translation: Translation) -> tuple[Block, ...]:
    """The blocks of a procedure."""
    return _Statements(Body(routine, translation)).lay_down()


class _Statements:
    def __init__(self, body: Body) -> None:
        self._body = body
        self._handlers: list[Handler] = []
        self._entry = Mark()
        self._executing = False
        """The statement functions are over."""

    def lay_down(self) -> tuple[Block, ...]:
        body, code, unit = self._body, self._body.code, self._body.scope.unit
        resolve_pointers(body)
        enter_scope(body, body.scope)
        if body.routine.header is not unit.header:
            body.primitive(to=(self._entry,))
        for body.position, label, statement in unit.body:
            body.expanded = 0
            if label:
                code.place(body.marks[label])
                code.label(label)
                if isinstance(statement, Clause | End | Marker) and self._handlers:
                    body.primitive()
                    label = ""
                first = len(code)
            self._statement(statement)
            if label and len(code) == first:
                body.primitive()
        return code.finish(body.position)

    def _statement(self, statement: object) -> None:
        body = self._body
        if type(statement) is Assignment:
            if self._executing or not _defines_function(body, statement):
                self._executing = True
                _assignment(body, statement)
        elif isinstance(statement, Begin | Clause | End):
            self._executing = True
            self._construct(statement)
        elif isinstance(statement, Header | Marker | Unit | Unread):
            self._interruption(statement)
        else:
            self._executing = True
            self._action(statement)

    def _construct(self, statement: Begin | Clause | End) -> None:
        body = self._body
        if isinstance(statement, Begin):
            body.constructs.append(Construct(statement, Mark(), Mark()))
            self._handlers.append(HANDLERS[statement.kind](body, statement))
            next(self._handlers[-1])
        elif not self._handlers:
            _return(body, (RETURN,))
        elif isinstance(statement, Clause):
            self._handlers[-1].send(statement)
        else:
            body.code.place(body.constructs[-1].cycle)
            with suppress(StopIteration):
                self._handlers.pop().send(statement)
            body.code.place(body.constructs.pop().exit)

    def _interruption(self, statement: Header | Marker | Unit | Unread) -> None:
        body = self._body
        if isinstance(statement, Unit):
            body.scope = body.scope.inner(statement)
            body.linker.declare_block(body.scope)
            for name, symbol in body.scope.symbols.items():
                if isinstance(symbol, Value):
                    body.routine.known_as.setdefault(name, symbol)
            enter_scope(body, body.scope)
        elif isinstance(statement, Header):
            if statement is body.routine.header:
                body.code.place(self._entry)
        elif isinstance(statement, Unread):
            evaluate(body, statement)
            body.flush()
        elif self._executing:
            # The missing include may hold any statements at all.
            unit = body.routine.scope.unit
            evaluate(body, Unread((*body.routine.scope.symbols, *sorted(unit.labels), "return")))
            body.flush()

    def _action(self, statement: object) -> None:
        body = self._body
        match statement:
            case CallStatement(call):
                _call(body, call)
            case Action("continue" | "pause" | "stop" as keyword, _, items):
                read = [evaluate(body, item).expression for item in items]
                body.primitive(read, to=(STOP if keyword == "stop" else NEXT,))
            case Action("return", _, items):
                _alternate_return(body, evaluate(body, items[0]) if items else Value(0))
            case Action():
                transfer(body, statement)
            case Jump():
                _jump(body, statement)
            case Leave(kind):
                construct = next(
                    at for at in reversed(body.constructs) if leaves(statement, at.begin)
                )
                body.primitive(to=(construct.exit if kind == "exit" else construct.cycle,))
            case PointerAssignment():
                _pointer_assignment(body, statement)


def _defines_function(body: Body, statement: Assignment) -> bool:
    """Declare the statement function that an assignment is, if it is one."""
    target = statement.target
    if not isinstance(target, Apply) or not isinstance(name := target.base, str):
        return False
    dummies = [argument for argument in target.arguments if isinstance(argument, str)]
    symbol = body.find(name)
    if len(dummies) < len(target.arguments) or (isinstance(symbol, Value) and symbol.rank != 0):
        return False
    if (symbol is None and body.scope.missing is not None) or name in body.routine.header.dummies:
        return False
    if isinstance(symbol, Routine) or name == body.routine.result_name:
        return False
    result = external(body, name, symbol).result
    depth = depth_of(statement.value)
    function = StatementFunction(tuple(dummies), statement.value, result, body.scope, depth)
    body.scope.symbols[name] = function
    return True


def _assignment(body: Body, statement: Assignment) -> None:
    value = evaluate(body, statement.value)
    target = body.written(place(body, statement.target, assigned=True))
    destination = target.expression
    if not isinstance(destination, Variable | Part) or _is_result(body, target):
        body.steps.clear()
        misread(body, statement, f"{root_name(statement.target)} cannot be assigned to like this")
        body.flush()
        return
    certain = not any(construct.begin.kind == "where" for construct in body.constructs)
    if body.linker.generic_names:
        candidates = _defined_assignments(body, target, value)
        if candidates and is_certain(candidates) and certain:
            body.call(subroutine_step(body, candidates))
            return
        if candidates:
            body.call(subroutine_step(body, candidates, skippable=True))
            certain = False
        finalize(body, target)
    expression = converted(value, target.type) if target.rank == 0 else opaque(value.expression)
    if target.allocatable and target.rank and not value.rank:
        expression = opaque(expression, destination)  # a scalar takes the shape that is there
    if not certain and isinstance(destination, Variable):
        destination = Part(destination)
    entity = (
        body.scope.entities.get(str(root_name(statement.target)))
        if type(destination) is Part
        else None
    )
    body.assign(destination, expression, implicit=bool(entity and "volatile" in entity.attributes))


def _is_result(body: Body, target: Value) -> bool:
    """Whether it is the value of a call that is still waiting."""
    return bool(body.steps) and body.steps[-1].arguments[-1:] == [target.expression]


def _defined_assignments(body: Body, target: Value, value: Value) -> list[Candidate]:
    if _DEFINED_ASSIGNMENT not in body.linker.generic_names:
        return []
    return fitting(
        operator_specifics(body.scope, _DEFINED_ASSIGNMENT, [target, unary(body, "(", value)])
    )


def _pointer_assignment(body: Body, statement: PointerAssignment) -> None:
    effects, designator = Effects(body), statement.pointer
    if isinstance(designator, Apply):
        for bound in designator.arguments:
            effects.read(evaluate(body, bound))
        designator = designator.base
    pointer, target = place(body, designator, assigned=True), place(body, statement.target)
    holder = pointer.pointer or pointer.expression
    if target.type is PROCEDURE and isinstance(holder, Variable | Part):
        body.assign(holder, target.expression)
        return
    reference = target.expression
    if target.pointer is not None:
        effects.uses.append(target.pointer)
    elif isinstance(reference, Part) and not target.dynamic:
        effects.uses += subscripts_of(reference)
    elif target.dynamic or not isinstance(reference, Variable):
        effects.uses.append(reference)
    if pointer.expression == Part(body.globals.heap) or pointer.pointer is None:
        body.escape(target)
    effects.associate(pointer)
    effects.lay_down()


def _call(body: Body, call: Apply) -> None:
    exits = [body.marks[at.label] for at in call.arguments if type(at) is Star]
    arguments = [at for at in call.arguments if type(at) is not Star] if exits else call.arguments
    if isinstance(call.base, Component):
        owner = body.written(place(body, call.base.base))
        candidates = bound_callees(body, owner, call.base.name, arguments)
        if not candidates:
            actuals = [Actual("", owner), *actuals_of(body, arguments)]
            candidates = [Candidate(External(UNKNOWN), actuals)]
    elif isinstance(call.base, str):
        symbol, actuals = body.find(call.base), actuals_of(body, arguments)
        candidates, other = callees(body, call.base, symbol, actuals)
        if not candidates and other in SUBROUTINES and intrinsic_subroutine(body, other, actuals):
            return
        candidates = candidates or [Candidate(external(body, call.base, symbol), actuals)]
    else:
        misread(body, call, "a procedure is expected")
        body.flush()
        return
    body.call(subroutine_step(body, candidates, exits))


def _jump(body: Body, jump: Jump) -> None:
    unit = body.routine.scope.unit
    if jump.kind == "assign" and jump.operand is not None:
        effects = Effects(body)
        effects.write(place(body, jump.operand, assigned=True))
        effects.lay_down()
        return
    labels = jump.labels or [label for label in body.assigned_labels if label in unit.labels]
    to: list[Destination] = [body.marks[label] for label in dict.fromkeys(labels)]
    if jump.kind == "computed":
        to.append(NEXT)
    read = [] if jump.operand is None else [evaluate(body, jump.operand).expression]
    body.primitive(read, to=to or (STOP,))


def _alternate_return(body: Body, number: Value) -> None:
    exits, chosen = body.routine.exits, number.expression
    if isinstance(chosen, int):
        _return(body, (Exit(str(chosen)) if str(chosen) in exits else RETURN,))
    else:
        body.reads.append(chosen)
        _return(body, (RETURN, *map(Exit, exits)))


def _return(body: Body, to: tuple[Exit, ...]) -> None:
    scope = body.scope
    leave_scope(body, scope)
    while scope is not body.routine.scope and scope.host is not None:
        scope = scope.host
        leave_scope(body, scope)
    body.primitive(to=to)
