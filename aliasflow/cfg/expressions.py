"""Expressions: integer arithmetic where it is known, and an opaque operation everywhere else."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias, cast

from aliasflow.cfg.diagnostics import InputError
from aliasflow.cfg.variables import Variable

OPAQUE = "?"
"""The operator whose result is unknown. It says only that its operands are read."""
MEANINGS = {"min": 2, "max": 2, "size": 2, "present": 1, "address": 1}
"""Opaque operations that sections and constants see through, and how many terms each takes."""
INQUIRIES = ("size", "present", "address")
SHAPE = "shape"
"""Of a part: the read needs no value in it, as with an inquiry about its bounds or allocation."""
UNSEEN_PART = "unseen"
"""Of a part: its declaration is missing, so it may be a pointer that leads out of its variable."""
_LARGEST_PART = 40


@dataclass(frozen=True, slots=True)
class Operator:
    """An operator of your own. It has no effect, and its result depends only on its operands.

    Its `name` is anything hashable, and operators of one name are the same.

    >>> shift = Operator("<<", fold=lambda value, places: value << places)
    >>> shift.applied([1, 4]), shift.applied([1, -4])
    (16, None)
    """

    name: Hashable
    fold: Callable[..., int | None] | None = field(default=None, compare=False, repr=False)
    """Its result on integer operands, or None where that is not known."""
    may_fail: bool = False
    """It can trap, as a division can. So it is never dead, and its operands are never faint."""

    def __post_init__(self) -> None:
        try:
            hash(self.name)
        except TypeError:
            message = f"{self.name!r} is not hashable, so it cannot name an operator"
            raise InputError(message) from None

    def applied(self, operands: Sequence[int]) -> int | None:
        """What `fold` gives. That is None if it raises an arithmetic error or a `ValueError`."""
        try:
            result = self.fold(*operands) if self.fold else None
        except (ArithmeticError, ValueError):
            return None
        if result is not None and not isinstance(result, int):
            raise InputError(f"folding {self.name!r} gave {result!r}, not an integer or None")
        return None if result is None else int(result)


@dataclass(frozen=True, slots=True)
class Operation:
    """An operator of `UNARY` or `BINARY`, or `OPAQUE`, applied to operands.

    As an argument, unary `+` passes a copy of its operand.

    >>> Operation("+", (1, 2)).operands
    (1, 2)
    """

    operator: str
    operands: tuple[Expression, ...] = ()
    meaning: str = ""
    """What an `OPAQUE` operation is known to be, if it is one of `MEANINGS`."""
    about: Variable | None = None
    """For an inquiry, the variable that it is about. That is not read."""
    formula: int = 0
    """A number that `OPAQUE` operations share if their source text is the same. It lets a finding
    take two tests of the same operands to agree. No safe answer rests on it."""
    own: Operator | None = None
    """For an `OPAQUE` operation, the user's operator. It is always safe to ignore which it is."""

    @property
    def name(self) -> Hashable:
        """What it does: the name of its `own` operator, its `meaning`, or else its `operator`."""
        return self.own.name if self.own else self.meaning or self.operator

    def on(self, operands: tuple[Expression, ...], about: Variable | None = None) -> Operation:
        """The same operation on other operands, or `about` another variable."""
        about = about or self.about
        return Operation(self.operator, operands, self.meaning, about, self.formula, self.own)


@dataclass(frozen=True, slots=True)
class Section:
    """The subscripts from `lower` to `upper`. None is the declared bound, or a step of 1.

    >>> Section(1, 5).step is None
    True
    """

    lower: Expression | None = None
    upper: Expression | None = None
    step: Expression | None = None


Selector: TypeAlias = "str | tuple[Expression | Section, ...]"
"""A component's name, or a list of subscripts. Different components never share storage."""


@dataclass(frozen=True, slots=True)
class Part:
    """A part of an aggregate, such as `a[i].f`. With no selectors, it is some unknown part.

    An empty list of subscripts at the end likewise stands for some unknown part of what it follows.

    >>> Part(Variable("a", aggregate=True), ((3,), "f")).variable.name
    'a'
    """

    variable: Variable
    selectors: tuple[Selector, ...] = ()
    aspect: str = ""
    """`SHAPE` or `UNSEEN_PART`. Only findings tell such an access from a plain one."""


@dataclass(frozen=True, slots=True)
class ProcedureValue:
    """A procedure as a value. A nested one carries the current generation of its hosts' variables.

    >>> ProcedureValue("compare").name
    'compare'
    """

    name: str


Reference: TypeAlias = Variable | Part
Expression: TypeAlias = int | Variable | Part | Operation | ProcedureValue


def _quotient(dividend: int, divisor: int) -> int:
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def _modulo(dividend: int, divisor: int) -> int:
    if divisor <= 0:
        raise ZeroDivisionError("mod needs a positive divisor")
    return dividend % divisor


UNARY: Mapping[str, Callable[[int], int]] = {
    "+": operator.pos,
    "-": operator.neg,
    "not": lambda operand: int(not operand),
}
# Truth is 1 and falsehood 0. Division truncates, and `%` is its remainder; `mod` is never negative.
# All three raise ZeroDivisionError where they are undefined.
BINARY: Mapping[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "%": lambda dividend, divisor: dividend - divisor * _quotient(dividend, divisor),
    "mod": _modulo,
    "<": lambda left, right: int(left < right),
    "<=": lambda left, right: int(left <= right),
    ">": lambda left, right: int(left > right),
    ">=": lambda left, right: int(left >= right),
    "==": lambda left, right: int(left == right),
    "!=": lambda left, right: int(left != right),
    "and": lambda left, right: int(bool(left and right)),
    "or": lambda left, right: int(bool(left or right)),
}


def base_of(reference: Reference) -> Variable:
    """The variable that a reference is, or is a part of.

    >>> base_of(Part(Variable("a", aggregate=True), ((3,),)))
    <global a>
    """
    return reference if isinstance(reference, Variable) else reference.variable


def subscripts_of(part: Part) -> Iterator[Expression]:
    """The expressions that are evaluated to locate a part.

    >>> list(subscripts_of(Part(Variable("a", aggregate=True), ((3, Section(1, 5)), "f"))))
    [3, 1, 5]
    """
    for selector in part.selectors:
        if isinstance(selector, str):
            continue
        for subscript in selector:
            if isinstance(subscript, Section):
                bounds = (subscript.lower, subscript.upper, subscript.step)
                yield from (bound for bound in bounds if bound is not None)
            else:
                yield subscript


def somewhere_in(reference: Reference) -> Part:
    """Some unknown part of a reference. To write that kills nothing."""
    if isinstance(reference, Variable):
        return Part(reference)
    is_vague = reference.selectors[-1:] in ((), ((),))
    return reference if is_vague else replace(reference, selectors=(*reference.selectors, ()))


def shape_of_reference(expression: Expression) -> Expression:
    """A read of a variable or a part that needs no value in it. Anything else is left as it is."""
    if isinstance(expression, Variable):
        return Part(expression, (), SHAPE)
    return replace(expression, aspect=SHAPE) if isinstance(expression, Part) else expression


def subexpressions(
    expressions: Iterable[Expression], *, subscripts: bool = True
) -> list[Expression]:
    """Some expressions and all those within them, outermost first.

    >>> subexpressions([Operation("-", (1,))])[1:]
    [1]
    """
    pending = list(expressions)
    for expression in pending:
        if type(expression) is Operation:
            pending += expression.operands
        elif subscripts and type(expression) is Part:
            pending += subscripts_of(expression)
    return pending


def leaves_of(expressions: Iterable[Expression]) -> list[int | Variable | ProcedureValue]:
    """The constants, variables and procedure values within some expressions, outermost first."""
    return [
        term.variable if isinstance(term, Part) else term
        for term in subexpressions(expressions)
        if not isinstance(term, Operation)
    ]


def references_in(
    expressions: Iterable[Expression], *, subscripts: bool = True
) -> tuple[Reference, ...]:
    """The variables and the parts that evaluating some expressions reads, each once."""
    terms = subexpressions(expressions, subscripts=subscripts)
    return tuple({term: None for term in terms if isinstance(term, Variable | Part)})


def shallow_references(expressions: Iterable[Expression]) -> tuple[Reference, ...]:
    """The same as operands of one opaque operation. A huge part gives way to its variables."""
    references: dict[Reference, None] = {}
    for term in subexpressions(expressions, subscripts=False):
        if isinstance(term, Variable):
            references[term] = None
        elif isinstance(term, Part):
            is_deep = len(subexpressions([term])) > _LARGEST_PART
            references.update(dict.fromkeys(variables_read(term) if is_deep else [term]))
    return tuple(references)


def known_operation(meaning: str, terms: Sequence[Expression]) -> Operation:
    """One of `MEANINGS`. The first term of an inquiry is the variable that it is about."""
    if meaning not in INQUIRIES:
        return Operation(OPAQUE, tuple(terms), meaning)
    return Operation(OPAQUE, tuple(terms[1:]), meaning, cast("Variable", terms[0]))


def is_repeatable(expression: Expression, *, parts: bool = True) -> bool:
    """Whether the same text has the same value again, so long as its variables are unchanged."""
    return not any(
        term.operator == OPAQUE
        if isinstance(term, Operation)
        else isinstance(term, Part) and not (parts and term.selectors and all(term.selectors))
        for term in subexpressions([expression])
    )


def variables_read(*expressions: Expression) -> tuple[Variable, ...]:
    """The variables that evaluating the expressions reads, each once.

    >>> variables_read(Operation("+", (Variable("g"), 1)))
    (<global g>,)
    """
    read: dict[Variable, None] = {}
    pending = list(expressions)
    for term in pending:
        if isinstance(term, Variable):
            read[term] = None
        elif isinstance(term, Operation):
            pending += term.operands
        elif isinstance(term, Part):
            read[term.variable] = None
            pending += subscripts_of(term)
    return tuple(read)
