"""Section 8.2: the aliases that reference parameters make, blind to control flow and context."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import combinations
from operator import or_
from typing import TYPE_CHECKING, NamedTuple

from aliasflow.cfg import Label, Procedure, Program, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.conditions.binding import binding_edges, references
from aliasflow.effects.direct import Direct
from aliasflow.effects.matrices import Relation
from aliasflow.effects.propagation import algorithm_1
from aliasflow.effects.sharing import Sharing, passed_by_outside_code
from aliasflow.fixpoint import closure, iterate, solve

if TYPE_CHECKING:
    import networkx as nx


class Represents(NamedTuple):
    """A member of PVA: by way of one call, a formal may stand for a variable.

    >>> from aliasflow.frontends import parse
    >>> (found,) = pva(parse("global g\\nproc p(x)\\n  c1: call p(g)\\nend"))
    >>> found.caller, found.call, found.formal.name, found.variable.name
    ('p', 'c1', 'x', 'g')
    """

    caller: str
    call: Label
    formal: Variable
    variable: Variable


class _Site(NamedTuple):
    caller: str
    call: Label
    callee: str
    psi: Mapping[Variable, Variable]
    """ψ: the actual of each reference formal."""


def _sites(program: Program) -> Iterator[_Site]:
    for caller in program:
        for call in caller.calls:
            for name in filter(program.__contains__, program.callees(call)):
                bound = references(call, program.procedures[name])
                yield _Site(caller.name, call.label, name, {x: base_of(y) for x, y in bound})


def _is_inherited(variable: Variable) -> bool:
    """Whether it is in Gvar ∪ Formal. A value formal counts as a local."""
    return variable.owner is None or variable.by_reference


def pva(
    program: Program, on_pass: Callable[[frozenset[Represents]], object] | None = None
) -> tuple[Represents, ...]:
    """PVA: the globals and the callers' formals that each formal may stand for, at each call.

    `on_pass` is given each approximation. The result can be quadratic in the size of the program;
    `binding_graph` holds the same facts as paths.

    >>> from aliasflow.frontends import parse
    >>> program = parse("global g\\nproc p(x, y)\\n  call p(y, g)\\nend")
    >>> [(found.formal.name, found.variable.name) for found in pva(program)]
    [('x', 'g'), ('x', 'y'), ('y', 'g')]
    """
    # ConstGen = {x ⇒ y | y = ψ(c, x), y ∈ Gvar ∪ Formal}
    constant = [
        Represents(site.caller, site.call, x, y)
        for site in _sites(program)
        for x, y in site.psi.items()
        if _is_inherited(y)
    ]

    # (8.3)  PVA = ⋃ f_c(PVA), where f_c(x) = x ∪ ConstGen ∪ DepGen(x)
    def every_call(
        node: int, known: frozenset[Represents]
    ) -> list[tuple[int, frozenset[Represents]]]:
        stands_for: dict[Variable, set[Variable]] = {}
        for alias in known:
            stands_for.setdefault(alias.formal, set()).add(alias.variable)
        # DepGen(x) = {x ⇒ z | y = ψ(c, x), y ⇒ z ∈ x}
        dependent = (
            alias._replace(variable=z)
            for alias in constant
            for z in stands_for.get(alias.variable, ())
        )
        following = known.union(constant, dependent)
        if on_pass is not None:
            on_pass(following)
        return [(node, following)]

    solution = solve({0: frozenset[Represents]()}, every_call, or_)[0]
    place = {at[:3]: index for index, at in enumerate(constant)}
    return tuple(
        sorted(solution, key=lambda alias: (place[alias[:3]], alias.variable.qualified_name))
    )


def binding_graph(program: Program) -> nx.DiGraph[Variable]:
    """The parameter binding graph: an edge x → y says that some call passes y for the formal x.

    Its nodes are the reference formals and the globals that are passed. PVA is its set of paths.

    >>> from aliasflow.frontends import parse
    >>> list(binding_graph(parse("global g\\nproc p(x, y)\\n  call p(y, g)\\nend")).edges)
    [(<reference p::x>, <reference p::y>), (<reference p::y>, <global g>)]
    """
    import networkx as nx

    graph: nx.DiGraph[Variable] = nx.DiGraph()
    graph.add_nodes_from(x for procedure in program for x in procedure.formals if x.by_reference)
    graph.add_edges_from((x, y) for x, y in binding_edges(program) if _is_inherited(y))
    return graph


class ParameterAliases:
    """VPA of each procedure, found on the parameter binding graph.

    >>> from aliasflow.frontends import parse
    >>> aliases = ParameterAliases(parse("global g\\nproc p(x, y)\\n  call p(g, g)\\nend"))
    >>> aliases.vpa("p", "x"), aliases.vpa("p", "g")
    ((<reference p::y>,), (<reference p::x>, <reference p::y>))
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self._stands_for = _paths(program)
        self._together = self._simultaneous()
        self._tables: dict[str, dict[Variable, set[Variable]]] = {}
        self._shared_with_formals = lru_cache(1)(self._find_shared)

    def vpa(self, procedure: str, variable: str | Variable) -> tuple[Variable, ...]:
        """The formals of a procedure that count as modified, or used, whenever the variable is."""
        chosen = self.program[procedure]
        formals = self.table(chosen).get(self.program.scope(chosen)[variable], ())
        return tuple([formal for formal in chosen.formals if formal in formals])

    def table(self, procedure: Procedure) -> Mapping[Variable, set[Variable]]:
        """VPA of every variable for which it is not empty."""
        if procedure.name not in self._tables:
            table = self._tables[procedure.name] = {}
            for x in procedure.formals:
                # (8.4)  VPA(x) = {y | x ⇒ y} for a formal x, and VPA(v) = {x | x ⇒ v} for a global
                for y in self._stands_for.get(x, set()) - {x}:
                    key, member = (y, x) if y.owner is None else (x, y)
                    table.setdefault(key, set()).add(member)
                if x in self._together:
                    table.setdefault(x, set()).update(self._together[x])
        return self._tables[procedure.name]

    def other_names(self, procedure: Procedure, variables: Iterable[Variable]) -> set[Variable]:
        """All that may be the same storage as one of some variables, within a procedure.

        VPA holds only formals. This adds the globals that they may stand for.
        """
        given, table = set(variables), self.table(procedure)
        sharing = {y for x in table.keys() & given for y in table[x]}
        for x in given.intersection(procedure.formals):
            sharing.update(y for y in self._stands_for.get(x, ()) if y.owner is None)
        if procedure.name in self._past_the_book:
            overlaps = self.program.scope(procedure).overlaps
            overlapping = {y for x in overlaps.keys() & given for y in overlaps[x]}
            sharing |= overlapping
            # Every other pair has a reference formal in it, and those are few.
            for x, aliases in self._shared_with_formals(procedure).items():
                if x in given or x in overlapping:
                    sharing |= aliases
                elif not aliases.isdisjoint(given):
                    sharing.update([x, *overlaps.get(x, ())])
        return sharing

    def _find_shared(self, procedure: Procedure) -> dict[Variable, set[Variable]]:
        formals = (x for host in self.program.scope(procedure).chain for x in host.formals)
        return {x: set(self._sharing.aliases(procedure, [x])) for x in formals if x.by_reference}

    def _simultaneous(self) -> dict[Variable, set[Variable]]:
        """The pairs of formals that one call may make aliases: directVPA and propVPA."""
        together: dict[Variable, set[Variable]] = {}
        calls_to: dict[str, list[_Site]] = {}
        for site in _sites(self.program):
            calls_to.setdefault(site.callee, []).append(site)

        def is_global_behind(v: Variable, other: Variable) -> bool:
            return v.owner is None and v in self._stands_for.get(other, ())

        def update(name: str) -> bool:
            changed = False
            for site in calls_to.get(name, ()):
                for (x, v), (y, w) in combinations(site.psi.items(), 2):
                    direct = v is w or is_global_behind(v, w) or is_global_behind(w, v)
                    propagated = w in together.get(v, ())
                    if (direct or propagated) and y not in together.get(x, ()):
                        together.setdefault(x, set()).add(y)
                        together.setdefault(y, set()).add(x)
                        changed = True
            return changed

        iterate(self.program.call_graph, self.program.procedures, update, top_down=True)
        return together

    @cached_property
    def _past_the_book(self) -> frozenset[str]:
        """Where nesting, local aliasing or an outside caller may make aliases that VPA misses."""
        program = self.program
        starts = [
            procedure.name
            for procedure in program
            if procedure.parent or procedure.overlaps or program.overlaps
        ]
        starts += [str(formal.owner) for formal in passed_by_outside_code(program)]
        return frozenset(closure(starts, program.call_graph.callees))

    @cached_property
    def _sharing(self) -> Sharing:
        return Sharing(Direct(self.program))


def _paths(program: Program) -> dict[Variable, set[Variable]]:
    """For each formal, the globals and its fellow formals that the binding graph leads it to."""
    graph, calls = binding_graph(program), program.call_graph
    row = {variable: index for index, variable in enumerate(graph)}
    # Only recursion leads from a formal to another of its procedure, so no other needs a column.
    ends = [
        variable
        for variable in row
        if not variable.owner or calls.components[calls.rank[variable.owner]].recursive
    ]
    column = {variable: index for index, variable in enumerate(ends)}
    edges = Relation.of(([column[y] for y in graph[x] if y in column] for x in row), len(ends))
    paths = algorithm_1([[row[y] for y in graph[x]] for x in row], edges)
    return {
        x: {y for y in map(ends.__getitem__, reached.search(1)) if y.owner in (None, x.owner)}
        for x, reached in zip(row, paths.rows, strict=True)
        if reached.any()
    }
