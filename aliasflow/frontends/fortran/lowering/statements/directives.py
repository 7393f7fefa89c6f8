"""OpenMP and OpenACC regions, in a form that holds whether or not the directives are compiled.

A region may run on several threads, and any variable in it may be a private copy. So it is a loop
whose assignments kill nothing: every definition, inside or before, reaches all that follows.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

from aliasflow.cfg import (
    NEXT,
    Assign,
    Block,
    Call,
    Mark,
    Part,
    Primitive,
    Role,
    Variable,
    references_written,
)
from aliasflow.cfg.blocks import primitive_fields, variables_named
from aliasflow.cfg.expressions import base_of, shape_of_reference, somewhere_in
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.expressions import place
from aliasflow.frontends.fortran.lowering.hidden_calls import FINAL, call_hidden
from aliasflow.frontends.fortran.lowering.unread import meanings, unread
from aliasflow.frontends.fortran.lowering.values import locators, variable_of
from aliasflow.frontends.fortran.names.symbols import PROCEDURE, Value
from aliasflow.frontends.fortran.syntax.nodes import Directive, Syntax, descendants, root_name

_ON_A_LOOP = re.compile(
    r"(?:parallel|target|teams|master|masked|kernels|serial)*"
    r"(?:do|simd|loop|distribute|taskloop|tile|unroll)"
)
_ON_A_BLOCK = re.compile(
    r"parallel|sections|single|workshare|task(?!wait|yield)|master|masked|critical|teams|scope|data"
    r"|ordered(?!depend|doacross)|target(?!update|enter|exit)|kernels|serial|host_data"
)
_SYNCHRONISES = re.compile(r"barrier|flush|critical|atomic|ordered|single|master|masked|task")
# They make the compiler call procedures that no statement names.
_SUBSTITUTES = re.compile(r"declarevariant|(?:begin)?metadirective")
# Where a variable that no clause lists is shared, and not a copy.
_SHARES_BY_DEFAULT = re.compile(
    r"parallel(?!.*task)|do|sections|single|workshare|master|masked|critical"
)

# Clauses, by how their names end. Any other clause reads all that it names.
_COPYING = ("private", "reduction", "linear")
_COMBINING = ("reduction", "linear", "copyprivate")
_MAPPING = (
    "map",
    "copy",
    "copyin",
    "copyout",
    "create",
    "present",
    "host",
    "device",
    "self",
    "to",
    "from",
)
_NOT_READING = re.compile(
    r"(?:(?<!first)(?<!copy)private|shared|default|create|copyout|present|delete|depend|critical"
    r"|flush|aligned|nontemporal|allocate)$"
)
_NOT_SENT = ("from", "alloc", "release", "delete")


@dataclass(slots=True, eq=False)
class _Region:
    name: str
    first: int
    """The index of its first block."""
    loop_depth: int | None
    """If it ends with a loop, the number of constructs around that."""
    copies_all: bool
    """Any variable may have a copy, and not only those in `copies`."""
    copies: set[Variable] = field(default_factory=set)
    top: Mark = field(default_factory=Mark)
    bottom: Mark = field(default_factory=Mark)


class Regions:
    """The regions of one procedure."""

    def __init__(self, body: Emitter) -> None:
        self._body = body
        self._open: list[_Region] = []
        self._closed: list[tuple[_Region, int]] = []
        self._is_orphaned = False
        """It synchronises with threads that a caller has started."""

    def directive(self, directive: Directive) -> None:
        """Lay down a directive."""
        body, name = self._body, directive.name
        ended = name.removeprefix("end").removesuffix("nowait").removesuffix("copyprivate")
        if name.startswith("end"):
            self._clauses(directive, None)
            blocks = [region for region in self._open if region.loop_depth is None]
            blocks = [
                block for block in blocks if block.name.startswith(directive.sentinel + ended)
            ]
            while blocks and not _ON_A_LOOP.match(ended) and blocks[-1] in self._open:
                self._close()
            return
        self._is_orphaned |= not self._open and bool(_SYNCHRONISES.match(name))
        if _SUBSTITUTES.match(name):
            body.warn("this directive is not understood, so it may call any procedure")
            words = [word for word in descendants(directive.clauses) if isinstance(word, str)]
            unread(body, [*words, *body.routine.dummies, body.routine.result_name, "return"])
            body.flush()
            self._is_orphaned = True
        elif (on_a_loop := _ON_A_LOOP.match(name)) or _ON_A_BLOCK.match(name):
            self._begin(directive, len(body.constructs) if on_a_loop else None)
        elif not name.startswith(("declare", "routine")):
            self._clauses(directive, None)
            if name.startswith("cancel"):
                body.primitive(to=(NEXT, *(region.bottom for region in self._open)))

    def after_construct(self) -> None:
        """Close the regions that end with the construct that has just ended."""
        while self._open and self._open[-1].loop_depth == len(self._body.constructs):
            self._close()

    def close_all(self) -> None:
        """Close the regions that no directive has."""
        while self._open:
            self._close()

    def weakened(self, blocks: tuple[Block, ...]) -> tuple[Block, ...]:
        """The procedure's blocks, without the kills that the directives may undo."""
        changed = list(blocks)
        for region, end in self._closed:
            inside = changed[region.first : end]
            parts = (one for block in inside for one in references_written(block))
            written = {base_of(one) for one in parts if one != somewhere_in(one)}
            killed = {
                one for block in inside if not isinstance(block, Call) for one in block.defines
            }
            named = {variable for block in inside for variable in variables_named(block)}
            undone = written | (named if region.copies_all else region.copies)
            changed[region.first : end] = [without_kills(block, undone) for block in inside]
            self._note_outer(killed | region.copies)
        if self._is_orphaned:
            named = {variable for block in changed for variable in variables_named(block)}
            shared = {
                variable
                for variable in named
                if variable.by_reference or variable.owner != self._body.routine.name
            }
            changed = [without_kills(block, shared) for block in changed]
        return tuple(changed)

    def _note_outer(self, variables: set[Variable]) -> None:
        """A callee that kills one of these by name may leave the thread's own copy alone."""
        routine = self._body.routine
        self._body.translation.never_killed.update(
            variable
            for variable in variables
            if variable.owner != routine.name or routine.scope.unit.contained
        )

    def _begin(self, directive: Directive, loop_depth: int | None) -> None:
        body, name = self._body, directive.name
        defaults = [
            item
            for clause, items in directive.clauses
            if clause.endswith("default")
            for item in items
        ]
        shares = directive.sentinel == "omp" and bool(_SHARES_BY_DEFAULT.match(name))
        shares &= name.startswith("parallel") or bool(self._open)
        copies_all = not shares or any(word not in ("none", "shared") for word in defaults)
        region = _Region(directive.sentinel + name, len(body.code), loop_depth, copies_all)
        self._open.append(region)
        body.code.place(region.top)
        body.primitive()
        self._clauses(directive, region)

    def _close(self) -> None:
        body, region = self._body, self._open.pop()
        body.code.place(region.bottom)
        body.primitive(to=(NEXT, region.top))
        self._closed.append((region, len(body.code)))

    def _clauses(self, directive: Directive, region: _Region | None) -> None:
        body, combined = self._body, list[Variable]()
        for clause, items in directive.clauses:
            reads = not _NOT_READING.search(clause) and not any(
                word in items[:-1] for word in _NOT_SENT
            )
            for value in self._values(items, reads=reads):
                body.reads += (
                    [shape_of_reference(body.target(value).expression)]
                    if reads
                    else locators(value)
                )
                if (variable := variable_of(value)) is None:
                    continue
                if clause.endswith(_COMBINING):
                    combined.append(variable)
                if clause.endswith(_MAPPING):
                    body.translation.never_killed.add(variable)
                if clause.endswith(_COPYING) and region is not None:
                    region.copies.add(variable)
                    self._copy(clause, value)
        if combined or body.reads or body.steps:
            body.primitive(may_define=combined)

    def _copy(self, clause: str, value: Value) -> None:
        """A copy is finalized, and a reduction of a derived type calls the user's combiner."""
        if value.pointer is None:
            call_hidden(self._body, FINAL, value)
        if clause.endswith("reduction") and value.type.base == "derived":
            self._body.unknown_call([value.expression])

    def _values(self, items: tuple[Syntax, ...], *, reads: bool) -> Iterator[Value]:
        """What a clause names. A word that names nothing is one of its keywords."""
        body = self._body
        for item in items:
            if isinstance(item, str):
                for name in body.scope.unit.with_common_members([item]):
                    yield from (value for value in meanings(body, name) if value.type != PROCEDURE)
            elif reads or isinstance(body.find(root_name(item) or ""), Value):
                yield place(body, item)


_Item = TypeVar("_Item")


def without_kills(block: Block, variables: Container[Variable]) -> Block:
    """A block that may define some variables where this one certainly does."""

    def undone(item: _Item) -> _Item | Part:
        if not isinstance(item, Variable | Part) or (variable := base_of(item)) not in variables:
            return item
        is_kept = variable.role is Role.TEMPORARY or variable.holds_procedure
        return item if is_kept else somewhere_in(item)

    match block:
        case Assign(destination=destination):
            return replace(block, destination=undone(destination))
        case Primitive():
            uses, defines, may_define = block.references
            kept = [item for item in defines if undone(item) is item]
            lost = [item for item in defines if item not in kept]
            return replace(block, **primitive_fields(uses, kept, [*may_define, *lost]))
        case Call(arguments=arguments):
            return replace(block, arguments=tuple(map(undone, arguments)))
    return block
