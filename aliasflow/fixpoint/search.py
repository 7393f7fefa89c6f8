"""The one graph search. It is breadth first, so the paths that it finds are shortest."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

_Node = TypeVar("_Node", bound=Hashable)


def closure(starts: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]]) -> list[_Node]:
    """Some nodes and all that they lead to, nearest first.

    >>> closure([3], lambda number: [number // 2])
    [3, 1, 0]
    """
    return list(_visit(starts, successors, {}))


def shortest_path(
    starts: Iterable[_Node],
    successors: Callable[[_Node], Iterable[_Node]],
    is_goal: Callable[[_Node], object],
    limit: int | None = None,
) -> list[_Node]:
    """The nodes from one of `starts` to the nearest goal, or none if there is no such path.

    With a `limit`, only so many nodes are looked at.

    >>> shortest_path([1], lambda number: [number + 1, 2 * number], lambda number: number == 10)
    [1, 2, 4, 5, 10]
    """
    came_from: dict[_Node, _Node | None] = {}
    for goal in filter(is_goal, islice(_visit(starts, successors, came_from), limit)):
        path = [goal]
        while (previous := came_from[path[-1]]) is not None:
            path.append(previous)
        return path[::-1]
    return []


def _visit(
    starts: Iterable[_Node],
    successors: Callable[[_Node], Iterable[_Node]],
    came_from: dict[_Node, _Node | None],
) -> Iterator[_Node]:
    """Breadth first. A node is yielded when it is found, so a search can stop at that moment."""
    queue: list[_Node] = []
    for start in starts:
        if start not in came_from:
            came_from[start] = None
            queue.append(start)
            yield start
    for node in queue:
        for found in successors(node):
            if found not in came_from:
                came_from[found] = node
                queue.append(found)
                yield found


def reverse_postorder(successors: Sequence[Sequence[int]]) -> tuple[list[int], list[int]]:
    """The nodes that node 0 leads to, in reverse postorder, and the number of ways into each.

    >>> reverse_postorder([[2, 1], [], [1]])
    ([0, 2, 1], [1, 2, 1])
    """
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
