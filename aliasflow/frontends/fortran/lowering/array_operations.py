"""An array operation is a loop, so it may still read one operand after it has written another.

A compiler makes no copy to prevent that where the two could be one only as aliased arguments.
"""

from collections.abc import Iterable

from aliasflow.cfg import NEXT, Expression, Mark, Part, Role, Section, Variable
from aliasflow.cfg.expressions import shape_of_reference, variables_read
from aliasflow.cfg.variables import types_can_overlap
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.names.intrinsics import function_named
from aliasflow.frontends.fortran.names.symbols import Value
from aliasflow.frontends.fortran.syntax.nodes import (
    Apply,
    Chain,
    ComponentRef,
    Keyword,
    Literal,
    Syntax,
    Unary,
)


def may_be_aliased(body: Emitter, variable: Variable) -> bool:
    """Whether a caller can give a variable a second name here."""
    routine = body.routine
    if variable.owner == routine.name:
        # A temporary that is a target stands for whatever some local pointers may point to.
        is_target = variable.role is Role.TEMPORARY and variable in body.globals.targets
        return variable.role is Role.REFERENCE or is_target
    return bool(routine.dummies or (routine.host and routine.host.dummies))


def read_again(
    body: Emitter,
    written: Iterable[Variable],
    operands: Iterable[Expression],
    *,
    elementwise: bool = False,
) -> None:
    """Lay down the later turns of a loop with no calls: they read what may be an alias.

    The first turn has shown which values are needed, so these reads do not say that again.
    """
    if targets := [variable for variable in written if may_be_aliased(body, variable)]:
        again = [
            operand
            for operand in variables_read(*operands)
            if may_be_aliased(body, operand) and any(_can_be_one(operand, at) for at in targets)
        ]
        if again:
            body.primitive(map(shape_of_reference, again), elementwise=elementwise)


def repeat(body: Emitter, top: Mark) -> None:
    """Let control go back to the start of a statement or a construct."""
    body.primitive(to=(NEXT, top))


def _can_be_one(first: Variable, second: Variable) -> bool:
    by_argument = first.by_reference or second.by_reference
    return by_argument and first is not second and types_can_overlap(first.type, second.type)


def is_contiguous(array: Variable | Part) -> bool:
    """Whether an array can certainly be passed with no copy."""
    variable = array if isinstance(array, Variable) else array.variable
    if any(axis.upper is None and not axis.open_ended for axis in variable.shape):
        return False
    if isinstance(array, Variable):
        return True
    lists = [selector for selector in array.selectors if not isinstance(selector, str)]
    ranged = [items for items in lists if any(isinstance(item, Section) for item in items)]
    if not ranged:
        return bool(array.selectors)
    subscripts = list(ranged[0])
    while not isinstance(last := subscripts.pop(), Section):
        pass
    is_last = ranged[0] is array.selectors[-1]
    return is_last and last.step is None and all(item == Section() for item in subscripts)


def is_elementwise(body: Emitter, syntax: Syntax) -> bool:
    """Whether each element of an expression's value comes from the same element of each array."""
    match syntax:
        case Chain(first, links):
            return all(is_elementwise(body, term) for term in (first, *(term for _, term in links)))
        case Unary(_, inner) | Keyword(_, inner) | ComponentRef(inner, _):
            return is_elementwise(body, inner)
        case Apply(str(name), arguments):
            if isinstance(symbol := body.find(name), Value):
                return bool(symbol.rank) and not symbol.vague
            function = function_named(name) if symbol is None else None
            is_elemental = function is not None and function.form == "elemental"
            return is_elemental and all(is_elementwise(body, term) for term in arguments)
    return isinstance(syntax, int | str | Literal)
