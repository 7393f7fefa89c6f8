"""What is known of a procedure's integers at one point of a path: ranges, and tests that held."""

from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from dataclasses import replace
from math import inf
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import (
    OPAQUE,
    SHAPE,
    Expression,
    Operation,
    Part,
    Role,
    Variable,
    place_of,
    subexpressions,
)
from aliasflow.cfg.expressions import BINARY, UNARY, variables_read
from aliasflow.conditions.polynomials import polynomial

# Beyond this, a result may have overflowed.
_LARGEST = 2**31 - 1
# Facts are copied at each test, so a long chain of tests must not add to them for ever.
_MOST_FACTS = 200
_LARGEST_EXPANSION = 64
_CONNECTIVES = ("and", "or", "not")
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


Subject: TypeAlias = Hashable
"""What a fact is about: a variable, a place, a formula's number, or a formal's `presence`."""
PARTS: Subject = "parts"
"""Every fact that reads a part is also about this."""
BEHIND_POINTERS: Subject = "pointers"


class Comparison(NamedTuple):
    """A relation that holds between two expressions, where ranges cannot express it.

    The operator `=` says that a variable still holds the value of an expression.
    """

    operator: str
    operands: tuple[Expression, ...]
    subjects: frozenset[Subject]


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
    if (operator := expression.operator) in _CONNECTIVES:
        known = _connected(operator, [truth_of(term, facts) for term in expression.operands])
        return _recalled(Operation("!=", (expression, 0)), facts) if known is ANYTHING else known
    operands = [range_of(term, facts) for term in expression.operands]
    if operator in _OPPOSITE:
        return _compared(operator, *operands) or _recalled(expression, facts)
    if operator in ("+", "-") and len(operands) == 2:
        return _sum(operands[0], operands[1] if operator == "+" else _negated(operands[1]))
    values = [operand.value for operand in operands if operand.value is not None]
    if len(values) < len(operands) or (operator in ("/", "%", "mod") and values[1] <= 0):
        return ANYTHING
    result = UNARY[operator](*values) if len(values) == 1 else BINARY[operator](*values)
    return Range(result, result) if abs(result) <= _LARGEST else ANYTHING


def truth_of(test: Expression, facts: Facts) -> bool | None:
    """How a test comes out, if the facts decide it."""
    return range_of(_as_condition(test), facts).truth


def _as_condition(test: Expression) -> Operation:
    if isinstance(test, Operation) and (
        test.operator in _OPPOSITE or test.operator in _CONNECTIVES or test.meaning == "present"
    ):
        return test
    return Operation("!=", (test, 0))


def subjects_of(expressions: Iterable[Expression]) -> frozenset[Subject] | None:
    """All that some values depend on. None if the same text may have another value regardless."""
    subjects: set[Subject] = set()
    for term in subexpressions(expressions):
        if isinstance(term, Variable):
            subjects.add(term)
        elif isinstance(term, Part):
            # No write tells whether it reaches what lies behind a pointer, so none is taken to.
            is_located = term.aspect == SHAPE or term.selectors[-1:] not in ((), ((),))
            subjects.update((PARTS, place_of(term)) if is_located else (BEHIND_POINTERS,))
        elif isinstance(term, Operation) and term.operator == OPAQUE:
            if term.meaning == "present" and term.about:
                subjects.add(presence(term.about))
            elif term.formula or term.meaning:
                subjects.add(term.formula or PARTS)
            else:
                return None
    return frozenset(subjects)


def defining(
    variable: Variable, value: Expression, facts: Facts, tracked: Container[Subject]
) -> Facts:
    """The facts once a flag holds the value of an expression, which later tests may repeat."""
    value = expanded(value, facts)
    subjects = subjects_of([value])
    if not subjects or variable in subjects or len(facts) >= _MOST_FACTS:
        return facts
    if not all(map(tracked.__contains__, subjects)):
        return facts
    return {**facts, Comparison("=", (variable, value), subjects | {variable}): TRUE}


def expanded(expression: Expression, facts: Facts) -> Expression:
    """An expression with the value that each of its flags was given in place of the flag."""
    held = {one.operands[0]: one.operands[1] for one in facts if is_definition(one)}  # type: ignore[union-attr]

    def rewritten(term: Expression) -> Expression:
        if isinstance(term, Operation):
            return replace(term, operands=tuple(map(rewritten, term.operands)))
        return held.get(term, term) if isinstance(term, Variable) else term

    if not held or held.keys().isdisjoint(variables_read(expression)):
        return expression
    whole = rewritten(expression)
    return whole if len(subexpressions([whole])) <= _LARGEST_EXPANSION else expression


def is_definition(fact: Variable | Comparison) -> bool:
    """Whether `defining` made a fact."""
    return type(fact) is Comparison and fact.operator == "="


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
            and test.operator in _OPPOSITE
            and PARTS not in test.subjects
            and test.subjects.issuperset(variables_read(expression))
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
    test: Expression, truth: bool, facts: Facts, tracked: Container[Subject]
) -> Facts | None:
    """The facts once a test has come out one way, or None if it cannot.

    Something is learnt only of the `tracked` subjects.
    """
    test = _as_condition(test)
    if (known := range_of(test, facts).truth) is not None and known != truth:
        return None
    operator, operands = test.operator, test.operands
    if operator == "not":
        return assuming(operands[0], not truth, facts, tracked)
    if operator in ("and", "or"):
        open_ones = [term for term in operands if truth_of(term, facts) in (None, truth)]
        if truth != (operator == "and") and len(open_ones) > 1:
            return _learnt("!=" if truth else "==", (test, 0), facts, tracked)
        after: Facts | None = facts
        for operand in open_ones:
            after = None if after is None else assuming(operand, truth, after, tracked)
        return after
    if test.about is not None:
        given = presence(test.about)
        return {**facts, given: TRUE if truth else FALSE} if given in tracked else facts
    learnt = _learnt(operator if truth else _OPPOSITE[operator], operands, facts, tracked)
    return None if learnt is not facts and _is_contradictory(learnt, operands) else learnt


def _is_contradictory(facts: Facts, tested: Iterable[Expression]) -> bool:
    """Whether a test has ruled out the last way in which a compound test can have come out."""
    subjects = None
    for fact in facts:
        if type(fact) is Comparison and type(test := fact.operands[0]) is Operation:
            if test.operator not in ("and", "or") or fact.operator not in ("==", "!="):
                continue
            subjects = subjects or subjects_of(tested) or frozenset()
            if fact.operands[1] == 0 and not subjects.isdisjoint(fact.subjects):
                truths = [truth_of(term, facts) for term in test.operands]
                if _connected(test.operator, truths).truth == (fact.operator == "=="):
                    return True
    return False


def _learnt(
    operator: str, operands: tuple[Expression, ...], facts: Facts, tracked: Container[Subject]
) -> Facts:
    subjects = subjects_of(operands)
    if not subjects or not all(map(tracked.__contains__, subjects)):
        return facts
    learnt = dict(facts)
    left, right = operands
    for one, relation, other in ((left, operator, right), (right, _MIRRORED[operator], left)):
        if isinstance(one, Variable):
            narrowed = _narrowed(range_of(one, facts), relation, range_of(other, facts))
            learnt.update({one: narrowed} if narrowed != ANYTHING else {})
    # A range says all that there is to say of a variable and a number, unless they differ.
    plain = isinstance(left, Variable) and isinstance(right, int) and operator != "!="
    if not plain and len(facts) < _MOST_FACTS and not any(map(is_temporary, subjects)):
        learnt[Comparison(operator, operands, subjects)] = TRUE
    return learnt


def is_temporary(subject: Subject) -> bool:
    """Whether it is a variable that a front end made up, for one statement."""
    return isinstance(subject, Variable) and subject.role is Role.TEMPORARY


def about(fact: Variable | Comparison) -> Iterable[Subject]:
    """The subjects of a fact."""
    return fact.subjects if type(fact) is Comparison else (fact,)


def without(facts: Facts, is_changed: Callable[[Variable], bool]) -> Facts:
    """The facts that survive a change to some variables and places."""
    subjects = {subject for fact in facts for subject in about(fact)}
    gone = {one for one in subjects if isinstance(one, Variable) and is_changed(one)}
    if not gone:
        return facts
    return {fact: known for fact, known in facts.items() if gone.isdisjoint(about(fact))}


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
    gap, (left, bound) = ANYTHING, test.operands
    kind = type(left)
    for known in facts:
        if type(known) is not Comparison or type(known.operands[0]) is not kind:
            continue
        if known.operands[0] != left or known.operator not in _OPPOSITE:
            continue
        if known.operands[1] == bound:
            if known.operator in (test.operator, _OPPOSITE[test.operator]):
                return TRUE if known.operator == test.operator else FALSE
            gap = _narrowed(gap, known.operator, FALSE)
        elif type(bound) is type(known.operands[1]) is int:
            offset = known.operands[1] - bound
            gap = _narrowed(gap, known.operator, Range(offset, offset))
    return ANYTHING if gap is ANYTHING else _compared(test.operator, gap, FALSE) or ANYTHING


def _negated(values: Range) -> Range:
    return Range(-values.most, -values.least)


def _sum(first: Range, second: Range) -> Range:
    total = Range(first.least + second.least, first.most + second.most)
    return ANYTHING if any(_LARGEST < abs(end) < inf for end in total) else total
