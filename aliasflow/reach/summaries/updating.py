"""Carries an engine's results over to an edited program, solving again only what they depend on."""

from collections.abc import Iterator

from aliasflow.cfg import Program
from aliasflow.fixpoint import solve
from aliasflow.reach.summaries.engine import Engine
from aliasflow.reach.summaries.rows import Row, split


def updated(old: Engine, program: Program) -> tuple[Engine, list[str]]:
    """An engine for the new program, and the procedures whose results had to be discarded."""
    engine = Engine(program, old.options, old.store.copy())
    graph = program.call_graph
    for name in old.program.procedures.keys() - program.procedures.keys():
        engine.store.discard(name)
    queued = {graph.rank[name] for name in _edited(old.program, program)}
    if old.options.recursion == "pessimistic" and graph is not old.program.call_graph:
        # Which calls are assumed depends on the order within each cycle.
        queued.update(rank for rank, cycle in enumerate(graph.components) if cycle.recursive)
    discarded: list[str] = []
    users: dict[str, list[str]] = {}
    for user, callees in engine.store.entered.items():
        for callee in callees:
            users.setdefault(callee, []).append(user)

    def redo(rank: int, _: None) -> Iterator[tuple[int, None]]:
        members = graph.components[rank].members
        discarded.extend(members)
        for name in members:
            engine.store.discard(name)
        yield from ((graph.rank[user], None) for name in members for user in users.get(name, ()))
        for name in [name for name in members if _shows_a_change(old, engine, name)]:
            yield from ((graph.rank[caller], None) for caller in graph.callers(name))

    solve(dict.fromkeys(queued), redo, lambda *_: None)
    return engine, discarded


def _edited(old: Program, new: Program) -> set[str]:
    """The procedures whose text changed, or whose hosts or calls may now mean something else."""
    before = old.procedures
    edited = {name for name, one in new.procedures.items() if before.get(name) is not one}
    for gone in before.keys() - new.procedures.keys():
        edited.update(filter(new.__contains__, old.call_graph.callers(gone)))
    nested = [one.name for one in new if one.parent and one.name not in edited]
    edited.update(name for name in nested if _from_hosts(old, name) != _from_hosts(new, name))
    if old.procedure_values is not new.procedure_values or new.procedure_values.has_closures:
        for procedure in new:
            for call in () if procedure.name in edited else procedure.calls:
                closures = old.procedure_values.closures(call) + new.procedure_values.closures(call)
                if closures or old.callees(call) != new.callees(call):
                    edited.add(procedure.name)
    return edited


def _from_hosts(program: Program, name: str) -> object:
    """What a nested procedure's results take from its hosts: which they are, and their overlaps."""
    hosts = program.scope(program.procedures[name]).chain[1:]
    return [(host.name, host.overlaps) for host in hosts]


def _shows_a_change(old: Engine, new: Engine, name: str) -> bool:
    """Whether anything that callers have learnt of a procedure is now different."""
    if name not in old.program:
        return True
    if name not in old.store.mod_refs:
        return False
    before, after = old.program.procedures[name], new.program.procedures[name]
    if (before.formals, before.parent, before.exits) != (after.formals, after.parent, after.exits):
        return True
    if _outward(old, name) != _outward(new, name):
        return True
    if name not in old.store.unaliased:
        return False
    rows = [row for row in old.store.further.get(name, ()) if _concerns_callers(row, name)]
    new.require([(name, None), *((name, row) for row in rows)])
    if old.store.unaliased[name] != new.store.unaliased[name]:
        return True
    return any(_verdicts(old, name, row) != _verdicts(new, name, row) for row in rows)


def _outward(engine: Engine, name: str) -> object:
    mod_ref = engine.mod_refs[name]
    formals = frozenset(engine.program.procedures[name].formals)
    outward = [(some.own & formals, some.outer) for some in mod_ref[1:]]
    return mod_ref.exits, outward, engine.demand.is_approximate(name)


def _concerns_callers(row: Row, name: str) -> bool:
    variable, by = split(row)
    return all(one.owner != name or one.role.is_formal for one in (variable, *by))


def _verdicts(engine: Engine, name: str, row: Row) -> object:
    summary = engine.store.further[name][row]
    return {exit_name: summary.verdict(row, exit_name) for exit_name in summary.effects}
