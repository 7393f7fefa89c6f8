"""The interprocedural engine: it summarises procedures on demand, callees first.

It works in three phases. *MOD/REF* says which exits control reaches and what is touched or killed.
*Demand* passes from callers to callees the rows that their calls need. *Summaries* then solve those
rows from the bottom up. A row is solved once, and never changes afterwards.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from aliasflow.cfg import Program
from aliasflow.cfg.gc_pause import gc_paused
from aliasflow.conditions import Aliasing
from aliasflow.dataflow.closures import Closures
from aliasflow.dataflow.effects import ArcEffect, Effect
from aliasflow.dataflow.flow_graph import ANYWHERE, FlowGraph, build_flow_graph
from aliasflow.dataflow.mod_ref import ModRef, ModRefs
from aliasflow.dataflow.variable_set import VariableSet
from aliasflow.fixpoint import iterate, provisionally
from aliasflow.reach.alias_propagation import AliasPropagation
from aliasflow.reach.options import Options
from aliasflow.reach.summaries.arcs import arc_verdict, unaliased_effects, with_rows
from aliasflow.reach.summaries.callees import CalleeSummaries
from aliasflow.reach.summaries.demand import Demand
from aliasflow.reach.summaries.folded import summarise, summarise_unaliased
from aliasflow.reach.summaries.rows import (
    ArcEffects,
    Row,
    RowSummary,
    Verdict,
    is_derived,
)
from aliasflow.reach.summaries.sharpening import Sharpening
from aliasflow.reach.summaries.store import Store, comes_with_unaliased
from aliasflow.sections.loops import Nests


class Engine:
    """Flow graphs, arc effects and summaries for one program. It is an `EffectSource`."""

    def __init__(self, program: Program, options: Options, store: Store | None = None) -> None:
        self.program, self.options, self.store = program, options, store or Store()
        self.mod_refs = ModRefs(Closures(program), self._lay_out, "assumed")
        self.mod_refs.update(self.store.mod_refs)
        self.store.mod_refs = self.mod_refs
        self.demand = Demand(program, options, self.store)
        self.nests = Nests(self.graph, self.mod_refs)
        self.sharpening = Sharpening(self.nests, self.store, fills=options.fills)
        self.actual_callers = AliasPropagation(self, unknown_callers=False)
        self.any_caller = AliasPropagation(self, unknown_callers=True)

    def graph(self, name: str) -> FlowGraph:
        """A procedure's flow graph. It is settled together with its MOD/REF."""
        if name not in self.mod_refs:
            with gc_paused():
                self.mod_refs[name]
        return self.store.graphs[name]

    def arc_effects(self, name: str) -> Sequence[ArcEffect]:
        """The effect of each arc of that graph under ∅."""
        return self.effects(name).of_arc

    def entry_aliasing(self, name: str) -> Aliasing:
        """The aliasing that is safe for every call of a procedure."""
        return self.any_caller[name]

    def effects(self, name: str, rows: Sequence[Row] = ()) -> ArcEffects:
        """The effects of a procedure's arcs under ∅, and on some rows."""
        graph = self.graph(name)
        if name not in self.store.effects:
            self.require(self.demand.asked_under_no_condition(name))
        # That may have solved the procedure itself, if it is recursive.
        if name not in self.store.effects:
            self.store.effects[name] = self._unaliased_effects(name)
        if not rows:
            return self.store.effects[name]
        self.require(self.demand.asked_of_callees(name, rows))
        return with_rows(graph, self.store.effects[name], self._callees(name), rows)

    def across(self, name: str, arc: int, row: Row) -> Verdict:
        """The effect of one arc of a procedure on one row."""
        graph, effects = self.graph(name), self.effects(name)
        if is_derived(row) and (binding := graph.arcs[arc].binding) is not None:
            self.require(self.demand.asked_at(name, binding, row))
        return arc_verdict(graph, effects, self._callees(name), arc, row)

    def require(self, wanted: Iterable[tuple[str, Row | None]]) -> None:
        """Summarise procedures under ∅, with a row of each if one is given, and all they need."""
        store, pending = self.store, list(wanted)
        batches: dict[str, dict[Row, None]] = {}
        for name, row in pending:
            if name not in store.unaliased and name not in batches:
                self.graph(name)
                batches[name] = {}
                pending += self.demand.asked_under_no_condition(name)
            if row is None or comes_with_unaliased(name, row):
                continue
            if row not in store.further.get(name, ()) and row not in batches.get(name, ()):
                batches.setdefault(name, {})[row] = None
                pending += self.demand.asked_of_callees(name, [row])
        if batches:
            self._solve({name: list(rows) for name, rows in batches.items()})

    def _lay_out(self, name: str) -> FlowGraph:
        def exits_of(callee: str) -> Sequence[str]:
            assumed = self.demand.assumes(name, callee)
            return (self.program.procedures if assumed else self.mod_refs)[callee].exits

        graph = build_flow_graph(self.program, self.program.procedures[name], exits_of)
        self.store.graphs[name] = graph
        return graph

    @gc_paused()
    def _solve(self, batches: dict[str, list[Row]]) -> None:
        store = self.store
        fresh = {name for name in batches if name not in store.unaliased}

        def update(name: str) -> bool:
            changed = name in fresh and self._update_unaliased(name)
            if rows := batches[name]:
                graph = store.graphs[name]
                effects = with_rows(graph, store.effects[name], self._callees(name), rows)
                summary = self.sharpening.sharpened(name, summarise(graph, effects, rows), rows)
                changed |= summary != store.further[name][rows[0]]
                store.further[name].update(dict.fromkeys(rows, summary))
            return changed

        # Rosen's start: nothing is defined, used or preserved.
        starts: list[tuple[dict[Any, Any], Any, Any]] = []
        for name, rows in batches.items():
            mod_ref, further = self.mod_refs[name], store.further.setdefault(name, {})
            start = _uniform(mod_ref, frozenset(rows))
            starts += ((further, row, start) for row in rows)
            if name in fresh:
                both = (
                    _uniform(mod_ref, mod_ref.killed.own),
                    _uniform(mod_ref, mod_ref.killed.outer),
                )
                starts.append((store.unaliased, name, both))
                starts.append((store.effects, name, store.effects.get(name)))
        provisionally(starts, lambda: iterate(self.program.call_graph, batches, update))

    def _update_unaliased(self, name: str) -> bool:
        store, calls, interned = self.store, self.program.call_graph, self.mod_refs.globals.interned
        # A query may have left them, and they change only while a cycle is being solved.
        if store.effects.get(name) is None or calls.components[calls.rank[name]].recursive:
            store.effects[name] = self._unaliased_effects(name)
        graph, effects = store.graphs[name], store.effects[name]
        formals, outer = summarise_unaliased(graph, effects, self.mod_refs[name].touched.outer)
        if fillable := self.sharpening.fillable(name):
            own = filter(graph.procedure.formals.__contains__, fillable)
            formals = self.sharpening.sharpened(name, formals, own)
            outer = self.sharpening.sharpened(
                name, outer, (one for one in fillable if one.owner != name)
            )
        shared = {end: Effect(*map(interned, effect)) for end, effect in outer.effects.items()}
        old = store.unaliased[name]
        store.unaliased[name] = formals, outer._replace(effects=shared)
        return old != (formals, outer)

    def _unaliased_effects(self, name: str) -> ArcEffects:
        return unaliased_effects(self.graph(name), self._callees(name), self.mod_refs)

    def _callees(self, name: str) -> CalleeSummaries:
        return CalleeSummaries(self.demand, name)


def _uniform(mod_ref: ModRef, killed: VariableSet) -> RowSummary:
    return RowSummary({ANYWHERE: Effect()} | dict.fromkeys(mod_ref.exits, Effect(killed=killed)))
