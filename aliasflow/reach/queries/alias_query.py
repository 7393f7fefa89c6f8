"""A variable and its condition, resolved, and the claims that answer for it from single rows."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from aliasflow.cfg import Call, InputError, Place, Scope, Variable, place_in
from aliasflow.claims import DE, L5, PE, RE1, RE2, RI, RR2, UE
from aliasflow.conditions import Aliasing, Condition, laid_out_alike
from aliasflow.dataflow.flow_graph import ANYWHERE
from aliasflow.dataflow.mod_ref import ModRef
from aliasflow.dataflow.variable_set import NOBODY
from aliasflow.reach.answers import Summary
from aliasflow.reach.queries.layout import BOUNDARY
from aliasflow.reach.queries.overwritten import without_overwritten
from aliasflow.reach.queries.problems import Problem, solved_for
from aliasflow.reach.queries.program_point import ProgramPoint
from aliasflow.reach.summaries.engine import Engine
from aliasflow.reach.summaries.rows import Verdict, in_name_order

Fact = tuple[Variable, int]
"""A definition or a use: a variable and an arc."""
_Asked = tuple[Variable, frozenset[Variable]]


class AliasQuery(NamedTuple):
    """The storage that a query is about."""

    names: frozenset[Variable]
    """The variable and its certain aliases: {i} ∪ J of E(J)."""
    interfering: frozenset[Variable] = NOBODY
    possible: frozenset[Variable] = NOBODY

    def asked(self, mod_ref: ModRef) -> list[_Asked]:
        """Each touched name with those that interfere with it, in an order that does not vary."""
        killers = self.names | self.interfering
        touched = filter(mod_ref.touches, killers | self.possible)
        return [(name, killers - {name}) for name in in_name_order(touched)]


def alias_query(
    engine: Engine, scope: Scope, variable: str | Variable, under: Condition | Aliasing | None
) -> AliasQuery:
    """Resolve the names of a query. For a place, an alias of its whole means the like place."""
    own = scope[variable]
    if own is not own.whole and engine.sharpening.has_too_many_places(scope.chain[0], own.whole):
        # What kills the place, or is one with it, may do neither for the whole.
        whole = own.whole
        stated = under.condition(whole) if isinstance(under, Aliasing) else under or Condition()
        return alias_query(
            engine, scope, whole, Condition(may_aliased=stated.aliased | stated.may_aliased)
        )
    if under is None:
        return AliasQuery(frozenset([own]))
    if isinstance(under, Aliasing):
        under = checked_aliasing(scope, under).condition(own)
    aliased, interfering, possible = (
        [scope[name] for name in names]
        for names in (under.aliased, under.interferes, under.may_aliased)
    )
    # Where the like place is not known, the alias is only a possible one.
    possible += (other for other in aliased if _like(own, other, scope) is None)
    names = frozenset([own, *filter(None, (_like(own, other, scope) for other in aliased))])
    killers = frozenset(filter(None, (_like(own, other, scope) for other in interfering)))
    return AliasQuery(names, killers - names, frozenset(possible) - names - {own.whole})


def _like(own: Variable, other: Variable, scope: Scope) -> Variable | None:
    if not isinstance(own, Place):
        return other if own is not other.whole else own
    if isinstance(other, Place) or (not other.aggregate and other not in scope.chain[0].places):
        return other
    return place_in(other, own.selectors) if laid_out_alike(own.whole, other) else None


def checked_aliasing(scope: Scope, aliasing: Aliasing) -> Aliasing:
    """The aliasing, if it is that of the scope's procedure. Another's would seem to be ∅."""
    given, wanted = aliasing.procedure.name, scope.chain[0].name
    if given != wanted:
        raise InputError(f"this is {given}'s aliasing, not {wanted}'s")
    return aliasing


def summary_of(
    query: AliasQuery,
    asked: Sequence[_Asked],
    ways: Iterable[tuple[str, Callable[[Variable, frozenset[Variable]], Verdict]]],
    exact: bool,
) -> Summary:
    """Def, Pre and Use over some ways through, each an exit and the verdicts on the paths to it."""
    defined = preserved = used = False
    for exit_name, verdict_on in ways:
        verdicts = {name: verdict_on(name, by) for name, by in asked}
        # A name that only interferes gives no facts, and one that is only possible kills nothing.
        facts = [verdicts[name] for name in verdicts.keys() & (query.names | query.possible)]
        kills = [verdicts[name] for name in verdicts.keys() & (query.names | query.interfering)]
        used |= UE(verdict.used for verdict in facts)
        if exit_name != ANYWHERE:
            defined |= DE(verdict.defined for verdict in facts)
            preserved |= PE(not verdict.killed for verdict in kills)
        exact &= all(verdict.exact for verdict in verdicts.values())
    return Summary(defined, preserved, used, exact)


class FactsAt:
    """The definitions or uses of one query at one point."""

    def __init__(
        self,
        engine: Engine,
        name: str,
        problem: Problem,
        point: ProgramPoint,
        query: AliasQuery,
        *,
        all_pairs: bool = True,
    ) -> None:
        """Unless `all_pairs`, no condition is solved beside those that this query needs."""
        self._engine = engine
        self._name = name
        self._problem = problem
        self._point = point
        self._query = query
        self._footprint = mod_ref = engine.mod_refs[name]
        self.exact = not engine.demand.is_approximate(name)
        self._plans = {row: engine.demand.plan(name, *row) for row in query.asked(mod_ref)}
        rows = [row for plan in self._plans.values() for row in plan.rows]
        self._solved = dict(
            zip(rows, solved_for(engine, name, problem, rows, all_pairs), strict=True)
        )

    def facts(self) -> set[Fact]:
        """REACH or the exposed uses, under the query's whole condition."""
        names, _, possible = self._query
        facts = RE1(names, self._under)
        if not self.exact and len(names) > 1:
            facts = RE2(facts, self._generated)
        facts = L5(facts, names, possible, self._under) if possible else facts
        if self._problem is Problem.LIVENESS:
            return facts
        killers = names | self._query.interfering
        return without_overwritten(
            self._engine, self._name, facts, killers, self._point, self._problem.backward
        )

    def _under(self, variable: Variable, by: frozenset[Variable]) -> set[Fact]:
        """REACH(variable, I(by)), with the query's own interference added."""
        by = (by | self._query.interfering) - {variable}
        if not self._footprint.touches(variable):
            return {(variable, BOUNDARY)} if self._boundary_survives() else set()
        plan = self._plans[variable, by]
        pairwise = []
        for row in plan.rows:
            solved = self._solved[row]
            self.exact &= plan.exact and row not in solved.inexact
            pairwise.append({(variable, arc) for arc in solved.arcs_at(row, self._point)})
        return pairwise[0] if len(pairwise) == 1 else RI(pairwise)

    def _boundary_survives(self) -> bool:
        """An untouched variable has no bits. Its one fact goes where those of its killers go."""
        if self._problem is Problem.USES:
            return False
        by = self._query.names | self._query.interfering
        if killers := RR2(by, self._footprint.may_kill):
            return all((name, BOUNDARY) in self._under(name, by) for name in killers)
        # Going backward, control that gets here need not get to an exit. Saying so is only safe.
        self.exact &= not self._problem.backward
        return self._point.is_reachable(self._engine.graph(self._name))

    def _generated(self, arc: int) -> Collection[Variable]:
        if arc == BOUNDARY:
            return self._query.names
        graph = self._engine.graph(self._name)
        if arc < 0 or isinstance(graph.procedure.blocks[graph.arcs[arc].block], Call):
            return ()
        if any(isinstance(name, Place) for name in self._query.names):
            return ()
        (effect,) = self._engine.effects(self._name).of_arc[arc]
        return self._query.names.intersection(
            effect.used if self._problem.backward else effect.defined
        )
