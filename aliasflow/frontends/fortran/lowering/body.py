"""The state of one procedure's translation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from aliasflow.cfg import (
    NEXT,
    RETURN,
    Assembler,
    Assign,
    Block,
    Branch,
    Expression,
    Mark,
    Notice,
    Part,
    Primitive,
    Reference,
    Role,
    Variable,
)
from aliasflow.cfg.assembler import Destination
from aliasflow.cfg.blocks import primitive_fields
from aliasflow.cfg.expressions import (
    leaves_of,
    shallow_references,
    shape_of_reference,
    subscripts_of,
    variables_read,
)
from aliasflow.frontends.fortran.lowering.steps import CallStep, PendingCall, lay, lay_in_any_order
from aliasflow.frontends.fortran.lowering.values import as_declared, variable_of
from aliasflow.frontends.fortran.names.intrinsics import LIBRARY_PREFIXES
from aliasflow.frontends.fortran.names.linker import UnitLinker
from aliasflow.frontends.fortran.names.symbols import (
    NOTHING,
    PROCEDURE,
    Namelist,
    Routine,
    ScopingUnit,
    Symbol,
    Value,
)
from aliasflow.frontends.fortran.names.variables import Allocator
from aliasflow.frontends.fortran.syntax.nodes import Begin, Goto, Syntax, operand_names


class Construct(NamedTuple):
    begin: Begin
    scope: ScopingUnit
    cycle: Mark
    exit: Mark
    results: list[Value]
    """As `Emitter.results`, for its first statement and its clauses."""


@dataclass(slots=True)
class Translation:
    """What the translations of all procedures share."""

    linker: UnitLinker
    quiet: set[str] = field(default_factory=set)
    """The functions that change nothing but their result, so that their order does not matter."""
    assumed: dict[Routine, None] = field(default_factory=dict)
    """The interfaces that are called and have no source."""
    lacks_source: bool = False
    addressed: dict[Variable, None] = field(default_factory=dict)
    """The variables whose address LOC or C_LOC takes."""
    never_killed: set[Variable] = field(default_factory=set)
    """The variables of which a thread or a device has a copy while other code names them."""
    _formulas: dict[Syntax, int] = field(default_factory=dict)

    def formula(self, syntax: Syntax) -> int:
        """The `Operation.formula` of an expression."""
        return self._formulas.setdefault(syntax, len(self._formulas) + 1)


class Emitter:
    """Lays down one procedure's blocks. Function calls wait for the block that needs them."""

    def __init__(self, routine: Routine, translation: Translation) -> None:
        self.routine, self.translation = routine, translation
        self.linker, self.globals = translation.linker, translation.linker.globals
        self.scope, self.position = routine.scope, routine.position
        self.code = Assembler()
        self.marks: dict[str, Mark] = defaultdict(Mark)
        self.constructs: list[Construct] = []
        self.steps: list[CallStep] = []
        self.reads: list[Expression] = []
        """What locates the operands, where their form in the model cannot say it."""
        self.results: list[Value] = []
        """The results of derived types that functions have given the statement in hand."""
        self.optional = False
        """The waiting calls may be left out, as operands of .AND. and .OR. are."""
        self.masked: list[Variable] | None = None
        """Within a WHERE, the variables that it has assigned."""
        self.copied: list[Variable] = []
        """The arguments of the statement in hand that may be copied in, and back afterwards."""
        self.formula_depth = self.expanded = 0
        """How deeply statement functions are being expanded, and how many have been."""
        self._allocator = Allocator(routine.scope, self.globals)

    @cached_property
    def operands(self) -> set[str]:
        """The names that are operands in the statements that were understood."""
        return {name for _, _, at in self.routine.scope.unit.body for name in operand_names(at)}

    @cached_property
    def assigned_labels(self) -> tuple[str, ...]:
        """The executable statements that ASSIGN statements name."""
        unit = self.routine.scope.unit
        jumps = [at for _, _, at in unit.body if isinstance(at, Goto) and at.kind == "assign"]
        return tuple(jump.labels[0] for jump in jumps if jump.labels[0] in unit.labels)

    @contextmanager
    def inner_scope(self, host: ScopingUnit | None = None) -> Iterator[ScopingUnit]:
        """Work in a new scope, within the present one or some other."""
        outer, self.scope = self.scope, (host or self.scope).inner()
        yield self.scope
        self.scope = outer

    def find(self, name: str) -> Symbol | None:
        """What a name means here, if it is declared."""
        symbol = self.scope.symbols.get(name)
        if symbol is None and isinstance(symbol := self.scope.visible(name, name), Value):
            self.routine.known_as.setdefault(name, symbol)
        return symbol

    def undeclared(self, name: str) -> Value:
        """Declare a variable by its first use."""
        if name.startswith("ieee_") or (
            name.startswith(LIBRARY_PREFIXES) and self._is_untyped(name)
        ):
            return Value(NOTHING)
        if self._is_untyped(name):
            if not self.globals.has_unseen(name):
                cause = f"{name} is not declared, so it may stand for anything"
                self.warn(f"{cause}; if it is a macro, define it with -D")
            value = self.globals.unseen(name, "", self.position)
        elif self.scope.missing is None:
            value = self._allocator.implicit(name, self.position)
        else:
            value = self.globals.unseen(name, self.scope.missing, self.position)
        self.routine.scope.symbols[name] = value
        return value

    def _is_untyped(self, name: str) -> bool:
        return self.scope.missing is None and self.scope.implicit.get(name[0], True) is None

    def temporary_for(self, value: Value) -> Variable:
        """A new local that can hold a value."""
        if value.type == PROCEDURE:
            return self.routine.temporary("proc")
        scalar = value.rank == 0 and value.type.base not in ("character", "derived")
        return self.routine.temporary(value.type.spelling, aggregate=not scalar)

    def members(self, group: Namelist) -> list[Value]:
        """The variables of a NAMELIST group."""
        found = [group.scope.find(name) or self.undeclared(name) for name in group.members]
        return [symbol for symbol in found if isinstance(symbol, Value)]

    def target(self, value: Value) -> Value:
        """A value, or what it points to."""
        if value.pointer is None:
            return value
        self.reads.append(value.pointer)
        return value._replace(pointer=None)

    def written(self, value: Value) -> Value:
        """As `target`, where it may be written. A caller sees a change in a pointer argument."""
        if (holder := value.pointer) is None:
            if value.dynamic:
                self.reads.append(
                    shape_of_reference(value.expression)
                )  # a write needs the allocation
            return as_declared(value)
        if isinstance(holder, Variable) and (holder.by_reference or value.type.base == "unseen"):
            self.globals.expose(holder)
        return self.target(value)

    def escape(self, value: Value) -> None:
        """Note that a pointer may be made to a value."""
        variable = variable_of(value._replace(pointer=None))
        if variable is not None and variable in self.globals.targets:
            self.globals.expose(variable)

    def warn(self, message: str) -> None:
        self.linker.notices.append(Notice(message, self.position))

    def unknown_call(self, arguments: Iterable[Expression], words: Sequence[str] = ()) -> None:
        """Wait to call unknown code, which may then go wherever a statement's `words` allow."""
        self.translation.lacks_source = True
        to: list[Destination] = [NEXT]
        to += (self.marks[word] for word in words if word in self.routine.scope.unit.labels)
        if "return" in words:
            to.append(RETURN)
        if "exit" in words or "cycle" in words:
            to += (mark for around in self.constructs for mark in (around.cycle, around.exit))
        self.steps.append(CallStep((PendingCall(arguments=tuple(arguments), to=tuple(to)),)))

    def primitive(
        self,
        uses: Iterable[Expression] = (),
        defines: Iterable[Reference] = (),
        may_define: Iterable[Reference] = (),
        to: Sequence[Destination] = (NEXT,),
        **marks: object,
    ) -> None:
        read, certain = shallow_references([*uses, *self.reads]), dict.fromkeys(defines)
        self.reads = []
        possible = [reference for reference in may_define if reference not in certain]
        self.flush(read)
        self._add(Primitive, to, **primitive_fields(read, certain, possible), **marks)

    def assign(self, destination: Reference, value: Expression, **marks: bool) -> None:
        if self.steps or self.reads:
            self.flush([value, *(subscripts_of(destination) if type(destination) is Part else ())])
        self._add(Assign, (NEXT,), destination=destination, value=value, **marks)

    def branch(self, test: Expression, to: tuple[Destination, Destination]) -> None:
        self.flush([test])
        self._add(Branch, to, test=test)

    def call(self, step: CallStep) -> None:
        """Lay down a call that is a statement."""
        self.flush(step.evaluated if self.steps else ())
        if step.repeats:
            lay_in_any_order(self.code, [step], self.position)
        else:
            lay(self.code, step, self.position)

    def flush(self, operands: Sequence[Expression] = ()) -> None:
        """Lay down the waiting calls and reads, for a block that reads `operands`."""
        if self.steps:
            self._lay_waiting(operands)
            self.steps, self.optional = [], False
        if self.reads:
            reads, self.reads = shallow_references(self.reads), []
            self._add(Primitive, (NEXT,), **primitive_fields(reads, (), ()))

    def _add(self, kind: Callable[..., Block], to: Sequence[Destination], **fields: Any) -> None:
        self.code.add(kind, to=to, position=self.position, **fields)

    def _lay_waiting(self, operands: Sequence[Expression]) -> None:
        steps, quiet = self.steps, self.translation.quiet
        if all(quiet.issuperset(call.callees) for step in steps for call in step.options):
            for step in steps:
                lay(self.code, step, self.position)
            return
        passed = {leaf for step in steps for leaf in leaves_of(step.arguments)}
        early = [at for at in variables_read(*operands, *self.reads) if self._shares(at, passed)]
        lay_in_any_order(self.code, steps, self.position, tuple(early), optional=self.optional)

    def _shares(self, variable: Variable, passed: Container[Expression]) -> bool:
        """Whether a callee may be able to change a variable."""
        routine = self.routine
        if variable.role is Role.TEMPORARY:
            return variable in self.globals.targets
        if variable.role is not Role.LOCAL or variable.owner != routine.name or variable in passed:
            return True
        reachable = routine.overlaps or routine.scope.unit.contained
        pointed_to = variable in self.globals.targets or variable in self.globals.exposed
        return bool(reachable) or pointed_to
