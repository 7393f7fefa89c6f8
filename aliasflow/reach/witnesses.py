"""Where a definition through one name reaches a use of another under E, and by what path."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from aliasflow.cfg import Call, Intent, Variable
from aliasflow.dataflow.access_search import AccessSearch, AccessSite
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.mod_ref import Access
from aliasflow.dataflow.ordering import Ordering, declared_inputs
from aliasflow.fixpoint import shortest_path
from aliasflow.reach.queries.alias_query import AliasQuery, FactsAt
from aliasflow.reach.queries.layout import BOUNDARY
from aliasflow.reach.queries.problems import Problem
from aliasflow.reach.queries.program_point import ProgramPoint
from aliasflow.reach.summaries.engine import Engine

_Passing = tuple[AccessSite, AccessSite]


class NamePair(NamedTuple):
    """Two names of a procedure, of which the first is written."""

    context: CallContext
    written: Variable
    other: Variable

    @property
    def is_discarded(self) -> bool:
        """Whether the first is INTENT(OUT), so that its value is lost on entry."""
        return self.written.intent is Intent.OUT and self.written.owner == self.context.name


class Witness(NamedTuple):
    """A write and the read that it reaches, in the procedure where the two part company."""

    pair: NamePair
    write: Sequence[AccessSite]
    """Empty for INTENT(OUT) on entry."""
    path: Sequence[int]
    read: Sequence[AccessSite]
    """Empty for an input of a procedure with no source."""
    calls: Sequence[_Passing] = ()
    """The calls that pass both names down to that procedure."""


class WitnessSearch:
    """Asks REACH under E, in a procedure and in each callee that gets both names."""

    def __init__(self, engine: Engine, search: AccessSearch) -> None:
        self._engine, self._search, self._procedures = engine, search, engine.program.procedures
        self.ordering = Ordering(engine, search.mod_refs)
        self.find = cache(self._find)
        self._within = cache(self._find_within)

    def inside_calls(self, pair: NamePair) -> set[int]:
        """The calls within which a write may reach a read."""
        procedure, (writers, readers) = (
            self._procedures[pair.context.name],
            self._accessing_blocks(pair),
        )
        calls = (block for block in writers & readers if isinstance(procedure.blocks[block], Call))
        unordered = {block for block in calls if self.ordering.interleaves(procedure, block)}
        return unordered | {sites[0].block for _, sites in self._passings(pair)}

    def _find(self, start: NamePair) -> Witness | None:
        pairs = shortest_path([start], self._in_callees, self._within)
        witness = self._within(pairs[-1]) if pairs else None
        calls = [self._in_callees(outer)[inner] for outer, inner in pairwise(pairs)]
        return witness and witness._replace(calls=calls)

    def _in_callees(self, pair: NamePair) -> dict[NamePair, _Passing]:
        """Each pair that a callee gets, with the first call that passes it."""
        passings: dict[NamePair, _Passing] = {}
        for inner, sites in self._passings(pair):
            passings.setdefault(inner, sites)
        return passings

    def _passings(self, pair: NamePair) -> Iterator[tuple[NamePair, _Passing]]:
        context, written, read = pair
        for block, binding in self._engine.graph(context.name).bindings():
            orders = self.ordering.in_callee(binding, written, read)
            for one, other in orders if orders and self._search.can_run(context, block) else ():
                callee = self._search.callee(context, block, binding)
                first = AccessSite(context.name, block, written, (callee, one))
                second = AccessSite(context.name, block, read, (callee, other))
                yield NamePair(callee, one, other), (first, second)

    def _find_within(self, pair: NamePair) -> Witness | None:
        (context, written, read), search = pair, self._search
        procedure = self._procedures[context.name]
        if pair.is_discarded or procedure.external:
            reading = search.first(context, read, Access.READ)
            if not reading and read not in declared_inputs(procedure):
                return None
            writing = [] if pair.is_discarded else search.first(context, written, Access.WRITE)
            return Witness(pair, writing, (), reading)
        writers, readers = self._accessing_blocks(pair)
        # A call may turn out not to make its access. That is dear to know, so it is asked last.
        while path := self._path(pair, writers, readers):
            writing, reading = (
                search.chain(search.sites_in(context, block, name, access), access)
                for block, name, access in (
                    (path[0], written, Access.WRITE),
                    (path[-1], read, Access.READ),
                )
            )
            if writing and reading:
                return Witness(pair, writing, path, reading)
            if not writing:
                writers.remove(path[0])
            if not reading:
                readers.remove(path[-1])
        return None

    def _accessing_blocks(self, pair: NamePair) -> tuple[set[int], set[int]]:
        writes = self._search.sites(pair.context, pair.written, Access.WRITE)
        reads = self._search.sites(pair.context, pair.other, Access.READ)
        return {site.block for site in writes}, {site.block for site in reads}

    def _path(
        self, pair: NamePair, writers: Collection[int], readers: Collection[int]
    ) -> list[int]:
        """A shortest path from a block that writes to one that reads its definition."""
        context, written, read = pair
        graph = self._engine.graph(context.name)
        for block in sorted(filter(readers.__contains__, writers)):
            if self.ordering.interleaves(graph.procedure, block):
                return [block]
        if not writers or not readers:
            return []
        # RR2: a name that is never killed makes no difference to the other's definitions.
        may_kill = self._engine.mod_refs[context.name].may_kill(read)
        names = frozenset([written, read] if may_kill else [written])
        point, under_e = ProgramPoint(sorted(readers)), AliasQuery(names)
        reach = FactsAt(self._engine, context.name, Problem.REACH, point, under_e, all_pairs=False)
        starts = {
            to: graph.arcs[arc].block
            for arc in sorted(arc for name, arc in reach.facts() if name is written)
            if arc != BOUNDARY and graph.arcs[arc].block in writers
            for to in graph.arcs[arc].successors
        }

        path = shortest_path(
            starts, partial(self._search.successors, context), readers.__contains__
        )
        return [starts[path[0]], *path] if path else []
