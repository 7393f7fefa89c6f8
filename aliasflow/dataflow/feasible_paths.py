"""Searches for a path on which no test contradicts another, so that no finding rests on one.

It is counterexample-guided: the search tracks nothing at first, and then adds the subjects that
each refuted path turns on.
"""

from collections.abc import Callable, Container, Iterator, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from aliasflow.cfg import (
    OPAQUE,
    Assign,
    Block,
    Branch,
    Call,
    Expression,
    Operation,
    Role,
    Variable,
    expressions_of,
    subexpressions,
)
from aliasflow.dataflow import value_ranges as ranges
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.effects import EffectSource
from aliasflow.dataflow.feasibility import Feasibility
from aliasflow.dataflow.flow_graph import Arc, FlowGraph
from aliasflow.dataflow.mod_ref import ModRefs
from aliasflow.dataflow.value_ranges import Comparison, Facts, Subject
from aliasflow.dataflow.written_parts import WrittenParts
from aliasflow.fixpoint import shortest_path

# A search is cut short at these bounds.
_REFINEMENTS = 16
_STATES_PER_BLOCK = 8

# A node, a phase, and the facts on the path to it.
_State = tuple[int, int, frozenset[object]]


class PathQuery(NamedTuple):
    """The paths that are wanted. Each is in a phase, which is 0 on entry.

    >>> PathQuery(lambda node, phase, facts: node == 3).step(0, 1, 2, {})
    0
    """

    is_goal: Callable[[int, int, Facts], object]
    """Of a node, the phase there, and the facts there."""
    step: Callable[[int, int, int, Facts], int | None] = lambda phase, arc, to, facts: phase
    """Of a phase, an arc, the node that it leads to, and the facts before it: the next phase, or
    None if the way is barred."""


class _Visit(NamedTuple):
    node: int
    phase: int
    arc: int


class _Everything:
    def __contains__(self, subject: object) -> bool:
        return True


class FeasiblePaths:
    """Only the writes that the source shows undo what a test has told.

    >>> from aliasflow import analyze, parse
    >>> analysis = analyze(parse("proc p(x)\\n x = 0\\n if x -> no, return\\n no: use x\\nend"))
    >>> paths = analysis.conflicts(assumed=False).search.paths
    >>> paths.find(CallContext("p"), PathQuery(lambda node, *_: node == 2))
    []
    """

    def __init__(self, source: EffectSource, shown: ModRefs, feasibility: Feasibility) -> None:
        self._source, self._shown, self._feasibility = source, shown, feasibility
        self.written = WrittenParts(source)
        self._last_reads = lru_cache(maxsize=16)(self._find_last_reads)
        self._functions: dict[tuple[str, ...], int] = {}

    def find(self, context: CallContext, query: PathQuery, *, in_doubt: bool = False) -> list[int]:
        """The nodes of a short path from the entry, or none if no path can be taken.

        A search that is cut short gives its last path, which was refuted, only if `in_doubt`.
        """
        graph, start = self._source.graph(context.name), dict(context.constants)
        tracked, path = frozenset[Subject](), list[_Visit]()
        for _ in range(_REFINEMENTS):
            if (refined := self._search(graph, query, start, tracked)) is None:
                break
            path = refined
            if (culprits := self._refutation(graph, query, start, path, tracked)) <= tracked:
                in_doubt |= not culprits
                break
            tracked |= culprits
        return [visit.node for visit in path] if in_doubt else []

    def _search(
        self, graph: FlowGraph, query: PathQuery, facts: Facts, tracked: frozenset[Subject]
    ) -> list[_Visit] | None:
        """A shortest path. None if the search was cut short."""
        start: _State = 0, 0, frozenset(facts.items())
        reached = {start: (-1, facts)}
        limit = _STATES_PER_BLOCK * max(len(graph.basic_block_of), 256)

        def successors(state: _State) -> Iterator[_State]:
            node, phase, before = state[0], state[1], reached[state][1]
            for arc, to, after in self._ways(graph, node, before, tracked):
                if after and graph.basic_block_of[to] != graph.basic_block_of[node]:
                    after = self._still_of_use(graph, to, after)
                following = query.step(phase, arc, to, before)
                if (
                    following is not None
                    and (key := (to, following, frozenset(after.items()))) not in reached
                ):
                    reached[key] = arc, after
                    yield key

        path = shortest_path(
            [start],
            successors,
            lambda state: len(reached) > limit or query.is_goal(*state[:2], reached[state][1]),
        )
        if len(reached) > limit:
            return None
        return [_Visit(*state[:2], reached[state][0]) for state in path]

    def _still_of_use(self, graph: FlowGraph, node: int, facts: Facts) -> Facts:
        """Without the facts about variables that nothing reads again, more paths meet."""
        last, here = self._last_reads(graph.procedure.name), graph.basic_block_of[node]

        def is_past(subject: Variable) -> bool:
            return last.get(subject.whole, here) < here

        def bears_on_a_test(fact: Comparison) -> bool:
            tested = fact.operands[:1] if ranges.is_definition(fact) else fact.subjects
            is_compound = isinstance(fact.operands[0], Operation) or ranges.is_definition(fact)
            return is_compound and any(
                isinstance(one, Variable) and not is_past(one) for one in tested
            )

        relations = (one for one in facts if isinstance(one, Comparison) and one.subjects)
        behind = {one for fact in filter(bears_on_a_test, relations) for one in fact.subjects}
        return ranges.without(facts, lambda subject: is_past(subject) and subject not in behind)

    def _find_last_reads(self, name: str) -> dict[Variable, int]:
        """For each own variable, a basic block after which no path reads it."""
        graph = self._source.graph(name)
        ends = list(range(len(graph.basic_blocks)))
        for members in graph.natural_loops.values():
            for number in members:
                ends[number] = max(ends[number], members[-1])
        last = dict.fromkeys(graph.procedure.variables, -1)
        for index in graph.reachable():
            block = graph.procedure.blocks[index]
            for variable in (*block.uses, *(block.passed if isinstance(block, Call) else ())):
                if variable in last:
                    last[variable] = max(last[variable], ends[graph.basic_block_of[index]])
        return last

    def _refutation(
        self,
        graph: FlowGraph,
        query: PathQuery,
        facts: Facts,
        path: Sequence[_Visit],
        tracked: frozenset[Subject],
    ) -> frozenset[Subject]:
        """The subjects that show a path to be impossible. There are none if it is possible.

        Its last impossible step comes first, since that most often rules out all other paths too.
        """
        failures: list[tuple[int, Facts]] = []
        for step, ((node, phase, _), (to, _, arc)) in enumerate(pairwise(path)):
            ways = {way[:2]: way[2] for way in self._ways(graph, node, facts, _Everything())}
            if (arc, to) not in ways or query.step(phase, arc, to, facts) is None:
                failures.append((step + 1, facts))
            facts = ways.get((arc, to), {})
        if path and not query.is_goal(*path[-1][:2], facts):
            failures.append((len(path), facts))
        culprits = frozenset[Subject]()
        for length, known in reversed(failures):
            if not (culprits := culprits | self._culprits(graph, path[:length], known)) <= tracked:
                break
        return culprits

    def _culprits(
        self, graph: FlowGraph, path: Sequence[_Visit], facts: Facts
    ) -> frozenset[Subject]:
        """What the last block of a path depends on, back through the assignments before it."""
        *earlier, last = (graph.procedure.blocks[visit.node] for visit in path)
        culprits = _subjects_in(last, facts)
        for fact in facts:
            subjects = set(ranges.about(fact))
            is_outer = any(
                isinstance(one, Variable) and (one.owner != graph.procedure.name or one.aggregate)
                for one in subjects
            )
            if is_outer and isinstance(last, Call):
                culprits |= subjects
        for block in reversed(earlier):
            written = block.arguments[-1:] if isinstance(block, Call) else block.defines
            if isinstance(block, Assign | Call) and not culprits.isdisjoint(written):
                culprits |= _subjects_in(block, {})
            elif isinstance(block, Branch) and not culprits.isdisjoint(block.uses):
                # Which part of `a and b` is false depends on both.
                is_compound = any(
                    isinstance(term, Operation) and term.operator in ("and", "or")
                    for term in subexpressions([block.test])
                )
                culprits |= _subjects_in(block, {}) if is_compound else set()
        return frozenset(culprits)

    def _ways(
        self, graph: FlowGraph, index: int, facts: Facts, tracked: Container[Subject]
    ) -> Iterator[tuple[int, int, Facts]]:
        """As `Feasibility.ways`, and a flag also stands for the expression that it was given."""
        if not graph.arcs_of(index):
            return
        block, is_changed = graph.procedure.blocks[index], partial(self._is_changed, graph)
        for arc, to, after in self._feasibility.ways(graph, index, facts, tracked, is_changed):
            successors = graph.arcs[arc].successors
            if isinstance(block, Branch) and len(successors) == 2:
                if (test := ranges.expanded(block.test, facts)) is not block.test:
                    further = ranges.assuming(test, to == successors[0], after, tracked)
                    if further is None:
                        continue
                    after = ranges.without(further, ranges.is_temporary)
            elif tracked and (held := self._held(block, graph.arcs[arc])):
                after = ranges.defining(*held, after, tracked)
            yield arc, to, after

    def _held(self, block: Block, arc: Arc) -> tuple[Variable, Expression] | None:
        """The flag or the result that a block sets, and the value that it gets."""
        if isinstance(block, Assign) and isinstance(flag := block.destination, Variable):
            is_flag = not flag.aggregate and (flag.type or "logical").startswith(
                ("logical", "bool")
            )
            return (flag, block.value) if is_flag else None
        if not isinstance(block, Call) or not self._is_pure_function(block, arc):
            return None
        *given, result = block.arguments
        assert isinstance(result, Variable)
        number = self._functions.setdefault(block.callees, -1 - len(self._functions))
        operands = tuple(0 if one is None else one for one in given)
        return result, Operation(OPAQUE, operands, formula=number)

    def _is_pure_function(self, call: Call, arc: Arc) -> bool:
        """Whether the same arguments give the same result. With no source, that is assumed."""
        if len(call.arguments) < 2 or not ranges.is_temporary(call.arguments[-1]):
            return False
        if arc.binding is None:
            return True
        written = self._shown[arc.binding.callee.name].written
        return not written.outer and all(one.role is Role.RESULT for one in written.own)

    def _is_changed(self, graph: FlowGraph, number: int, subject: Variable) -> bool:
        arc, whole = graph.arcs[number], subject.whole
        block = graph.procedure.blocks[arc.block]
        if isinstance(block, Call):
            if arc.binding is None and self._is_pure_function(block, arc):
                return subject is block.arguments[-1]
            if whole not in block.passed:
                if whole.owner is not None:
                    return True
                if not arc.binding or whole not in self._shown[arc.binding.callee.name].written:
                    return False
        return subject is whole or self.written.by_arc(graph, arc, subject)


def _subjects_in(block: Block, facts: Facts) -> set[Subject]:
    """All that a block's expressions depend on, with the flags in them and without."""
    terms = list(expressions_of(block))
    terms += [ranges.expanded(term, facts) for term in terms]
    pieces = (ranges.subjects_of([term]) for term in subexpressions(terms))
    subjects = set[Subject]().union(*filter(None, pieces))
    optional = (one for one in subjects if isinstance(one, Variable) and one.optional)
    return subjects.union(list(map(ranges.presence, optional)) if isinstance(block, Call) else ())
