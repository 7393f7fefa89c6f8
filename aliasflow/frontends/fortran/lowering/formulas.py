"""Numbers the tests that the model cannot evaluate, so that findings can tell two to agree."""

from aliasflow.cfg import OPAQUE, Expression, Operation, Part, subexpressions
from aliasflow.cfg.expressions import shallow_references
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.values import is_opaque
from aliasflow.frontends.fortran.names.symbols import Value
from aliasflow.frontends.fortran.syntax.nodes import Chain, Syntax, Unary

_NEGATED = {"/=": "==", ">=": "<", "<=": ">"}


def numbered(body: Emitter, syntax: Syntax, value: Value) -> Value:
    """A logical scalar, with a formula in place of what is unknown of it."""
    if not _is_unknown(value.expression):
        return value
    return value._replace(expression=_formula(body, syntax, value.expression))


def as_test(body: Emitter, syntax: Syntax, value: Value) -> Expression:
    """The condition of an IF or a WHILE. It is a logical scalar, even if its type is missing."""
    is_known = value.type.base == "logical" and value.rank == 0
    return value.expression if is_known else _formula(body, syntax, value.expression)


def _is_unknown(expression: Expression) -> bool:
    """Whether it is opaque, or compares something that lies behind a pointer."""
    if isinstance(expression, Operation):
        if expression.operator in ("and", "or", "not") or expression.formula:
            return False
        if is_opaque(expression):
            return True
    terms = subexpressions([expression])
    return any(type(term) is Part and term.selectors[-1:] in ((), ((),)) for term in terms)


def _formula(body: Emitter, syntax: Syntax, expression: Expression) -> Expression:
    match syntax:
        case Unary("(", inner):
            return _formula(body, inner, expression)
        case Unary(".not.", inner):
            return Operation("not", (_formula(body, inner, expression),))
        case Chain(left, ((relation, right),)) if relation in _NEGATED:
            opposite = Chain(left, ((_NEGATED[relation], right),))
            return Operation("not", (_formula(body, opposite, expression),))
    operands = shallow_references([expression])
    return Operation(OPAQUE, operands, formula=body.translation.formula(syntax))
