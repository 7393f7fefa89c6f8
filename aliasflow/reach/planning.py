"""Which rows must be solved to answer a question, in a procedure and in its callees."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from aliasflow.cfg import Notice, Program, Variable
from aliasflow.claims import RR1, RR2
from aliasflow.conditions.binding import Binding
from aliasflow.reach.footprint import Footprint
from aliasflow.reach.options import Options
from aliasflow.reach.rows import ANYWHERE, Interfered, Row, Verdict, in_name_order, split
from aliasflow.reach.store import Store


class Plan(NamedTuple):
    """The rows whose intersection answers a question, and whether it does so exactly."""

    rows: Sequence[Row]
    exact: bool


class Question(NamedTuple):
    """A name that a callee has for a variable of its caller, and the names that interfere there."""

    name: Variable
    by: frozenset[Variable]
    own: bool
    """It is a name of the variable itself or of a part, not of one that only interferes."""
    whole: bool


def questions(
    binding: Binding, callee: Footprint, variable: Variable, by: Iterable[Variable]
) -> list[Question]:
    """G(D, P ∧ E(J)): what to ask a callee, to learn its effect on a variable under I(`by`)."""
    own = [name for name in binding.names(variable) if callee.touches(name)]
    others = [name for other in by for name in binding.names(other) if callee.may_kill(name)]
    parts = [name for name in binding.parts.get(variable, ()) if callee.touches(name)]
    names = frozenset(own + others)
    return [
        *(Question(name, names - {name}, True, True) for name in own),
        *(Question(name, names - {name}, False, True) for name in others),
        *(Question(name, names, True, False) for name in parts),
    ]


@dataclass(frozen=True, slots=True)
class Planner:
    """Applies the precision and the strategy for recursion, once the footprints are known."""

    program: Program
    options: Options
    store: Store

    def plan(self, name: str, variable: Variable, by: frozenset[Variable]) -> Plan:
        """Which rows answer for a variable under I(`by`), at the chosen precision."""
        precision = self.options.precision
        if len(by) > 1 or self.options.rr2 or precision == "unaliased":
            by = RR2(by, self.store.footprints[name].may_kill)
        if not by:
            return Plan((variable,), True)
        if precision == "unaliased":
            return Plan((variable,), False)
        if len(by) == 1 or (precision == "exact" and self._admits(name, RR1(variable, by))):
            return Plan((Interfered(variable, by),), True)
        others = in_name_order(by)
        return Plan([Interfered(variable, frozenset([other])) for other in others], False)

    def _admits(self, name: str, names: frozenset[Variable]) -> bool:
        admitted = self.store.sets.setdefault(name, set())
        if len(admitted) < self.options.budget:
            admitted.add(names)
        elif names not in admitted:
            message = (
                f"{name} needs more than {self.options.budget} sets of aliased names; "
                "the rest are answered pairwise, and are not marked exact"
            )
            self.store.warnings[name] = Notice(message, self.program.procedures[name].position)
        return names in admitted

    def verdict(
        self, name: str, variable: Variable, by: frozenset[Variable], exit_name: str
    ) -> Verdict:
        """A procedure's effect on a variable under I(`by`), from rows that are solved."""
        rows, exact = self.plan(name, variable, by)
        found = [self.store.summary_of(name, row).verdict(row, exit_name) for row in rows]
        if len(found) == 1 and exact:
            return found[0]
        # RI, on the bits of the folded form.
        used, defined, killed, exacts = zip(*found, strict=True)
        return Verdict(all(used), all(defined), any(killed), exact and all(exacts))

    def asked_under_no_condition(self, name: str) -> Iterator[tuple[str, Row | None]]:
        """The callees of a procedure, and the rows that its own effects under ∅ need of them."""
        yield from ((callee, None) for callee in self.program.call_graph.callees(name))
        body = self.store.bodies[name]
        for arc in map(body.arcs.__getitem__, body.call_arcs):
            if arc.binding is not None and arc.exit == ANYWHERE:
                for actual in arc.binding.with_several_names:
                    yield from self.asked_at(name, arc.binding, actual)

    def asked_of_callees(self, name: str, rows: Sequence[Row]) -> Iterator[tuple[str, Row]]:
        """The rows that some rows of a procedure need of its callees."""
        if interfered := [row for row in rows if isinstance(row, Interfered)]:
            body = self.store.bodies[name]
            for arc in map(body.arcs.__getitem__, body.call_arcs):
                if arc.binding is not None and arc.exit == ANYWHERE:
                    for row in interfered:
                        yield from self.asked_at(name, arc.binding, row)

    def asked_at(self, caller: str, binding: Binding, row: Row) -> Iterator[tuple[str, Row]]:
        """The rows that one row needs of one call's callee."""
        callee = binding.callee.name
        if not self.assumes(caller, callee):
            variable, by = split(row)
            footprint = self.store.footprints[callee]
            for question in questions(binding, footprint, variable, in_name_order(by)):
                yield from ((callee, at) for at in self.plan(callee, *question[:2]).rows)

    def assumes(self, caller: str, callee: str) -> bool:
        """Whether, in Allen's order, a caller is analysed before this callee has a summary."""
        if self.options.recursion == "optimistic":
            return False
        graph = self.program.call_graph
        same_cycle = graph.rank[caller] == graph.rank[callee]
        return same_cycle and graph.order[callee] >= graph.order[caller]
