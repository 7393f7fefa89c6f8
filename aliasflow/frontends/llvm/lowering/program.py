"""Translates all the functions of some modules, and makes one program of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from aliasflow.cfg import (
    Label,
    Part,
    Procedure,
    Program,
    Role,
    Variable,
    base_of,
    references_read,
    references_written,
)
from aliasflow.cfg.places import constant_bytes
from aliasflow.cfg.procedure import C
from aliasflow.fixpoint import CallGraph, SummaryTable
from aliasflow.frontends.llvm import library
from aliasflow.frontends.llvm.frames import FunctionFrame
from aliasflow.frontends.llvm.linking import Datum, FunctionDefinition, ModuleLinker
from aliasflow.frontends.llvm.lowering.body import FunctionBody
from aliasflow.frontends.llvm.lowering.calls import FixedAccess, WholeProgram
from aliasflow.frontends.llvm.lowering.function import FunctionLowering
from aliasflow.frontends.llvm.lowering.variables import GlobalVariables
from aliasflow.frontends.llvm.pointers import HEAP, NO_OBJECT, PointerSummary, PointsTo
from aliasflow.frontends.llvm.syntax.instructions import CALLS, Instruction
from aliasflow.frontends.llvm.syntax.module import IrModule, is_internal
from aliasflow.frontends.llvm.syntax.text import IrValue, globals_in
from aliasflow.frontends.llvm.syntax.types import is_pointer


def link(modules: Sequence[IrModule]) -> Program:
    """The program that some modules make up."""
    return Translator(modules).program()


class Provenance(NamedTuple):
    """Where the parts of a procedure come from."""

    parameters: dict[Variable, IrValue]
    instructions: dict[Label, Instruction | None]


class Translator:
    """Each stage goes through all the functions, since the next needs to know of them all.

    Modules that are `for_rewriting` may be linked with more code, even if they have `main`.
    """

    def __init__(self, modules: Sequence[IrModule], *, for_rewriting: bool = False) -> None:
        self._for_rewriting = for_rewriting
        self.provenance: dict[str, Provenance] = {}
        self.linker = linker = ModuleLinker(modules)
        self.frames = {one.name: FunctionFrame(one, linker) for one in linker.definitions}
        self._initial = list(self._named_by_initial_values(modules))
        opcodes, lacks_source, callees = set[str](), False, dict[str, list[str]]()
        for name, frame in self.frames.items():
            instructions = [one for block in frame.blocks for one in block]
            opcodes.update(one.opcode for one in instructions)
            targets = [frame.target(one) for one in instructions if one.opcode in CALLS]
            callees[name] = [one.name for target in targets for one in target.definitions]
            lacks_source |= any(
                target.name and not (target.definitions or target.known) for target in targets
            )
        self._is_open = for_rewriting or lacks_source or "main" not in self.frames
        jumps = not linker.declared.isdisjoint((*library.JUMPING, *library.MARKING))
        self._whole = WholeProgram(
            linker, jumps or not opcodes.isdisjoint(("invoke", "resume", "?")), {}
        )
        self._globals = GlobalVariables(linker.data, is_open=self._is_open)
        self.points: dict[str, PointsTo] = {}
        self._graph = CallGraph(callees)
        self._summaries = SummaryTable(self._graph, lambda _: PointerSummary(), self._summarise)

    def _named_by_initial_values(self, modules: Sequence[IrModule]) -> Iterator[Datum]:
        """The globals whose addresses others start out with. Any code may call such a function."""
        for module in modules:
            for name in (
                name for data in module.globals.values() for name in globals_in(data.initial)
            ):
                for definition in self.linker.functions(module, name):
                    definition.is_address_taken = True
                if datum := self.linker.datum(module, name):
                    datum.is_plain = False
                    yield datum

    def _summarise(self, name: str) -> PointerSummary:
        self.points[name] = PointsTo(
            self.frames[name], self.linker, lambda callee: self._summaries[callee.name]
        )
        return self._summaries[name].joined(self.points[name].summary)

    def program(self) -> Program:
        """The program, without the compiler's own functions whose calls could be spelt out."""
        procedures: dict[str, Procedure] = {}
        escaped = dict.fromkeys(self._initial)
        for name in self._graph.order:
            self._summaries[name]
            definition = self.frames[name].definition
            procedures[name] = self._procedure(definition)
            escaped.update(
                (base.origin, None)
                for base in self.points[name].escaped
                if isinstance(base.origin, Datum)
            )
            if (
                definition.is_the_compilers
                and (accesses := _fixed_accesses(procedures[name])) is not None
            ):
                self._whole.inlined[definition] = accesses
                del procedures[name]
        heap = self._globals.heap
        overlaps = [
            (variable, heap)
            for datum, variable in self._globals.items()
            if datum in escaped
            or not datum.data.initial
            or (self._is_open and not is_internal(datum.data.linkage))
        ]
        files = {
            module: number
            for number, module in enumerate(
                dict.fromkeys(one.module for one in self.linker.definitions)
            )
        }
        written = sorted(
            self.linker.definitions,
            key=lambda one: (files[one.module], one.position, one.function.lines.start),
        )
        listed = (procedures[one.name] for one in written if one.name in procedures)
        return Program(listed, [*self._globals.values(), heap], overlaps, self.linker.notices)

    def _procedure(self, definition: FunctionDefinition) -> Procedure:
        frame, points = self.frames[definition.name], self.points[definition.name]
        body = FunctionBody(frame, points, self._globals)
        blocks = (lowering := FunctionLowering(body, self._whole)).blocks()
        if self._for_rewriting:
            self.provenance[definition.name] = Provenance(
                {
                    body.variables.named[one.value]: one
                    for one in frame.function.parameters
                    if is_pointer(one.type)
                },
                {
                    block.label: one
                    for block, one in zip(blocks, lowering.instructions, strict=False)
                },
            )
        own = {
            body.variables.of(base)
            for base in points.escaped - {HEAP, NO_OBJECT}
            if isinstance(base.origin, str)
        }
        escaped = [
            (one, self._globals.heap)
            for one in (*body.variables.formals, *body.variables.locals)
            if one in own
        ]
        is_shared = not is_internal(definition.function.linkage)
        is_main = is_shared and definition.function.name == "@main"
        in_header = (
            definition.module.file.lower().endswith(".h") and not definition.is_the_compilers
        )
        return Procedure(
            definition.name,
            tuple(body.variables.formals),
            tuple(body.variables.locals),
            blocks,
            main=is_main,
            public=definition.is_address_taken
            or in_header
            or (is_shared and self._is_open and (self._for_rewriting or not is_main)),
            overlaps=_closed(body.overlaps, escaped),
            language=C,
            position=definition.position,
        )


_Pairs = Sequence[tuple[Variable, Variable]]


def _closed(shared: _Pairs, escaped: _Pairs) -> tuple[tuple[Variable, Variable], ...]:
    """A temporary that stands for one of several objects overlaps all that any of them does."""
    meeting: dict[Variable, list[Variable]] = {}
    for one, other in (*shared, *escaped, *((heap, one) for one, heap in escaped)):
        meeting.setdefault(other, []).append(one)
    further = ((temporary, other) for temporary, one in shared for other in meeting[one])
    return tuple(
        dict.fromkeys(pair for pair in (*shared, *escaped, *further) if pair[0] is not pair[1])
    )


def _fixed_accesses(procedure: Procedure) -> list[FixedAccess] | None:
    """All that a procedure does for its caller, if that is a straight run of loads and stores."""
    accesses: list[FixedAccess] = []
    if (
        procedure.calls
        or procedure.overlaps
        or procedure.public
        or any(len(block.targets) > 1 for block in procedure.blocks)
    ):
        return None
    for block in procedure.blocks:
        for is_write, references in (
            (False, references_read(block)),
            (True, references_written(block)),
        ):
            for reference in references:
                variable = base_of(reference)
                if variable.owner is None or variable.role is Role.REFERENCE:
                    span = (
                        constant_bytes(reference)
                        if isinstance(reference, Part) and len(reference.selectors) == 1
                        else None
                    )
                    if span is None or variable.owner is None:
                        return None
                    accesses.append(FixedAccess(procedure.formals.index(variable), span, is_write))
    # The load of a function that also stores would have to be kept in order.
    is_mixed = len({access.is_write for access in accesses}) > 1
    return (
        None
        if is_mixed
        or any(
            formal.aggregate and formal.role is not Role.REFERENCE for formal in procedure.formals
        )
        else accesses
    )
