"""A procedure: its variables and its control flow graph."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import PurePath

from aliasflow.cfg.blocks import RETURN, STOP, Block, Call, Exit, Label, all_targets, default_label
from aliasflow.cfg.diagnostics import NOWHERE, InputError, Position, unknown_name
from aliasflow.cfg.places import places_named
from aliasflow.cfg.variables import Variable
from aliasflow.display import Displayed

_LINE_DIGITS = 12


@dataclass(frozen=True, slots=True)
class Language:
    """The few rules of a source language that outlive its front end.

    >>> LANGUAGES["fortran"].integer_bits
    32
    """

    name: str
    ignores_case: bool = False
    integer_bits: int | None = None
    """Arithmetic that leaves this signed width has no known result. None is unbounded."""
    forbids_written_aliases: bool = False
    passes_sequences: bool = False
    """An array formal that is given one element goes on to cover the elements after it."""
    addresses_bytes: bool = False
    """Subscripts count bytes, in both directions from an argument. Aliases are legal."""


FLOW = Language("flow")
FORTRAN = Language("fortran", True, 32, forbids_written_aliases=True, passes_sequences=True)
PASCAL = Language("pascal", True, 32)
C = Language("c", False, 32, passes_sequences=True, addresses_bytes=True)
LANGUAGES = {language.name: language for language in (FLOW, FORTRAN, PASCAL, C)}


@dataclass(frozen=True, eq=False, repr=False)
class Procedure(Displayed):
    """A control flow graph, entered at its first block, and the variables that it declares.

    >>> from aliasflow.cfg import Primitive
    >>> Procedure("p", blocks=(Primitive("only", (Exit("fail"),)),)).exits
    ('return', 'fail')
    """

    name: str
    formals: tuple[Variable, ...] = ()
    locals: tuple[Variable, ...] = ()
    blocks: tuple[Block, ...] = ()
    parent: str | None = None
    """The procedure that encloses it, whose variables it can name."""
    main: bool = False
    """The program starts here, and ends when this returns."""
    public: bool = False
    """Code that is not in the program may call it."""
    external: bool = False
    """It has no source. Its blocks state what is assumed of it."""
    synonyms: tuple[tuple[str, Variable], ...] = ()
    """Further names that it has for variables: in COMMON, from a module, by EQUIVALENCE."""
    overlaps: tuple[tuple[Variable, Variable], ...] = ()
    """Local aliasing: pairs of variables that may share storage however it is called."""
    language: Language = FLOW
    position: Position = NOWHERE

    def __repr__(self) -> str:
        return f"<procedure {self.name}({', '.join(formal.name for formal in self.formals)})>"

    @property
    def variables(self) -> tuple[Variable, ...]:
        """Its formals, then its locals."""
        return self.formals + self.locals

    @cached_property
    def names(self) -> Mapping[str, Variable]:
        """The variable behind each name that it declares: plain, qualified, or a synonym."""
        names = dict(self.synonyms)
        for variable in self.variables:
            names[variable.name] = names[variable.qualified_name] = variable
        return names

    @cached_property
    def spellings(self) -> Mapping[Variable, str]:
        """The first synonym that it has for each variable that has one."""
        return {variable: name for name, variable in reversed(self.synonyms)}

    @cached_property
    def index(self) -> Mapping[Label, int]:
        """Where in `blocks` each label is."""
        return {block.label: index for index, block in enumerate(self.blocks)}

    @cached_property
    def calls(self) -> tuple[Call, ...]:
        """Its call blocks."""
        return tuple([block for block in self.blocks if isinstance(block, Call)])

    @cached_property
    def places(self) -> Mapping[Variable, Collection[Variable]]:
        """For each variable, the places in it that its blocks name."""
        return places_named(self.blocks)

    @cached_property
    def ends(self) -> tuple[Exit, ...]:
        """The targets that leave it, `STOP` among them, in the order of their first mention."""
        targets = chain.from_iterable(map(all_targets, self.blocks))
        return tuple({target: None for target in targets if isinstance(target, Exit)})

    @cached_property
    def exits(self) -> tuple[str, ...]:
        """`"return"`, and the named exits that its blocks mention."""
        return tuple(dict.fromkeys([RETURN.name, *(at.name for at in self.ends if at != STOP)]))

    def locate(self, place: object) -> range:
        """The indices of the blocks that make up the statement at a place.

        A place is a label, or else a source line: `12`, `":12"` or `"file.f:12"`.
        """
        if place in self.index:
            first = self.index[place]
            if place == default_label(first):
                return range(first, first + 1)
        else:
            first = self._first_at_line(place)
        # A front end turns one statement into several blocks, and labels only the first.
        line, end = self.blocks[first].position[:2], first + 1
        while line[1] and end < len(self.blocks) and self.blocks[end].position[:2] == line:
            if self.blocks[end].label != default_label(end):
                break
            end += 1
        return range(first, end)

    def has_place(self, place: object) -> bool:
        """Whether `locate` finds a statement at a place."""
        try:
            return bool(self.locate(place))
        except InputError:
            return False

    def _first_at_line(self, place: object) -> int:
        file, _, digits = str(place).rpartition(":")
        if not (digits.isdecimal() and len(digits) <= _LINE_DIGITS):
            raise unknown_name("label", place, self.index, within=self.name)
        line, ending = int(digits), PurePath(file).parts
        lines: dict[int, int] = {}
        for index, block in enumerate(self.blocks):
            if not ending or PurePath(block.position.file).parts[-len(ending) :] == ending:
                lines.setdefault(block.position.line, index)
        lines.pop(0, None)
        if line in lines:
            return lines[line]
        message = f"no label or statement at {place!r} in {self.name}"
        if lines:
            message += f"; the nearest is on line {min(lines, key=lambda at: abs(at - line))}"
        raise InputError(message)
