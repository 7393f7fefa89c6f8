"""The path by which a definition reaches a place."""

from collections import deque
from collections.abc import Callable, Iterable

from aliasflow.reach.body import Body


def shortest_path(
    body: Body, starts: Iterable[int], goal: int, preserves: Callable[[int], bool]
) -> list[int] | None:
    """The blocks from one of `starts` to `goal` along arcs that preserve, or None."""
    came_from: dict[int, int | None] = dict.fromkeys(starts)
    pending = deque(came_from)
    while pending and goal not in came_from:
        block = pending.popleft()
        for arc in body.leaving[block] if block < len(body.leaving) else ():
            unseen = [to for to in body.arcs[arc].successors if to not in came_from]
            if unseen and preserves(arc):
                came_from.update(dict.fromkeys(unseen, block))
                pending += unseen
    if goal not in came_from:
        return None
    path = [goal]
    while (previous := came_from[path[-1]]) is not None:
        path.append(previous)
    return path[::-1]
