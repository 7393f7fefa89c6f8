"""Gathers statements into program units, and refuses a file whose structure is broken."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from aliasflow.cfg import InputError, Notice, Position, limits
from aliasflow.frontends.fortran.syntax.directives import parse_directive
from aliasflow.frontends.fortran.syntax.expressions import TooDeepError
from aliasflow.frontends.fortran.syntax.headers import parse_header
from aliasflow.frontends.fortran.syntax.nodes import (
    CONDITIONAL,
    Begin,
    Clause,
    Declaration,
    End,
    Executable,
    Group,
    Guard,
    Header,
    Leave,
    Marker,
    Specification,
    Statement,
    TypeDefinition,
    Unread,
    UnreadableError,
)
from aliasflow.frontends.fortran.syntax.statements import (
    Parsed,
    begins_action,
    parse_statement,
    unread_statement,
)
from aliasflow.frontends.fortran.syntax.units import Line, ProgramUnit, leaves, unread_notice
from aliasflow.frontends.fortran.text.builds import DIRECTIVE
from aliasflow.frontends.fortran.text.forms import SourceStatement, unmasked

_ENDED_BY = {"while": "do", "concurrent": "do", "selecttype": "select"}
# Without its blanks, `REALTYPE x` would declare `typex`.
_MACRO_TYPE = re.compile(
    r"\s*(?:real|integer|logical|complex|character|byte)\w+(?:\s+[a-z]|.*::)", re.IGNORECASE
)
_SHARING_STORAGE = ("common", "equivalence", "save", "data")
_MODULES = ("module", "submodule")


@dataclass(slots=True, eq=False)
class _Open:
    """A unit whose END is still to come."""

    unit: ProgramUnit
    constructs: list[tuple[Position, Begin]] = field(default_factory=list)
    blocks: list[ProgramUnit] = field(default_factory=list)
    jumps: list[tuple[Position, str]] = field(default_factory=list)
    contains: bool = False
    group: tuple[Position, Marker | TypeDefinition] | None = None
    """The interface block, enumeration or type definition that is being read."""
    members: list[Declaration | Group] = field(default_factory=list)
    builds: str = ""
    """As `Guard.builds`, if only some builds have the unit."""

    @property
    def scope(self) -> ProgramUnit:
        return self.blocks[-1] if self.blocks else self.unit

    @property
    def in_interface(self) -> bool:
        opening = self.group and self.group[1]
        return isinstance(opening, Marker) and opening.kind != "enum"


class UnitBuilder:
    """Builds the units of one file."""

    def __init__(self) -> None:
        self.units: list[ProgramUnit] = []
        self.unread: list[Notice] = []
        self._open: list[_Open] = []
        self._previous = Position()
        self._loose_include: Position | None = None
        """A missing include after the last unit. It may begin a main program with no heading."""

    def read(self, statements: Iterable[SourceStatement]) -> None:
        """Take in all of a file's statements."""
        for position, label, spaced in statements:
            self.take(position, label, spaced)
        self.finish()

    def take(self, position: Position, label: str, spaced: str, builds: str = "") -> None:
        """Take in a statement. It is in all builds, unless `builds` says as a `Guard` does."""
        text = "".join(spaced.split()).lower()
        try:
            if text.startswith(DIRECTIVE):
                self._take_directive(position, text)
                return
            self._take(position, label, spaced, text, builds)
        except TooDeepError:
            raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, position) from None
        self._previous = position

    def take_either(self, position: Position, label: str, versions: Sequence[str]) -> None:
        """Take in the first line of a construct that the builds spell differently."""
        top = self._open[-1] if self._open else self._begin_main(position)
        text = "".join(versions[0].split()).lower()
        self.unread.append(unread_notice("this statement: it differs between builds", position))
        statements = unread_statement(" ".join(versions), text).statements
        self._take_parsed(top, position, label, statements)

    def finish(self) -> None:
        """Say that the file is over."""
        if self._open:
            unit = self._open[-1].unit
            raise InputError(f"{unit.header.kind} {unit.header.name} has no END", unit.position)

    def _take_directive(self, position: Position, text: str) -> None:
        directive = parse_directive(text.removeprefix(DIRECTIVE))
        if not self._open and "parallel" in text:
            self._begin_main(position)
        if not self._open or self._open[-1].contains or self._open[-1].group:
            return
        if isinstance(directive, Group):
            self._open[-1].scope.specification.append((position, directive))
        else:
            self._open[-1].unit.body.append((position, "", directive))

    def _take(self, position: Position, label: str, spaced: str, text: str, builds: str) -> None:
        top = self._open[-1] if self._open else None
        if top is None or top.contains or (top.group and top.in_interface):
            if header := self._header(text, top):
                if builds and top and header.name in (at.header.name for at in top.unit.contained):
                    raise InputError(f"{header.name} has a body for each build", position)
                self._begin_unit(header, position).builds = builds
                return
            if text.startswith("include'") and top is None:
                self._loose_include = position
                return
        parsed = self._parse(position, spaced, text, top)
        top = top or self._begin_main(position)
        if parsed.applied and not any(_binds_names(begin) for _, begin in top.constructs):
            top.scope.applied |= parsed.applied
        if parsed.labels:
            top.jumps += [(position, target) for target in parsed.labels]
        if builds in ("", top.builds):
            self._take_parsed(top, position, label, parsed.statements)
            return
        body, first = top.unit.body, len(top.unit.body)
        self._take_parsed(top, position, label, tuple(map(_uncertain, parsed.statements)))
        if len(body) > first and top in self._open:
            body.insert(first, (position, "", Guard(builds, len(body) - first)))

    def _header(self, text: str, top: _Open | None) -> Header | None:
        if top is not None and text.startswith("moduleprocedure"):
            name = text.removeprefix("moduleprocedure")
            return None if top.group else Header("procedure", name, prefixes=frozenset(["module"]))
        if top is None and text.startswith("module") and text[6:].replace("_", "").isalnum():
            return Header("module", text.removeprefix("module"))
        header = parse_header(text)
        allowed = header and (header.kind in ("subroutine", "function") or top is None)
        return header if header and allowed and header.kind != "entry" else None

    def _parse(self, position: Position, spaced: str, text: str, top: _Open | None) -> Parsed:
        try:
            parsed = parse_statement(text)
            if _MACRO_TYPE.match(spaced) and isinstance(parsed.statements[0], Declaration):
                raise UnreadableError("its type is unknown; if that is a macro, define it with -D")
        except UnreadableError as error:
            self._refuse_header(text, top, position)
            shown = unmasked(" ".join(spaced.split()))
            shown = repr(shown if len(shown) < 50 else shown[:47] + "...")
            if top is None or top.contains or top.in_interface:
                raise InputError(f"a program unit is expected, not {shown}", position) from None
            top.scope.incomplete |= text.startswith(_SHARING_STORAGE) or _may_declare(text, top)
            self.unread.append(unread_notice(f"{shown}: {error}", position))
            return unread_statement(spaced, text)
        if "function" in text and top and top.unit.body and not top.blocks:
            self._refuse_header(text, top, position)
        return parsed

    def _refuse_header(self, text: str, top: _Open | None, position: Position) -> None:
        if top is not None and (header := parse_header(text)):
            outer = top.unit.header
            message = f"{header.kind} {header.name} begins before the END of {outer.name}"
            raise InputError(message, position)

    def _begin_unit(self, header: Header, position: Position) -> _Open:
        if len(self._open) >= limits.NESTING_DEPTH:
            raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, position)
        names = [name for name in (*header.dummies, header.result) if name not in "*"]
        if len(set(names)) < len(names):
            raise InputError(f"{header.name} lists an argument twice", position)
        host = self._open[-1] if self._open else None
        if host and host.group and host.group[1][0] == "abstract":
            header = header._replace(prefixes=header.prefixes | {"abstract"})
        unit = ProgramUnit(header, position, after=self._previous)
        if host is None:
            self.units.append(unit)
        elif host.group:
            host.scope.interfaces.append(unit)
            host.members.append(Group("moduleprocedure", "", (header.name,)))
        else:
            host.unit.contained.append(unit)
        self._open.append(_Open(unit))
        self._loose_include = None
        return self._open[-1]

    def _begin_main(self, position: Position) -> _Open:
        include = self._loose_include
        top = self._begin_unit(Header("program", "main"), position)
        if include is not None:
            self._place(top, include, "", Marker("include"))
        return top

    def _take_parsed(
        self, top: _Open, position: Position, label: str, statements: tuple[Statement, ...]
    ) -> None:
        if label in top.unit.labels:
            raise InputError(f"label {label} is defined twice", position)
        for index, statement in enumerate(statements):
            self._place(top, position, "" if index else label, statement)
        while label and top.constructs and top.constructs[-1][1].last_label == label:
            self._place(top, position, "", End("do"))

    def _place(self, top: _Open, position: Position, label: str, statement: Statement) -> None:
        if top.group is not None:
            self._place_in_group(top, position, statement)
        elif type(statement) is End and not top.constructs:
            self._end_unit(top, (position, label, statement))
        elif top.contains:
            if statement != Marker("include"):
                raise InputError("a procedure is expected after CONTAINS", position)
        elif isinstance(statement, Executable):
            self._execute(top, position, label, statement)
        elif isinstance(statement, Unread) or statement == Marker("include"):
            assert isinstance(statement, Unread | Marker)
            top.scope.incomplete |= type(statement) is Marker or top.unit.header.kind in _MODULES
            _append(top.unit, (position, label, statement))
        elif isinstance(statement, Header):
            top.unit.entries.append((position, statement))
            top.unit.body.append((position, "", statement))
        elif statement == Marker("contains"):
            top.contains = True
        elif isinstance(statement, Marker | TypeDefinition):
            _drop_includes(top.unit)
            top.group, top.members = (position, statement), []
        else:
            if top.scope.incomplete and not _is_data(statement):
                _drop_includes(top.unit)
            top.scope.specification.append((position, statement))

    def _place_in_group(self, top: _Open, position: Position, statement: Statement) -> None:
        assert top.group is not None
        start, opening = top.group
        kind = "type" if isinstance(opening, TypeDefinition) else opening.kind
        if isinstance(statement, Declaration | Group):
            top.members.append(statement)
        elif type(statement) is End and statement.kind == kind.replace("abstract", "interface"):
            top.group = None
            top.scope.specification += [(start, item) for item in _closed(opening, top.members)]
        elif isinstance(statement, Unread | Marker):
            top.members.append(
                Group("contains" if statement[0] == "contains" else "unread", "", ())
            )
        else:
            raise InputError(f"the {kind.upper()} on line {start.line} has no END", position)

    def _execute(self, top: _Open, position: Position, label: str, statement: Executable) -> None:
        if top.unit.header.kind in (*_MODULES, "blockdata"):
            raise InputError(f"a {top.unit.header.kind} cannot have this statement", position)
        _append(top.unit, (position, label, statement))
        if type(statement) is Begin:
            if len(top.constructs) >= limits.NESTING_DEPTH:
                raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, position)
            top.constructs.append((position, statement))
            if statement.kind == "block":
                top.blocks.append(ProgramUnit(Header("block", statement.name), position))
                top.unit.body.append((position, "", top.blocks[-1]))
        elif type(statement) is End:
            _check_within(top, statement.kind, position)
            if top.constructs.pop()[1].kind == "block":
                top.blocks.pop()
        elif type(statement) is Clause:
            _check_within(top, statement.kind, position)
        elif type(statement) is Leave and not any(
            leaves(statement, at) for _, at in top.constructs
        ):
            where = f"construct {statement.construct}" if statement.construct else "loop"
            raise InputError(f"this {statement.kind.upper()} is in no {where}", position)

    def _end_unit(self, top: _Open, line: tuple[Position, str, End]) -> None:
        position, _, end = line
        header = top.unit.header
        if end.kind not in ("", header.kind):
            message = f"END {end.kind.upper()} closes nothing: {header.kind} {header.name} is open"
            raise InputError(message, position)
        _append(top.unit, line)
        for place, label in top.jumps:
            if label not in top.unit.labels:
                raise InputError(f"no executable statement has the label {label}", place)
        self._open.pop()


def _binds_names(construct: Begin) -> bool:
    return construct.kind in ("associate", "selecttype")


def _uncertain(statement: Statement) -> Statement:
    """A statement of some builds only. What it declares may be otherwise in the others."""
    if isinstance(statement, Declaration) and (
        statement.type or "parameter" in statement.attributes
    ):
        return statement._replace(attributes=statement.attributes | {CONDITIONAL})
    return statement


def _is_data(statement: Statement) -> bool:
    return isinstance(statement, Declaration) and "data" in statement.attributes


def _drop_includes(unit: ProgramUnit) -> None:
    """The missing includes just before a declaration can hold no executable statement."""
    while unit.body and unit.body[-1][1:] == ("", Marker("include")):
        unit.body.pop()


def _append(unit: ProgramUnit, line: Line) -> None:
    unit.body.append(line)
    if line[1]:
        unit.labels.add(line[1])


def _check_within(top: _Open, kind: str, position: Position) -> None:
    if not top.constructs:
        raise InputError(f"this statement belongs to no {kind.upper()} construct", position)
    start, begin = top.constructs[-1]
    expected = _ENDED_BY.get(begin.kind, begin.kind)
    if kind != expected:
        end = f"label {begin.last_label}" if begin.last_label else f"END {expected.upper()}"
        message = f"the {expected.upper()} on line {start.line} needs its {end} before this"
        raise InputError(message, position)


def _closed(
    opening: Marker | TypeDefinition, members: list[Declaration | Group]
) -> list[Specification]:
    """What a type definition, an enumeration or an interface block declares."""
    if isinstance(opening, TypeDefinition):
        return [opening._replace(members=tuple(members))]
    listed = [item for member in members if type(member) is Declaration for item in member[2]]
    if opening.kind == "enum":
        return [Declaration(None, frozenset(["enumerator"]), tuple(listed))]
    names = [name for member in members if isinstance(member, Group) for name in member.members]
    specifics = (*names, *(declarator.name for declarator in listed))
    return [Group("generic", opening.name, specifics)] if opening.name else []


def _may_declare(text: str, top: _Open) -> bool:
    """Whether an unread statement may give a name its type or its shape."""
    is_early = all(isinstance(one, Unread | Marker) for _, _, one in top.scope.body)
    return is_early and ("::" in text or not begins_action(text))
