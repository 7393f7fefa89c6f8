"""The one solver. Every fixed point over a graph in this package is computed here."""

from collections.abc import Callable, Iterable, Mapping
from heapq import heapify, heappop, heappush
from typing import TypeVar

# A node is a rank, or a tuple that starts with one. Sweeps go from the least to the greatest.
Node = TypeVar("Node", bound=int | tuple[object, ...])
Value = TypeVar("Value")


def solve(
    seeds: Mapping[Node, Value],
    flow: Callable[[Node, Value], Iterable[tuple[Node, Value]]],
    join: Callable[[Value, Value], Value],
    *,
    sweeps: bool = True,
) -> dict[Node, Value]:
    """The least values that include the seeds, and all that `flow` sends from a node to others.

    A node that nothing flows to is not in the result. `flow` must be monotone, and neither it nor
    `join` may change a value in place. Rank nodes in reverse postorder of the direction of flow:
    then a bit-vector problem takes as many sweeps as its loops are deep, and two more. Without
    `sweeps`, the least node that is waiting always goes next.

    >>> solve({0: 1}, lambda node, value: [(1 - node, min(value + 1, 4))], max)
    {0: 4, 1: 4}
    """
    values = dict(seeds)
    waiting = set(values)
    sweep = list(values)
    while sweep:
        heapify(sweep)
        next_sweep: list[Node] = []
        while sweep:
            node = heappop(sweep)
            waiting.remove(node)
            for target, value in flow(node, values[node]):
                if target in values:
                    old = values[target]
                    value = join(old, value)
                    if value == old:
                        continue
                values[target] = value
                if target not in waiting:
                    waiting.add(target)
                    is_ahead = not sweeps or target > node  # type: ignore[operator]
                    heappush(sweep if is_ahead else next_sweep, target)
        sweep = next_sweep
    return values
