"""The interprocedural engine: it summarises procedures on demand, callees first.

It works in three phases. *Footprints* say which exits control reaches and what is touched or
killed. *Demand* passes from callers to callees the rows that their calls need. *Summaries* then
solve those rows from the bottom up. A row is solved once, and never changes afterwards.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar, cast

from aliasflow.cfg import Program
from aliasflow.cfg.collector import collector_paused
from aliasflow.fixpoint import closure, iterate, provisionally
from aliasflow.reach.arcs import arc_verdict, unaliased_effects, with_rows
from aliasflow.reach.body import Body, build_body
from aliasflow.reach.callees import Callees
from aliasflow.reach.closures import Closures
from aliasflow.reach.folded import summarise, summarise_unaliased
from aliasflow.reach.footprint import Footprint, Touch, footprint_of
from aliasflow.reach.options import Options
from aliasflow.reach.planning import Planner
from aliasflow.reach.rows import (
    ANYWHERE,
    ArcEffects,
    Effect,
    Interfered,
    Row,
    Rows,
    RowSummary,
    Verdict,
)
from aliasflow.reach.store import Store, comes_with_unaliased
from aliasflow.reach.wide_sets import Universe

_Rows = TypeVar("_Rows", bound=Rows)


class Engine:
    """Footprints, arc effects and summaries for the procedures of one program."""

    def __init__(self, program: Program, options: Options, store: Store | None = None) -> None:
        self.program = program
        self.options = options
        self.store = store or Store()
        self.planner = Planner(program, options, self.store)
        self.universe = Universe(program.globals)
        self.closures = Closures(program, self.universe)
        # Many procedures have the same effect on the globals. They share one copy of each set.
        self._interned: dict[Rows, Rows] = {}

    def footprint(self, name: str) -> Footprint:
        """A procedure's footprint."""
        if name not in self.store.footprints:
            self._prepare([name])
        return self.store.footprints[name]

    def body(self, name: str) -> Body:
        """A procedure's live arcs and runs."""
        self.footprint(name)
        return self.store.bodies[name]

    def effects(self, name: str, rows: Sequence[Row] = ()) -> ArcEffects:
        """The effects of a procedure's arcs under ∅, and on some rows."""
        body = self.body(name)
        if name not in self.store.effects:
            self.require(self.planner.asked_under_no_condition(name))
        # That may have solved the procedure itself, if it is recursive.
        if name not in self.store.effects:
            self.store.effects[name] = self._unaliased_effects(name)
        if not rows:
            return self.store.effects[name]
        self.require(self.planner.asked_of_callees(name, rows))
        return with_rows(body, self.store.effects[name], Callees(self.planner, name), rows)

    def across(self, name: str, arc: int, row: Row) -> Verdict:
        """The effect of one arc of a procedure on one row."""
        body, effects = self.body(name), self.effects(name)
        if isinstance(row, Interfered) and (binding := body.arcs[arc].binding) is not None:
            self.require(self.planner.asked_at(name, binding, row))
        return arc_verdict(body, effects, Callees(self.planner, name), arc, row)

    def require(self, wanted: Iterable[tuple[str, Row | None]]) -> None:
        """Summarise procedures under ∅, with a row of each if one is given, and all they need."""
        store = self.store
        pending = list(wanted)
        if unprepared := [name for name, _ in pending if name not in store.footprints]:
            self._prepare(unprepared)
        batches: dict[str, dict[Row, None]] = {}
        for name, row in pending:
            if name not in store.unaliased and name not in batches:
                batches[name] = {}
                pending += self.planner.asked_under_no_condition(name)
            if row is None or comes_with_unaliased(name, row):
                continue
            if row not in store.further.get(name, ()) and row not in batches.get(name, ()):
                batches.setdefault(name, {})[row] = None
                pending += self.planner.asked_of_callees(name, [row])
        if batches:
            self._solve({name: list(rows) for name, rows in batches.items()})

    @collector_paused()
    def _prepare(self, names: Sequence[str]) -> None:
        """Work out the footprints of some procedures, and of those that they lead to."""
        graph, known = self.program.call_graph, self.store.footprints
        fresh = closure(names, lambda name: (at for at in graph.callees(name) if at not in known))
        starts = [(known, name, Footprint(name)) for name in fresh]
        provisionally(starts, lambda: iterate(graph, fresh, self._update_footprint))

    def _update_footprint(self, name: str) -> bool:
        program, store = self.program, self.store
        assumed = {at for at in program.call_graph.callees(name) if self.planner.assumes(name, at)}

        def exits_of(callee: str) -> Sequence[str]:
            return (program.procedures if callee in assumed else store.footprints)[callee].exits

        body = store.bodies[name] = build_body(program, program.procedures[name], exits_of)
        new = footprint_of(program, body, self.footprint, self.closures, bool(assumed))
        old = store.footprints[name]
        store.footprints[name] = new._replace(outer=Touch(*map(self._intern, new.outer)))
        return new != old

    @collector_paused()
    def _solve(self, batches: dict[str, list[Row]]) -> None:
        store = self.store
        fresh = {name for name in batches if name not in store.unaliased}

        def update(name: str) -> bool:
            changed = name in fresh and self._update_unaliased(name)
            if rows := batches[name]:
                body = store.bodies[name]
                effects = with_rows(body, store.effects[name], Callees(self.planner, name), rows)
                summary = summarise(body, effects, rows)
                changed |= summary != store.further[name][rows[0]]
                store.further[name].update(dict.fromkeys(rows, summary))
            return changed

        # Rosen's start: nothing is defined, used or preserved.
        starts: list[tuple[dict[Any, Any], Any, Any]] = []
        for name, rows in batches.items():
            footprint, further = store.footprints[name], store.further.setdefault(name, {})
            start = _uniform(footprint, frozenset(rows))
            starts += ((further, row, start) for row in rows)
            if name in fresh:
                own, outer = footprint.own.killable, footprint.outer.killable
                starts.append(
                    (store.unaliased, name, (_uniform(footprint, own), _uniform(footprint, outer)))
                )
                starts.append((store.effects, name, store.effects.get(name)))
        provisionally(starts, lambda: iterate(self.program.call_graph, batches, update))

    def _update_unaliased(self, name: str) -> bool:
        store = self.store
        graph = self.program.call_graph
        # A query may have left them, and they change only while a cycle is being solved.
        if store.effects.get(name) is None or graph.components[graph.rank[name]].recursive:
            store.effects[name] = self._unaliased_effects(name)
        body, effects = store.bodies[name], store.effects[name]
        formals, outer = summarise_unaliased(body, effects, store.footprints[name].outer.touched)
        interned = {at: Effect(*map(self._intern, found)) for at, found in outer.effects.items()}
        old = store.unaliased[name]
        store.unaliased[name] = formals, outer._replace(effects=interned)
        return old != (formals, outer)

    def _unaliased_effects(self, name: str) -> ArcEffects:
        return unaliased_effects(
            self.program, self.body(name), Callees(self.planner, name), self.closures
        )

    def _intern(self, rows: _Rows) -> _Rows:
        return cast("_Rows", self._interned.setdefault(rows, rows))


def _uniform(footprint: Footprint, killed: Rows) -> RowSummary:
    return RowSummary({ANYWHERE: Effect()} | dict.fromkeys(footprint.exits, Effect(killed=killed)))
