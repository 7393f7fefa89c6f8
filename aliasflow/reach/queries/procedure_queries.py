"""Answers one procedure's queries from the engine's rows. `ProcedureFlow` is its public face."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property, partial
from typing import TypeVar

from aliasflow.cfg import (
    ENTRY,
    Block,
    Call,
    Label,
    Position,
    Procedure,
    Reference,
    Variable,
    base_of,
)
from aliasflow.cfg.places import place_of
from aliasflow.dataflow.flow_graph import ANYWHERE
from aliasflow.fixpoint import shortest_path
from aliasflow.reach.answers import Answer, Summary
from aliasflow.reach.queries.alias_query import AliasQuery, FactsAt, summary_of
from aliasflow.reach.queries.layout import BOUNDARY, LOCAL
from aliasflow.reach.queries.problems import Problem
from aliasflow.reach.queries.program_point import ProgramPoint
from aliasflow.reach.summaries.engine import Engine
from aliasflow.reach.summaries.rows import Verdict, row_of

_Member = TypeVar("_Member")
# There are only sixteen summaries, however many variables have them.
_summary = cache(Summary)


class Queries:
    """Questions about resolved names and points."""

    def __init__(self, engine: Engine, procedure: Procedure) -> None:
        self.engine = engine
        self.procedure = procedure
        self.scope = engine.program.scope(procedure)
        self.graph = engine.graph(procedure.name)
        self.mod_ref = engine.mod_refs[procedure.name]
        self.approximate = engine.demand.is_approximate(procedure.name)

    @cached_property
    def _is_host(self) -> bool:
        return any(other.parent == self.procedure.name for other in self.engine.program)

    def answer(
        self,
        problem: Problem,
        point: ProgramPoint,
        query: AliasQuery,
        member: Callable[[str, Label, Position], _Member],
    ) -> Answer[_Member]:
        """The definitions or uses at a point, in the order of their blocks."""
        facts_here = FactsAt(self.engine, self.procedure.name, problem, point, query)
        arcs, blocks = self.graph.arcs, self.procedure.blocks
        facts = {
            (arc if arc == BOUNDARY else arcs[arc].block, self.scope.name_of(variable)): variable
            for variable, arc in facts_here.facts()
        }
        members = [
            member(name, ENTRY, self._declared_at(facts[block, name]))
            if block == BOUNDARY
            else member(name, blocks[block].label, blocks[block].position)
            for block, name in sorted(facts)
        ]
        return Answer(members, exact=facts_here.exact)

    def _declared_at(self, variable: Variable) -> Position:
        own = variable.owner == self.procedure.name and variable.position.line
        return variable.position if own else self.procedure.position

    def summary(self, query: AliasQuery, exits: Iterable[str]) -> Summary:
        """Def, Pre and Use of the paths to some exits."""
        engine, name = self.engine, self.procedure.name
        asked = query.asked(self.mod_ref)
        self.prepare([query])
        reached = (end for end in exits if end == ANYWHERE or end in self.graph.exits)
        ways = [(end, partial(engine.demand.verdict, name, exit_name=end)) for end in reached]
        return summary_of(query, asked, ways, not self.approximate)

    def prepare(self, queries: Iterable[AliasQuery]) -> None:
        """Solve what the summaries of some queries need. Together, they take one pass."""
        name, plan = self.procedure.name, self.engine.demand.plan
        asked = (question for query in queries for question in query.asked(self.mod_ref))
        self.engine.require(
            [(name, row) for question in asked for row in plan(name, *question).rows]
        )

    def unaliased(self, variables: Iterable[Variable]) -> Iterator[Summary]:
        """The summaries under ∅ of formals and outer variables, read off in bulk."""
        name = self.procedure.name
        self.engine.require([(name, None)])
        formals, outer = (
            (
                {row for effect in summary.effects.values() for row in effect.defined},
                [frozenset(summary.effects[end].killed) for end in self.graph.exits],
                frozenset(summary.effects[ANYWHERE].used),
                summary.inexact,
            )
            for summary in self.engine.store.unaliased[name]
        )
        for variable in variables:
            defined, killed, used, inexact = formals if variable.owner == name else outer
            exact = not self.approximate and variable not in inexact
            preserved = any(variable not in at_exit for at_exit in killed)
            yield _summary(variable in defined, preserved, variable in used, exact)

    def across(self, query: AliasQuery, arcs: Iterable[int]) -> Summary:
        """Def, Pre and Use of some arcs that are alternatives."""
        asked = query.asked(self.mod_ref)
        ways = [(self.graph.arcs[arc].exit, partial(self._verdict, arc)) for arc in arcs]
        return summary_of(query, asked, ways, not self.approximate)

    def _verdict(self, arc: int, variable: Variable, by: frozenset[Variable]) -> Verdict:
        return self.engine.across(self.procedure.name, arc, row_of(variable, by))

    def touched_by(self, arcs: Iterable[int], *, defined: bool = False) -> set[Variable]:
        """The variables that some arcs use or define under ∅, or only those that they define."""
        of_arc = self.engine.effects(self.procedure.name).of_arc
        effects = [effect for arc in arcs for effect in of_arc[arc]]
        sets = [effect.defined for effect in effects]
        if not defined:
            sets += [effect.used for effect in effects]
        return {row for rows in sets for row in rows if isinstance(row, Variable)}

    def places_in(
        self,
        whole: Variable,
        blocks: Iterable[Block],
        references: Callable[[Block], Iterable[Reference]],
    ) -> list[Variable]:
        """The places by which some blocks access a variable, or else the variable itself."""
        places: dict[Variable, None] = {}
        for block in blocks:
            if isinstance(block, Call) and (
                whole in block.passed or whole.owner != self.procedure.name or self._is_host
            ):
                return [whole]
            places.update(
                (place_of(one), None) for one in references(block) if base_of(one) is whole
            )
        is_plain = places and whole not in places and whole not in self.scope.overlaps
        is_few = is_plain and not self.engine.sharpening.has_too_many_places(self.procedure, whole)
        return list(places) if is_few else [whole]

    def by_closures(self, variables: Iterable[Variable]) -> bool:
        """Whether a closure may have made Def of any of them inexact. DE itself is exact."""
        inexact = self.engine.effects(self.procedure.name).inexact
        return self.engine.mod_refs.closures.exist and not inexact.isdisjoint(variables)

    def is_live(self, point: ProgramPoint, query: AliasQuery) -> bool:
        """Whether a use here may see the value, or it may outlive the procedure."""
        facts_here = FactsAt(self.engine, self.procedure.name, Problem.LIVENESS, point, query)
        return any(arc == LOCAL or self._outlives(variable) for variable, arc in facts_here.facts())

    def _outlives(self, variable: Variable) -> bool:
        procedure, program = self.procedure, self.engine.program
        only_main = procedure.main and not procedure.public
        if only_main and not program.call_graph.callers(procedure.name):
            return False
        shared = (variable, *self.scope.overlaps.get(variable.whole, ()))
        return any(map(self.scope.outlives, shared))

    def path(
        self, query: AliasQuery, source: Variable, block: Label, goal: int
    ) -> tuple[Label, ...] | None:
        """The labels of a shortest path from a definition of `source` to a block."""
        graph = self.graph
        storage = AliasQuery(query.names | {source}, query.interfering)
        asked = storage.asked(self.mod_ref)
        verdict = self._verdict
        starts = [0]
        if block != ENTRY:
            by = (storage.names | storage.interfering) - {source}
            arcs = graph.passing_arcs(self.procedure.locate(block)[:1])
            defining = [arc for arc in arcs if verdict(arc, source, by).defined]
            starts = [to for arc in defining for to in graph.arcs[arc].successors]

        def onward(node: int) -> Iterator[int]:
            for arc in graph.arcs_of(node):
                successors = graph.arcs[arc].successors
                if successors and not any(verdict(arc, *row).killed for row in asked):
                    yield from successors

        path = shortest_path(starts, onward, goal.__eq__)
        return (block, *(self.procedure.blocks[node].label for node in path)) if path else None
