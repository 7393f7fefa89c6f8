"""Makes methods of the formulas: reads their rows back as answers for procedures and calls."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias

from aliasflow.cfg import Call, Notice, Procedure, Program, Role, Variable
from aliasflow.conditions.binding import bind
from aliasflow.effects import barth, cin7
from aliasflow.effects.complete_graph import CompleteGraph
from aliasflow.effects.direct import CallText, Direct
from aliasflow.effects.matrices import Relation
from aliasflow.effects.results import Answers, Sets
from aliasflow.effects.scoping import GENSCOPE, SCOPE, Scoping
from aliasflow.effects.sharing import Sharing

OnBindings: TypeAlias = Callable[[Direct, Relation, Scoping], Relation]
OnCompleteGraph: TypeAlias = Callable[[CompleteGraph, Relation, Scoping], Relation]


def with_values(formula: barth.Formula) -> OnBindings:
    """One of Barth's formulas, made safe for procedure values by the second term of CIN-7's (4)."""

    def extended(direct: Direct, dirmod: Relation, scope: Scoping) -> Relation:
        through_values = cin7.through_bindings(direct, dirmod & scope.relation)
        return formula(direct.call, dirmod, scope) | through_values

    return extended


def shared(formula: OnBindings, program: Program) -> Answers:
    """A formula in its form with sharing."""
    direct = Direct(program)
    scope, sharing = Scoping(direct, GENSCOPE), Sharing(direct)
    mod, use = (sharing.apply(formula(direct, at, scope)) for at in (direct.dirmod, direct.diruse))
    rows = _Rows(direct, mod, use, _callees, sharing)
    breaches = _closures_called(direct) if formula is cin7.formula_2 else ()
    assumption = "assumes that no nested procedure is called as a value"
    return Answers(rows.of_procedure, rows.of_call, _first(assumption, breaches))


def unshared(formula: OnBindings, program: Program) -> Answers:
    """A formula as it stands for a language with no reference parameters."""
    direct = Direct(program)
    scope = Scoping(direct, SCOPE)
    rows = _Rows(
        direct,
        formula(direct, direct.dirmod, scope),
        formula(direct, direct.diruse, scope),
        _callees,
    )
    assumption = "assumes that no variable is passed by reference or overlaps another"
    return Answers(rows.of_procedure, rows.of_call, _first(assumption, _sharing_in(direct)))


def complete(formula: OnCompleteGraph, program: Program) -> Answers:
    """A formula on the complete call graph, with Barth's sharing for reference formals."""
    direct = Direct(program)
    graph, scope, sharing = CompleteGraph(direct), Scoping(direct, GENSCOPE), Sharing(direct)
    mod, use = (
        sharing.apply(formula(graph, graph.extended(at), scope))
        for at in (direct.dirmod, direct.diruse)
    )
    rows = _Rows(direct, mod, use, graph.entered_at, sharing)
    return Answers(rows.of_procedure, rows.of_call)


def simplified(formula: OnCompleteGraph, program: Program) -> Answers:
    """The same under the assumptions of CIN-7, section 2.2, in place of sharing.

    (a) A variable that is passed by reference is modified and used. (b) No two names are aliases.
    (c) A routine that is passed is called, and that is counted where it is passed.
    """
    direct = Direct(program)
    graph, scope = CompleteGraph(direct, simplified=True), Scoping(direct, ())
    passed = Relation(
        [direct.set_of(at for site in of.values() for at in _actuals(site)) for of in direct.sites],
        len(direct.variables),
    )
    mod, use = (
        formula(graph, graph.extended(at | passed), scope) for at in (direct.dirmod, direct.diruse)
    )
    rows = _Rows(direct, mod, use, graph.entered_at)

    def assuming(sets: Sets, references: list[Variable]) -> Sets:
        return sets._replace(mod=[*sets.mod, *references], use=[*sets.use, *references])

    def of_procedure(procedure: Procedure) -> Sets:
        references = [formal for formal in procedure.formals if formal.by_reference]
        return assuming(rows.of_procedure(procedure), references)

    def of_call(caller: Procedure, call: Call) -> Sets:
        return assuming(rows.of_call(caller, call), _actuals(direct.site(caller, call)))

    warnings = _first("assumes that no two names are ever aliases", _sharing_in(direct))
    calls_of_formals = (
        Notice(f"{site.call.through.name} is called here", site.call.position)
        for site in direct.all_sites()
        if site.call.through is not None and site.call.through.role.is_formal
    )
    assumption = "counts a procedure parameter's effects where it is passed, not where it is called"
    return Answers(of_procedure, of_call, warnings + _first(assumption, calls_of_formals))


class _Rows:
    """MOD and USE with a row for each procedure, and maybe for more vertices after them."""

    def __init__(
        self,
        direct: Direct,
        mod: Relation,
        use: Relation,
        entered_at: Callable[[CallText], Sequence[int]],
        sharing: Sharing | None = None,
    ) -> None:
        self._direct = direct
        self._relations = mod, use
        self._must = barth.must_define(direct)
        self._entered_at = entered_at
        self._sharing = sharing
        self._globals: dict[Procedure, list[Variable]] = {}

    def of_procedure(self, procedure: Procedure) -> Sets:
        direct, row = self._direct, self._direct.row[procedure.name]
        return Sets(
            *(direct.seen_by(procedure, at.rows[row]) for at in (*self._relations, self._must))
        )

    def of_call(self, caller: Procedure, call: Call) -> Sets:
        direct, site = self._direct, self._direct.site(caller, call)
        entered = self._entered_at(site)
        mod, use = (direct.seen_by(caller, at.union(entered)) for at in self._relations)
        use += self._with_aliases(caller, site.read)
        if site.exposed is None:
            return Sets(mod, use, self._must_define(caller, call))
        if caller not in self._globals:
            self._globals = {caller: self._with_aliases(caller, direct.program.globals)}
        reached = self._with_aliases(caller, site.exposed) + self._globals[caller]
        return Sets(mod + reached, use + reached)

    def _with_aliases(self, caller: Procedure, variables: Sequence[Variable]) -> list[Variable]:
        return [*variables, *(self._sharing.aliases(caller, variables) if self._sharing else ())]

    def _must_define(self, caller: Procedure, call: Call) -> set[Variable]:
        direct, program = self._direct, self._direct.program
        found = []
        for name in program.callees(call):
            binding = bind(program, call, program.procedures[name])
            row = self._must.rows[direct.row[name]]
            killed = set(filter(binding.shares, direct.seen_by(caller, row)))
            for actual, formals in binding.whole.items():
                if any(row[direct.column[formal]] for formal in formals):
                    killed.add(actual)
            found.append(killed)
        return set.intersection(*found)


def _callees(site: CallText) -> list[int]:
    return site.named + site.as_values


def _actuals(site: CallText) -> list[Variable]:
    return [actual for _, actual in site.bound]


def _first(assumption: str, breaches: Iterable[Notice]) -> list[Notice]:
    """One warning, if anything breaks an assumption."""
    for breach in breaches:
        return [breach._replace(message=f"{assumption}, but {breach.message}")]
    return []


def _sharing_in(direct: Direct) -> Iterator[Notice]:
    for site in direct.all_sites():
        for formal, actual in site.bound:
            if formal.role is Role.REFERENCE or actual.role is not Role.TEMPORARY:
                yield Notice(f"{actual.name} is passed by reference here", site.call.position)
    for holder in (direct.program, *direct.program):
        for one, other in holder.overlaps:
            yield Notice(f"{one.name} overlaps {other.name}", one.position)
    for variable in direct.variables:
        if variable.role is Role.REFERENCE:
            yield Notice(f"{variable.name} is a reference formal", variable.position)


def _closures_called(direct: Direct) -> Iterator[Notice]:
    for site in direct.all_sites():
        for callee in map(direct.procedures.__getitem__, site.as_values):
            if callee.parent is not None:
                yield Notice(f"{callee.name} may be called here", site.call.position)
