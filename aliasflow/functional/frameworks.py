"""What defines an analysis: a lattice, a direction and flow functions.

The three kinds are those of section 8.3 of Khedker, Sanyal and Karkare, *Data Flow Analysis: Theory
and Practice* (2009). None says anything of parameters, aliases or recursion: the solvers do that.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, TypeAlias, TypeVar, get_args

from aliasflow.cfg import Assign, Branch, Expression, InputError, Primitive, Variable
from aliasflow.cfg.diagnostics import unknown_name

Value = TypeVar("Value", bound=Hashable)
Direction: TypeAlias = Literal["forward", "backward"]
Statement: TypeAlias = Assign | Branch | Primitive
Refinement: TypeAlias = Callable[
    [Expression, bool, Callable[[Variable], Value]], Mapping[Variable, Value] | None
]

# Repeated squaring would fill the memory, so even unbounded integers are unknown past this width.
WIDEST_INTEGER = 4096


class ArgumentCopy(Assign):
    """`formal = argument`, as a flow function sees it. It has the call's label and instruction.

    >>> ArgumentCopy("call", (), Variable("formal"), 1).value
    1
    """

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Lattice(Generic[Value]):
    """The values that one variable can have. `bottom` claims nothing, and so is always safe.

    >>> Lattice(top=True, bottom=False, meet=min).meet(True, False)
    False
    """

    top: Value
    bottom: Value
    meet: Callable[[Value, Value], Value]
    widen: Callable[[Value, Value], Value] | None = None
    """For a lattice of great height: given an old value and a lower one, a value at or below that,
    by which any descent soon ends. Only a `Framework` uses it."""

    @property
    def is_set(self) -> bool:
        """Whether its values are True and False, so that its facts are a set of variables."""
        return self.top is True and self.bottom is False


def _agreed(first: Hashable, second: Hashable) -> Hashable:
    return second if first is ... else first if second is ... or first == second else None


FLAT: Lattice[Any] = Lattice(top=..., bottom=None, meet=_agreed)
"""Any values, of which two that differ meet in None."""


@dataclass(frozen=True, slots=True)
class Framework(Generic[Value]):
    """An analysis with any monotone flow functions. It is solved by enumeration.

    Forward, `flow(block, value_of)` has the values before a block that writes something, and
    returns those of the variables in its `defines` and `may_define`. Backward, it has the values
    after a block that reads something, and returns what that demands of its `uses`. The rest of
    those are `bottom`. It never sees a call, but only an `ArgumentCopy` for each copied argument.

    >>> from aliasflow import parse
    >>> from aliasflow.functional import solve
    >>> def writer(block, value_of):
    ...     return dict.fromkeys(block.defines, block.label)
    >>> program = parse("proc main()\\n local a\\n call p(a)\\nend\\nproc p(x)\\n set: def x\\nend")
    >>> solve(program, Framework(FLAT, "forward", writer))["main"].before("return")
    {a: set}
    """

    lattice: Lattice[Value]
    direction: Direction
    flow: Callable[[Statement, Callable[[Variable], Value]], Mapping[Variable, Value]]
    decide: Callable[[Expression, Callable[[Variable], Value]], int | None] | None = None
    """Forward, the outcome of a test, or None if it is open. Only that edge is then followed."""
    refine: Refinement[Value] | None = None
    """Forward, `refine(test, outcome, value_of)` gives the sharper values of some variables on one
    edge of a test, or None if that edge cannot be taken."""
    mentions: Callable[[Value], Iterable[Variable]] | None = None
    """Forward, the other variables that a value speaks of, as "a copy of x" does. The value falls
    to `bottom` when any of them may be written, under any name, or goes out of scope."""

    def __post_init__(self) -> None:
        _check(self.direction)
        if self.decide is not None and self.direction == "backward":
            raise InputError("only a forward analysis can decide a test")
        if (self.refine or self.mentions) and self.direction == "backward":
            raise InputError("only a forward analysis can refine values or relate variables")

    @property
    def splits_tests(self) -> bool:
        """Whether the two edges of a test may carry different facts."""
        return self.decide is not None or self.refine is not None


class Pef(NamedTuple):
    """A primitive entity function: `scale` × the value of `source` + `offset`. By default φ_id.

    >>> Pef(Variable("x"), 2, 1).scale
    2
    """

    source: Variable
    scale: int = 1
    offset: int = 0


@dataclass(frozen=True, slots=True)
class PrimaryFramework(Generic[Value]):
    """An analysis whose flow functions are meets of primitive entity functions: a closed form.

    `pefs(block)` pairs the variables that `Framework.flow` would return with a `Pef` or a value of
    the lattice. A variable that is listed twice gets the meet. A `Pef` that is not φ_id needs the
    lattice `FLAT`, over integers, and gives `bottom` outside the signed width of `bits`.

    >>> from aliasflow import parse
    >>> from aliasflow.functional import solve
    >>> def copies(block):
    ...     if isinstance(block, Assign) and isinstance(block.value, int | Variable):
    ...         yield block.defines[0], Pef(*block.uses) if block.uses else block.value
    >>> program = parse("proc main()\\n local a, b, c\\n a = 1\\n b = a\\n c = b + 1\\nend")
    >>> solve(program, PrimaryFramework(FLAT, "forward", copies))["main"].before("return")
    {a: 1, b: 1}
    """

    lattice: Lattice[Value]
    direction: Direction
    pefs: Callable[[Statement], Iterable[tuple[Variable, Pef | Value]]]
    bits: int = WIDEST_INTEGER

    def __post_init__(self) -> None:
        _check(self.direction)


@dataclass(frozen=True, slots=True)
class BitVectorFramework:
    """An analysis of what is evaluated with no definition in between: a Gen/Kill closed form.

    A fact is a variable, or an operation on variables and integers. Evaluating an expression
    generates the `facts_in` it, and defining a variable kills those that mention it. A `must`
    problem asks this of all paths, and any other of some path.

    >>> from aliasflow import parse
    >>> from aliasflow.functional import operations_in, solve
    >>> very_busy = BitVectorFramework("backward", must=True, facts_in=operations_in)
    >>> program = parse("proc p(x, value n)\\n x = n + 1 -> return, more\\n more: x = n * 2\\nend")
    >>> solve(program, very_busy)["p"].after("entry")
    {n + 1}
    """

    direction: Direction
    must: bool
    facts_in: Callable[[Expression], Iterable[Expression]]

    def __post_init__(self) -> None:
        _check(self.direction)


AnyFramework: TypeAlias = Framework[Any] | PrimaryFramework[Any] | BitVectorFramework


def _check(direction: str) -> None:
    if direction not in get_args(Direction):
        raise unknown_name("direction", direction, get_args(Direction))


def fits(number: int, bits: int) -> bool:
    """Whether an integer lies within a signed width."""
    return (~number if number < 0 else number).bit_length() < bits
