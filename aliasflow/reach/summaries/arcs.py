"""Def, Pre and Use of each arc (S2 to S4), from the primitives and from the callees' summaries."""

from collections.abc import Iterable, Sequence, Set
from itertools import compress
from typing import cast

from aliasflow.cfg import Call, Part, Place, Variable, base_of, references_read, references_written
from aliasflow.cfg.places import Share, covered_by
from aliasflow.conditions.binding import Binding
from aliasflow.conditions.place_binding import may_reach
from aliasflow.dataflow.effects import ArcEffect, Effect
from aliasflow.dataflow.flow_graph import ANYWHERE, Arc, FlowGraph
from aliasflow.dataflow.mod_ref import ModRefs, overlapping
from aliasflow.dataflow.variable_set import NOBODY, VariableSet
from aliasflow.reach.summaries.callees import CalleeSummaries
from aliasflow.reach.summaries.rows import (
    ArcEffects,
    Row,
    RowSummary,
    Verdict,
    is_derived,
    split,
)


class _Unaliased:
    """Works out the effects of one procedure's arcs under ∅."""

    def __init__(self, graph: FlowGraph, callees: CalleeSummaries, mod_refs: ModRefs) -> None:
        self._procedure = graph.procedure
        self._callees = callees
        self._mod_refs, self._closures = mod_refs, mod_refs.closures
        self._globals = mod_refs.globals
        self._scope = mod_refs.program.scope(graph.procedure)
        self._outer: dict[tuple[str, str, bool], Effect] = {}
        self._by_closure: dict[str, tuple[Set[Variable], Set[Variable]]] = {}
        self.inexact: set[Row] = set()

    def effects(self, arc: Arc) -> ArcEffect:
        block = self._procedure.blocks[arc.block]
        if isinstance(block, Call):
            parts = self._of_call(block, arc)
        else:
            defines = block.defines
            parts = [Effect(block.uses, defines + block.may_define, defines)]
        if self._scope.overlaps:
            parts[0] = self._widened(parts)
        return ArcEffect(parts)

    def _widened(self, parts: Sequence[Effect]) -> Effect:
        """The first effect, with all that local aliasing adds. It is M, under every condition."""
        own, outer = (parts[:-1], parts[-1:]) if len(parts) > 1 else (parts, ())

        def widened(field: int) -> VariableSet:
            named = tuple([one for effect in own for one in effect[field]])
            listed, *wide = self._mod_refs.sharing(
                self._procedure, named, (one[field] for one in outer)
            )
            few = (*parts[0][field], *listed)
            if not (listed or wide):
                return parts[0][field]
            # Many statements name the same variables, and each may overlap dozens.
            return cast(
                "VariableSet",
                self._globals.interned(self._globals.union(few, *wide) if wide else few),
            )

        return Effect(widened(0), widened(1), parts[0].killed)

    def _of_call(self, call: Call, arc: Arc) -> list[Effect]:
        used, defined = self._of_closures(call) if self._closures.exist else ((), ())
        used += call.uses
        binding = arc.binding
        if binding is None:
            passed, everything = call.passed, self._globals.everything
            if arc.exit == ANYWHERE:
                return [Effect(used + passed), Effect(everything)]
            return [Effect(used + passed, defined + passed), Effect(everything, everything)]
        always = Effect(used + binding.copied, () if arc.exit == ANYWHERE else defined)
        return [always, *self._of_callee(arc, binding)]

    def _of_closures(self, call: Call) -> tuple[tuple[Variable, ...], tuple[Variable, ...]]:
        used = self._closures.reached(self._procedure, call, lambda name: self._on_outer(name)[0])
        defined = self._closures.reached(
            self._procedure, call, lambda name: self._on_outer(name)[1]
        )
        self.inexact.update(used, defined)
        return tuple(used), tuple(defined)

    def _on_outer(self, name: str) -> tuple[Set[Variable], Set[Variable]]:
        """The outer variables that a closure may use, and those that it may define."""
        if name not in self._by_closure:
            used, defined, _ = zip(*self._callees.summaries(name)[1].effects.values(), strict=True)
            self._by_closure[name] = self._globals.union(*used), self._globals.union(*defined)
        return self._by_closure[name]

    def _of_callee(self, arc: Arc, binding: Binding) -> tuple[Effect, Effect]:
        """The effects through the formals, and on the variables that are global to the callee."""
        summary, outer_summary = self._callees.summaries(binding.callee.name)
        outer = self._outer_effect(arc, binding, outer_summary)
        formals = summary.effects[arc.exit]
        several = binding.with_several_names
        used: list[Row] = []
        defined: list[Row] = []
        killed: list[Row] = []
        for bound in (binding.whole, binding.parts):
            for actual, names in bound.items():
                if actual in several:
                    continue
                for name in names:
                    if name in formals.used:
                        used.append(actual)
                    if name in formals.defined:
                        defined.append(actual)
                    if name in formals.killed and bound is binding.whole:
                        killed.append(actual)
                    if name in summary.inexact:
                        self.inexact.add(actual)
        for actual in several:
            verdict = self._callees.verdict(arc, actual, NOBODY)
            for listed, holds in zip((used, defined, killed), verdict, strict=False):
                if holds:
                    listed.append(actual)
            if not verdict.exact:
                self.inexact.add(actual)
            if not verdict.used and actual in outer.used:
                # It is killed through a formal before it is used under its own name.
                outer = outer._replace(used=self._globals.union(outer.used) - {actual})
        return Effect(tuple(used), tuple(defined), tuple(killed)), outer

    def _outer_effect(self, arc: Arc, binding: Binding, summary: RowSummary) -> Effect:
        key = binding.callee.name, arc.exit, bool(binding.hosts)
        if key not in self._outer:
            effect = summary.effects[arc.exit]
            if binding.callee.parent and not binding.hosts:
                effect = Effect(
                    *(self._globals.union(some) & self._globals.everything for some in effect)
                )
            self._outer[key] = effect
            self.inexact.update(summary.inexact)
        return self._outer[key]


def unaliased_effects(graph: FlowGraph, callees: CalleeSummaries, mod_refs: ModRefs) -> ArcEffects:
    """The effect of each arc on every variable under ∅."""
    work = _Unaliased(graph, callees, mod_refs)
    of_arc = [work.effects(arc) for arc in graph.arcs]
    overlaps = mod_refs.program.scope(graph.procedure).overlaps
    return ArcEffects(of_arc, frozenset(work.inexact).union(overlapping(work.inexact, overlaps)))


def arc_verdict(
    graph: FlowGraph, unaliased: ArcEffects, callees: CalleeSummaries, arc: int, row: Row
) -> Verdict:
    """The effect of one arc on one row."""
    (variable, by), parts = split(row), unaliased.of_arc[arc]
    if is_derived(row) and graph.arcs[arc].binding is not None:
        verdict, own = (
            callees.verdict(graph.arcs[arc], variable, by),
            _own_verdict(graph, parts[:1], callees, arc, variable),
        )
        return verdict._replace(
            used=verdict.used or own.used,
            defined=verdict.defined or own.defined,
            exact=verdict.exact and variable.whole not in unaliased.inexact,
        )
    # A primitive's uses come first and its definitions come together, so none hides another.
    used, defined, killed, _ = _own_verdict(graph, parts, callees, arc, variable)
    killed = killed or any(_own_verdict(graph, parts, callees, arc, name).killed for name in by)
    return Verdict(used, defined, killed, variable.whole not in unaliased.inexact)


def _own_verdict(
    graph: FlowGraph,
    effects: Sequence[Effect],
    callees: CalleeSummaries,
    arc: int,
    variable: Variable,
) -> Verdict:
    """Some effects on a variable. For a place, the block's references tell which of them apply."""
    whole = variable.whole
    used, defined, killed = (
        any(whole in some for some in sets) for sets in zip(*effects, strict=True)
    )
    if not isinstance(variable, Place) or not (used or defined):
        return Verdict(used, defined, killed)
    program, block = callees.demand.program, graph.procedure.blocks[graph.arcs[arc].block]
    read = {covered_by(one, variable) for one in references_read(block)}
    written = {covered_by(one, variable) for one in references_written(block)}
    is_indirect = whole in program.scope(graph.procedure).overlaps
    if isinstance(block, Call):
        is_unseen, sequences = (
            graph.arcs[arc].binding is None,
            graph.procedure.language.passes_sequences,
        )
        passed = (
            one
            for one in block.arguments
            if isinstance(one, Variable | Part) and base_of(one) is whole
        )
        is_indirect |= bool(program.procedure_values.closures(block)) or (
            is_unseen and whole.owner is None
        )
        is_indirect |= any(may_reach(one, variable, sequences) for one in passed)
    return Verdict(
        used and (is_indirect or bool(read - {Share.NONE})),
        defined and (is_indirect or bool(written - {Share.NONE})),
        Share.ALL in written,
    )


def with_rows(
    graph: FlowGraph, unaliased: ArcEffects, callees: CalleeSummaries, rows: Sequence[Row]
) -> ArcEffects:
    """The effects under ∅, and those on any of the rows that have a condition or are places."""
    if not (derived := list(filter(is_derived, rows))):
        return unaliased
    of_variable: dict[Variable, list[Row]] = {}
    killed_by: dict[Variable, list[Row]] = {}
    of_places: dict[Variable, list[Row]] = {}
    for row in derived:
        variable, by = split(row)
        has_place = any(isinstance(name, Place) for name in (variable, *by))
        for name in (variable, *by):
            (of_places if has_place else killed_by).setdefault(name.whole, []).append(row)
        if not has_place:
            of_variable.setdefault(variable, []).append(row)
    inexact = {
        *unaliased.inexact,
        *(row for row in derived if split(row)[0].whole in unaliased.inexact),
    }
    calls, tables, of_arc = set(graph.call_arcs), (of_variable, of_variable, killed_by), []
    for arc, parts in enumerate(unaliased.of_arc):
        affected: list[list[Row]] = [[], [], []]
        asked: Iterable[Row] = derived
        if arc not in calls:
            affected = [
                [row for name in names for row in table.get(name, ())]
                for names, table in zip(parts.own, tables, strict=True)
            ]
            asked = (
                {
                    row: None
                    for names in parts.own
                    for name in names
                    for row in of_places.get(name, ())
                }
                if of_places
                else ()
            )
        for row in asked:
            *holding, exact = arc_verdict(graph, unaliased, callees, arc, row)
            inexact.update(() if exact else [row])
            for listed in compress(affected, holding):
                listed.append(row)
        of_arc.append(parts.plus(Effect(*map(tuple, affected))) if any(affected) else parts)
    return ArcEffects(of_arc, frozenset(inexact))
