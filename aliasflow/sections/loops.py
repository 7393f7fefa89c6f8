"""A procedure's natural loops, what each changes, and which variables may count its turns."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from aliasflow.cfg import (
    OPAQUE,
    Assign,
    Branch,
    Expression,
    Operation,
    Part,
    Primitive,
    Variable,
)
from aliasflow.cfg.blocks import expressions_of
from aliasflow.cfg.expressions import subexpressions, subscripts_of
from aliasflow.dataflow.flow_graph import ANYWHERE, FlowGraph
from aliasflow.dataflow.mod_ref import Access, ModRefs
from aliasflow.dataflow.variable_set import WideSet, common

# A procedure past these limits, or with a jump into a loop, is not walked.
MOST_BLOCKS = 20_000
DEEPEST_NEST = 40
_NESTS_KEPT = 512


class Changes(NamedTuple):
    """What some blocks may write."""

    scalars: frozenset[Variable]
    references: frozenset[Variable]
    """The reference formals, of any kind."""
    outer_types: frozenset[str | None]


class Loop(NamedTuple):
    """Basic blocks, of which the first is the header."""

    members: Sequence[int]
    changes: Changes
    steps: dict[Variable, list[Expression]]
    """The values of the variables that only assignments on every turn change."""
    last_test: tuple[Expression, bool, dict[Variable, int]] | None
    """A test after the header, how it comes out in each turn that goes on, and how many of each
    variable's steps come before it."""


class LoopNest:
    """All that a walk needs to know of a procedure beforehand."""

    def __init__(self, graph: FlowGraph, mod_refs: ModRefs) -> None:
        self.graph, self.procedure, self._mod_refs = graph, graph.procedure, mod_refs
        self.scope = mod_refs.program.scope(self.procedure)
        self.successors = graph.following()
        self._alike: dict[Changes, Changes] = {}
        self._changes: dict[int, Changes] = {}
        self.loops: dict[int, Loop] = {}
        self.limit = f"has over {MOST_BLOCKS:,} blocks" * (len(graph.leaving) > MOST_BLOCKS)
        """The limit that keeps it from being walked, if one does."""
        is_small = not self.limit and not self.procedure.external
        self.scalars = frozenset(_integers(graph) if is_small else ())
        self.is_walkable = is_small and self._find_loops()

    def changes(self, arc: int) -> Changes:
        """What one arc may write."""
        if arc not in self._changes:
            self._changes[arc] = self._changes_of_arc(arc)
        return self._changes[arc]

    def _changes_of_arc(self, arc: int) -> Changes:
        sets = self._mod_refs.by_arc(self.procedure, self.graph.arcs[arc], Access.WRITE)
        listed = [
            one for some in sets for one in (some.others if isinstance(some, WideSet) else some)
        ]
        types = {one.type for one in listed if one.owner != self.procedure.name}
        changes = Changes(
            frozenset(one for some in sets for one in common(some, self.scalars)),
            frozenset(one for one in listed if one.by_reference),
            frozenset(types.union(None for some in sets if isinstance(some, WideSet))),
        )
        return self._alike.setdefault(changes, changes)

    def _find_loops(self) -> bool:
        depth, bodies = [0] * len(self.successors), {}
        for header, members in self.graph.loops():
            bodies[header] = members
            for number in members:
                depth[number] += 1
            self.limit = f"nests loops over {DEEPEST_NEST} deep" * (depth[header] > DEEPEST_NEST)
            if members[0] != header or self.limit:
                return False
        self.loops = {header: self._loop(members, depth) for header, members in bodies.items()}
        return True

    def _loop(self, members: Sequence[int], depth: Sequence[int]) -> Loop:
        graph, inside, header = self.graph, frozenset(members), members[0]
        steps: dict[Variable, list[Expression]] = {}
        irregular: set[Variable] = set()
        changes, skipped_to, last_test = [], header, None
        for number in members:
            # Members are in reverse postorder, so every turn passes one that no edge jumps over.
            always = skipped_to <= number and depth[number] == depth[header]
            following = (
                len(depth) if to == header else to for to in self.successors[number] if to in inside
            )
            skipped_to = max(skipped_to, *following)
            for index in graph.basic_blocks[number]:
                block = graph.procedure.blocks[index]
                if always and isinstance(block, Branch) and index != graph.basic_blocks[header][0]:
                    stays = [graph.basic_block_of[to] in inside for to in graph.successors(index)]
                    if len(stays) == len(set(stays)) == 2:
                        last_test = block.test, stays[0], {one: len(steps[one]) for one in steps}
                for arc in graph.leaving[index]:
                    if graph.arcs[arc].exit != ANYWHERE:
                        changes.append(self.changes(arc))
                        written = changes[-1].scalars
                        if always and isinstance(block, Assign) and block.destination in written:
                            steps.setdefault(block.defines[0], []).append(block.value)
                            written -= {block.destination}
                        irregular |= written
        united = Changes(*(frozenset().union(*sets) for sets in zip(*changes, strict=True)))
        return Loop(
            members, united, {one: steps[one] for one in steps if one not in irregular}, last_test
        )


def _integers(graph: FlowGraph) -> Iterable[Variable]:
    """The scalars whose values the model passes on, and does not just read."""
    procedure = graph.procedure
    bounds = (bound for own in procedure.variables for axis in own.shape for bound in axis[:2])
    pending: list[Expression | None] = [*bounds, *procedure.formals]
    for block in procedure.blocks:
        terms = [*expressions_of(block)]
        pending += terms
        if isinstance(block, Assign):
            terms.append(block.destination)
        elif isinstance(block, Primitive):
            terms += chain(*block.parts)
        for part in subexpressions(terms):
            pending += subscripts_of(part) if isinstance(part, Part) else ()
    for term in pending:
        if isinstance(term, Operation) and (term.operator != OPAQUE or term.meaning):
            pending += term.operands
        elif isinstance(term, Variable) and (
            not term.aggregate or (term.length == 1 and not term.shape)
        ):
            yield term


class Nests:
    """The `LoopNest` of each procedure, and the values of small functions of constants."""

    def __init__(self, graph_of: Callable[[str], FlowGraph], mod_refs: ModRefs) -> None:
        self.mod_refs, self.program = mod_refs, mod_refs.program
        self.of = lru_cache(maxsize=_NESTS_KEPT)(lambda name: LoopNest(graph_of(name), mod_refs))
        self.results: dict[object, int | None] = {}
