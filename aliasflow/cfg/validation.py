"""What makes a program well formed. Every analysis relies on these checks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from aliasflow.cfg import limits
from aliasflow.cfg.blocks import (
    ENTRY,
    RETURN,
    STOP,
    Block,
    Branch,
    Call,
    Exit,
    all_targets,
    variables_named,
)
from aliasflow.cfg.diagnostics import InputError, unknown_name
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.scope import Scope
from aliasflow.cfg.variables import Role, Variable

if TYPE_CHECKING:
    from aliasflow.cfg.program import Program


def validate_globals(program: Program) -> None:
    """Refuse a global that is declared twice, or that is no global."""
    seen: set[str] = set()
    for variable in program.globals:
        if variable.role is not Role.GLOBAL or variable.owner is not None:
            raise InputError(f"{variable.name} is listed as a global, but is a {variable.role}")
        if variable.qualified_name in seen:
            raise InputError(f"global {variable.name} is declared twice", variable.position)
        seen.add(variable.qualified_name)


def validate_procedure(program: Program, procedure: Procedure) -> None:
    """Refuse a malformed procedure, naming the block and the cause."""
    _validate_nesting(program, procedure)
    _validate_declarations(procedure)
    if not procedure.blocks:
        raise InputError(f"{procedure.name} has no blocks", procedure.position)
    scope = program.scope(procedure)
    declared = set(procedure.variables)
    for index, block in enumerate(procedure.blocks):
        if procedure.index[block.label] != index:
            again = procedure.blocks[procedure.index[block.label]]
            raise _malformed(procedure, again, "another block has the same label")
        _validate_targets(procedure, block)
        for variable in variables_named(block):
            if variable not in declared:
                if not _is_in_scope(scope, variable):
                    raise _malformed(procedure, block, f"{variable!r} is not declared here")
                declared.add(variable)
        if isinstance(block, Call):
            _validate_call(program, procedure, block)


def _is_in_scope(scope: Scope, named: object) -> bool:
    """A block that was made without the builder may hold anything in place of a variable."""
    return isinstance(named, Variable) and scope.get(named.qualified_name) is named


def _validate_nesting(program: Program, procedure: Procedure) -> None:
    host = procedure
    for _ in range(limits.NESTING_DEPTH):
        if host.parent is None:
            return
        if host.parent not in program:
            raise unknown_name("procedure", host.parent, program.procedures, host.position)
        host = program.procedures[host.parent]
        if host is procedure:
            raise InputError(f"{procedure.name} is nested in itself", procedure.position)
    raise limits.over_limit("nesting depth", limits.NESTING_DEPTH, procedure.position)


def _validate_declarations(procedure: Procedure) -> None:
    seen: set[str] = set()
    for index, variable in enumerate(procedure.variables):
        place = variable.position if variable.position.line else procedure.position
        if variable.name in seen:
            raise InputError(f"{procedure.name} declares {variable.name} twice", place)
        seen.add(variable.name)
        is_formal = index < len(procedure.formals)
        if variable.owner != procedure.name or variable.role.is_formal != is_formal:
            kind = "formal" if is_formal else "local"
            raise InputError(f"{variable!r} cannot be a {kind} of {procedure.name}", place)


def _validate_targets(procedure: Procedure, block: Block) -> None:
    if block.label == ENTRY or isinstance(block.label, Exit):
        raise _malformed(procedure, block, "this label is reserved")
    if not block.targets:
        raise _malformed(procedure, block, "it has no target; use RETURN or STOP to end a path")
    if isinstance(block, Branch) and len(block.targets) != 2:
        raise _malformed(procedure, block, "a test needs two targets")
    for target in all_targets(block):
        if target not in procedure.index and not isinstance(target, Exit):
            cause = unknown_name("label", target, procedure.index).message
            raise _malformed(procedure, block, cause)


def _validate_call(program: Program, caller: Procedure, call: Call) -> None:
    if not call.callees:
        raise _malformed(caller, call, "the call has no callee")
    if call.through is not None and not call.through.holds_procedure:
        raise _malformed(caller, call, f"{call.through.name} is called, but is not of type proc")
    handled = {name for name, _ in call.exits}
    if RETURN.name in handled or STOP.name in handled:
        raise _malformed(caller, call, "'return' and 'stop' cannot name an exit")
    for name in call.callees:
        callee = program.procedures.get(name)
        if callee is None:
            continue
        if len(call.arguments) != len(callee.formals):
            cause = f"{name} takes {len(callee.formals)} arguments, not {len(call.arguments)}"
            raise _malformed(caller, call, cause)
        if callee.parent and all(callee.parent != h.name for h in program.scope(caller).chain):
            raise _malformed(caller, call, f"{name} is visible only within {callee.parent}")
        for exit_name in callee.exits[1:]:
            if exit_name not in handled:
                cause = f"{name} may leave by its exit {exit_name!r}, which has no target here"
                raise _malformed(caller, call, cause)


def _malformed(procedure: Procedure, block: Block, cause: str) -> InputError:
    return InputError(f"block {block.label!r} of {procedure.name}: {cause}", block.position)
