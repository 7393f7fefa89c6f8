"""The nodes of a control flow graph. One statement is one block.

`Primitive`, `Assign` and `Branch` are Lomet's primitives: each has `uses`, which come first, then
`defines`, which kill, and `may_define`, which preserve. A `Call` gets its effects from its callees.
Any block may carry an `instruction` of the user's own, which no analysis looks at.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, ClassVar, TypeAlias

from aliasflow.cfg.diagnostics import NOWHERE, Position
from aliasflow.cfg.expressions import (
    SHAPE,
    Expression,
    Operation,
    Part,
    Reference,
    base_of,
    references_in,
    somewhere_in,
    subexpressions,
    subscripts_of,
    variables_read,
)
from aliasflow.cfg.variables import Variable


@dataclass(frozen=True, slots=True)
class Exit:
    """A target that leaves the procedure: `RETURN`, `STOP`, or a named exit.

    >>> Exit("return") == RETURN
    True
    """

    name: str


RETURN = Exit("return")
STOP = Exit("stop")
ENTRY = "entry"
"""The block of the hypothetical definitions, Lomet's arc 0. No real block has this label."""
UNKNOWN = "?"
"""The callee that stands for any procedure with no source."""

Label: TypeAlias = Hashable
Target: TypeAlias = Label | Exit


def default_label(index: int) -> str:
    """The label of the block at `index` of its procedure, if the source gives it none.

    >>> default_label(0)
    '_1'
    """
    return f"_{index + 1}"


@dataclass(frozen=True, slots=True)
class Primitive:
    """A block known only by its effects, such as input, output or a jump. Any target may follow.

    >>> Primitive("top", (RETURN,), uses=(Variable("g"),)).uses
    (<global g>,)
    """

    label: Label
    targets: tuple[Target, ...]
    uses: tuple[Variable, ...] = ()
    defines: tuple[Variable, ...] = ()
    may_define: tuple[Variable, ...] = ()
    position: Position = NOWHERE
    exact: bool | None = None
    """Whether all it does is to print its uses and to read its definitions, as a run takes it to.
    None leaves that to the language: in source code, a primitive with effects stands for more."""
    parts: tuple[tuple[Reference, ...], ...] = ()
    """If it names parts: all that it uses, defines and may define. See `primitive_fields`."""
    elementwise: bool = False
    """It stands for the later turns of the elementwise assignment before it, and for no more."""
    unfilled: tuple[Reference, ...] = ()
    """What has storage afterwards and no value, as after an ALLOCATE. Only findings rely on it."""
    failed: bool = False
    """It ends an input that has failed: it defines the status, and may define the items."""
    disjoint: bool = False
    """It copies its first use to its first definition, and the two must not overlap."""
    instruction: Any = field(default=None, kw_only=True, repr=False, compare=False)

    @property
    def references(self) -> tuple[tuple[Reference, ...], ...]:
        """The variables and parts that it uses, defines and may define, as it names them."""
        return self.parts or (self.uses, self.defines, self.may_define)


def primitive_fields(*effects: Iterable[Reference]) -> dict[str, Any]:
    """The fields of a primitive that uses, defines and may define some variables or parts."""
    uses, defines, may_define = parts = tuple([tuple(dict.fromkeys(some)) for some in effects])
    if Part not in map(type, uses + defines + may_define):
        return {"uses": uses, "defines": defines, "may_define": may_define}
    written = [part for part in defines + may_define if isinstance(part, Part)]
    killed = tuple(whole for whole in defines if isinstance(whole, Variable))
    touched = dict.fromkeys(map(base_of, defines + may_define))
    return {
        "uses": variables_read(*uses, *chain(*map(subscripts_of, written))),
        "defines": killed,
        "may_define": tuple(variable for variable in touched if variable not in killed),
        "parts": parts,
    }


@dataclass(frozen=True, slots=True)
class Assign:
    """`destination = value`, with no other effect. Assigning to a part preserves the whole.

    >>> Assign("top", (RETURN,), Variable("g"), 1).defines
    (<global g>,)
    """

    label: Label
    targets: tuple[Target, ...]
    destination: Reference
    value: Expression
    implicit: bool = False
    """The source does not spell it out, as with the step of a loop, so it is no dead store."""
    position: Position = NOWHERE
    elementwise: bool = False
    """Each array or section in the value is read only at the element that is being assigned."""
    blank: bool = False
    """The value is zero, a blank or a named constant, as in a defensive initialisation."""
    instruction: Any = field(default=None, kw_only=True, repr=False, compare=False)
    uses: tuple[Variable, ...] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        located = subscripts_of(self.destination) if isinstance(self.destination, Part) else ()
        object.__setattr__(self, "uses", variables_read(self.value, *located))

    @property
    def defines(self) -> tuple[Variable, ...]:
        """The destination, if it is a whole variable."""
        return () if isinstance(self.destination, Part) else (self.destination,)

    @property
    def may_define(self) -> tuple[Variable, ...]:
        """The aggregate, if the destination is a part of one."""
        return (self.destination.variable,) if isinstance(self.destination, Part) else ()


@dataclass(frozen=True, slots=True)
class Branch:
    """Goes to the first of its two targets if `test` is not 0, and else to the second.

    >>> Branch("top", ("top", RETURN), Variable("g")).uses
    (<global g>,)
    """

    label: Label
    targets: tuple[Target, ...]
    test: Expression
    position: Position = NOWHERE
    instruction: Any = field(default=None, kw_only=True, repr=False, compare=False)
    uses: tuple[Variable, ...] = field(init=False, repr=False, compare=False)
    defines: ClassVar[tuple[Variable, ...]] = ()
    may_define: ClassVar[tuple[Variable, ...]] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "uses", variables_read(self.test))


@dataclass(frozen=True, slots=True)
class Call:
    """A call of any one of `callees`. `targets` follow its return, and `exits` its named exits.

    An argument that is a variable or a part is passed by reference, unless its formal is a value
    formal. Any other expression is passed in a fresh temporary, and None is an absent argument.

    A call `through` a variable calls the procedure that it holds. Its `callees` then stand for
    values that come from outside the program. `Program.callees` resolves both kinds.

    >>> Call("c1", (RETURN,), ("p",), exits=(("fail", STOP),)).following("fail")
    (Exit(name='stop'),)
    """

    label: Label
    targets: tuple[Target, ...]
    callees: tuple[str, ...] = (UNKNOWN,)
    arguments: tuple[Expression | None, ...] = ()
    exits: tuple[tuple[str, Target], ...] = ()
    through: Variable | None = None
    position: Position = NOWHERE
    given: tuple[str, ...] | None = None
    """If the source contradicts the callee's formals, the type of each argument that it gives."""
    instruction: Any = field(default=None, kw_only=True, repr=False, compare=False)
    uses: tuple[Variable, ...] = field(init=False, repr=False, compare=False)
    """What is read before the call, whoever the callee is: subscripts and expression arguments."""

    def __post_init__(self) -> None:
        evaluated: list[Expression] = [self.through] if self.through else []
        for argument in self.arguments:
            if isinstance(argument, Part):
                evaluated += subscripts_of(argument)
            elif argument is not None and not isinstance(argument, Variable):
                evaluated.append(argument)
        object.__setattr__(self, "uses", variables_read(*evaluated))

    @property
    def passed(self) -> tuple[Variable, ...]:
        """The variables that are its arguments, or that its arguments are parts of."""
        return tuple(
            [base_of(item) for item in self.arguments if isinstance(item, Variable | Part)]
        )

    def following(self, exit_name: str) -> tuple[Target, ...]:
        """Where control goes when the callee leaves by the exit of that name."""
        return tuple(target for name, target in self.exits if name == exit_name) or self.targets


Block: TypeAlias = Primitive | Assign | Branch | Call


def all_targets(block: Block) -> tuple[Target, ...]:
    """Every target of a block, with those that follow a call's named exits.

    >>> all_targets(Call("c1", ("next",), exits=(("fail", "handler"),)))
    ('next', 'handler')
    """
    if isinstance(block, Call) and block.exits:
        return block.targets + tuple(target for _, target in block.exits)
    return block.targets


def references_read(block: Block) -> tuple[Reference, ...]:
    """The variables and parts that a block reads. For a call, that is apart from its arguments.

    >>> references_read(Branch("top", ("top", RETURN), Variable("g")))
    (<global g>,)
    """
    match block:
        case Assign(destination=destination, value=value):
            return references_in([value, *_locators([destination])])
        case Branch(test=test):
            return references_in([test])
        case Call(arguments=arguments, through=through):
            values = (item for item in arguments if isinstance(item, Operation))
            return references_in([*filter(None, [through]), *values, *_locators(arguments)])
    if not block.parts:
        return block.uses
    return references_in([*block.parts[0], *_locators(chain(*block.parts[1:]))])


def expressions_of(block: Block) -> tuple[Expression, ...]:
    """The value, the test or the arguments of a block. A primitive has none.

    >>> expressions_of(Call("c1", (RETURN,), ("p",), (1, None)))
    (1,)
    """
    if isinstance(block, Call):
        return tuple([argument for argument in block.arguments if argument is not None])
    if isinstance(block, Primitive):
        return ()
    return (block.value if isinstance(block, Assign) else block.test,)


def asked_about(block: Block, meaning: str) -> list[Variable | None]:
    """The variables about which a block makes one kind of inquiry, such as `present`.

    >>> asked_about(Branch(1, (1, 2), Operation("?", (), "present", Variable("g"))), "present")
    [<global g>]
    """
    terms = subexpressions(expressions_of(block))
    return [one.about for one in terms if isinstance(one, Operation) and one.meaning == meaning]


def values_read(block: Block) -> tuple[Reference, ...]:
    """Those of `references_read` that need a value, and not just a shape.

    >>> values_read(Branch("top", ("top", RETURN), Part(Variable("g"), (), SHAPE)))
    ()
    """
    return tuple(filter(_needs_value, references_read(block)))


def _needs_value(reference: Reference) -> bool:
    if type(reference) is not Part or not reference.aspect:
        return True
    # In C, an unseen part is read through a pointer that may lead elsewhere.
    return reference.aspect != SHAPE and reference.variable.layout is None


def references_written(block: Block) -> tuple[Reference, ...]:
    """The variables and parts that a block itself writes: certainly, unless a part is unknown.

    >>> references_written(Assign("top", (RETURN,), Variable("g"), 1))
    (<global g>,)
    """
    if isinstance(block, Primitive):
        _, defines, may_define = block.references
        return (*defines, *map(somewhere_in, may_define))
    return (block.destination,) if isinstance(block, Assign) else ()


def _locators(items: Iterable[object]) -> Iterator[Expression]:
    return chain.from_iterable(subscripts_of(item) for item in items if isinstance(item, Part))


def variables_named(block: Block) -> tuple[Variable, ...]:
    """Every variable that a block mentions. One may be listed more than once."""
    if not isinstance(block, Call):
        return block.uses + block.defines + block.may_define
    return block.uses + block.passed


def variables_named_in(blocks: Iterable[Block]) -> Iterator[Variable]:
    """The same for some blocks, in their order."""
    return chain.from_iterable(map(variables_named, blocks))
