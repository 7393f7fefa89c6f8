"""A procedure's flow graph: the arcs that control can pass, and its basic blocks."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple

from aliasflow.cfg import RETURN, STOP, UNKNOWN, Call, Exit, Procedure, Program, Target
from aliasflow.conditions.binding import Binding, bind
from aliasflow.fixpoint import closure, reverse_postorder

ANYWHERE = "stop"
"""In place of an exit: every path, even one that stops or loops for ever. Only Use applies."""
# Vectors are kept only where a basic block starts, so this bounds the replay that a query needs.
_LONGEST_BASIC_BLOCK = 32


class Arc(NamedTuple):
    """One way through a block. A call has one for each exit of each callee.

    Each callee also has an `ANYWHERE` arc with no successors, which carries the uses on all its
    paths, whether or not they come back.

    >>> Arc(0, "return", (1,)).callee
    '?'
    """

    block: int
    exit: str
    successors: tuple[int, ...]
    """Indices of blocks. Those past the last block stand for the procedure's exits."""
    binding: Binding | None = None
    """None for a primitive, and for a callee with no source."""

    @property
    def callee(self) -> str:
        """On a call's arc: the name of the callee, or `UNKNOWN` if it has no source."""
        return self.binding.callee.name if self.binding else UNKNOWN


@dataclass(frozen=True)
class FlowGraph:
    """The reachable part of a procedure. A node is a block's index, or past those, an exit's.

    >>> from aliasflow import analyze, parse
    >>> graph = analyze(parse("proc p(x)\\n def x -> return\\n use x\\nend")).dataflow.graph("p")
    >>> list(graph.reachable()), graph.successors(0)
    ([0], [2])
    """

    procedure: Procedure
    arcs: Sequence[Arc]
    """In the order of their blocks."""
    leaving: Sequence[range]
    """The numbers of each block's arcs. An unreachable block has none."""
    basic_blocks: Sequence[Sequence[int]]
    """Chains of blocks that are entered only at the first and left only at the last, in reverse
    postorder. An exit is an empty one of its own."""
    basic_block_of: Sequence[int]
    """For each node, or -1 if control never gets there."""
    exits: dict[str, int]
    """The basic block of each exit that control can reach."""
    call_arcs: Sequence[int]
    calls: Sequence[Arc]
    """The `ANYWHERE` arcs: one for each callee of each call."""

    def reachable(self) -> Iterator[int]:
        """The blocks that control can get to, in reverse postorder."""
        return chain.from_iterable(self.basic_blocks)

    def arcs_of(self, node: int) -> Sequence[int]:
        """The numbers of the arcs out of a node. An exit has none."""
        return self.leaving[node] if node < len(self.leaving) else ()

    def successors(self, node: int) -> list[int]:
        """The nodes that control can pass to from one."""
        return [to for arc in self.arcs_of(node) for to in self.arcs[arc].successors]

    def passing_arcs(self, blocks: Iterable[int], exit_name: str | None = None) -> list[int]:
        """The arcs by which control can come out of some blocks, or those for one callee's exit."""
        arcs = ((arc, self.arcs[arc].exit) for block in blocks for arc in self.leaving[block])
        return [arc for arc, name in arcs if name != ANYWHERE and exit_name in (None, name)]

    @cached_property
    def predecessors(self) -> list[list[int]]:
        """For each node, the blocks that control can come from."""
        before: list[list[int]] = [[] for _ in self.basic_block_of]
        for block in self.reachable():
            for to in self.successors(block):
                before[to].append(block)
        return before

    def following(self) -> list[list[int]]:
        """For each basic block, those that control can pass to from it."""
        return [
            [self.basic_block_of[to] for to in self.successors(blocks[-1])] if blocks else []
            for blocks in self.basic_blocks
        ]

    def loops(self) -> Iterator[tuple[int, list[int]]]:
        """The header and the basic blocks of each natural loop, outermost first.

        Where control can jump into a loop, its members begin before its header.
        """
        predecessors: list[list[int]] = [[] for _ in self.basic_blocks]
        for number, following in enumerate(self.following()):
            for to in following:
                predecessors[to].append(number)
        for header, before in enumerate(predecessors):
            if latches := [number for number in before if number >= header]:
                body = closure(latches, partial(_before_within, predecessors, header))
                yield header, sorted({header, *body})

    @cached_property
    def natural_loops(self) -> dict[int, list[int]]:
        """All of `loops`, by header."""
        return dict(self.loops())

    @cached_property
    def looping(self) -> set[int]:
        """The basic blocks that lie in a loop."""
        return set(chain.from_iterable(self.natural_loops.values()))

    def unavoidable(self, open_edges: Mapping[int, Sequence[int]] | None = None) -> list[int]:
        """The blocks that no test passes over, except to skip a loop or to stop.

        With `open_edges`, control takes only those: for each block that can run, its successors.
        """
        blocks, skipped_to = list[int](), 0
        loops, successors = (
            {header: set(body) for header, body in self.natural_loops.items()},
            self.following(),
        )
        for number, members in enumerate(self.basic_blocks):
            if not members or (open_edges is not None and members[-1] not in open_edges):
                continue
            # In reverse postorder, every path passes a basic block that no edge jumps over.
            blocks += members if skipped_to <= number else ()
            nodes = self.successors(members[-1]) if open_edges is None else open_edges[members[-1]]
            following, inside = [self.basic_block_of[to] for to in nodes], loops.get(number)
            if inside and not inside.isdisjoint(following):
                following = [to for to in following if to in inside]
            stopping = [to for to in following if self.basic_blocks[to] and not successors[to]]
            skipped_to = max([skipped_to, *(to for to in following if to not in stopping)])
        return blocks

    def bindings(self) -> Iterator[tuple[int, Binding]]:
        """The block and the binding of each callee with source."""
        return ((arc.block, arc.binding) for arc in self.calls if arc.binding is not None)


def _before_within(
    predecessors: Sequence[Sequence[int]], header: int, number: int
) -> Sequence[int]:
    return predecessors[number] if number > header else ()


def build_flow_graph(
    program: Program, procedure: Procedure, exits_of: Callable[[str], Collection[str]]
) -> FlowGraph:
    """Lay out a procedure, given the exits by which each of its callees can come back."""
    size = len(procedure.blocks)
    node_of: dict[Target, int] = {
        Exit(name): node for node, name in enumerate(procedure.exits, size)
    }
    node_of.update(procedure.index)

    def nodes(targets: Sequence[Target]) -> tuple[int, ...]:
        if len(targets) == 1 and targets[0] in node_of:
            return (node_of[targets[0]],)
        return tuple({node_of[target]: None for target in targets if target != STOP})

    def arcs_of_call(index: int, call: Call) -> Iterator[Arc]:
        for name in program.callees(call):
            callee = program.procedures.get(name)
            binding = bind(program, call, callee) if callee else None
            yield Arc(index, ANYWHERE, (), binding)
            for exit_name in exits_of(name) if callee else [RETURN.name, *dict(call.exits)]:
                yield Arc(index, exit_name, nodes(call.following(exit_name)), binding)

    arcs_of: list[Sequence[Arc]] = []
    successors: list[Sequence[int]] = []
    for index, block in enumerate(procedure.blocks):
        if isinstance(block, Call):
            arcs_of.append(list(arcs_of_call(index, block)))
            successors.append([node for arc in arcs_of[-1] for node in arc.successors])
        else:
            successors.append(following := nodes(block.targets))
            arcs_of.append((Arc(index, RETURN.name, following),))
    chains, chain_of = _basic_blocks(successors + [()] * len(procedure.exits), size)

    arcs: list[Arc] = []
    leaving: list[range] = []
    for index, own_arcs in enumerate(arcs_of):
        first = len(arcs)
        if chain_of[index] >= 0:
            arcs += own_arcs
        leaving.append(range(first, len(arcs)))
    ends = zip(procedure.exits, chain_of[size:], strict=True)
    exits = {name: number for name, number in ends if number >= 0}
    call_arcs = [arc for call in procedure.calls for arc in leaving[procedure.index[call.label]]]
    calls = [arcs[arc] for arc in call_arcs if arcs[arc].exit == ANYWHERE]
    return FlowGraph(procedure, arcs, leaving, chains, chain_of, exits, call_arcs, calls)


def _basic_blocks(successors: list[Sequence[int]], size: int) -> tuple[list[list[int]], list[int]]:
    order, entries = reverse_postorder(successors)
    chains: list[list[int]] = []
    chain_of = [-1] * len(successors)
    following: Sequence[int] = ()
    for node in order:
        # A node's only successor, if it has no other predecessor, comes straight after it.
        follows = len(following) == 1 and following[0] == node and entries[node] == 1
        if follows and node < size and len(chains[-1]) < _LONGEST_BASIC_BLOCK:
            chains[-1].append(node)
        else:
            chains.append([node] if node < size else [])
        chain_of[node] = len(chains) - 1
        following = successors[node]
    return chains, chain_of
