"""Evaluates expressions. Only the symbol table tells an element from a call."""

from collections.abc import Iterable, Sequence

from aliasflow.cfg import OPAQUE, UNKNOWN, Expression, Operation, Part, Section, Variable, limits
from aliasflow.frontends.fortran.lowering import designators, operators
from aliasflow.frontends.fortran.lowering.body import Body
from aliasflow.frontends.fortran.lowering.calls import call_function, procedure_value
from aliasflow.frontends.fortran.lowering.candidates import (
    Actual,
    Callee,
    Candidate,
    bound_specifics,
    fitting,
    is_certain,
    specifics,
    with_passed_object,
)
from aliasflow.frontends.fortran.lowering.intrinsics import intrinsic_function
from aliasflow.frontends.fortran.lowering.values import is_opaque, opaque, variable_of
from aliasflow.frontends.fortran.names.constants import constant, literal_type, type_of
from aliasflow.frontends.fortran.names.intrinsics import FUNCTIONS, function_named
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    INTEGER,
    NOTHING,
    UNSEEN,
    DerivedType,
    Entity,
    External,
    Indirect,
    Intrinsic,
    Namelist,
    Routine,
    StatementFunction,
    Symbol,
    Type,
    Value,
    type_key,
)
from aliasflow.frontends.fortran.syntax.nodes import (
    Apply,
    Chain,
    Component,
    Constructor,
    ImpliedDo,
    Keyword,
    Literal,
    Range,
    Syntax,
    Unary,
    Unread,
    descendants,
)
from aliasflow.frontends.fortran.syntax.statements import is_substring
from aliasflow.frontends.fortran.syntax.units import unread_notice

_EXPANSIONS_IN_A_STATEMENT = 1000
_ANYTHING = Value(NOTHING, ANY_TYPE, None)


def evaluate(body: Body, syntax: Syntax) -> Value:
    """The value of an expression. A pointer stands for its target."""
    value = place(body, syntax)
    return value if value.pointer is None else body.target(value)


def place(body: Body, syntax: Syntax, *, assigned: bool = False) -> Value:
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
        return Value(known, literal_type(syntax, body.scope))
    if type(syntax) is Unary:
        return operators.unary(body, syntax.operator, evaluate(body, syntax.operand))
    if type(syntax) is Component:
        return designators.component(body, _base(body, syntax.base, assigned), syntax.name)
    return _gathered(body, syntax)


def actuals_of(body: Body, arguments: Iterable[Syntax]) -> list[Actual]:
    """The arguments of a call."""
    return [
        Actual(at.name, place(body, at.value))
        if type(at) is Keyword
        else Actual("", place(body, at))
        for at in arguments
    ]


def callees(
    body: Body, name: str, symbol: Symbol | None, actuals: Sequence[Actual]
) -> tuple[list[Candidate], str]:
    """What a call by name may mean: some procedures, and perhaps the intrinsic of some name."""
    is_own = name in body.scope.entities and isinstance(symbol, External | Indirect)
    if (
        body.linker.generic_names
        and not is_own
        and (generic := specifics(body.scope, name, actuals))
    ):
        found = fitting(generic)
        return found, "" if is_certain(found) else name
    if isinstance(symbol, Intrinsic):
        return [], symbol.name
    if isinstance(symbol, Routine | Indirect) or (type(symbol) is External and symbol.declared):
        return [Candidate(symbol, actuals)], ""
    if any(len(at.dummies) == len(actuals) for at in body.linker.externals.get(name, ())):
        return [Candidate(external(body, name, symbol), actuals)], ""
    return [], name


def external(body: Body, name: str, symbol: Symbol | None) -> External:
    """A name that is called, and is declared as no procedure."""
    if isinstance(symbol, External):
        return symbol
    if isinstance(symbol, Value):
        variable = variable_of(symbol)
        is_dummy = variable is not None and variable.role.is_formal
        return External(
            UNKNOWN if is_dummy else name, symbol.type if symbol.rank == 0 else ANY_TYPE
        )
    hidden = body.scope.missing is not None or specifics(body.scope, name, ())
    return External(name, ANY_TYPE if hidden else type_of(Entity(name, body.position), body.scope))


def bound_callees(
    body: Body, owner: Value, name: str, arguments: Iterable[Syntax]
) -> list[Candidate]:
    """What `owner%name(arguments)` may call. Nothing, if it is a part of `owner`."""
    found = designators.find_component(owner.type, name)
    if found is None:
        lineage = owner.type.derived.lineage() if owner.type.derived else ()
        if not any(name in derived.bindings or name in derived.generics for derived in lineage):
            return []
        return bound_specifics(owner, name, actuals_of(body, arguments))
    derived, entity = found
    if entity.type is None or entity.type.base != "procedure" or derived.scope is None:
        return []
    # A procedure that is stored in a component escapes, so it is among the unknown ones.
    holder = body.routine.temporary("proc")
    interface = derived.scope.find(entity.type.name)
    known = interface if isinstance(interface, Routine) else None
    body.reads.append(owner.expression)
    callee = Indirect(holder, ANY_TYPE, known)
    actuals = with_passed_object(known or callee, entity, owner, actuals_of(body, arguments))
    return [Candidate(callee, actuals)]


def misread(body: Body, syntax: object, cause: str) -> Value:
    """Treat a statement or an expression that makes no sense as a call of unknown code."""
    body.linker.notices.append(unread_notice(f"this statement: {cause}", body.position))
    words = [word for word in descendants(syntax) if isinstance(word, str) and word.isidentifier()]
    return _unread(body, list(dict.fromkeys(words)))


def _unread(body: Body, words: Sequence[str]) -> Value:
    given: dict[Expression, None] = {}
    for word in words:
        symbol = body.find(word)
        if symbol is None and word[:1].isalpha() and _may_be_implicit(body, word):
            symbol = body.undeclared(word)
        for value in _members(body, symbol):
            body.escape(value)
            given.update(dict.fromkeys(at for at in (value.pointer, value.expression) if at))
    body.unknown_call((at for at in given if not isinstance(at, int) and at != NOTHING), words)
    return _ANYTHING


def _may_be_implicit(body: Body, name: str) -> bool:
    """Whether an undeclared word of an unread statement is a variable: others mention it too."""
    return name in body.mentioned and name not in body.routine.scope.unit.applied


def _members(body: Body, symbol: Symbol | None) -> list[Value]:
    if isinstance(symbol, Namelist):
        return namelist_members(body, symbol)
    if isinstance(symbol, Routine | Indirect):
        return [procedure_value(body, symbol)]
    return [symbol] if isinstance(symbol, Value) else []


def namelist_members(body: Body, group: Namelist) -> list[Value]:
    """The variables of a NAMELIST group."""
    found = [group.scope.find(name) or body.undeclared(name) for name in group.members]
    return [symbol for symbol in found if isinstance(symbol, Value)]


def _named(body: Body, name: str) -> Value:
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
    return _ANYTHING


def _chain(body: Body, chain: Chain) -> Value:
    calls = len(body.steps)
    value = evaluate(body, chain.first)
    for operator, operand in chain.links:
        value = operators.binary(body, operator, value, evaluate(body, operand))
        if len(body.steps) > calls and operator in (".and.", ".or."):
            body.optional = True
    return value


def _gathered(body: Body, syntax: Syntax) -> Value:
    """The rarer forms, of which the model knows only what they read."""
    if isinstance(syntax, Unread):
        return _unread(body, syntax.words)
    if isinstance(syntax, ImpliedDo):
        return _implied_do(body, syntax)
    items: Sequence[Syntax | None] = ()
    match syntax:
        case Constructor(items):
            pass
        case Keyword(_, value):
            items = [value]
        case Range():
            items = syntax
    values = [evaluate(body, item) for item in items if item is not None]
    operation = Operation(OPAQUE, tuple([found.expression for found in values]))
    return Value(
        operation, values[0].type if values else ANY_TYPE, int(isinstance(syntax, Constructor))
    )


def _implied_do(body: Body, loop: ImpliedDo) -> Value:
    """An implied DO of an array constructor, whose variable is its own."""
    bounds = [evaluate(body, bound).expression for bound in loop.bounds]
    outer, calls = body.scope, len(body.steps)
    index = outer.find(loop.variable)
    body.scope = outer.inner()
    body.scope.symbols[loop.variable] = Value(
        NOTHING, index.type if isinstance(index, Value) else INTEGER
    )
    values = [evaluate(body, item) for item in loop.items]
    body.scope = outer
    body.repeated |= len(body.steps) > calls
    operands = (*bounds, *(value.expression for value in values))
    return Value(Operation(OPAQUE, operands), values[0].type if values else ANY_TYPE, 1)


def _base(body: Body, syntax: Syntax, assigned: bool) -> Value:
    return _followed(body, place(body, syntax, assigned=assigned), assigned)


def _followed(body: Body, value: Value, assigned: bool) -> Value:
    if value.pointer is None:
        return value
    return body.written(value) if assigned else body.target(value)


def _applied(body: Body, syntax: Apply, assigned: bool) -> Value:
    base, arguments = syntax
    if isinstance(base, str):
        symbol = body.find(base)
        if symbol is None and (is_substring(syntax) or _is_unseen(body, base, assigned)):
            symbol = body.undeclared(base)
        if type(symbol) is not Value:
            return _function(body, base, symbol, syntax)
        if symbol.rank == 0 and not is_substring(syntax) and not assigned:
            return _function(body, base, symbol, syntax)
        whole = symbol
    elif isinstance(base, Component):
        owner = _base(body, base.base, assigned)
        if candidates := bound_callees(body, owner, base.name, arguments):
            return call_function(body, candidates)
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


def _is_unseen(body: Body, name: str, assigned: bool) -> bool:
    """Whether an undeclared name with arguments is best taken to be from missing source."""
    if body.scope.missing is None:
        return False
    known = name in body.linker.externals or function_named(name) or body.scope.find(type_key(name))
    return assigned or not (known or specifics(body.scope, name, ()))


def _element_or_call(body: Body, whole: Value, syntax: Apply) -> Value:
    """An element of an array whose declaration is missing, unless that is a function."""
    actuals = actuals_of(body, syntax.arguments)
    if any(isinstance(argument, Range) for argument in syntax.arguments):
        body.reads += (body.target(actual.value).expression for actual in actuals)
    else:
        owner = [Actual("", whole)] if isinstance(syntax.base, Component) else []
        call_function(body, [Candidate(External(UNKNOWN), owner + actuals)])
    reference = whole.expression
    return Value(
        Part(reference) if isinstance(reference, Variable) else reference, UNSEEN, None, vague=True
    )


def _subscripts(
    body: Body, arguments: tuple[Syntax, ...]
) -> tuple[tuple[Expression | Section, ...], int | None]:
    """Some subscripts, and the rank of what they select."""
    subscripts: list[Expression | Section] = []
    rank, known = 0, True
    for argument in arguments:
        if type(argument) is Range:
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


def _function(body: Body, name: str, symbol: Symbol | None, syntax: Apply) -> Value:
    if name == "ref$" and len(syntax.arguments) == 1:
        return place(body, syntax.arguments[0])
    actuals = actuals_of(body, syntax.arguments)
    if isinstance(symbol, StatementFunction):
        return _expansion(body, name, symbol, actuals, syntax)
    candidates, other = callees(body, name, symbol, actuals)
    function = function_named(other) if other else None
    derived = body.scope.find(type_key(other)) if other and not function else None
    if not function and not isinstance(derived, DerivedType):
        return call_function(body, candidates or [Candidate(external(body, name, symbol), actuals)])
    if function:
        folded = constant(syntax, body.scope) if other.endswith("kind") else None
        value = (
            intrinsic_function(body, other, function, actuals)
            if folded is None
            else Value(folded, INTEGER)
        )
    else:
        assert isinstance(derived, DerivedType)
        value = _structure(body, derived, actuals)
    if not candidates:
        return value
    result = body.target(call_function(body, candidates, skippable=True))
    return Value(Operation(OPAQUE, (value.expression, result.expression)), ANY_TYPE, None)


def _structure(body: Body, derived: DerivedType, actuals: Sequence[Actual]) -> Value:
    """A structure constructor. A pointer component may be given a target, or a procedure."""
    for _, value in actuals:
        body.escape(value)
        if value.type.base == "procedure":
            body.unknown_call([value.expression])
    operands = tuple(body.target(actual.value).expression for actual in actuals)
    return Value(Operation(OPAQUE, operands), Type("derived", None, derived))


def _expansion(
    body: Body, name: str, function: StatementFunction, actuals: Sequence[Actual], syntax: Apply
) -> Value:
    """A statement function reads its arguments, and whatever else its formula reads."""
    body.expanded += 1
    depth = sum(body.expansions.values()) + function.depth
    if (
        name in body.expansions
        or depth > limits.NESTING_DEPTH // 3
        or body.expanded > _EXPANSIONS_IN_A_STATEMENT
    ):
        everything = (syntax, tuple(function.scope.symbols))
        return misread(body, everything, "statement functions nest too deeply")
    operands = [body.target(actual.value).expression for actual in actuals]
    outer, body.scope = body.scope, function.scope.inner()
    for dummy, (_, value) in zip(
        function.dummies, [*actuals, *[Actual("", _ANYTHING)] * len(function.dummies)], strict=False
    ):
        body.scope.symbols[dummy] = Value(opaque(value.expression), value.type)
    body.expansions[name] = function.depth
    operands.append(evaluate(body, function.formula).expression)
    del body.expansions[name]
    body.scope = outer
    return Value(Operation(OPAQUE, tuple(operands)), function.result)
