"""Constructs. Each is a generator, which is sent its own clauses and then its END."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import replace
from itertools import chain
from typing import TypeAlias

from aliasflow.cfg import NEXT, Expression, Mark, Operation, Part, Section, Variable
from aliasflow.cfg.expressions import Selector
from aliasflow.frontends.fortran.lowering import operators
from aliasflow.frontends.fortran.lowering.array_operations import may_be_aliased, repeat
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.expressions import evaluate, place
from aliasflow.frontends.fortran.lowering.formulas import as_test
from aliasflow.frontends.fortran.lowering.statements.scopes import finalizing_jumps, leave_scope
from aliasflow.frontends.fortran.lowering.unread import misread
from aliasflow.frontends.fortran.lowering.values import converted, locators, opaque
from aliasflow.frontends.fortran.names.constants import resolve
from aliasflow.frontends.fortran.names.symbols import (
    INTEGER,
    LOGICAL,
    NOTHING,
    ScopingUnit,
    Type,
    Value,
)
from aliasflow.frontends.fortran.syntax.nodes import (
    Begin,
    Clause,
    End,
    Keyword,
    Syntax,
    Triplet,
    Unread,
)

Handler: TypeAlias = Generator[None, Clause | End, None]


def _test(body: Emitter, condition: Syntax, otherwise: Mark) -> None:
    body.branch(as_test(body, condition, evaluate(body, condition)), (NEXT, otherwise))


def _if(body: Emitter, begin: Begin) -> Handler:
    done = Mark()
    clause: Begin | Clause | End = begin
    while not isinstance(clause, End):
        otherwise = Mark()
        if clause.operands:
            _test(body, clause.operands[0], otherwise)
        clause = yield
        if not isinstance(clause, End):
            body.code.jump(done, body.position)
        body.code.place(otherwise)
    body.code.place(done)


def _while(body: Emitter, begin: Begin) -> Handler:
    top, position = Mark(), body.position
    body.code.place(top)
    if begin.operands:
        _test(body, begin.operands[0], body.constructs[-1].exit)
    else:
        body.primitive()
    yield
    body.code.jump(top, position)


def _held(body: Emitter, value: Value) -> Value:
    """A value that keeps, whatever happens to the variables that it reads."""
    if isinstance(value.expression, int):
        return value
    holder = body.temporary_for(value)
    body.assign(holder, converted(value, value.type), implicit=True)
    return Value(holder, value.type, value.rank)


def _do(body: Emitter, begin: Begin) -> Handler:
    position, done, top = body.position, body.constructs[-1].exit, Mark()
    index = body.written(place(body, begin.operands[0], assigned=True))
    counter = index.expression
    if not isinstance(counter, Variable | Part):
        misread(body, begin.operands, "a DO needs a variable")
        counter = body.routine.temporary()
    first, last, step = [
        *(evaluate(body, bound) for bound in begin.operands[1:]),
        Value(1, INTEGER),
    ][:3]
    body.flush([first.expression, last.expression, step.expression])
    last, step = _held(body, last), _held(body, step)
    body.assign(counter, converted(first, index.type), implicit=True)
    test = _continues(index, last, step)
    runs = _runs_once(first.expression, last.expression, step.expression)
    body.code.place(top)
    if not runs:
        body.branch(test, (NEXT, done))
    yield
    body.position = position
    following = operators.intrinsic_binary("+", index, step)
    body.assign(counter, converted(following, index.type), implicit=True)
    if runs:
        body.branch(test, (top, done))
    else:
        body.code.jump(top, position)


def _runs_once(first: Expression, last: Expression, step: Expression) -> bool:
    if isinstance(first, int) and isinstance(last, int) and isinstance(step, int):
        return (last - first) * step >= 0
    return False


def _continues(index: Value, last: Value, step: Value) -> Expression:
    counter, limit, stride = index.expression, last.expression, step.expression
    if not index.type == last.type == step.type == INTEGER:
        return opaque(counter, limit, stride)
    if isinstance(stride, int):
        return Operation("<=" if stride > 0 else ">=", (counter, limit))
    return Operation(">=", (Operation("*", (Operation("-", (limit, counter)), stride)), 0))


def _concurrent(body: Emitter, begin: Begin) -> Handler:
    """FORALL and DO CONCURRENT: a loop over variables of its own, with any number of turns."""
    position, top = body.position, Mark()
    own = [operand for operand in begin.operands if isinstance(operand, Keyword)]
    body.primitive([evaluate(body, value).expression for _, value in own])
    with body.inner_scope() as scope:
        holders = []
        for name, value in own:
            outer = None if isinstance(value, Triplet) else body.find(name)
            like = outer if isinstance(outer, Value) else Value(NOTHING, Type("integer"))
            holders.append(body.temporary_for(like))
            if like.pointer is None:
                scope.symbols[name] = Value(holders[-1], like.type, like.rank)
        body.code.place(top)
        body.primitive(defines=holders, to=(NEXT, body.constructs[-1].exit))
        for mask in begin.operands:
            if not isinstance(mask, Keyword):
                _test(body, mask, top)
        yield
    body.code.jump(top, position)


def _where(body: Emitter, begin: Begin) -> Handler:
    """Every branch is taken, each for some of the elements."""
    clause: Begin | Clause | End = begin
    top, outer = Mark(), body.masked
    body.code.place(top)
    body.masked = written = [] if outer is None else outer
    while not isinstance(clause, End):
        if clause.operands:
            body.primitive([evaluate(body, clause.operands[0]).expression])
        clause = yield
    body.masked = outer
    # The masks and all the assignments may be compiled as one loop.
    if outer is None and any(may_be_aliased(body, variable) for variable in written):
        repeat(body, top)


def _select(body: Emitter, begin: Begin) -> Handler:
    """Tests each case in turn. The default is taken after the last, wherever it stands."""
    operand = begin.operands[0]
    name: Syntax | None = None
    if begin.kind == "select":
        selector = _held(body, evaluate(body, operand))
        body.primitive()
    else:
        name, operand = operand if isinstance(operand, Keyword) else (operand, operand)
        named = body.find(operand) if isinstance(operand, str) else None
        # In SELECT RANK, a pointer or an allocatable is still one.
        is_ranked = isinstance(named, Value) and named.rank is None
        selector = place(body, operand) if is_ranked else _associated(body, operand)
        body.primitive(locators(selector))
    done, default, following = Mark(), Mark(), Mark()
    has_default = has_case = False
    body.code.jump(following, body.position)
    with body.inner_scope() as scope:
        while isinstance(clause := (yield), Clause):
            body.code.jump(done, body.position)
            if clause.operands or clause.type or has_default:
                body.code.place(following)
                following = Mark()
                # Cases cannot overlap, so a second one has the only logical value that is left.
                is_last = has_case and begin.kind == "select" and selector.type.base == "logical"
                body.branch(1 if is_last else _matches(body, selector, clause), (NEXT, following))
                has_case = True
            else:
                body.code.place(default)
                has_default = True
            if isinstance(name, str):
                scope.symbols[name] = _refined(scope, selector, clause)
    body.code.jump(done, body.position)
    body.code.place(following)
    if has_default:
        body.code.jump(default, body.position)
    body.code.place(done)


def _matches(body: Emitter, selector: Value, clause: Clause) -> Expression:
    chosen = selector.expression
    tests: list[Expression] = []
    for case in clause.operands:
        lower, upper = case[:2] if isinstance(case, Triplet) else (case, case)
        low, high = (
            chosen if bound is None else evaluate(body, bound).expression
            for bound in (lower, upper)
        )
        if not all(bound is chosen or isinstance(bound, int) for bound in (low, high)):
            return NOTHING
        above, below = Operation("<=", (low, chosen)), Operation("<=", (chosen, high))
        if not isinstance(case, Triplet):
            tests.append(Operation("==", (chosen, low)))
        elif lower is None or upper is None:
            tests.append(below if lower is None else above)
        else:
            tests.append(Operation("and", (above, below)))
    if selector.type not in (INTEGER, LOGICAL) or selector.rank != 0 or not tests:
        return NOTHING
    while len(tests) > 1:  # a balanced tree is shallow, however many the cases
        pairs = zip(tests[::2], tests[1::2], strict=False)
        tests = [Operation("or", pair) for pair in pairs] + tests[len(tests) // 2 * 2 :]
    return tests[0]


def _refined(scope: ScopingUnit, selector: Value, guard: Clause) -> Value:
    if guard.type is not None:
        return selector._replace(type=resolve(guard.type, scope))
    return selector._replace(rank=None, vague=True) if guard.operands else selector


def _associate(body: Emitter, begin: Begin) -> Handler:
    bound = {
        operand.name: _associated(body, operand.value)
        for operand in begin.operands
        if isinstance(operand, Keyword)
    }
    body.primitive(
        evaluate(body, operand).expression
        for operand in begin.operands
        if isinstance(operand, Unread)
    )
    with body.inner_scope() as scope:
        scope.symbols.update(bound)
        for name, value in bound.items():
            if isinstance(value.expression, Variable):
                body.routine.known_as.setdefault(name, value)
        yield


def _associated(body: Emitter, selector: Syntax) -> Value:
    """What a name that is bound to a selector stands for. Subscripts are evaluated once, here."""
    value = body.written(place(body, selector))
    reference = value.expression
    if isinstance(reference, Part):
        selectors = tuple(_pinned(body, selector) for selector in reference.selectors)
        sectioned = any(isinstance(item, Section) for item in chain(*selectors))
        value = value._replace(
            expression=replace(reference, selectors=selectors), vague=value.vague or sectioned
        )
    elif not isinstance(reference, Variable):
        value = _held(body, value)
    return value._replace(allocatable=False)


def _pinned(body: Emitter, selector: Selector) -> Selector:
    def pin(index: Expression) -> Expression:
        return _held(body, Value(index, INTEGER)).expression

    if isinstance(selector, str):
        return selector
    return tuple(
        Section(
            *(
                None if bound is None else pin(bound)
                for bound in (item.lower, item.upper, item.step)
            )
        )
        if isinstance(item, Section)
        else pin(item)
        for item in selector
    )


def _sequence(body: Emitter, begin: Begin) -> Handler:
    """CRITICAL and CHANGE TEAM, which mean nothing to one image."""
    yield


def _block(body: Emitter, begin: Begin) -> Handler:
    """The line after a BLOCK opens its scope."""
    outer = body.scope
    with finalizing_jumps(body, lambda: leave_scope(body, body.scope)):
        yield
        leave_scope(body, body.scope)
    body.scope = outer


HANDLERS: Mapping[str, Callable[[Emitter, Begin], Handler]] = {
    "associate": _associate,
    "block": _block,
    "concurrent": _concurrent,
    "critical": _sequence,
    "do": _do,
    "forall": _concurrent,
    "if": _if,
    "select": _select,
    "selecttype": _select,
    "team": _sequence,
    "where": _where,
    "while": _while,
}
