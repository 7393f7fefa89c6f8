"""Evaluates expressions. Only the symbol table tells an element from a call."""

from collections.abc import Iterable, Sequence

from aliasflow.cfg import OPAQUE, UNKNOWN, Expression, Operation, Part, Section, Variable, limits
from aliasflow.frontends.fortran.lowering import designators, operators
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.callees import (
    bound_callees,
    external,
    is_procedure_of,
    may_be_unseen,
    named_callees,
)
from aliasflow.frontends.fortran.lowering.calls import call_function, procedure_value
from aliasflow.frontends.fortran.lowering.candidates import Actual, Callee, Candidate
from aliasflow.frontends.fortran.lowering.formulas import numbered
from aliasflow.frontends.fortran.lowering.intrinsics import built_in_function
from aliasflow.frontends.fortran.lowering.unread import misread, unread
from aliasflow.frontends.fortran.lowering.values import is_opaque, opaque
from aliasflow.frontends.fortran.names.constants import constant, literal_type
from aliasflow.frontends.fortran.names.intrinsics import FUNCTIONS
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    ANYTHING,
    INTEGER,
    NOTHING,
    UNSEEN,
    External,
    Intrinsic,
    StatementFunction,
    Symbol,
    Type,
    Value,
)
from aliasflow.frontends.fortran.syntax.expressions import BY_REFERENCE
from aliasflow.frontends.fortran.syntax.nodes import (
    Apply,
    Chain,
    ComponentRef,
    Constructor,
    ImpliedDo,
    Keyword,
    Literal,
    Syntax,
    Triplet,
    Unary,
    Unread,
)
from aliasflow.frontends.fortran.syntax.statements import is_substring

_EXPANSIONS_IN_A_REFERENCE = 1000


def evaluate(body: Emitter, syntax: Syntax) -> Value:
    """The value of an expression. A pointer stands for its target."""
    value = place(body, syntax)
    if value.pointer is not None:
        value = body.target(value)
    is_test = value.type.base == "logical" and value.rank == 0 and type(syntax) in (Chain, Apply)
    return numbered(body, syntax, value) if is_test else value


def place(body: Emitter, syntax: Syntax, *, assigned: bool = False) -> Value:
    """The value of an expression, in which a pointer is still one. No function is `assigned`."""
    if type(syntax) is str:
        symbol = body.scope.symbols.get(syntax)
        return symbol if type(symbol) is Value else _named(body, syntax)
    if type(syntax) is int:
        return Value(syntax, INTEGER if syntax < 2**31 else Type("integer"))
    if type(syntax) is Apply:
        return _applied(body, syntax, assigned)
    if type(syntax) is Chain:
        return _chain(body, syntax)
    if type(syntax) is Literal:
        known = NOTHING if syntax.value is None else syntax.value
        formula = body.translation.formula(syntax) if syntax.type == "character" else 0
        literal = Value(known, literal_type(syntax, body.scope))
        return literal._replace(first_letter=syntax.first_letter, formula=formula)
    if type(syntax) is Unary:
        return operators.unary(body, syntax.operator, evaluate(body, syntax.operand))
    if type(syntax) is ComponentRef:
        return designators.component(body, _base(body, syntax.base, assigned), syntax.name)
    return _rarer(body, syntax)


def _rarer(body: Emitter, syntax: Syntax) -> Value:
    match syntax:
        case Unread(words):
            return unread(body, words)
        case ImpliedDo():
            return _implied_do(body, syntax)
        case Constructor(items):
            return _gathered(body, items)
        case Triplet():
            return _gathered(body, syntax)
        case Keyword(_, value):
            return evaluate(body, value)
    return Value(NOTHING)


def actuals_of(body: Emitter, arguments: Iterable[Syntax]) -> list[Actual]:
    """The arguments of a call."""
    return [
        Actual(at.name, place(body, at.value))
        if type(at) is Keyword
        else Actual("", place(body, at))
        for at in arguments
    ]


def _named(body: Emitter, name: str) -> Value:
    symbol = body.find(name)
    if isinstance(symbol, Value):
        return symbol
    if symbol is None and (
        name not in body.routine.scope.unit.applied or body.scope.missing is not None
    ):
        return body.undeclared(name)
    if isinstance(symbol, Callee):
        return procedure_value(body, symbol)
    if symbol is None or (isinstance(symbol, Intrinsic) and symbol.name in FUNCTIONS):
        return procedure_value(body, External(name))
    return ANYTHING


def _chain(body: Emitter, chain: Chain) -> Value:
    calls = len(body.steps)
    value = evaluate(body, chain.first)
    for operator, operand in chain.links:
        value = operators.binary(body, operator, value, evaluate(body, operand))
        if len(body.steps) > calls and operator in (".and.", ".or."):
            body.optional = True
    return value


def _gathered(body: Emitter, items: Iterable[Syntax | None]) -> Value:
    """A list of values, of which the model knows only what it reads."""
    values = [evaluate(body, item) for item in items if item is not None]
    operands = tuple([value.expression for value in values])
    return Value(Operation(OPAQUE, operands), values[0].type if values else ANY_TYPE, 1)


def _implied_do(body: Emitter, loop: ImpliedDo) -> Value:
    """An implied DO of an array constructor, whose variable is its own."""
    bounds, calls = _gathered(body, loop.bounds), len(body.steps)
    with body.inner_scope() as scope:
        scope.symbols[loop.variable] = Value(NOTHING, Type("integer"))
        items = _gathered(body, loop.items)
    body.steps[calls:] = [step._replace(repeats=True) for step in body.steps[calls:]]
    return items._replace(expression=Operation(OPAQUE, (bounds.expression, items.expression)))


def _base(body: Emitter, syntax: Syntax, assigned: bool) -> Value:
    return _followed(body, place(body, syntax, assigned=assigned), assigned)


def _followed(body: Emitter, value: Value, assigned: bool) -> Value:
    if value.pointer is None:
        return value
    return body.written(value) if assigned else body.target(value)


def _applied(body: Emitter, syntax: Apply, assigned: bool) -> Value:
    base, arguments = syntax
    if isinstance(base, str):
        symbol = body.find(base)
        missing = body.scope.missing is not None and (assigned or may_be_unseen(body, base))
        if symbol is None and (missing or is_substring(syntax)):
            symbol = body.undeclared(base)
        if type(symbol) is not Value:
            return _function(body, base, symbol, syntax)
        if symbol.rank == 0 and not is_substring(syntax) and not (missing and assigned):
            return _function(body, base, symbol, syntax)
        whole = symbol
    elif isinstance(base, ComponentRef):
        owner = _base(body, base.base, assigned)
        if is_procedure_of(owner, base.name):
            actuals = actuals_of(body, arguments)
            return call_function(body, bound_callees(body, owner, base.name, actuals))
        whole = designators.component(body, owner, base.name)
    else:
        whole = place(body, base, assigned=assigned)
    whole = _followed(body, whole, assigned)
    if whole.type is UNSEEN and not assigned and not isinstance(base, Apply):
        return _element_or_call(body, whole, syntax)
    subscripts, rank = _subscripts(body, arguments)
    return designators.subscripted(
        body, whole, subscripts, whole.rank if isinstance(base, Apply) else rank
    )


def _element_or_call(body: Emitter, whole: Value, syntax: Apply) -> Value:
    """An element of an array whose declaration is missing, unless that is a function."""
    actuals = actuals_of(body, syntax.arguments)
    if any(isinstance(argument, Triplet) for argument in syntax.arguments):
        body.reads += (body.target(actual.value).expression for actual in actuals)
    else:
        owner = [Actual("", whole)] if isinstance(syntax.base, ComponentRef) else []
        call_function(body, [Candidate(External(UNKNOWN), owner + actuals)])
    reference = whole.expression
    return Value(
        Part(reference) if isinstance(reference, Variable) else reference, UNSEEN, None, vague=True
    )


def _subscripts(
    body: Emitter, arguments: tuple[Syntax, ...]
) -> tuple[tuple[Expression | Section, ...], int | None]:
    """Some subscripts, and the rank of what they select."""
    subscripts: list[Expression | Section] = []
    rank, known = 0, True
    for argument in arguments:
        if type(argument) is Triplet:
            rank += 1
            bounds = [None if at is None else _index(evaluate(body, at)) for at in argument]
            subscripts.append(Section(*bounds))
        elif (value := evaluate(body, argument)).rank == 0:
            subscripts.append(_index(value))
        else:
            rank, known = rank + 1, known and value.rank is not None
            subscripts.append(Section(opaque(value.expression), NOTHING))
    return tuple(subscripts), rank if known else None


def _index(value: Value) -> Expression:
    expression = value.expression
    if value.type.base == "integer" and not is_opaque(expression):
        return expression
    return opaque(expression)


def _function(body: Emitter, name: str, symbol: Symbol | None, syntax: Apply) -> Value:
    if name == BY_REFERENCE and len(syntax.arguments) == 1:
        return place(body, syntax.arguments[0])
    actuals = actuals_of(body, syntax.arguments)
    if isinstance(symbol, StatementFunction):
        return _expansion(body, symbol, actuals, syntax)
    candidates, fallback = named_callees(body, name, symbol, actuals)
    value = built_in_function(body, fallback, actuals) if fallback else None
    if value is None:
        return call_function(body, candidates or [Candidate(external(body, name, symbol), actuals)])
    if candidates:
        result = body.target(call_function(body, candidates, skippable=True))
        either = Operation(OPAQUE, (value.expression, result.expression))
        return Value(either, *(value[1:3] if value[1:3] == result[1:3] else (ANY_TYPE, None)))
    kind = constant(syntax, body.scope) if name.endswith("kind") else None
    return value if kind is None else Value(kind, INTEGER)


def _expansion(
    body: Emitter, function: StatementFunction, actuals: Sequence[Actual], syntax: Apply
) -> Value:
    """A statement function reads its arguments, and whatever else its formula reads."""
    body.expanded = body.expanded + 1 if body.formula_depth else 0
    depth = body.formula_depth + function.depth
    if depth > limits.NESTING_DEPTH or body.expanded > _EXPANSIONS_IN_A_REFERENCE:
        body.expanded = _EXPANSIONS_IN_A_REFERENCE
        everything = (syntax, tuple(function.scope.symbols))
        return misread(body, everything, "statement functions nest too deeply")
    values = [body.target(actual.value) for actual in actuals]
    operands = [value.expression for value in values]
    body.formula_depth = depth
    with body.inner_scope(function.scope) as scope:
        scope.symbols.update(dict.fromkeys(function.dummies, Value(NOTHING)))
        typed = (Value(NOTHING, value.type) for value in values)
        scope.symbols.update(zip(function.dummies, typed, strict=False))
        operands.append(evaluate(body, function.formula).expression)
    body.formula_depth = depth - function.depth
    return Value(Operation(OPAQUE, tuple(operands)), function.result)
