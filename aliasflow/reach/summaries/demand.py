"""Which rows must be solved to answer a question, in a procedure and in its callees."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from aliasflow.cfg import Notice, Program, Role, Variable
from aliasflow.claims import RI, RR1, RR2
from aliasflow.conditions.binding import Binding
from aliasflow.conditions.place_binding import names_for
from aliasflow.dataflow.mod_ref import ModRef
from aliasflow.fixpoint import SummaryTable
from aliasflow.reach.options import Options
from aliasflow.reach.summaries.rows import (
    Interfered,
    Row,
    Verdict,
    in_name_order,
    is_derived,
    split,
)
from aliasflow.reach.summaries.store import Store

MOST_ROWS_IN_A_CYCLE = 30_000
"""Of its reference formals times the globals that it passes. Each such pair may need a row."""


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
    binding: Binding, callee: ModRef, variable: Variable, by: Iterable[Variable], sequences: bool
) -> list[Question]:
    """G(D, P ∧ E(J)): what to ask a callee, to learn its effect on a variable under I(`by`)."""
    own, parts = (
        list(filter(callee.touches, some)) for some in names_for(binding, variable, sequences)
    )
    interfering = (name for other in by for name in names_for(binding, other, sequences)[0])
    others = list(filter(callee.may_kill, interfering))
    names = frozenset(own + others)
    return [
        *(Question(name, names - {name}, True, True) for name in own),
        *(Question(name, names - {name}, False, True) for name in others),
        *(Question(name, names, True, False) for name in parts),
    ]


class Demand:
    """Applies the precision and the strategy for recursion, once MOD/REF is known."""

    def __init__(self, program: Program, options: Options, store: Store) -> None:
        self.program, self.options, self.store = program, options, store
        self._rank, self._is_crowded = program.call_graph.rank, cache(self._find_crowded)
        self._approximate = SummaryTable(
            program.call_graph, lambda _: False, self._rests_on_assumption
        )

    def plan(self, name: str, variable: Variable, by: frozenset[Variable]) -> Plan:
        """Which rows answer for a variable under I(`by`), at the chosen precision."""
        precision = self.options.precision
        if len(by) > 1 or self.options.rr2 or precision == "unaliased":
            by = RR2(by, self.store.mod_refs[name].may_kill)
        if not by:
            return Plan((variable,), True)
        if precision == "unaliased":
            return Plan((variable,), False)
        if any(one.owner is None for one in (variable, *by)) and self._is_crowded(self._rank[name]):
            formals = frozenset(one for one in by if one.owner and variable.owner)
            return self.plan(name, variable, formals)._replace(exact=False)
        if len(by) == 1 or (precision == "exact" and self._admits(name, RR1(variable, by))):
            return Plan((Interfered(variable, by),), True)
        others = in_name_order(by)
        return Plan([Interfered(variable, frozenset([other])) for other in others], False)

    def _find_crowded(self, rank: int) -> bool:
        """Whether a cycle of calls passes so many globals round that their rows are left out."""
        members, is_recursive = self.program.call_graph.components[rank]
        procedures = [self.program.procedures[name] for name in members] if is_recursive else []
        passed = {
            one for at in procedures for call in at.calls for one in call.passed if not one.owner
        }
        formals = sum(formal.role is Role.REFERENCE for at in procedures for formal in at.formals)
        if is_crowded := formals * len(passed) > MOST_ROWS_IN_A_CYCLE:
            message = (
                f"{members[0]} is in a cycle of {len(members):,} procedures that passes "
                f"{len(passed):,} globals round; there, a write through a formal is not taken to "
                "kill a global, or the reverse, and such answers are not marked exact"
            )
            self.store.warnings[f"{members[0]} cycle"] = Notice(message, procedures[0].position)
        return is_crowded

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
        verdicts = [self.store.summary_of(name, row).verdict(row, exit_name) for row in rows]
        if len(verdicts) == 1 and exact:
            return verdicts[0]
        facts = RI(verdict.facts() for verdict in verdicts)
        return Verdict.of(facts, exact=exact and all(verdict.exact for verdict in verdicts))

    def asked_under_no_condition(self, name: str) -> Iterator[tuple[str, Row | None]]:
        """The callees of a procedure, and the rows that its own effects under ∅ need of them."""
        yield from ((callee, None) for callee in self.program.call_graph.callees(name))
        for _, binding in self.store.graphs[name].bindings():
            for actual in binding.with_several_names:
                yield from self.asked_at(name, binding, actual)

    def asked_of_callees(self, name: str, rows: Sequence[Row]) -> Iterator[tuple[str, Row]]:
        """The rows that some rows of a procedure need of its callees."""
        if derived := list(filter(is_derived, rows)):
            for _, binding in self.store.graphs[name].bindings():
                for row in derived:
                    yield from self.asked_at(name, binding, row)

    def asked_at(self, caller: str, binding: Binding, row: Row) -> Iterator[tuple[str, Row]]:
        """The rows that one row needs of one call's callee."""
        callee = binding.callee.name
        if not self.assumes(caller, callee):
            variable, by = split(row)
            mod_ref = self.store.mod_refs[callee]
            for question in questions(
                binding, mod_ref, variable, in_name_order(by), self.passes_sequences(caller)
            ):
                yield from ((callee, asked) for asked in self.plan(callee, *question[:2]).rows)

    def passes_sequences(self, caller: str) -> bool:
        """Whether a procedure's callees run on from the elements that it passes."""
        return self.program.procedures[caller].language.passes_sequences

    def assumes(self, caller: str, callee: str) -> bool:
        """Whether, in Allen's order, a caller is analysed before this callee has a summary."""
        if self.options.recursion == "optimistic":
            return False
        graph = self.program.call_graph
        same_cycle = graph.rank[caller] == graph.rank[callee]
        return same_cycle and graph.order[callee] >= graph.order[caller]

    def is_approximate(self, name: str) -> bool:
        """Whether such an assumption went into a procedure's summary, or into a callee's."""
        return self.options.recursion != "optimistic" and self._approximate[name]

    def _rests_on_assumption(self, name: str) -> bool:
        callees = self.program.call_graph.callees(name)
        return any(self.assumes(name, callee) or self._approximate[callee] for callee in callees)
