"""A procedure's graph as the solver wants it: the arcs that control can pass, and straight runs."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from aliasflow.cfg import RETURN, STOP, UNKNOWN, Call, Exit, Procedure, Program, Target
from aliasflow.conditions.binding import Binding, bind
from aliasflow.reach.rows import ANYWHERE

# Vectors are kept only where a run starts, so this bounds the replay that a query needs.
_LONGEST_RUN = 32


class Arc(NamedTuple):
    """One way through a block. A call has one for each exit of each callee.

    Each callee also has an `ANYWHERE` arc with no successors, which carries the uses on all its
    paths, whether or not they come back.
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


@dataclass(frozen=True, slots=True)
class Body:
    """The live part of a procedure. Unreachable blocks have no arcs and are in no run."""

    procedure: Procedure
    arcs: Sequence[Arc]
    """In the order of their blocks."""
    leaving: Sequence[range]
    """The numbers of each block's arcs."""
    runs: Sequence[Sequence[int]]
    """Chains of blocks that are entered only at the first and left only at the last, in reverse
    postorder. An exit is a run of its own, with no blocks."""
    run_of: Sequence[int]
    """The run of each block and each exit, or -1 if control never gets there."""
    exits: dict[str, int]
    """The run of each exit that control can reach."""
    call_arcs: Sequence[int]


def build_body(
    program: Program, procedure: Procedure, exits_of: Callable[[str], Collection[str]]
) -> Body:
    """Lay out a procedure, given the exits by which each of its callees can come back."""
    size = len(procedure.blocks)
    node_of: dict[Target, int] = {Exit(name): size + at for at, name in enumerate(procedure.exits)}
    node_of.update(procedure.index)

    def nodes(targets: Sequence[Target]) -> tuple[int, ...]:
        if len(targets) == 1 and targets[0] in node_of:
            return (node_of[targets[0]],)
        return tuple({node_of[target]: None for target in targets if target != STOP})

    def call_arcs(index: int, call: Call) -> Iterator[Arc]:
        for name in program.callees(call):
            callee = program.procedures.get(name)
            binding = bind(program, call, callee) if callee else None
            yield Arc(index, ANYWHERE, (), binding)
            names = exits_of(name) if callee else [RETURN.name, *dict(call.exits)]
            for exit_name in names:
                yield Arc(index, exit_name, nodes(call.following(exit_name)), binding)

    arcs_of: list[Sequence[Arc]] = []
    successors: list[Sequence[int]] = []
    for index, block in enumerate(procedure.blocks):
        if isinstance(block, Call):
            arcs_of.append(found := list(call_arcs(index, block)))
            successors.append([node for arc in found for node in arc.successors])
        else:
            successors.append(following := nodes(block.targets))
            arcs_of.append((Arc(index, RETURN.name, following),))
    successors += [()] * len(procedure.exits)

    runs, run_of = _runs(successors, size)
    arcs: list[Arc] = []
    leaving: list[range] = []
    for index, found_here in enumerate(arcs_of):
        first = len(arcs)
        if run_of[index] >= 0:
            arcs += found_here
        leaving.append(range(first, len(arcs)))
    exits = {
        name: run for name, run in zip(procedure.exits, run_of[size:], strict=True) if run >= 0
    }
    calls = [at for call in procedure.calls for at in leaving[procedure.index[call.label]]]
    return Body(procedure, arcs, leaving, runs, run_of, exits, calls)


def _runs(successors: Sequence[Sequence[int]], size: int) -> tuple[list[list[int]], list[int]]:
    order, entries = _reverse_postorder(successors)
    runs: list[list[int]] = []
    run_of = [-1] * len(successors)
    following: Sequence[int] = ()
    for node in order:
        # A node's only successor, if it has no other predecessor, comes straight after it.
        follows = len(following) == 1 and following[0] == node and entries[node] == 1
        if follows and node < size and len(runs[-1]) < _LONGEST_RUN:
            runs[-1].append(node)
        else:
            runs.append([node] if node < size else [])
        run_of[node] = len(runs) - 1
        following = successors[node]
    return runs, run_of


def _reverse_postorder(successors: Sequence[Sequence[int]]) -> tuple[list[int], list[int]]:
    """The nodes that node 0 leads to, in reverse postorder, and the number of ways into each."""
    entries = [0] * len(successors)
    entries[0] = 1
    order: list[int] = []
    # Taking the last successor first puts a loop's body before what follows the loop.
    stack = [(0, reversed(successors[0]))]
    while stack:
        node, remaining = stack[-1]
        for successor in remaining:
            entries[successor] += 1
            if entries[successor] == 1:
                stack.append((successor, reversed(successors[successor])))
                break
        else:
            stack.pop()
            order.append(node)
    return order[::-1], entries
