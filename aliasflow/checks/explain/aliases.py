"""The finding that tells of an alias which a call creates."""

from aliasflow.cfg import Call, Procedure, Role
from aliasflow.checks.call_aliases import CallAlias
from aliasflow.checks.explain.traces import call_step, conflict_steps, name_in
from aliasflow.checks.findings import Finding, Rule
from aliasflow.conditions import Overlap
from aliasflow.dataflow import AccessSite
from aliasflow.reach import Conflicts


def alias_finding(rule: Rule, conflicts: Conflicts, caller: Procedure, alias: CallAlias) -> Finding:
    """Which two names meet in which variable, and what comes of it."""
    program, conflict, call = conflicts.search.program, alias.conflict, caller.blocks[alias.block]
    assert isinstance(call, Call)
    actuals = tuple(
        name_in(program, caller.name, actual)
        for actual in dict.fromkeys(alias.actuals)
        if actual.role is not Role.TEMPORARY
    )
    first, second = (name_in(program, alias.callee, name) for name in conflict.names)
    storage = " and ".join(f"'{actual}'" for actual in actuals) or "one variable"
    if not alias.overlap.certain:
        relation = f"may overlap in {storage}"
    elif alias.overlap is not Overlap.SAME:
        relation = f"overlap in {storage}"
    elif alias.actuals[0] not in call.arguments:
        relation = f"are the same part of {storage}"
    else:
        relation = "are one variable" if {first, second} & {*actuals} else f"are both {storage}"
    message = f"'{first}' and '{second}' of '{alias.callee}' {relation} in this call"
    sites = [
        AccessSite(caller.name, alias.block, actual, (conflict.pair.context, name))
        for actual, name in zip(alias.actuals, conflict.names, strict=True)
    ]
    return Finding(
        rule.name,
        call.position,
        caller.name,
        actuals,
        f"{message}: {conflicts.reason(conflict)}",
        (call_step(program, sites), *conflict_steps(conflicts, conflict)),
    )
