"""The questions that can be asked of one procedure."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from aliasflow.cfg import ENTRY, InputError, Intent, Label, Procedure, Variable
from aliasflow.cfg.blocks import variables_named
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.conditions import Aliasing, Condition
from aliasflow.dataflow.flow_graph import ANYWHERE
from aliasflow.dataflow.mod_ref import overlapping
from aliasflow.display import Displayed
from aliasflow.reach.answers import Answer, Changed, Definition, Summary, SummaryByName, Use
from aliasflow.reach.conflicts import AliasPair
from aliasflow.reach.queries.alias_query import alias_query, checked_aliasing
from aliasflow.reach.queries.inspection import BitLayout, inspect_layout
from aliasflow.reach.queries.problems import Problem, touched_variables
from aliasflow.reach.queries.procedure_queries import Queries
from aliasflow.reach.queries.program_point import (
    ProgramPoint,
    arcs_into,
    calls_at,
    checked_exit,
    point_at,
)
from aliasflow.reach.tailoring import Tailored, with_constants
from aliasflow.sections.filling import Filling
from aliasflow.sections.in_place import InPlace

if TYPE_CHECKING:
    from aliasflow.reach.analysis import Analysis

Name: TypeAlias = str | Variable
Under: TypeAlias = Condition | Aliasing | None


class ProcedureFlow(Displayed):
    """One procedure's data flow. Any query is legal anywhere, under any condition.

    A place is a label, or a source line: `12` or `"file.f:12"`. `after="entry"` and
    `before="return"` are the procedure's two ends. `under` is a `Condition` on the variable or an
    `Aliasing` of the whole procedure, and by default ∅.

    >>> from aliasflow import Aliased, analyze, parse
    >>> p = analyze(parse("proc p(i, j)\\n l: def j\\n m: def i\\n n: use j\\nend"))["p"]
    >>> p.reach("j", before="n"), p.reach("j", before="n", under=Aliased("i"))
    ({d(j, l)}, {d(i, m)})
    """

    def __init__(self, analysis: Analysis, procedure: Procedure) -> None:
        self.analysis = analysis
        self.procedure = procedure
        self._queries = Queries(analysis.engine, procedure)
        self._scope = self._queries.scope
        self._graph = self._queries.graph

    def __repr__(self) -> str:
        return f"<flow of {self.procedure.name}>"

    @property
    def exits(self) -> tuple[str, ...]:
        """The exits that control can reach. With none, the procedure never returns."""
        return self._queries.mod_ref.exits

    def reach(
        self,
        variable: Name,
        *,
        before: object = None,
        after: object = None,
        under: Under = None,
        exit: str | None = None,
    ) -> Answer[Definition]:
        """The definitions from which some path comes here and preserves the variable.

        After a call, `exit` picks one of the callee's exits.
        """
        point = point_at(self._graph, before, after, exit)
        query = alias_query(self.analysis.engine, self._scope, variable, under)
        return self._queries.answer(Problem.REACH, point, query, Definition)

    def exposed_uses(
        self,
        variable: Name,
        *,
        before: object = None,
        after: object = None,
        under: Under = None,
        exit: str | None = None,
    ) -> Answer[Use]:
        """The uses in this procedure to which some path from here preserves the variable."""
        point = point_at(self._graph, before, after, exit)
        query = alias_query(self.analysis.engine, self._scope, variable, under)
        return self._queries.answer(Problem.USES, point, query, Use)

    def summary(self, variable: Name, *, under: Under = None, exit: str | None = None) -> Summary:
        """Def, Pre and Use of the paths to one exit.

        With no `exit`, Def and Pre cover every returning exit, and Use covers every path.
        """
        procedure = self.procedure
        exits = [ANYWHERE, *procedure.exits] if exit is None else [checked_exit(procedure, exit)]
        return self._queries.summary(
            alias_query(self.analysis.engine, self._scope, variable, under), exits
        )

    def summaries(self, *, under: Aliasing | None = None) -> dict[str, Summary]:
        """The summary of every formal, and of each outer variable that the procedure touches."""
        outer = self._queries.mod_ref.touched.outer
        variables = (
            *self.procedure.formals,
            *self.analysis.program.in_order(self.procedure, outer),
        )
        name_of, engine = self._scope.name_of, self.analysis.engine
        if under is not None:
            self._queries.prepare(alias_query(engine, self._scope, one, under) for one in variables)
        known = (
            self._queries.unaliased(variables)
            if under is None
            else (self.summary(one, under=under) for one in variables)
        )
        return self._by_name(
            zip(map(name_of, variables), known, strict=True),
            lambda place: self.summary(place, under=under),
        )

    def _by_name(
        self, listed: Iterable[tuple[str, Summary]], of: Callable[[Variable], Summary]
    ) -> dict[str, Summary]:
        def of_place(name: object) -> Summary | None:
            place = self._scope.place(name) if isinstance(name, str) else None
            return None if place is None else of(place)

        return SummaryByName(listed, of_place)

    def places(self, variable: Name | None = None) -> tuple[str, ...]:
        """The components and constant elements that it names: all, or those of one variable."""
        procedure, too_many = self.procedure, self.analysis.engine.sharpening.has_too_many_places
        wholes = procedure.places if variable is None else [self._scope[variable]]
        named = (
            place
            for one in wholes
            if not too_many(procedure, one)
            for place in procedure.places.get(one, ())
        )
        return tuple(map(self._scope.name_of, self.analysis.program.in_order(procedure, named)))

    def initialized_bytes(self, variable: Name) -> tuple[range, ...]:
        """In C, the bytes that every path to a return writes before it reads them, under ∅."""
        whole = self._scope[variable].whole
        if not (whole.layout and whole in self._queries.mod_ref.written):
            return ()
        filling = Filling(self.analysis.nests, self.procedure.name, [whole])
        return tuple(filling.initialized_bytes(whole))

    def definitions_of(
        self, variable: Name, *, at: object, under: Under = None
    ) -> Answer[Definition]:
        """The use-definition chain: the definitions that a statement's use may see."""
        query = alias_query(self.analysis.engine, self._scope, variable, under)
        blocks = self.procedure.locate(at)
        using = [i for i in blocks if self._queries.across(query, self._graph.leaving[i]).used]
        return self._queries.answer(
            Problem.REACH, ProgramPoint(using or blocks[:1]), query, Definition
        )

    def uses_of(self, variable: Name, *, at: object, under: Under = None) -> Answer[Use]:
        """The definition-use chain: the uses that may see a statement's definition."""
        query = alias_query(self.analysis.engine, self._scope, variable, under)
        point = ProgramPoint(entry=True)
        if at != ENTRY:
            arcs = self._graph.passing_arcs(self.procedure.locate(at))
            point = ProgramPoint(
                arcs=[arc for arc in arcs if self._queries.across(query, [arc]).defined]
            )
        return self._queries.answer(Problem.USES, point, query, Use)

    def is_live(
        self, variable: Name, *, before: object = None, after: object = None, under: Under = None
    ) -> bool:
        """Whether the variable's value here may be read, by this procedure or after it returns."""
        point = point_at(self._graph, before, after)
        return self._queries.is_live(
            point, alias_query(self.analysis.engine, self._scope, variable, under)
        )

    def is_reachable(self, place: object) -> bool:
        """Whether control can get to a statement. It cannot pass a call that never returns."""
        return point_at(self._graph, place, None).is_reachable(self._graph)

    def may_change(self, place: object, *, under: Under = None) -> Answer[str]:
        """The variables that a call, or any other statement, may have changed when it is over.

        Here a `Condition` says that the names in its E and M may all be one another.
        """
        arcs = self._graph.passing_arcs(self.procedure.locate(place))
        changed = self._queries.touched_by(arcs, defined=True)
        exact = not self._queries.approximate and not self._queries.by_closures(changed)
        # DE: a definition of one name is a definition of all.
        if isinstance(under, Aliasing):
            changed.update(*map(checked_aliasing(self._scope, under).partners, list(changed)))
        elif under is not None:
            names = {self._scope[name] for name in under.aliased | under.may_aliased}
            if not changed.isdisjoint(names):
                changed.update(names, overlapping(names, self._scope.overlaps))
        ordered = self.analysis.program.in_order(self.procedure, changed)
        answer = Changed(map(self._scope.name_of, ordered), exact=exact)
        answer.whole_of = lambda name: (
            self._scope.name_of(part.whole) if (part := self._scope.place(name)) else None
        )
        return answer

    def effects(
        self, label: Label, *, under: Aliasing | None = None, callee: str | None = None
    ) -> dict[str, Summary]:
        """Def, Pre and Use of one block, for each variable that it names or reaches.

        Of a call with several callees, `callee` picks one.
        """
        if label not in self.procedure.index:
            raise unknown_name("label", label, self.procedure.index, within=self.procedure.name)
        block = self.procedure.index[label]
        arcs: Sequence[int] = self._graph.leaving[block]
        if callee is not None:
            arcs = arcs_into(self.analysis.program, self._graph, block, callee)
        variables = self._queries.touched_by(arcs)
        variables.update(variables_named(self.procedure.blocks[block]))
        if under is not None:
            variables.update(*map(checked_aliasing(self._scope, under).partners, list(variables)))

        def across(variable: Variable) -> Summary:
            return self._queries.across(
                alias_query(self.analysis.engine, self._scope, variable, under), arcs
            )

        ordered = self.analysis.program.in_order(self.procedure, variables)
        return self._by_name(((self._scope.name_of(one), across(one)) for one in ordered), across)

    def path(
        self,
        definition: Definition,
        *,
        to: object,
        variable: Name | None = None,
        under: Under = None,
    ) -> tuple[Label, ...] | None:
        """The labels along a shortest path by which a definition reaches a statement, or None.

        `variable` is the name that the statement uses, if it is not the definition's own.
        """
        source = self._scope[definition.variable]
        query = alias_query(self.analysis.engine, self._scope, variable or source, under)
        return self._queries.path(query, source, definition.block, self.procedure.locate(to)[0])

    def actual_callers(self) -> Aliasing:
        """The aliasing that is safe for every call in the program."""
        return self.analysis.callers(unknown_callers=False)[self.procedure.name]

    def any_caller(self) -> Aliasing:
        """The same, but also safe for callers outside the program, wherever there can be some."""
        return self.analysis.callers(unknown_callers=True)[self.procedure.name]

    def worst_case(self) -> Aliasing:
        """M over all compatible formals and globals: safe for callers that are not known."""
        return Aliasing.worst_case(self.analysis.program, self.procedure)

    def tailor(
        self,
        call: object,
        *,
        callee: str | None = None,
        under: Aliasing | None = None,
        constants: bool = False,
    ) -> Tailored:
        """The callee, as one of this procedure's calls sees it.

        `call` is a place or a `Call`. `under` is the aliasing that the call inherits, by default
        that of `actual_callers`. `callee` chooses among several at the place. With `constants`, the
        call's constant and absent arguments prune the callee, and its callees.
        """
        calls = calls_at(self.analysis.program, self.procedure, call, callee)
        if len(calls) > 1:
            choices = ", ".join(f"{name} at {block.label}" for block, name in calls)
            raise InputError(f"choose a callee or a label among: {choices}", calls[0][0].position)
        ((block, name),) = calls
        inherited = self.actual_callers() if under is None else checked_aliasing(self._scope, under)
        tailored = Tailored(self, block, self.analysis[name], inherited)
        return with_constants(tailored) if constants else tailored

    def alias_verdict(self, first: Name, second: Name) -> AliasPair:
        """Whether two formals or outer variables may be one, with no change in what is computed."""
        pair = self._scope[first].whole, self._scope[second].whole
        names = self._scope.name_of(pair[0]), self._scope.name_of(pair[1])
        assumed, shown = (self.analysis.conflicts(assumed=view) for view in (True, False))
        possible = assumed.between(self.procedure.name, *pair, self.kept_inputs)
        if possible is None or not possible.harm:
            return AliasPair(
                *names, True, assumed.reason(possible) if possible else "neither is written"
            )
        if (conflict := shown.between(self.procedure.name, *pair)) and conflict.harm:
            verdict = AliasPair(*names, False, shown.reason(conflict))
        else:
            verdict = AliasPair(*names, False, assumed.reason(possible), assumed=True)
        # An outer variable that no statement names is accessed anywhere, so no walk can help.
        touches = shown.search.mod_refs[self.procedure.name].touches
        if all(one.owner is not None or touches(one) for one in pair):
            verdict.find_conditions = lambda: self._in_place.conditions(*pair)
        return verdict

    @cached_property
    def kept_inputs(self) -> frozenset[Variable]:
        """The INTENT(IN) formals that no statement writes.

        Alias verdicts, intents and tailored effects trust code with no source to keep them.
        """
        written = (
            self.analysis.conflicts(assumed=False).search.mod_refs[self.procedure.name].written
        )
        return frozenset(
            one
            for one in self.procedure.formals
            if one.intent is Intent.IN and one.by_reference and one not in written
        )

    @cached_property
    def _in_place(self) -> InPlace:
        name, overlaps = self.procedure.name, self._scope.overlaps
        outer = self.analysis.conflicts(assumed=False).search.mod_refs[name].touched.outer
        # One that overlaps others would keep the walk out of every callee.
        return InPlace(self.analysis.nests, name, (one for one in outer if one not in overlaps))

    def layout(self, variables: Iterable[Name] | None = None) -> BitLayout:
        """The bit layout and vectors of REACH, by default for the touched variables."""
        engine = self.analysis.engine
        if variables is None:
            return inspect_layout(engine, self.procedure, touched_variables(engine, self.procedure))
        chosen = list(dict.fromkeys(self._scope[name] for name in variables))
        return inspect_layout(engine, self.procedure, chosen)
