"""The interprocedural engine: it summarises procedures on demand, callees first.

It works in three phases. *Footprints* say which exits control reaches and what is touched or
killed. *Demand* passes from callers to callees the rows that their calls need. *Summaries* then
solve those rows from the bottom up. A row is solved once, and never changes afterwards.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

from aliasflow.cfg import Notice, Program, Variable
from aliasflow.cfg.collector import collector_paused
from aliasflow.claims import RR1, RR2
from aliasflow.conditions.binding import Binding
from aliasflow.reach.arcs import (
    ArcEffects,
    arc_verdict,
    questions,
    unaliased_effects,
    with_rows,
)
from aliasflow.reach.body import Body, build_body
from aliasflow.reach.closures import Closures
from aliasflow.reach.folded import summarise, summarise_unaliased
from aliasflow.reach.footprint import Footprint, Touch, footprint_of
from aliasflow.reach.options import Options
from aliasflow.reach.recursion import closure, iterate
from aliasflow.reach.rows import (
    ANYWHERE,
    Effect,
    Interfered,
    Row,
    Rows,
    RowSummary,
    Verdict,
    split,
)
from aliasflow.reach.wide_sets import Universe

if TYPE_CHECKING:
    from aliasflow.reach.problems import Problem, Solved

_Rows = TypeVar("_Rows", bound=Rows)


class Plan(NamedTuple):
    """The rows whose intersection answers a question, and whether it does so exactly."""

    rows: Sequence[Row]
    exact: bool


@dataclass(slots=True)
class Tables:
    """All that an engine has worked out, by the name of the procedure."""

    bodies: dict[str, Body] = field(default_factory=dict)
    footprints: dict[str, Footprint] = field(default_factory=dict)
    effects: dict[str, ArcEffects] = field(default_factory=dict)
    unaliased: dict[str, tuple[RowSummary, RowSummary]] = field(default_factory=dict)
    """The summaries under ∅ of the formals, and of the outer variables."""
    further: dict[str, dict[Row, RowSummary]] = field(default_factory=dict)
    """The summaries of the other rows that were needed."""
    sets: dict[str, set[frozenset[Variable]]] = field(default_factory=dict)
    """The sets of three names or more that count against the budget."""
    warnings: dict[str, Notice] = field(default_factory=dict)
    solved: dict[str, dict[tuple[Problem, Row], Solved]] = field(default_factory=dict)
    """The vectors that answer questions about places."""


class Engine:
    """Footprints, arc effects and summaries for the procedures of one program."""

    def __init__(self, program: Program, options: Options, tables: Tables | None = None) -> None:
        self.program = program
        self.options = options
        self.tables = tables or Tables()
        self.universe = Universe(program.globals)
        self.closures = Closures(program, self.universe)
        # Many procedures have the same effect on the globals. They share one copy of each set.
        self._interned: dict[Rows, Rows] = {}

    def footprint(self, name: str) -> Footprint:
        """A procedure's footprint."""
        if name not in self.tables.footprints:
            self._prepare([name])
        return self.tables.footprints[name]

    def body(self, name: str) -> Body:
        """A procedure's live arcs and runs."""
        self.footprint(name)
        return self.tables.bodies[name]

    def effects(self, name: str, rows: Sequence[Row] = ()) -> ArcEffects:
        """The effects of a procedure's arcs under ∅, and on some rows."""
        body = self.body(name)
        if name not in self.tables.effects:
            self.require(self._asked_under_no_condition(name))
        # That may have solved the procedure itself, if it is recursive.
        if name not in self.tables.effects:
            self.tables.effects[name] = self._unaliased_effects(name)
        if not rows:
            return self.tables.effects[name]
        self.require(self._asked_of_callees(name, rows))
        return with_rows(body, self.tables.effects[name], self.callees(name), rows)

    def across(self, name: str, arc: int, row: Row) -> Verdict:
        """The effect of one arc of a procedure on one row."""
        body, effects = self.body(name), self.effects(name)
        if isinstance(row, Interfered) and (binding := body.arcs[arc].binding) is not None:
            self.require(self._asked_at(name, binding, row))
        return arc_verdict(body, effects, self.callees(name), arc, row)

    def callees(self, caller: str) -> _Callees:
        """The callees of a procedure as it may see them. What is asked of them must be solved."""
        return _Callees(self, caller)

    def verdict(
        self, name: str, variable: Variable, by: frozenset[Variable], exit_name: str
    ) -> Verdict:
        """A procedure's effect on a variable under I(`by`), from rows that are solved."""
        rows, exact = self.plan(name, variable, by)
        found = [self._summary_of(name, row).verdict(row, exit_name) for row in rows]
        if len(found) == 1 and exact:
            return found[0]
        # RI, on the bits of the folded form.
        used, defined, killed, exacts = zip(*found, strict=True)
        return Verdict(all(used), all(defined), any(killed), exact and all(exacts))

    def plan(self, name: str, variable: Variable, by: frozenset[Variable]) -> Plan:
        """Which rows answer for a variable under I(`by`), at this engine's precision."""
        precision = self.options.precision
        if len(by) > 1 or self.options.rr2 or precision == "unaliased":
            by = RR2(by, self.footprint(name).may_kill)
        if not by:
            return Plan((variable,), True)
        if precision == "unaliased":
            return Plan((variable,), False)
        if len(by) == 1 or (precision == "exact" and self._admits(name, RR1(variable, by))):
            return Plan((Interfered(variable, by),), True)
        others = sorted(by, key=_by_name)
        return Plan([Interfered(variable, frozenset([other])) for other in others], False)

    def _admits(self, name: str, names: frozenset[Variable]) -> bool:
        admitted = self.tables.sets.setdefault(name, set())
        if len(admitted) < self.options.budget:
            admitted.add(names)
        elif names not in admitted:
            message = (
                f"{name} needs more than {self.options.budget} sets of aliased names; "
                "the rest are answered pairwise, and are not marked exact"
            )
            self.tables.warnings[name] = Notice(message, self.program.procedures[name].position)
        return names in admitted

    def require(self, wanted: Iterable[tuple[str, Row | None]]) -> None:
        """Summarise procedures under ∅, with a row of each if one is given, and all they need."""
        tables = self.tables
        pending = list(wanted)
        if unprepared := [name for name, _ in pending if name not in tables.footprints]:
            self._prepare(unprepared)
        batches: dict[str, dict[Row, None]] = {}
        for name, row in pending:
            if name not in tables.unaliased and name not in batches:
                batches[name] = {}
                pending += self._asked_under_no_condition(name)
            if row is not None and self._is_new(name, row) and row not in batches.get(name, ()):
                batches.setdefault(name, {})[row] = None
                pending += self._asked_of_callees(name, [row])
        if batches:
            self._solve({name: list(rows) for name, rows in batches.items()})

    def _is_new(self, name: str, row: Row) -> bool:
        if isinstance(row, Variable) and (row.owner != name or row.role.is_formal):
            return False
        return row not in self.tables.further.get(name, ())

    def _asked_under_no_condition(self, name: str) -> Iterator[tuple[str, Row | None]]:
        yield from ((callee, None) for callee in self.program.call_graph.callees(name))
        body = self.body(name)
        for arc in map(body.arcs.__getitem__, body.call_arcs):
            if arc.binding is not None and arc.exit == ANYWHERE:
                for actual in arc.binding.with_several_names:
                    yield from self._asked_at(name, arc.binding, actual)

    def _asked_of_callees(self, name: str, rows: Sequence[Row]) -> Iterator[tuple[str, Row]]:
        if interfered := [row for row in rows if isinstance(row, Interfered)]:
            body = self.body(name)
            for arc in map(body.arcs.__getitem__, body.call_arcs):
                if arc.binding is not None and arc.exit == ANYWHERE:
                    for row in interfered:
                        yield from self._asked_at(name, arc.binding, row)

    def _asked_at(self, caller: str, binding: Binding, row: Row) -> Iterator[tuple[str, Row]]:
        callee = binding.callee.name
        if not self.assumes(caller, callee):
            variable, by = split(row)
            footprint = self.tables.footprints[callee]
            for question in questions(binding, footprint, variable, sorted(by, key=_by_name)):
                yield from ((callee, at) for at in self.plan(callee, *question[:2]).rows)

    def assumes(self, caller: str, callee: str) -> bool:
        """Whether, in Allen's order, a caller is analysed before this callee has a summary."""
        if self.options.recursion == "optimistic":
            return False
        graph = self.program.call_graph
        same_cycle = graph.rank[caller] == graph.rank[callee]
        return same_cycle and graph.order[callee] >= graph.order[caller]

    @collector_paused()
    def _prepare(self, names: Sequence[str]) -> None:
        """Work out the footprints of some procedures, and of those that they lead to."""
        graph, known = self.program.call_graph, self.tables.footprints
        fresh = closure(names, lambda name: (at for at in graph.callees(name) if at not in known))
        known.update((name, Footprint(name)) for name in fresh)
        try:
            iterate(graph, fresh, self._update_footprint)
        except BaseException:
            # Optimistic values are unsafe, so an interrupted iteration must leave none behind.
            for name in fresh:
                del known[name]
            raise

    def _update_footprint(self, name: str) -> bool:
        program, tables = self.program, self.tables
        assumed = {at for at in program.call_graph.callees(name) if self.assumes(name, at)}

        def exits_of(callee: str) -> Sequence[str]:
            return (program.procedures if callee in assumed else tables.footprints)[callee].exits

        body = tables.bodies[name] = build_body(program, program.procedures[name], exits_of)
        new = footprint_of(program, body, self.footprint, self.closures, bool(assumed))
        old = tables.footprints[name]
        tables.footprints[name] = new._replace(outer=Touch(*map(self._intern, new.outer)))
        return new != old

    @collector_paused()
    def _solve(self, batches: dict[str, list[Row]]) -> None:
        tables = self.tables
        fresh = {name for name in batches if name not in tables.unaliased}
        for name, rows in batches.items():
            # Rosen's start: nothing is defined, used or preserved.
            footprint = tables.footprints[name]
            if name in fresh:
                own, outer = footprint.own.killable, footprint.outer.killable
                tables.unaliased[name] = _uniform(footprint, own), _uniform(footprint, outer)
            start = _uniform(footprint, frozenset(rows))
            tables.further.setdefault(name, {}).update(dict.fromkeys(rows, start))

        def update(name: str) -> bool:
            changed = name in fresh and self._update_unaliased(name)
            if rows := batches[name]:
                body = tables.bodies[name]
                effects = with_rows(body, tables.effects[name], self.callees(name), rows)
                summary = summarise(body, effects, rows)
                changed |= summary != tables.further[name][rows[0]]
                tables.further[name].update(dict.fromkeys(rows, summary))
            return changed

        try:
            iterate(self.program.call_graph, batches, update)
        except BaseException:
            for name, rows in batches.items():
                for row in rows:
                    del tables.further[name][row]
            for name in fresh:
                del tables.unaliased[name]
                tables.effects.pop(name, None)
            raise

    def _update_unaliased(self, name: str) -> bool:
        tables = self.tables
        body = tables.bodies[name]
        effects = tables.effects[name] = self._unaliased_effects(name)
        formals, outer = summarise_unaliased(body, effects, tables.footprints[name].outer.touched)
        interned = {at: Effect(*map(self._intern, found)) for at, found in outer.effects.items()}
        old = tables.unaliased[name]
        tables.unaliased[name] = formals, outer._replace(effects=interned)
        return old != (formals, outer)

    def _unaliased_effects(self, name: str) -> ArcEffects:
        return unaliased_effects(self.program, self.body(name), self.callees(name), self.closures)

    def _summary_of(self, name: str, row: Row) -> RowSummary:
        if isinstance(row, Variable) and (row.owner != name or row.role.is_formal):
            return self.tables.unaliased[name][row.owner != name]
        return self.tables.further[name][row]

    def _intern(self, rows: _Rows) -> _Rows:
        return cast("_Rows", self._interned.setdefault(rows, rows))


class _Callees(NamedTuple):
    """The engine's tables as one caller sees them: `arcs.Callees`."""

    engine: Engine
    caller: str

    def footprint(self, callee: str) -> Footprint:
        return self.engine.tables.footprints[callee]

    def summaries(self, callee: str) -> tuple[RowSummary, RowSummary]:
        if not self.engine.assumes(self.caller, callee):
            return self.engine.tables.unaliased[callee]
        # Allen's assumption: Def = Pre = Use = 1.
        footprint = self.footprint(callee)
        exits = self.engine.program.procedures[callee].exits
        own, outer = (
            RowSummary({ANYWHERE: Effect(rows)} | dict.fromkeys(exits, Effect(rows, rows)))
            for rows in (footprint.own.touched, footprint.outer.touched)
        )
        return own, outer

    def verdict(
        self, callee: str, variable: Variable, by: frozenset[Variable], exit_name: str
    ) -> Verdict:
        if self.engine.assumes(self.caller, callee):
            return Verdict(used=True, defined=exit_name != ANYWHERE)
        return self.engine.verdict(callee, variable, by, exit_name)


def _uniform(footprint: Footprint, killed: Rows) -> RowSummary:
    return RowSummary({ANYWHERE: Effect()} | dict.fromkeys(footprint.exits, Effect(killed=killed)))


def _by_name(variable: Variable) -> str:
    return variable.qualified_name
