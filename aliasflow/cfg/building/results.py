"""Calls of functions. The model passes the storage for a result as a last argument."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import replace

from aliasflow.cfg.assembler import NEXT
from aliasflow.cfg.blocks import Assign, Call
from aliasflow.cfg.building.drafts import Draft, Name, Statement, in_block
from aliasflow.cfg.diagnostics import InputError
from aliasflow.cfg.expressions import Part
from aliasflow.cfg.program import Program
from aliasflow.cfg.variables import Role, Variable

_RETURNED = Name("<returned>")
_Formals = Mapping[str, Sequence[Variable]]


def with_results(drafts: Sequence[Draft], base: Program | None) -> list[Draft]:
    """The drafts, with an argument for each result that a call assigns or ignores."""
    formals: dict[str, Sequence[Variable]] = {one.name: one.formals for one in base or ()}
    for draft in drafts:
        formals[draft.header.name] = [one for one in draft.variables if one.role.is_formal]
    hosts = {draft.parent.text for draft in drafts if draft.parent}
    hosts.update(one.parent for one in base or () if one.parent)
    return [_completed(draft, formals, is_host=draft.header.name in hosts) for draft in drafts]


def _completed(draft: Draft, formals: _Formals, *, is_host: bool) -> Draft:
    private = set[str]()
    if not (is_host or draft.overlaps or draft.synonyms):
        private.update(one.name for one in draft.variables if not one.by_reference)
    statements: list[Statement] = []
    needs_temporary = False
    for index, statement in enumerate(draft.statements):
        if statement.kind is not Call:
            statements.append(statement)
            continue
        try:
            call, *copy = _passing_a_result(statement, formals, private)
        except InputError as error:
            raise in_block(error, draft, statement.label, index, statement.position) from None
        statements += (call, *copy)
        needs_temporary |= _RETURNED in call.fields["arguments"]
    temporaries = [Variable(_RETURNED.text, Role.TEMPORARY)] if needs_temporary else []
    return replace(draft, statements=statements, variables=draft.variables + temporaries)


def _passing_a_result(call: Statement, formals: _Formals, private: Set[str]) -> Iterator[Statement]:
    """A result has no other name in its function, so any that might have goes by a temporary."""
    arguments, result = call.fields["arguments"], call.result
    callees = {name: formals[name] for name, _ in call.callees if name in formals}
    functions = {name for name, its in callees.items() if its and its[-1].role is Role.RESULT}
    if result is None and not any(len(callees[name]) == len(arguments) + 1 for name in functions):
        yield call
        return
    for name, its in callees.items():
        if name not in functions:
            raise InputError(f"{name} has no result")
        if len(its) != len(arguments) + 1:
            raise InputError(f"{name} takes {len(its) - 1} arguments, not {len(arguments)}")
    shared = {
        _whole(argument)
        for its in callees.values()
        for formal, argument in zip(its, arguments, strict=False)
        if formal.by_reference
    }
    # A callee with no source only may define its arguments, and the copy makes that a kill.
    is_known = len(callees) == len(call.callees) and call.fields["through"] is None
    if is_known and isinstance(result, Name) and result.text in private - shared:
        yield replace(call, fields={**call.fields, "arguments": (*arguments, result)})
        return
    passing = replace(call, fields={**call.fields, "arguments": (*arguments, _RETURNED)})
    if result is None:
        yield passing
        return
    yield replace(passing, targets=[NEXT])
    label = None if call.label is None else (call.label, "result")
    fields = {"destination": result, "value": _RETURNED, "implicit": True}
    yield Statement(Assign, fields, call.targets, (), (), label, call.position, call.instruction)


def _whole(argument: object) -> str | None:
    name = argument.variable if isinstance(argument, Part) else argument
    return name.text.rpartition("::")[2] if isinstance(name, Name) else None
