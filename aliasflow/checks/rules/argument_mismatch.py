"""With no explicit interface, the compiler passes the wrong bytes, and nothing tells of it.

It spares what old code does on purpose: a work array or an element of another type, a string for a
number, and an argument that the call never touches.

    program main
      call area(2, 3.0, a)
      print *, a
    end
    subroutine area(w, h, a)
      a = w*h
    end

Fix: correct the call. Put the callee in a module, so that the compiler checks the others.
"""

import re
from collections.abc import Iterator

from aliasflow.cfg import Expression, Part, Procedure, Role, Variable
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import declaration, step_at
from aliasflow.checks.findings import Finding, Rule, Severity, Step
from aliasflow.conditions import Binding
from aliasflow.dataflow import Access, CallContext

RULE = Rule(
    "argument-mismatch",
    Severity.WARNING,
    "The number or the types of a call's arguments contradict the callee's source.",
)
_WORK = re.compile("w(?:or|r)?k|scr|buf|dum", re.IGNORECASE)


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each call once."""
    search, context = evidence.search, CallContext(procedure.name)
    is_doubtful = any(call.given is not None for call in procedure.calls)
    for block, binding in search.source.graph(procedure.name).bindings() if is_doubtful else ():
        if binding.call.given is None or not search.can_run(context, block):
            continue
        inner = search.callee(context, block, binding)
        if search.can_run(inner, 0) and (
            fault := _miscounted(evidence, inner, binding) or _mistyped(evidence, inner, binding)
        ):
            message, formal = fault
            call = step_at(procedure, block, f"'{binding.callee.name}' is called here")
            yield Finding(RULE.name, call.position, procedure.name, (), message, (call, formal))


def _is_touched(evidence: Evidence, context: CallContext, formal: Variable) -> bool:
    return not formal.by_reference or any(
        evidence.search.first(context, formal, access) for access in Access
    )


def _miscounted(
    evidence: Evidence, context: CallContext, binding: Binding
) -> tuple[str, Step] | None:
    callee = binding.callee
    formals = [formal for formal in callee.formals if formal.role is not Role.RESULT]
    count = len(binding.call.given or ()) - (len(callee.formals) - len(formals))
    needed = (
        one for one in formals[count:] if not one.optional and _is_touched(evidence, context, one)
    )
    if count <= len(formals) and not any(needed):
        return None
    takes = f"'{callee.name}' takes {len(formals)} argument{'s' * (len(formals) != 1)}"
    return f"{takes}, but is given {count}", Step(callee.position, takes, callee.name)


def _mistyped(
    evidence: Evidence, context: CallContext, binding: Binding
) -> tuple[str, Step] | None:
    callee, types = binding.callee, binding.call.given or ()
    for (formal, argument), given in zip(binding.arguments.items(), types, strict=False):
        is_comparable = len(types) == len(callee.formals) and not formal.holds_procedure
        if not is_comparable or formal.type in (None, given) or given == "?":
            continue
        if _is_touched(evidence, context, formal) and not _is_on_purpose(
            evidence, formal, argument, given
        ):
            is_result = formal.role is Role.RESULT
            what = "the result" if is_result else f"'{formal.name}'"
            declared = f"{what} of '{callee.name}' is {formal.type}"
            message = f"{declared}, but is {'taken as' if is_result else 'given'} {given}"
            return message, declaration(callee, formal, f"'{formal.name}' is {formal.type}")
    return None


def _is_on_purpose(
    evidence: Evidence, formal: Variable, argument: Expression | None, given: str
) -> bool:
    if not isinstance(argument, Variable | Part):
        return given == "character"  # a Hollerith constant, or a string in place of one
    is_same_base = given.partition("*")[0] == str(formal.type).partition("*")[0]
    if not formal.shape:
        return not is_same_base and (isinstance(argument, Part) or bool(argument.shape))
    if (
        isinstance(argument, Part)
        or not is_same_base
        or _WORK.search(f"{formal.name} {argument.name}")
    ):
        return True
    # Only data that the callee takes in can be of the wrong kind. Scratch space is just bytes.
    return not evidence.unset.summaries[str(formal.owner)].read.get(formal)
