"""Translates all the procedures of some files, and makes one program of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from aliasflow.cfg import (
    RETURN,
    STOP,
    UNKNOWN,
    Assembler,
    Block,
    Call,
    Exit,
    Intent,
    Notice,
    Part,
    Primitive,
    Procedure,
    Program,
    Role,
    Variable,
    base_of,
)
from aliasflow.cfg.procedure import FORTRAN
from aliasflow.fixpoint import closure
from aliasflow.frontends.fortran.lowering.body import Translation
from aliasflow.frontends.fortran.lowering.statements.directives import without_kills
from aliasflow.frontends.fortran.lowering.statements.sequence import lower
from aliasflow.frontends.fortran.lowering.values import variable_of
from aliasflow.frontends.fortran.names.linker import UnitLinker
from aliasflow.frontends.fortran.names.storage import Globals
from aliasflow.frontends.fortran.names.symbols import Indirect, Routine, Symbol, Value
from aliasflow.frontends.fortran.syntax.files import SourceFile


def link(files: Sequence[SourceFile]) -> Program:
    """The program that some parsed files make up."""
    linker = UnitLinker([unit for file in files for unit in file.units])
    translation = Translation(linker)
    blocks = _lower_all(translation)
    if undone := translation.never_killed:
        blocks = {at: tuple(without_kills(block, undone) for block in blocks[at]) for at in blocks}
    for variable in _with_their_arguments(translation.addressed, blocks):
        linker.globals.expose(variable)
    global_overlaps = linker.globals.overlaps()
    globals = list(linker.globals)
    exposed = defaultdict(list)
    for variable in linker.globals.exposed:
        exposed[variable.owner].append((variable, linker.globals.heap))
    has_main = any(routine.header.kind == "program" for routine in linker.routines)
    is_open = translation.lacks_source or not has_main
    namesakes = Counter(variable.name for variable in globals)
    blocks |= {interface: _assumed(interface, linker.globals) for interface in translation.assumed}
    procedures = [
        Procedure(
            routine.name,
            tuple(routine.formals),
            tuple(routine.locals.values()),
            blocks[routine],
            parent=routine.host.name if routine.host else None,
            main=routine.header.kind == "program",
            public=_is_public(routine, linker, is_open),
            external=routine.is_interface,
            synonyms=() if routine.is_interface else tuple(_synonyms(routine, namesakes)),
            overlaps=(*routine.overlaps, *exposed[routine.name]),
            language=FORTRAN,
            position=routine.position,
        )
        for routine in (*linker.routines, *translation.assumed)
    ]
    notices = sorted(_missing_includes(files), key=lambda notice: notice.position)
    notices += [notice for file in files for notice in file.notices] + linker.notices
    return Program(procedures, globals, global_overlaps, dict.fromkeys(notices))


def _missing_includes(files: Sequence[SourceFile]) -> Iterator[Notice]:
    """One warning for each, which also counts the statements that are unread for want of it."""
    missing: dict[str, Notice] = {}
    unread: dict[str, list[Notice]] = defaultdict(list)
    for file in files:
        missing = file.missing | missing
        unread[next(iter(file.missing), "")] += file.unread
    for name, (message, position) in missing.items():
        if lost := unread[name]:
            count = "1 statement" if len(lost) == 1 else f"{len(lost):,} statements"
            message += f". Without it {count} cannot be read, and may use and define every name"
            message += f" in them; the first is at {lost[0].position}"
        yield Notice(message, position)


def _lower_all(translation: Translation) -> dict[Routine, tuple[Block, ...]]:
    """Functions come first, so that their callers know whether the order of calls matters."""
    routines, quiet = translation.linker.routines, translation.quiet
    quiet.update(at.name for at in routines if at.is_pure and at.is_function)
    names = {routine.header.name for routine in routines}
    functions = [routine for routine in routines if _outermost(routine).is_function]
    leaves = [at for at in functions if names.isdisjoint(_outermost(at).scope.unit.applied)]
    blocks: dict[Routine, tuple[Block, ...]] = {}
    for batch in (leaves, functions):
        blocks |= {at: lower(at, translation) for at in batch if at not in blocks}
        quiet |= _quiet(blocks, quiet)
    return blocks | {at: lower(at, translation) for at in routines if at not in blocks}


def _with_their_arguments(
    variables: Iterable[Variable], blocks: Mapping[Routine, Sequence[Block]]
) -> list[Variable]:
    """Some variables, and all that calls may bind them to. An address outlasts its call."""
    if not any(variable.by_reference for variable in variables):
        return []
    routines = {routine.name: routine for routine in blocks}
    bound: dict[Variable, list[Variable]] = defaultdict(list)
    for call in (block for found in blocks.values() for block in found if isinstance(block, Call)):
        is_indirect = call.through is not None or UNKNOWN in call.callees
        for callee in blocks if is_indirect else filter(None, map(routines.get, call.callees)):
            if len(callee.formals) == len(call.arguments):
                for formal, argument in zip(callee.formals, call.arguments, strict=True):
                    if formal.by_reference and isinstance(argument, Variable | Part):
                        bound[formal].append(base_of(argument))
    return closure(variables, bound.__getitem__)


def _outermost(routine: Routine) -> Routine:
    while routine.host is not None:
        routine = routine.host
    return routine


def _is_public(routine: Routine, linker: UnitLinker, is_open: bool) -> bool:
    """Whether it may have callers that the model does not show."""
    if routine.host is not None or routine.header.kind == "program" or routine.is_interface:
        return False
    if "bind" in routine.header.prefixes or routine in linker.pointed_to:
        return True
    return is_open and routine not in linker.private


def _quiet(functions: Mapping[Routine, Sequence[Block]], known: set[str]) -> set[str]:
    """The functions that change nothing but their results, and never stop."""
    quiet = {routine.name for routine in functions}
    callers: dict[str, list[str]] = defaultdict(list)
    loud: list[str] = []
    for routine, blocks in functions.items():
        for block in blocks:
            if isinstance(block, Call):
                for callee in block.callees:
                    callers[callee].append(routine.name)
            if _is_felt_outside(routine, block):
                loud.append(routine.name)
    loud += (callee for callee in callers if callee not in quiet and callee not in known)
    return quiet.difference(closure(loud, callers.__getitem__))


def _is_felt_outside(routine: Routine, block: Block) -> bool:
    if isinstance(block, Call):
        return block.through is not None
    written = block.defines + block.may_define
    outer = any(at.owner != routine.name or at.role is Role.REFERENCE for at in written)
    return outer or STOP in block.targets


def _synonyms(routine: Routine, namesakes: Mapping[str, int]) -> Iterator[tuple[str, Variable]]:
    """The routine's names that would not find their variables unaided."""
    own = {variable.name for variable in routine.formals}.union(routine.locals)
    named: dict[str, Variable] = {}
    for name, symbol in (routine.known_as | routine.scope.symbols).items():
        if name not in own and isinstance(symbol, Value | Indirect):
            variable = variable_of(symbol) if isinstance(symbol, Value) else symbol.variable
            if variable is not None:
                named[name] = variable
    renamed = {variable for name, variable in named.items() if name != variable.name}
    # The first synonym of a variable is the one that is shown.
    for name, variable in sorted(named.items(), key=lambda pair: pair[0] != pair[1].name):
        hidden = variable.owner is None and (namesakes[name] > 1 or routine.host is not None)
        if variable in renamed or hidden:
            yield name, variable


def _assumed(interface: Routine, globals: Globals) -> tuple[Block, ...]:
    """What an interface allows its procedure to do."""
    code, position, formals = Assembler(), interface.position, interface.formals
    outputs = [at for at in formals if at.intent is Intent.OUT or at.role is Role.RESULT]
    # A final procedure may read an INTENT(OUT) argument of a derived type.
    uses = [at for at in formals if at not in outputs or (at.type is None and at.intent)]
    changed = [at for at in formals if at.by_reference and at.intent is not Intent.IN]
    defines = [at for at in outputs if not at.aggregate or at.role is Role.RESULT]
    if interface.is_pure:
        uses += globals
        # A pure subroutine may still write the targets of the pointers in its arguments.
        symbols = interface.scope.symbols
        holders = [at for at in formals if at.type is None or _is_pointer(symbols[at.name])]
        if not interface.is_function and any(at.intent is not Intent.IN for at in holders):
            changed += [globals.heap] * (globals.heap in uses)
    code.add(Primitive, uses=tuple(uses), position=position)
    given = tuple(formal for formal in formals if formal.holds_procedure)
    if given or not interface.is_pure:
        code.add(Call, arguments=given, position=position)
    code.add(
        Primitive,
        to=(RETURN, *map(Exit, interface.exits)),
        defines=tuple(defines),
        may_define=tuple(at for at in changed if at not in defines and not at.holds_procedure),
        position=position,
    )
    return code.finish()


def _is_pointer(symbol: Symbol) -> bool:
    return isinstance(symbol, Value) and symbol.pointer is not None
