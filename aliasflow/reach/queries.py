"""Answers one procedure's queries from the engine's rows. `ProcedureFlow` is its public face."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import TypeVar

from aliasflow.cfg import ENTRY, Label, Position, Procedure, Variable
from aliasflow.reach.answers import Answer, Summary
from aliasflow.reach.engine import Engine
from aliasflow.reach.folded import BOUNDARY, LOCAL
from aliasflow.reach.paths import shortest_path
from aliasflow.reach.places import Point, passing_arcs
from aliasflow.reach.problems import Problem
from aliasflow.reach.rows import ANYWHERE, Verdict, row_of
from aliasflow.reach.subjects import FactsAt, Subject, summary_of

_Member = TypeVar("_Member")
# There are only sixteen summaries, however many variables have them.
_summary = cache(Summary)


class Queries:
    """Questions about resolved subjects and points."""

    def __init__(self, engine: Engine, procedure: Procedure) -> None:
        self.engine = engine
        self.procedure = procedure
        self.scope = engine.program.scope(procedure)
        self.body = engine.body(procedure.name)
        self.footprint = engine.footprint(procedure.name)

    def answer(
        self,
        problem: Problem,
        point: Point,
        subject: Subject,
        member: Callable[[str, Label, Position], _Member],
    ) -> Answer[_Member]:
        """The definitions or uses at a point, in the order of their blocks."""
        found = FactsAt(self.engine, self.procedure.name, problem, point, subject)
        arcs, blocks = self.body.arcs, self.procedure.blocks
        facts = {
            (arc if arc == BOUNDARY else arcs[arc].block, self.scope.name_of(variable)): variable
            for variable, arc in found.facts()
        }
        members = [
            member(name, ENTRY, self._declared_at(facts[block, name]))
            if block == BOUNDARY
            else member(name, blocks[block].label, blocks[block].position)
            for block, name in sorted(facts)
        ]
        return Answer(members, exact=found.exact)

    def _declared_at(self, variable: Variable) -> Position:
        own = variable.owner == self.procedure.name and variable.position.line
        return variable.position if own else self.procedure.position

    def summary(self, subject: Subject, exits: Iterable[str]) -> Summary:
        """Def, Pre and Use of the paths to some exits."""
        engine, name = self.engine, self.procedure.name
        asked = subject.asked(self.footprint)
        rows = [row for question in asked for row in engine.planner.plan(name, *question).rows]
        engine.require([(name, row) for row in rows])
        reached = (at for at in exits if at == ANYWHERE or at in self.body.exits)
        ways = [(at, partial(engine.planner.verdict, name, exit_name=at)) for at in reached]
        return summary_of(subject, asked, ways, not self.footprint.approximate)

    def unaliased(self, variables: Iterable[Variable]) -> Iterator[Summary]:
        """The summaries under ∅ of formals and outer variables, read off in bulk."""
        name = self.procedure.name
        self.engine.require([(name, None)])
        formals, outer = (
            (
                {row for effect in found.effects.values() for row in effect.defined},
                [frozenset(found.effects[at].killed) for at in self.body.exits],
                frozenset(found.effects[ANYWHERE].used),
                found.inexact,
            )
            for found in self.engine.store.unaliased[name]
        )
        for variable in variables:
            defined, killed, used, inexact = formals if variable.owner == name else outer
            exact = not self.footprint.approximate and variable not in inexact
            preserved = any(variable not in at_exit for at_exit in killed)
            yield _summary(variable in defined, preserved, variable in used, exact)

    def across(self, subject: Subject, arcs: Iterable[int]) -> Summary:
        """Def, Pre and Use of some arcs that are alternatives."""
        asked = subject.asked(self.footprint)
        ways = [(self.body.arcs[at].exit, partial(self._verdict, at)) for at in arcs]
        return summary_of(subject, asked, ways, not self.footprint.approximate)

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

    def by_closures(self, variables: Iterable[Variable]) -> bool:
        """Whether a closure may have made Def of any of them inexact. DE itself is exact."""
        inexact = self.engine.effects(self.procedure.name).inexact
        return self.engine.closures.exist and not inexact.isdisjoint(variables)

    def is_live(self, point: Point, subject: Subject) -> bool:
        """Whether a use here may see the value, or it may outlive the procedure."""
        found = FactsAt(self.engine, self.procedure.name, Problem.FOLDED_USES, point, subject)
        return any(arc == LOCAL or self._outlives(variable) for variable, arc in found.facts())

    def _outlives(self, variable: Variable) -> bool:
        procedure, program = self.procedure, self.engine.program
        only_main = procedure.main and not procedure.public
        if only_main and not program.call_graph.callers(procedure.name):
            return False
        shared = (variable, *self.scope.overlaps.get(variable, ()))
        return any(name.by_reference or name.owner != procedure.name for name in shared)

    def path(
        self, subject: Subject, source: Variable, block: Label, goal: int
    ) -> tuple[Label, ...] | None:
        """The labels of a shortest path from a definition of `source` to a block."""
        body = self.body
        storage = Subject(subject.names | {source}, subject.interfering)
        asked = storage.asked(self.footprint)
        verdict = self._verdict
        starts = [0]
        if block != ENTRY:
            by = (storage.names | storage.interfering) - {source}
            arcs = passing_arcs(body, self.procedure.locate(block)[:1])
            defining = [at for at in arcs if verdict(at, source, by).defined]
            starts = [to for at in defining for to in body.arcs[at].successors]
        found = shortest_path(
            body, starts, goal, lambda arc: not any(verdict(arc, *at).killed for at in asked)
        )
        return (found and (block, *(self.procedure.blocks[at].label for at in found))) or None
