"""The calls within one statement, and the orders in which they may be made."""

from collections.abc import Sequence
from typing import NamedTuple

from aliasflow.cfg import (
    NEXT,
    SHAPE,
    UNKNOWN,
    Assembler,
    Call,
    Expression,
    Mark,
    Part,
    Position,
    Primitive,
    Role,
    Variable,
)
from aliasflow.cfg.assembler import Destination
from aliasflow.cfg.blocks import primitive_fields
from aliasflow.cfg.expressions import leaves_of, subscripts_of


class PendingCall(NamedTuple):
    """A call that is not laid down yet."""

    callees: tuple[str, ...] = (UNKNOWN,)
    arguments: tuple[Expression | None, ...] = ()
    exits: tuple[tuple[str, Destination], ...] = ()
    through: Variable | None = None
    to: tuple[Destination, ...] = (NEXT,)
    given: tuple[str, ...] | None = None


class CallStep(NamedTuple):
    """Any one of some calls, or none if it is `skippable`, or any number if it `repeats`."""

    options: tuple[PendingCall, ...]
    skippable: bool = False
    repeats: bool = False

    @property
    def arguments(self) -> list[Expression]:
        return [item for call in self.options for item in call.arguments if item is not None]

    @property
    def gives_aggregate(self) -> bool:
        """For the call of a function: whether its result is an array, a string or a record."""
        return any(isinstance(at, Variable) and at.aggregate for at in self.arguments[-1:])

    @property
    def evaluated(self) -> list[Expression]:
        """What the caller reads in order to pass the arguments."""
        found: list[Expression] = []
        for argument in self.arguments:
            if isinstance(argument, Part):
                found += subscripts_of(argument)
            elif not isinstance(argument, Variable):
                found.append(argument)
        return found


def lay(code: Assembler, step: CallStep, position: Position) -> None:
    """Lay down one step."""
    if len(step.options) == 1 and not step.skippable:
        _invoke(code, step.options[0], position)
        return
    starts, done = [Mark() for _ in step.options], Mark()
    code.add(Primitive, to=(*starts, done) if step.skippable else starts, position=position)
    for start, call in zip(starts, step.options, strict=True):
        code.place(start)
        _invoke(code, call, position)
        code.jump(done)
    code.place(done)


def lay_in_any_order(
    code: Assembler,
    steps: Sequence[CallStep],
    position: Position,
    early: tuple[Variable, ...] = (),
    *,
    optional: bool = False,
) -> None:
    """Lay down steps whose order is not fixed, and which may be left out if `optional`.

    The statement may read the `early` variables before any of them. Two steps are laid down in both
    orders, which keeps their kills. More become a loop that takes any of them at each turn.
    """
    loops = any(step.repeats for step in steps) or len(steps) > (1 if optional else 2)
    orders = [[step] for step in steps] if loops else [list(steps)]
    if not loops and len(steps) == 2 and not _needs(steps[1], steps[0]):
        orders.append([steps[1], steps[0]])
    top, done, starts = Mark(), Mark(), [Mark() for _ in orders]
    to = [*starts, done] if loops or optional else starts
    code.place(top)
    if early or len(to) > 1:
        # The statement's own block shows which values it needs.
        reads = (Part(variable, (), SHAPE) for variable in early)
        code.add(Primitive, to=to, position=position, **primitive_fields(reads, (), ()))
    for start, order in zip(starts, orders, strict=True):
        code.place(start)
        for step in order:
            lay(code, step, position)
        code.jump(top if loops else done)
    code.place(done)


def _invoke(code: Assembler, call: PendingCall, position: Position) -> None:
    callees, arguments, exits, through, to, given = call
    code.add(
        Call,
        to=to,
        callees=callees,
        arguments=arguments,
        exits=exits,
        through=through,
        given=given,
        position=position,
    )


def _needs(outer: CallStep, inner: CallStep) -> bool:
    """Whether one call is given the result of another."""
    results = [at for at in inner.arguments[-1:] if isinstance(at, Variable)]
    return any(at.role is Role.TEMPORARY and at in leaves_of(outer.arguments) for at in results)
