"""The syntax of expressions and statements. Nodes have no position, so equal text shares them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias


class UnreadableError(Exception):
    """A statement is not understood. It is reported, and treated conservatively."""


# Expressions. A name is a `str`, and a default integer is an `int`.


class Literal(NamedTuple):
    type: str = ""
    kind: Syntax | None = None
    value: int | None = None
    first_letter: int | None = None
    spelling: str = ""
    """Of a real or a masked string. It tells one from another."""


class Apply(NamedTuple):
    """An element, a section, a substring, a function reference or a structure constructor."""

    base: Syntax
    arguments: tuple[Syntax, ...]


class ComponentRef(NamedTuple):
    base: Syntax
    name: str


class Unary(NamedTuple):
    """An operator, or `(` for parentheses, or `INEXACT`."""

    operator: str
    operand: Syntax


class Chain(NamedTuple):
    """Binary operators, applied from left to right."""

    first: Syntax
    links: tuple[tuple[str, Syntax], ...]


class Triplet(NamedTuple):
    lower: Syntax | None = None
    upper: Syntax | None = None
    step: Syntax | None = None


class Keyword(NamedTuple):
    name: str
    value: Syntax


class Constructor(NamedTuple):
    items: tuple[Syntax, ...]


class ImpliedDo(NamedTuple):
    items: tuple[Syntax, ...]
    variable: str
    bounds: tuple[Syntax, ...]


class Star(NamedTuple):
    """`*`, or the alternate return `*label`."""

    label: str = ""


class Unread(NamedTuple):
    """A statement that was not understood, or its operands, by the words in it."""

    words: tuple[str, ...]


Syntax: TypeAlias = (
    str | int | Literal | Apply | ComponentRef | Unary | Chain | Constructor | ImpliedDo
) | (Triplet | Keyword | Star | Unread)
INEXACT = "?"
"""Marks an operand whose value is not followed: it nests too deeply, or may be grouped wrongly."""


# Specification statements.


class TypeSpec(NamedTuple):
    """`base` is an intrinsic type, `type`, `class` or `procedure`; the last three have a `name`."""

    base: str
    kind: Syntax | None = None
    length: Syntax | None = None
    """A string's length, or a `Constructor` of a derived type's parameters."""
    name: str = ""


class Declarator(NamedTuple):
    name: str
    dimensions: tuple[Syntax, ...] | None = None
    length: Syntax | None = None
    initial: Syntax | None = None


class Declaration(NamedTuple):
    """A type declaration, or a statement that gives an attribute, such as SAVE or DATA."""

    type: TypeSpec | None
    attributes: frozenset[str]
    declarators: tuple[Declarator, ...]


CONDITIONAL = "conditional"
"""An attribute of a declaration that only some builds of the file have."""


class Implicit(NamedTuple):
    """Letters and their types. IMPLICIT NONE gives every letter None."""

    rules: tuple[tuple[str, TypeSpec | None], ...]


class UseStatement(NamedTuple):
    module: str
    only: bool
    names: tuple[tuple[str, str], ...]
    """Each local name, with the module's name for it."""
    is_intrinsic: bool = False


class Group(NamedTuple):
    """A `common` block, a `namelist` group, a `generic` name and its specifics, or the variables
    that a directive gives `copies` of: on each thread, or on a device."""

    kind: str
    name: str
    members: tuple[str, ...]


class Equivalence(NamedTuple):
    members: tuple[Syntax, ...]


class TypeDefinition(NamedTuple):
    name: str
    attributes: frozenset[str]
    members: tuple[Declaration | Group, ...] = ()


class Header(NamedTuple):
    """The first statement of a program unit, or an ENTRY."""

    kind: str
    name: str
    dummies: tuple[str, ...] = ()
    prefixes: frozenset[str] = frozenset()
    type: TypeSpec | None = None
    result: str = ""
    ancestors: tuple[str, ...] = ()
    """A submodule's module, then its parent submodule if it has one."""
    label: str = ""
    """The binding label that BIND(C) gives it."""


class Marker(NamedTuple):
    """CONTAINS, the start of an INTERFACE or an ENUM, or an INCLUDE whose file is missing."""

    kind: str
    name: str = ""


# Executable statements.


class Assignment(NamedTuple):
    target: Syntax
    value: Syntax


class PointerAssignment(NamedTuple):
    pointer: Syntax
    target: Syntax


class CallStatement(NamedTuple):
    call: Apply


class Goto(NamedTuple):
    """`goto`, `computed` or `assigned` GO TO, `arithmetic` IF; or `assign`, which sets a label."""

    kind: str
    labels: tuple[str, ...]
    operand: Syntax | None = None


class Leave(NamedTuple):
    """EXIT or CYCLE."""

    kind: str
    construct: str


class Action(NamedTuple):
    """Any other statement, in the form `keyword (specifiers) items`."""

    keyword: str
    specifiers: tuple[Syntax, ...] = ()
    items: tuple[Syntax, ...] = ()


class Begin(NamedTuple):
    """The start of a construct. A logical IF, WHERE or FORALL is a construct of one statement."""

    kind: str
    operands: tuple[Syntax, ...] = ()
    name: str = ""
    last_label: str = ""


class Clause(NamedTuple):
    """ELSE, ELSE IF, ELSEWHERE, CASE or a guard. With no operand and no type, it is the default."""

    kind: str
    operands: tuple[Syntax, ...] = ()
    type: TypeSpec | None = None


class End(NamedTuple):
    kind: str


class Directive(NamedTuple):
    """An OpenMP or OpenACC directive. Its `name` runs up to the first parenthesis."""

    sentinel: str
    name: str
    clauses: tuple[tuple[str, tuple[Syntax, ...]], ...]
    """What stands before each list in parentheses, and its items. A COMMON block is `/name/`."""


class Guard(NamedTuple):
    """The next `length` statements are only in the `serial` or `parallel` builds, or in some."""

    builds: str
    length: int


Specification: TypeAlias = (
    Declaration | Implicit | UseStatement | Group | Equivalence | TypeDefinition
)
Executable: TypeAlias = (
    Assignment | PointerAssignment | CallStatement | Goto | Leave | Action | Begin | Clause | End
)
Statement: TypeAlias = Specification | Executable | Header | Marker | Unread


_WITHOUT_OPERANDS = (Unread, Literal, Leave, End, Directive, Guard)


def descendants(node: object) -> Iterator[object]:
    """A node and all within it."""
    pending = [node]
    for found in pending:
        if isinstance(found, tuple):
            pending += found
    return iter(pending)


def operand_names(node: object) -> Iterator[str]:
    """The names within a statement, and not the words that tell its kind."""
    pending = [node]
    for found in pending:
        if isinstance(found, str) and found[:1].isalpha():
            yield found
        elif isinstance(found, Goto | Action | Begin | Clause):
            pending += found[1:]
        elif isinstance(found, tuple) and not isinstance(found, _WITHOUT_OPERANDS):
            pending += found


def depth_of(node: object) -> int:
    """How deeply a node nests."""
    level, depth = [node], 0
    while level := [child for found in level if isinstance(found, tuple) for child in found]:
        depth += 1
    return depth


def root_name(syntax: Syntax) -> str | None:
    """The name that a designator starts with."""
    while isinstance(syntax, Apply | ComponentRef):
        syntax = syntax.base
    return syntax if isinstance(syntax, str) else None
