"""What is known of a procedure's integers at one point of a path: ranges, and tests that held."""

from collections.abc import Mapping, Set
from math import inf
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import OPAQUE, Expression, Operation, Part, Role, Variable
from aliasflow.cfg.expressions import BINARY, UNARY, is_repeatable, variables_read
from aliasflow.conditions.polynomials import polynomial

# Beyond this, a result may have overflowed.
_LARGEST = 2**31 - 1
# Facts are copied at each test, so a long chain of tests must not add to them for ever.
_MOST_FACTS = 200
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class Range(NamedTuple):
    """The integers from `least` to `most`."""

    least: float = -inf
    most: float = inf

    @property
    def value(self) -> int | None:
        """Its only member, if it has just one."""
        return int(self.least) if self.least == self.most else None

    @property
    def truth(self) -> bool | None:
        """Whether its members are true, if they agree."""
        return True if self.least > 0 or self.most < 0 else False if self.value == 0 else None


ANYTHING, FALSE, TRUE = Range(), Range(0, 0), Range(1, 1)
UNSET = Range(inf, -inf)
"""A variable with no value yet. Where paths meet, it takes that of the other path."""


class Comparison(NamedTuple):
    """A relation that holds between two expressions, where ranges cannot express it."""

    operator: str
    operands: tuple[Expression, ...]
    variables: frozenset[Variable]


Facts: TypeAlias = Mapping[Variable | Comparison, Range]
"""The ranges of variables, and the comparisons that are `TRUE`. A mapping is never changed."""


def range_of(expression: Expression | None, facts: Facts) -> Range:
    """The values that an expression can have."""
    if isinstance(expression, int):
        return Range(expression, expression) if abs(expression) <= _LARGEST else ANYTHING
    if isinstance(expression, Variable):
        known = facts.get(expression, ANYTHING)
        return ANYTHING if known is UNSET else known
    if isinstance(expression, Operation) and expression.meaning == "present" and expression.about:
        return facts.get(presence(expression.about), ANYTHING)
    if not isinstance(expression, Operation) or expression.operator == OPAQUE:
        return ANYTHING
    operator, operands = (
        expression.operator,
        [range_of(term, facts) for term in expression.operands],
    )
    if operator in ("and", "or", "not"):
        return _connected(operator, [operand.truth for operand in operands])
    if operator in _OPPOSITE:
        return _compared(operator, *operands) or _recalled(expression, facts)
    if operator in ("+", "-") and len(operands) == 2:
        return _sum(operands[0], operands[1] if operator == "+" else _negated(operands[1]))
    values = [operand.value for operand in operands if operand.value is not None]
    if len(values) < len(operands) or (operator in ("/", "%", "mod") and values[1] <= 0):
        return ANYTHING
    result = UNARY[operator](*values) if len(values) == 1 else BINARY[operator](*values)
    return Range(result, result) if abs(result) <= _LARGEST else ANYTHING


def presence(formal: Variable) -> Comparison:
    """The fact that a formal has an argument. No write changes it."""
    return Comparison("present", (formal,), frozenset())


def presence_of(argument: Expression | None, facts: Facts) -> Range:
    """Whether an argument is there. Storage may not be: it can be absent itself, or unallocated."""
    if isinstance(argument, Variable):
        return facts.get(presence(argument), ANYTHING)
    return FALSE if argument is None else ANYTHING if isinstance(argument, Part) else TRUE


def argument_range(expression: Expression | None, facts: Facts) -> Range:
    """The same, by the tests that held too: after `n <= i`, `n - i + 1` is at most 1."""
    values = range_of(expression, facts)
    if values.value is not None or not isinstance(expression, Operation):
        return values
    for test in facts:
        if (
            isinstance(test, Comparison)
            and test.variables
            and test.variables.issuperset(variables_read(expression))
        ):
            gap = polynomial(Operation("-", test.operands))
            bound, whole = _narrowed(ANYTHING, test.operator, FALSE), polynomial(expression)
            for rest, part in ((whole - gap, bound), (whole + gap, _negated(bound))):
                if rest.constant is not None:
                    values = _narrowed(
                        values, "==", _sum(part, Range(rest.constant, rest.constant))
                    )
    return values


def assuming(
    test: Expression, truth: bool, facts: Facts, tracked: frozenset[Variable]
) -> Facts | None:
    """The facts once a test has come out one way, or None if it cannot.

    Something is learnt only of the `tracked` variables.
    """
    known = range_of(test, facts).truth
    if known is not None and known != truth:
        return None
    if not isinstance(test, Operation):
        test = Operation("!=", (test, 0))
    operator, operands = test.operator, test.operands
    if operator == "not":
        return assuming(operands[0], not truth, facts, tracked)
    if operator in ("and", "or"):
        open_ones = [term for term in operands if range_of(term, facts).truth in (None, truth)]
        after: Facts | None = facts
        for operand in open_ones if truth == (operator == "and") or len(open_ones) == 1 else ():
            after = None if after is None else assuming(operand, truth, after, tracked)
        return after
    if operator not in _OPPOSITE:
        return facts
    return _learnt(operator if truth else _OPPOSITE[operator], operands, facts, tracked)


def _learnt(
    operator: str, operands: tuple[Expression, ...], facts: Facts, tracked: frozenset[Variable]
) -> Facts:
    variables = frozenset(variables_read(*operands))
    if not variables <= tracked:
        return facts
    learnt = dict(facts)
    left, right = operands
    for one, relation, other in ((left, operator, right), (right, _MIRRORED[operator], left)):
        if isinstance(one, Variable):
            narrowed = _narrowed(range_of(one, facts), relation, range_of(other, facts))
            learnt.update({one: narrowed} if narrowed != ANYTHING else {})
    # A range says all that there is to say of a variable and a number, unless they differ.
    plain = isinstance(left, Variable) and isinstance(right, int) and operator != "!="
    named = all(variable.role is not Role.TEMPORARY for variable in variables)
    if (
        not plain
        and named
        and len(facts) < _MOST_FACTS
        and all(is_repeatable(term, parts=False) for term in operands)
    ):
        learnt[Comparison(operator, operands, variables)] = TRUE
    return learnt


def without(facts: Facts, gone: Set[object]) -> Facts:
    """The facts that survive a change to some variables."""
    return {
        subject: known
        for subject, known in facts.items()
        if (
            subject not in gone
            if isinstance(subject, Variable)
            else gone.isdisjoint(subject.variables)
        )
    }


def shared(first: Facts, second: Facts) -> Facts:
    """What both hold."""
    return {
        subject: second[subject] if known is UNSET else known
        for subject, known in first.items()
        if subject in second and (known == second[subject] or UNSET in (known, second[subject]))
    }


def _connected(operator: str, truths: list[bool | None]) -> Range:
    if operator == "not":
        return ANYTHING if truths[0] is None else FALSE if truths[0] else TRUE
    deciding = operator == "or"
    if deciding in truths:
        return TRUE if deciding else FALSE
    return ANYTHING if None in truths else FALSE if deciding else TRUE


def _compared(operator: str, left: Range, right: Range) -> Range | None:
    if ANYTHING in (left, right):
        return None
    for relation, outcome in ((operator, FALSE), (_OPPOSITE[operator], TRUE)):
        least, most = _narrowed(left, relation, right)
        if least > most:
            return outcome
    return None


def _narrowed(left: Range, relation: str, right: Range) -> Range:
    """The members of `left` that stand in a relation to some member of `right`."""
    least, most = left
    if relation == "!=":
        return Range(least + (least == right.value), most - (most == right.value))
    if relation in ("<", "<=", "=="):
        most = min(most, right.most - (relation == "<"))
    if relation in (">", ">=", "=="):
        least = max(least, right.least + (relation == ">"))
    return Range(least, most)


def _recalled(test: Operation, facts: Facts) -> Range:
    """A comparison's outcome, by those that are known of the same operands."""
    gap = ANYTHING
    for known in facts:
        if type(known) is Comparison and known.operands == test.operands:
            if known.operator in (test.operator, _OPPOSITE[test.operator]):
                return TRUE if known.operator == test.operator else FALSE
            gap = _narrowed(gap, known.operator, FALSE)
    return _compared(test.operator, gap, FALSE) or ANYTHING


def _negated(values: Range) -> Range:
    return Range(-values.most, -values.least)


def _sum(first: Range, second: Range) -> Range:
    total = Range(first.least + second.least, first.most + second.most)
    return ANYTHING if any(_LARGEST < abs(end) < inf for end in total) else total
