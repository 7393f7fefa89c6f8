"""The blocks of one routine as they are laid down, in an order that is safe for any compiler.

A function call becomes a call block ahead of its statement. Pascal leaves open when the other
operands are read, in which order calls are made, and whether `and` and `or` evaluate both sides.
`Body.settle` lays down a graph that has a path for each choice.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from aliasflow.cfg import (
    NEXT,
    UNKNOWN,
    Assembler,
    Assign,
    Block,
    Call,
    Expression,
    Mark,
    Part,
    Primitive,
    Role,
    Section,
    Variable,
)
from aliasflow.cfg.assembler import Destination
from aliasflow.cfg.expressions import Selector, subscripts_of, variables_read
from aliasflow.frontends.pascal.symbols import RoutineSymbol, new_variable
from aliasflow.frontends.pascal.types import Type, is_aggregate, scalar_name
from aliasflow.frontends.pascal.values import opaque


class Operand(NamedTuple):
    """An expression that is evaluated, or else only `located`, as a `var` argument is."""

    expression: Expression
    located: bool = False

    @property
    def reads(self) -> tuple[Variable, ...]:
        """The variables that this takes."""
        if not self.located:
            return variables_read(self.expression)
        if isinstance(self.expression, Part):
            return variables_read(*subscripts_of(self.expression))
        return ()


@dataclass(slots=True)
class Invocation:
    """A call of a routine by its name, or of the one that a variable holds."""

    callee: str | Variable
    operands: list[Operand]
    result: Variable | None
    follows_all: bool
    """Every earlier call of its statement is within its arguments."""
    optional: bool = False


class Body:
    """One routine's code. `position` is that of the statement in hand."""

    def __init__(self, routine: RoutineSymbol) -> None:
        self.routine = routine
        self.code = Assembler()
        self.position = routine.position
        self.pending: list[Invocation] = []
        """The function calls that have been read but not laid down, innermost first."""
        self.loops: list[tuple[Mark, Mark]] = []
        """For each loop around this point, where `continue` and `break` go."""
        self._temporaries: dict[tuple[str | None, bool, int], Variable] = {}
        self._in_use: Counter[tuple[str | None, bool]] = Counter()

    def add(
        self, kind: Callable[..., Block], *, to: Sequence[Destination] = (NEXT,), **fields: Any
    ) -> None:
        """Lay down a block of the statement in hand."""
        self.code.add(kind, to=to, position=self.position, **fields)

    def temporary(self, type: Type) -> Variable:
        """A variable that is free until the end of the statement in hand."""
        kind = (scalar_name(type), is_aggregate(type))
        self._in_use[kind] += 1
        key = (*kind, self._in_use[kind])
        if key not in self._temporaries:
            # Pascal's own names are in lower case by now.
            name, at = f"T{len(self._temporaries) + 1}", self.position
            self._temporaries[key] = new_variable(name, type, Role.TEMPORARY, self.routine, at)
            self.routine.locals.append(self._temporaries[key])
        return self._temporaries[key]

    def snapshot(self, expression: Expression, type: Type) -> Expression:
        """The value that an expression has now, whatever is assigned later in the statement."""
        if not variables_read(expression):
            return expression
        temporary = self.temporary(type)
        self.add(Assign, destination=temporary, value=expression, implicit=True)
        return temporary

    @contextmanager
    def statement(self) -> Iterator[None]:
        """The extent of a statement. Its temporaries are free again afterwards."""
        in_use, position = self._in_use.copy(), self.position
        yield
        self._in_use, self.position = in_use, position

    def call(self, invocation: Invocation, to: Destination = NEXT) -> None:
        """Lay down a call whose operands are settled."""
        arguments = [operand.expression for operand in invocation.operands]
        if invocation.result is not None:
            arguments.append(invocation.result)
        callee = invocation.callee
        through, name = (None, callee) if isinstance(callee, str) else (callee, UNKNOWN)
        self.add(Call, to=(to,), callees=(name,), arguments=tuple(arguments), through=through)

    def settle(self, *operands: Operand) -> list[Operand]:
        """Lay down the pending calls, and return the operands as they stand afterwards."""
        calls, self.pending = self.pending, []
        if not calls:
            return list(operands)
        chained = all(call.follows_all for call in calls)
        # The first call of a chain takes its operands before any other call can be made.
        late = [operand for call in calls[chained:] for operand in call.operands] + list(operands)
        passed = {at.expression for call in calls for at in call.operands if at.located}
        passed.update([part.variable for part in passed if isinstance(part, Part)])
        reads = [read for operand in late for read in operand.reads]
        reads += [call.callee for call in calls[chained:] if isinstance(call.callee, Variable)]
        early = tuple(dict.fromkeys(at for at in reads if at in passed or not self._private(at)))
        uncertain = set(early)
        if not chained or any(call.optional for call in calls):
            uncertain.update(call.result for call in calls if call.result is not None)
        for call in calls[chained:]:
            call.operands = [_blurred(operand, uncertain) for operand in call.operands]
        if chained:
            self._lay_in_order(calls, early)
        else:
            self._lay_in_any_order(calls, early)
        return [_blurred(operand, uncertain) for operand in operands]

    def _private(self, variable: Variable) -> bool:
        """Whether a callee can change the variable only if it is handed it."""
        if variable.owner != self.routine.name or variable.role is Role.REFERENCE:
            return False
        return variable.role is Role.TEMPORARY or not self.routine.encloses

    def _lay_in_order(self, calls: list[Invocation], early: tuple[Variable, ...]) -> None:
        for call in calls:
            after = Mark()
            if early or call.optional:
                self.add(Primitive, to=(NEXT, after) if call.optional else (NEXT,), uses=early)
            self.call(call)
            self.code.place(after)

    def _lay_in_any_order(self, calls: list[Invocation], early: tuple[Variable, ...]) -> None:
        hub, done, starts = Mark(), Mark(), [Mark() for _ in calls]
        self.code.place(hub)
        self.add(Primitive, to=(*starts, done), uses=early)
        for call, start in zip(calls, starts, strict=True):
            self.code.place(start)
            self.call(call, to=hub)
        self.code.place(done)


def _blurred(operand: Operand, uncertain: set[Variable]) -> Operand:
    """The operand, with no claim about a value that depends on the order of evaluation."""
    expression = operand.expression
    if uncertain.isdisjoint(operand.reads):
        return operand
    if not operand.located:
        is_routine = isinstance(expression, Variable) and expression.holds_procedure
        return operand if is_routine else Operand(opaque(expression))

    def blur(selector: Selector) -> Selector:
        if isinstance(selector, str):
            return selector
        return (opaque(*[at for at in selector if not isinstance(at, Section)]),)

    assert isinstance(expression, Part)
    return Operand(Part(expression.variable, tuple(map(blur, expression.selectors))), located=True)
