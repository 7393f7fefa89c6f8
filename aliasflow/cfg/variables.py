"""Variables. Each is one object, compared by identity, so a shadowed name is never confused."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from aliasflow.cfg import limits
from aliasflow.cfg.diagnostics import NOWHERE, Position
from aliasflow.cfg.layouts import ByteLayout

if TYPE_CHECKING:
    from aliasflow.cfg.expressions import Expression


class Role(StrEnum):
    """Where a variable's storage comes from.

    >>> Role("value").is_formal
    True
    """

    GLOBAL = "global"
    REFERENCE = "reference"
    VALUE = "value"
    RESULT = "result"  # a function's result: its last formal, by reference, and never aliased
    LOCAL = "local"
    TEMPORARY = "temporary"  # a local that a front end made up; findings never name it

    @property
    def is_formal(self) -> bool:
        """Whether a call supplies the variable."""
        return self in (Role.REFERENCE, Role.VALUE, Role.RESULT)


class Intent(StrEnum):
    """The direction in which a formal carries data.

    >>> print(Intent.INOUT)
    inout
    """

    IN = "in"
    OUT = "out"
    INOUT = "inout"


class Origin(StrEnum):
    """What a front end knows of how a global came to be one. Only findings and views rely on it.

    >>> print(Origin.UNSET)
    unset
    """

    UNSET = "unset"  # nothing gives it a value before the program starts
    INITIALISED = "initialised"  # a local that is saved only because it has an initial value
    UNSEEN = "unseen"  # its declaration is missing, so it may not be a variable at all


class Dimension(NamedTuple):
    """The declared bounds of one subscript, as evaluated on entry to the declaring procedure.

    An `upper` of None takes its extent from the actual argument.

    >>> Dimension(1, 10).upper
    10
    """

    lower: Expression = 1
    upper: Expression | None = None
    open_ended: bool = False
    """With no `upper`: nothing says how much of the argument is meant, as with Fortran's `*`."""


class Storage(NamedTuple):
    """Where a variable lies in an area that it shares with others, such as a COMMON block.

    It only sharpens what `overlaps` says of two variables, from possibly to certainly or not.

    >>> Storage("/sums/", offset=8, element=4).offset
    8
    """

    area: str
    offset: int
    element: int
    """The size of one of its scalars, in the unit of the offset."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Variable:
    """A named piece of storage.

    >>> Variable("x", Role.LOCAL, owner="p", type="int")
    <local p::x>
    """

    name: str
    role: Role = Role.GLOBAL
    owner: str | None = None
    """The procedure that declares it, or None for a global."""
    type: str | None = None
    """The type of its scalars. None may alias anything, so records and the heap have none."""
    aggregate: bool = False
    shape: tuple[Dimension, ...] = ()
    """An array's bounds, first subscript varying fastest, where they are known."""
    length: Expression | None = None
    """A string's declared length. None for other types, and where the actual argument sets it."""
    group: str = ""
    """What tells a global from others of its name: a module, a COMMON block, a saving routine."""
    intent: Intent | None = None
    documented_intent: Intent | None = None
    position: Position = NOWHERE
    optional: bool = False
    """It is a formal whose argument may be absent."""
    storage: Storage | None = None
    initial: int | None = None
    """A global's value when the program starts, if it is known. Only a run relies on it."""
    components: tuple[str, ...] = ()
    """All the components of a record, or of each element, if known. `p.x` is one within `p`."""
    origin: Origin | None = None
    layout: ByteLayout | None = None
    """If its subscripts count bytes, the source's names for those. Its places are spelt by this."""
    restrict: bool = False
    """It is a formal, and what is written by it or by another name must not be accessed by both."""

    @property
    def qualified_name(self) -> str:
        """A name that no other variable of the program has, such as `p::x` or `::g`."""
        return f"{self.owner or self.group}::{self.name}"

    @property
    def whole(self) -> Variable:
        """Itself; but for a `Place`, the variable that it lies in."""
        return self

    @property
    def by_reference(self) -> bool:
        """Whether it is a formal that stands for its argument's storage."""
        return self.role is Role.REFERENCE or self.role is Role.RESULT

    @property
    def holds_procedure(self) -> bool:
        """Whether its type is `proc` or `proc(SIGNATURE)`. Only these can be called through."""
        return self.type is not None and self.type.partition("(")[0] == "proc"

    @property
    def is_scalar(self) -> bool:
        """Whether one assignment is the usual way to set it: a number or a string, say."""
        # A string's length may be that of its argument. A record has no type.
        is_string = self.length is not None or (self.by_reference and self.type is not None)
        return not self.aggregate or (is_string and not self.shape)

    @property
    def is_fillable(self) -> bool:
        """Whether its extent is known, so that writes of its parts can add up to all of it."""
        if not self.shape:
            return bool(self.components)
        # Old code declares one element of an array that runs on.
        return not self.shape[-1].open_ended and self.shape[-1][:2] != (1, 1)

    @property
    def is_promised_output(self) -> bool:
        """Whether it is a scalar formal that its procedure promises to set, and not read first."""
        return self.is_stated_output and self.is_scalar

    @property
    def is_stated_output(self) -> bool:
        """Whether it is a formal of any kind that is declared or documented as an output."""
        return Intent.OUT in (self.intent, self.documented_intent) and self.role is Role.REFERENCE

    @property
    def is_output(self) -> bool:
        """Whether it is a promised output, or an aggregate that is declared INTENT(OUT)."""
        is_declared = self.intent is Intent.OUT and self.role is Role.REFERENCE
        return is_declared or self.is_promised_output

    def __repr__(self) -> str:
        return f"<{self.role} {self.qualified_name.removeprefix('::')}>"


# A complex number is two reals, and either can be an argument.
_PART_TYPES = {
    "complex": "real",
    **{f"complex*{2 * size}": f"real*{size}" for size in (2, 8, 10, 16)},
}


def with_inner(components: Iterable[tuple[str, tuple[str, ...]]]) -> tuple[str, ...]:
    """`Variable.components`, from each component's name and its own. Too many are as none."""
    paths = (
        f"{name}.{inner}" if inner else name
        for name, within in components
        for inner in within or [""]
    )
    listed = tuple(islice(paths, limits.PLACES + 1))
    return listed if len(listed) <= limits.PLACES else ()


def types_agree(first: str | None, second: str | None) -> bool:
    """Whether a variable of one type can stand for all of a variable of the other."""
    return first is None or second is None or first == second


def elements_agree(formal: Variable, actual: Variable) -> bool:
    """Whether a formal has the elements of a variable, and the same names for their components."""
    same_record = (
        not (formal.components and actual.components) or formal.components == actual.components
    )
    same_length = formal.length is None or (
        isinstance(formal.length, int) and formal.length == actual.length
    )
    return same_record and same_length and types_agree(formal.type, actual.type)


def types_can_overlap(first: str | None, second: str | None) -> bool:
    """Whether variables of these types can share storage in a well-typed program."""
    if first is None or second is None:
        return True
    return _PART_TYPES.get(first, first) == _PART_TYPES.get(second, second)
