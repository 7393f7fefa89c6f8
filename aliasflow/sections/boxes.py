"""Regular sections that are certainly written: a range on each axis, with symbolic ends.

These are the bounded regular sections of Havlak and Kennedy.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import Variable, limits
from aliasflow.conditions.polynomials import Polynomial
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.symbols import is_older
from aliasflow.sections.views import Coordinate


class Extent(NamedTuple):
    """The subscripts from `low` to `high`. There are none if that is the smaller."""

    low: Polynomial
    high: Polynomial


Box: TypeAlias = tuple[str | int | Extent, ...]
"""As a path of coordinates. It takes in all that lies below its end."""
Boxes: TypeAlias = Mapping[Box, int]
"""For each box, a bit for each block that may have run since the first of its writes."""
Written: TypeAlias = Mapping[Variable, Boxes]


def box_of(path: Sequence[Coordinate], lasts: Mapping[int, Polynomial | None] = {}) -> Box | None:
    """The box that a path sweeps out as some counters go from 0 to their last values, if any."""
    box: list[str | int | Extent] = []
    unswept = dict(lasts)
    for coordinate in path:
        if not isinstance(coordinate, Polynomial):
            if coordinate is None:
                return None
            box.append(coordinate)
            continue
        low = high = coordinate
        for name in coordinate.symbols() & lasts.keys():
            (step, start), last = coordinate.split(name), unswept.pop(name, None)
            if last is None or step.constant not in (1, -1) or start.symbols() & lasts.keys():
                return None
            low, high = (start, start + last) if step.constant == 1 else (start - last, start)
        box.append(Extent(low, high))
    return None if unswept else tuple(box)


def contains(outer: Box, inner: Box, facts: Inequalities) -> bool:
    """Whether one box certainly takes in another."""
    return len(outer) <= len(inner) and all(
        one == other
        or (
            isinstance(one, Extent)
            and isinstance(other, Extent)
            and facts.proves(other.low - one.low)
            and facts.proves(one.high - other.high)
        )
        for one, other in zip(outer, inner, strict=False)
    )


def since(box: Box, boxes: Iterable[tuple[Box, int]], facts: Inequalities) -> int | None:
    """The blocks that may have run since a box began to be written, or None if it may not be."""
    holding = [blocks for outer, blocks in boxes if contains(outer, box, facts)]
    if holding:
        return min(holding, key=int.bit_count)
    extents = (axis for axis in box if isinstance(axis, Extent))
    return 0 if any(facts.proves(axis.low - axis.high - 1) for axis in extents) else None


def added(boxes: Boxes, new: Iterable[tuple[Box, int]], facts: Inequalities) -> Boxes:
    """Some boxes with others that are written later. Neighbours become one."""
    kept = dict(boxes)
    for box, blocks in new:
        for old in reversed(list(kept)):
            if contains(box, old, facts):
                del kept[old]
            elif not contains(old, box, facts) and (joined := _joined(old, box, facts)):
                box, blocks = joined, blocks | kept.pop(old)
        if len(kept) < limits.PLACES:
            kept[box] = blocks
    return kept


def with_blocks(written: Written, blocks: int) -> Written:
    """The same boxes, once some more blocks may have run."""
    return {name: {box: old | blocks for box, old in written[name].items()} for name in written}


def on_every_path(ways: Sequence[tuple[Written, Inequalities]]) -> Written:
    """The boxes that are written whichever of some paths is taken."""
    shared: dict[Variable, dict[Box, int]] = {}
    for name, box in {
        (key, box): None for written, _ in ways for key in written for box in written[key]
    }:
        blocks = 0
        for written, facts in ways:
            boxes = written.get(name, {})
            more = boxes[box] if box in boxes else since(box, boxes.items(), facts)
            if more is None:
                break
            blocks |= more
        else:
            shared.setdefault(name, {})[box] = blocks
    return shared


def earlier_turns(boxes: Iterable[Box], counter: int, facts: Inequalities) -> Iterator[Box]:
    """From the boxes that each turn of a loop writes, those that all the earlier turns have."""
    for box in boxes:
        axes = [(index, axis) for index, axis in enumerate(box) if isinstance(axis, Extent)]
        moving = [
            (index, axis) for index, axis in axes if not all(is_older(end, counter) for end in axis)
        ]
        if len(moving) != 1:
            continue
        ((index, (low, high)),) = moving
        (step, first_low), (high_step, first_high) = low.split(counter), high.split(counter)
        is_steady = (
            step == high_step and is_older(first_low, counter) and is_older(first_high, counter)
        )
        # Each turn must write as many elements as it moves on by, or there would be gaps.
        if is_steady and step.constant and facts.proves(high - low + 1 - abs(step.constant)):
            swept = (
                Extent(first_low, low - 1) if step.constant > 0 else Extent(high + 1, first_high)
            )
            yield (*box[:index], swept, *box[index + 1 :])


def after_loop(box: Box, first: int, facts: Inequalities) -> Box:
    """A box within another, in terms of what was known before a loop, as far as its exit tells."""
    return tuple(
        Extent(-facts.at_least(-axis.low, first), facts.at_least(axis.high, first))
        if isinstance(axis, Extent)
        else axis
        for axis in box
    )


def _joined(one: Box, other: Box, facts: Inequalities) -> Box | None:
    if len(one) != len(other):
        return None
    differing = [index for index, axis in enumerate(one) if axis != other[index]]
    first, second = one[differing[0]], other[differing[0]]
    if len(differing) == 1 and isinstance(first, Extent) and isinstance(second, Extent):
        for lower, upper in ((first, second), (second, first)):
            gap = upper.low - lower.high - 1
            in_order = facts.proves(upper.low - lower.low) and facts.proves(upper.high - lower.high)
            if gap.constant == 0 or (in_order and facts.proves(-gap)):
                return (
                    *one[: differing[0]],
                    Extent(lower.low, upper.high),
                    *one[differing[0] + 1 :],
                )
    return None
