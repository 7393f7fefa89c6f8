"""Finds the local pointers whose targets are plain from the text, and keeps them off the heap."""

from collections.abc import Iterator

from aliasflow.cfg import Part, Role, Variable
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.candidates import Callee, interface_of, specifics
from aliasflow.frontends.fortran.lowering.hidden_calls import ASSIGNMENT
from aliasflow.frontends.fortran.lowering.values import as_declared
from aliasflow.frontends.fortran.names.symbols import (
    ANY_TYPE,
    UNSEEN,
    External,
    Intrinsic,
    Routine,
    ScopingUnit,
    Value,
)
from aliasflow.frontends.fortran.syntax.nodes import (
    Action,
    Apply,
    Assignment,
    Begin,
    Keyword,
    PointerAssignment,
    Syntax,
    Unread,
    descendants,
    root_name,
)
from aliasflow.frontends.fortran.syntax.units import ProgramUnit


def resolve_pointers(body: Emitter) -> None:
    """Make each such pointer stand for its one target, or for a variable that overlaps them all."""
    scope = body.scope
    pointers = {
        name: value
        for name in scope.entities
        if type(value := scope.symbols[name]) is Value
        and isinstance(value.pointer, Variable)
        and value.pointer.role is Role.LOCAL
        and "pointer" in scope.entities[name].attributes
    }
    if not pointers or scope.unit.contained or scope.missing is not None:
        return
    shared: Variable | None = None
    for name, targets in _known_targets(scope, set(pointers)).items():
        pointer, variables = pointers[name], list(targets)
        if len(variables) > 1:
            shared = shared or body.routine.temporary(aggregate=True)
            body.routine.overlaps += ((shared, variable) for variable in variables)
            body.globals.targets.add(shared)
            for variable in (shared, *variables):
                body.globals.expose(variable)
            scope.symbols[name] = pointer._replace(expression=Part(shared))
        elif targets[variables[0]]:
            scope.symbols[name] = pointer._replace(expression=variables[0], vague=False)
        else:
            scope.symbols[name] = pointer._replace(expression=Part(variables[0]))


def _known_targets(scope: ScopingUnit, pointers: set[str]) -> dict[str, dict[Variable, bool]]:
    """For each pointer that only `=>` sets, its targets, and whether it takes each one whole."""
    statements = [statement for _, _, statement in scope.unit.body]
    if any(isinstance(statement, ProgramUnit) for statement in statements):
        return {}
    unknown = {name for statement in statements for name in _may_rebind(scope, statement)}
    if any(_has_pointer_dummy(known.callee) for known in specifics(scope, ASSIGNMENT, ())):
        unknown.update(
            statement.target for statement in statements if isinstance(statement, Assignment)
        )
    begins = [statement for statement in statements if isinstance(statement, Begin)]
    shadowed = {
        operand.name
        for begin in begins
        for operand in begin.operands
        if isinstance(operand, Keyword)
    }
    known: dict[str, dict[Variable, bool]] = {}
    for statement in statements:
        if not isinstance(statement, PointerAssignment) or not _is_name(statement.pointer):
            continue
        name, source = str(root_name(statement.pointer)), root_name(statement.target)
        target = None if source in shadowed else _plain_target(scope, statement.target)
        if target is not None:
            whole = statement.pointer == name and _is_all_of(scope, statement.target)
            targets = known.setdefault(name, {})
            targets[target] = targets.get(target, True) and whole
        elif source != "null" or not isinstance(scope.find(source), Intrinsic | None):
            unknown.add(name)
    return {name: known[name] for name in known if name in pointers and name not in unknown}


def _is_name(syntax: Syntax) -> bool:
    """Whether it is a name, perhaps with subscripts."""
    return isinstance(syntax.base if isinstance(syntax, Apply) else syntax, str)


def _is_all_of(scope: ScopingUnit, target: Syntax) -> bool:
    symbol = scope.find(target) if isinstance(target, str) else None
    return (
        isinstance(symbol, Value) and not symbol.type.polymorphic and as_declared(symbol) is symbol
    )


def _plain_target(scope: ScopingUnit, syntax: Syntax) -> Variable | None:
    symbol = scope.find(root_name(syntax) or "") if _is_name(syntax) else None
    if isinstance(symbol, Value) and symbol.pointer is None and not symbol.allocatable:
        return symbol.expression if isinstance(symbol.expression, Variable) else None
    return None


def _may_rebind(scope: ScopingUnit, statement: object) -> Iterator[object]:
    """The names whose association a statement may change, other than by `=>`."""
    for node in descendants(statement):
        if isinstance(node, Unread):
            yield from node.words
        elif isinstance(node, Action) and node.keyword == "allocate":
            yield from map(root_name, node.specifiers)
        elif isinstance(node, Apply) and _may_take_pointers(scope, node.base):
            yield from (
                argument.value if isinstance(argument, Keyword) else argument
                for argument in node.arguments
            )


def _may_take_pointers(scope: ScopingUnit, callee: Syntax) -> bool:
    if not isinstance(callee, str) or specifics(scope, callee, ()):
        return True
    symbol = scope.find(callee)
    if isinstance(symbol, Routine | External):
        return _has_pointer_dummy(symbol)
    if isinstance(symbol, Value):
        return symbol.type is UNSEEN
    name = symbol.name if isinstance(symbol, Intrinsic) else callee
    return name == "c_f_pointer" or not isinstance(symbol, Intrinsic | None)


def _has_pointer_dummy(callee: Callee) -> bool:
    if (routine := interface_of(callee)) is None:
        return isinstance(callee, External) and callee.result is ANY_TYPE
    return any("pointer" in routine.scope.entities[dummy].attributes for dummy in routine.dummies)
