"""The reads and the returns that find a variable unset, each with a path that can be taken."""

from collections.abc import Container, Iterator
from functools import cache
from typing import NamedTuple

from aliasflow.cfg import Intent, Procedure, Variable
from aliasflow.checks.explain.traces import access_steps, declaration, path_steps, stated, step_at
from aliasflow.checks.findings import Finding, Rule, Step
from aliasflow.dataflow import Access, AccessSearch, AccessSite, CallContext, MaybeUnset, UnsetRead
from aliasflow.fixpoint import shortest_path
from aliasflow.reach import Analysis


class UnsetTrace(NamedTuple):
    """The step at which a variable is found unset, and all the steps up to its statement."""

    procedure: Procedure
    variable: Variable
    place: Step
    steps: list[Step]

    def finding(self, rule: Rule, message: str) -> Finding:
        """The finding. That of an output begins with its promise."""
        procedure, variable, place, steps = self
        note = f"'{variable.name}' has no value on entry"
        if variable.is_promised_output:
            note = f"'{variable.name}' is {stated(variable, Intent.OUT)}"
            message = f"{note}, but {message}"
        trace = (declaration(procedure, variable, note), *steps)
        return Finding(rule.name, place.position, place.procedure, (variable.name,), message, trace)


class UnsetPaths:
    """Explains what `MaybeUnset` finds, and drops what no feasible path bears out."""

    def __init__(self, analysis: Analysis, search: AccessSearch) -> None:
        self._analysis, self._search, self._graph = analysis, search, search.source.graph
        self.summaries = MaybeUnset(search.source)
        self.read = cache(self._first_read)

    def is_set_by_alias(self, procedure: Procedure, variable: Variable) -> bool:
        """Whether every caller makes it one with a name that is written: the alias is the fault."""
        if procedure.name in self._analysis.program.procedure_values.open:
            return False
        partners = self._analysis[procedure.name].any_caller().partners(variable, ())
        written = self._search.mod_refs[procedure.name].written
        return any(overlap.certain and name in written for name, overlap in partners.items())

    def at_return(self, name: str, variable: Variable) -> UnsetTrace | None:
        """A return that leaves a variable unset."""
        graph, unset = self._graph(name), self.summaries[name].unset
        procedure = graph.procedure
        for node, exit_name in enumerate(procedure.exits, start=len(procedure.blocks)):
            if variable in unset.get(exit_name, ()) and (
                path := self._path(name, [node], variable)
            ):
                end = step_at(procedure, path[-2], f"'{name}' returns with '{variable.name}' unset")
                return UnsetTrace(procedure, variable, end, [*path_steps(graph, path[:-1]), end])
        return None

    def _first_read(self, name: str, variable: Variable, *, always: bool) -> UnsetTrace | None:
        """The first read that finds a variable unset, `always` or on some path."""
        reads = self.summaries.reads(name, variable, certain=always)
        chains = filter(None, (self._chain(CallContext(name), read) for read in reads))
        if (first := next(chains, None)) is None:
            return None
        # Where no definition reaches, the path that control takes explains nothing.
        by_block = {first[0].block: first}
        path = [first[0].block] if always else self._path(name, by_block, variable)
        if not path:
            by_block = {chain[0].block: chain for chain in reversed(list(chains))}
            path = self._path(name, by_block, variable) if by_block else []
        if not path:
            return None
        graph, steps = (
            self._graph(name),
            access_steps(self._search.program, by_block[path[-1]], Access.READ),
        )
        return UnsetTrace(graph.procedure, variable, steps[0], path_steps(graph, path) + steps)

    def _chain(self, outermost: CallContext, first: UnsetRead) -> list[AccessSite]:
        """The calls from a read down to its statement, where their constants allow one."""
        search = self._search

        def sites(context: CallContext, reads: list[UnsetRead]) -> Iterator[AccessSite]:
            for block, variable, _, inner in reads:
                if search.can_run(context, block):
                    entered = inner and (search.callee(context, block, inner[0]), inner[1])
                    yield AccessSite(context.name, block, variable, entered)

        def below(site: AccessSite) -> Iterator[AccessSite]:
            assert site.inner is not None
            context, name = site.inner
            return sites(context, self.summaries.reads(context.name, name, certain=first.certain))

        return shortest_path(sites(outermost, [first]), below, lambda site: site.inner is None)

    def _path(self, name: str, goals: Container[int], variable: Variable) -> list[int]:
        return self._search.feasibility.path(
            name, goals, self.summaries.leaving_unset(name, variable)
        )
