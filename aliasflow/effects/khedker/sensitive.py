"""Section 8.1.1: the data flow equations of one procedure, given its callees' side effects."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from operator import or_
from typing import NamedTuple, TypeAlias

from bitarray import bitarray

from aliasflow.cfg import RETURN, STOP, Block, Call, Exit, Procedure, Program
from aliasflow.effects.khedker.properties import Property
from aliasflow.fixpoint import iterate, solve


class FlowEdge(NamedTuple):
    """A way out of a block: to the block of some index, or to the End of some exit."""

    callee_exit: str | None
    target: int | Exit


Graph: TypeAlias = Mapping[int, list[FlowEdge]]
"""The blocks that control can reach, by index. A call that never returns has no edge."""
Effect: TypeAlias = Callable[[Block, str | None], bitarray]
"""What a block kills or uses, on the way to one exit of its callee."""


class NodeValues(NamedTuple):
    """In and Out of each block, and Out of the End of each exit."""

    ins: Mapping[int, bitarray]
    outs: Mapping[int, bitarray]
    ends: Mapping[str, bitarray]


def exits_of(graph: Graph) -> list[str]:
    """The exits by which a procedure can return."""
    targets = (edge.target for edges in graph.values() for edge in edges)
    return list({target.name: None for target in targets if isinstance(target, Exit)})


def graphs(program: Program) -> dict[str, Graph]:
    """Each procedure's graph. The book takes it for granted that every call returns."""
    found: dict[str, Graph] = {}
    exits: dict[str, list[str]] = {procedure.name: [] for procedure in program}

    def edges(procedure: Procedure, block: Block) -> Iterator[FlowEdge]:
        ways: list[str | None] = [None]
        if isinstance(block, Call):
            any_exit = [RETURN.name, *(name for name, _ in block.exits)]
            ways = [way for name in program.callees(block) for way in exits.get(name, any_exit)]
        for way in dict.fromkeys(ways):
            for to in block.following(way) if isinstance(block, Call) and way else block.targets:
                if to != STOP:
                    yield FlowEdge(way, to if isinstance(to, Exit) else procedure.index[to])

    def update(name: str) -> bool:
        procedure, graph = program.procedures[name], {}

        def visit(node: int, _: bool) -> list[tuple[int, bool]]:
            graph[node] = list(edges(procedure, procedure.blocks[node]))
            return [(to, True) for _, to in graph[node] if isinstance(to, int)]

        solve({0: True}, visit, or_)
        known, exits[name], found[name] = len(exits[name]), exits_of(graph), graph
        return len(exits[name]) > known

    iterate(program.call_graph, program.procedures, update)
    return found


def kills(
    wanted: Property, procedure: Procedure, graph: Graph, empty: bitarray, kill: Effect
) -> NodeValues:
    """MustKill or MayKill."""
    killed = _on_edges(procedure, graph, kill)
    outs: dict[int, bitarray] = {}
    ends: dict[str, bitarray] = {}

    # (8.1)  In = ⊓ Out of the predecessors, or BI = ∅ at Start;  Out = In ∪ Kill
    def flow(node: int, before: bitarray) -> Iterator[tuple[int, bitarray]]:
        for way, target in graph[node]:
            after = before | killed[node, way]
            outs[node] = wanted.meet(outs.get(node, after), after)
            if isinstance(target, Exit):
                ends[target.name] = wanted.meet(ends.get(target.name, after), after)
            else:
                yield target, after

    return NodeValues(solve({0: empty}, flow, wanted.meet), outs, ends)


def uses(
    wanted: Property, procedure: Procedure, graph: Graph, empty: bitarray, kill: Effect, gen: Effect
) -> NodeValues:
    """MustUse, which speaks of the paths that return, or MayUse, which speaks of all."""
    killed = _on_edges(procedure, graph, kill)
    used = {node: gen(procedure.blocks[node], None) for node in graph}
    sources: dict[int, list[tuple[int, str | None]]] = {node: [] for node in graph}
    seeds = {} if wanted.must else {-node: vector for node, vector in used.items()}
    for node, edges in graph.items():
        for way, target in edges:
            if isinstance(target, Exit):
                seeds[-node] = used[node]
            else:
                sources[target].append((node, way))

    # (8.2)  Out = ⊓ In of the successors, or BI = ∅ at End;  In = (Out − Kill) ∪ Gen
    def flow(rank: int, after: bitarray) -> list[tuple[int, bitarray]]:
        return [(-node, after & ~killed[node, way] | used[node]) for node, way in sources[-rank]]

    ins = {-rank: vector for rank, vector in solve(seeds, flow, wanted.meet).items()}
    outs = {}
    for node in ins:
        onward = [empty if isinstance(to, Exit) else ins.get(to) for _, to in graph[node]]
        outs[node] = reduce(
            wanted.meet, [vector for vector in onward if vector is not None] or [empty]
        )
    return NodeValues(ins, outs, {})


def _on_edges(
    procedure: Procedure, graph: Graph, effect: Effect
) -> dict[tuple[int, str | None], bitarray]:
    ways = {(node, edge.callee_exit) for node, edges in graph.items() for edge in edges}
    return {(node, way): effect(procedure.blocks[node], way) for node, way in ways}
