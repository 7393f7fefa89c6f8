"""Where one variable or component of one procedure gets its value, and where it has none."""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import chain

from aliasflow.cfg import (
    NOWHERE,
    Assign,
    Block,
    Branch,
    Call,
    Part,
    Place,
    Primitive,
    Reference,
    Section,
    Variable,
    base_of,
    expressions_of,
    values_read,
    variables_read,
)
from aliasflow.dataflow import AccessSearch, MaybeUnset, UnsetRead
from aliasflow.fixpoint import closure


class Subject:
    """It has no value on entry; or if `allocated`, after each statement that leaves it unfilled."""

    def __init__(
        self,
        search: AccessSearch,
        summaries: MaybeUnset,
        name: str,
        variable: Variable,
        allocated: bool,
    ) -> None:
        self.variable, self.graph, self.allocated = variable, search.source.graph(name), allocated
        self._search, self._summaries = search, summaries
        self._effects = search.source.arc_effects(name)
        self.effect = cache(self._find_effect)

    def unfills(self, arc: int) -> bool:
        """Whether an arc leaves it with storage and no value."""
        block = self.graph.procedure.blocks[self.graph.arcs[arc].block]
        listed = block.unfilled if self.allocated and isinstance(block, Primitive) else ()
        return any(_path(one) == _path(self.variable) for one in listed)

    def _find_effect(self, number: int) -> tuple[bool, bool]:
        """Whether an arc may set it, and whether no path along the arc is known not to."""
        arc, whole = self.graph.arcs[number], self.variable.whole
        _, defined, killed = self._summaries.effect(arc, self._effects[number], whole)
        if whole not in defined or self.unfills(number):
            return False, False
        if self.variable is whole:
            return True, whole in killed
        is_shared = whole in self._search.program.scope(self.graph.procedure).overlaps
        is_promised = arc.binding is not None and any(
            formal.is_output for formal in arc.binding.whole.get(whole, ())
        )
        is_set = (
            is_shared
            or is_promised
            or self._search.paths.written.by_arc(self.graph, arc, self.variable)
        )
        return is_set, is_set

    @cached_property
    def setters(self) -> set[int]:
        """The blocks that may set it."""
        arcs = self.graph.arcs
        return {arc.block for number, arc in enumerate(arcs) if self.effect(number)[0]}

    @cached_property
    def loop_exits(self) -> set[tuple[int, int]]:
        """The edges out of each loop that sets some of an aggregate. It is taken to run."""
        graph, edges = self.graph, set[tuple[int, int]]()
        setting = (
            () if self.variable.is_scalar else {graph.basic_block_of[at] for at in self.setters}
        )
        for members in graph.natural_loops.values() if setting else ():
            if any(number in setting for number in members):
                inside, ends = set(members), (graph.basic_blocks[number][-1] for number in members)
                # An implied DO is entered by a choice that has no test.
                entries = graph.predecessors[graph.basic_blocks[members[0]][0]]
                guards = (at for at in entries if _starts_a_counter(graph.procedure.blocks[at]))
                edges.update(
                    (end, to)
                    for end in (*ends, *guards)
                    for to in graph.successors(end)
                    if graph.basic_block_of[to] not in inside
                )
        return edges

    def is_unset_at_first(self, block: int) -> bool:
        """Whether it is certainly unset when a block runs for the first time."""
        graph = self.graph

        def onward(state: tuple[int, bool]) -> Iterator[tuple[int, bool]]:
            node, is_set = state
            for arc in () if node == block else graph.arcs_of(node):
                after = (is_set and not self.unfills(arc)) or self.effect(arc)[0]
                yield from ((to, after) for to in graph.arcs[arc].successors)

        return (block, True) not in closure([(0, self.allocated)], onward)

    def may_read_none(self, index: int) -> bool:
        """Whether a block names a section of it that grows as the procedure runs."""
        block, blocks = self.graph.procedure.blocks[index], self.graph.procedure.blocks
        parts = (
            one
            for one in (*values_read(block), *expressions_of(block))
            if isinstance(one, Part) and one.variable is self.variable.whole
        )
        sections = (
            item for part in parts for item in chain(*part.selectors) if isinstance(item, Section)
        )
        ends = set(
            variables_read(
                *filter(None, (end for one in sections for end in (one.lower, one.upper)))
            )
        )
        counting = (
            one for one in blocks if ends and isinstance(one, Assign) and one.destination in ends
        )
        return any(one.destination in one.uses for one in counting)

    def edges_into(self, block: int) -> Iterator[tuple[int, int]]:
        """The edges out of the last tests before a block, on paths that set nothing after them."""
        graph = self.graph

        def before(node: int) -> Iterator[int]:
            preceding = (
                at for at in self.graph.predecessors[node] if len(graph.successors(at)) == 1
            )
            return (
                at for at in preceding if not any(self.effect(arc)[0] for arc in graph.leaving[at])
            )

        for node in closure([block], before):
            yield from (
                (at, node) for at in self.graph.predecessors[node] if len(graph.successors(at)) > 1
            )

    def deciding_edges(self, block: int) -> Iterator[tuple[int, int]]:
        """Those of them whose test is all that decides: its other way always sets the subject.

        A test in a loop does not count, since an earlier turn may have set it. Nor does the last of
        a chain, which often covers all the values that are left.
        """
        graph, blocks = self.graph, self.graph.procedure.blocks
        for test, taken in self.edges_into(block):
            if not isinstance(blocks[test], Branch) or graph.basic_block_of[test] in graph.looping:
                continue
            others = [to for to in graph.successors(test) if to != taken]
            if others == graph.successors(test)[:1] and self._follows_else(test):
                continue
            unset = set(
                closure(
                    others,
                    lambda at: () if at in self.setters or at == block else graph.successors(at),
                )
            )
            if block not in unset and block in closure(unset, graph.successors):
                yield test, taken

    def _follows_else(self, test: int) -> bool:
        """Whether a test is reached only when the one before it fails."""
        blocks, first = self.graph.procedure.blocks, test
        while first and blocks[first - 1].position == blocks[test].position != NOWHERE:
            first -= 1
        before = self.graph.predecessors[first]
        return len(before) == 1 and self.graph.successors(before[0])[1:] == [first]

    def reads(self, *, early: bool) -> list[UnsetRead]:
        """The reads that can find it unset, in order, or those that may do so on every path."""
        graph, variable = self.graph, self.variable
        if not self.allocated and not isinstance(variable, Place):
            return self._summaries.reads(graph.procedure.name, variable, early=early)
        starts = [0]
        if self.allocated:
            arcs = filter(self.unfills, range(len(graph.arcs)))
            starts = [to for arc in arcs for to in graph.arcs[arc].successors]
        blocks = sorted(closure(starts, self._leaving_unset))
        reads = (read for block in blocks if graph.arcs_of(block) for read in self._reads_in(block))
        return [read for read in reads if read.early or not early]

    def _leaving_unset(self, node: int) -> Iterator[int]:
        for arc in self.graph.arcs_of(node):
            if not self.effect(arc)[1]:
                following = self.graph.arcs[arc].successors
                yield from (to for to in following if (node, to) not in self.loop_exits)

    def _reads_in(self, index: int) -> Iterator[UnsetRead]:
        block, whole = self.graph.procedure.blocks[index], self.variable.whole
        if whole in block.uses and any(map(self._holds, values_read(block))):
            yield UnsetRead(index, whole, False, True)
        for arc in self.graph.leaving[index] if isinstance(block, Call) else ():
            _, _, successors, binding = self.graph.arcs[arc]
            for inner, early in (
                self._summaries.within(binding, whole) if binding and not successors else ()
            ):
                assert inner is not None
                argument = inner[0].arguments.get(inner[1], whole)
                if isinstance(argument, Variable | Part) and self._holds(argument):
                    yield UnsetRead(index, whole, False, early, inner)

    def _holds(self, reference: Reference) -> bool:
        path = _path(self.variable)
        return _path(reference)[: len(path)] == path


def _starts_a_counter(block: Block) -> bool:
    return isinstance(block, Primitive) and bool(block.defines)


def _path(reference: Reference) -> tuple[object, ...]:
    selectors = reference.selectors if isinstance(reference, Part | Place) else ()
    return base_of(reference).whole, *selectors
