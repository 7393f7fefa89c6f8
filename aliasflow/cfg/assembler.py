"""Lays blocks down in source order, for front ends that jump forward to code not yet seen."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from aliasflow.cfg.blocks import RETURN, Block, Exit, Label, Primitive, Target, default_label
from aliasflow.cfg.diagnostics import NOWHERE, Position


class Mark:
    """A point in the code that can be jumped to before `Assembler.place` says where it is.

    >>> code, done = Assembler(), Mark()
    >>> code.add(Primitive, to=(done,))
    >>> code.place(done)
    >>> code.finish()[0].targets
    (Exit(name='return'),)
    """

    __slots__ = ("meaning",)

    def __init__(self) -> None:
        self.meaning: int | Mark | Exit | None = None


NEXT = Mark()
"""As a target, whatever is laid down after the block."""

Destination: TypeAlias = Mark | Exit


class Assembler:
    """Collects one procedure's blocks. Each falls through to the next unless it is told where `to`.

    >>> code, top = Assembler(), Mark()
    >>> code.place(top)
    >>> code.add(Primitive, to=(top, NEXT))
    >>> code.finish()[0].targets
    ('_1', Exit(name='return'))
    """

    def __init__(self) -> None:
        self._drafts: list[tuple[Callable[..., Block], list[Destination], dict[str, Any]]] = []
        self._labels: dict[int, Label] = {}
        self._next = Mark()

    def __len__(self) -> int:
        return len(self._drafts)

    def place(self, mark: Mark) -> None:
        """Put a mark at whatever is laid down next."""
        mark.meaning = self._next

    def label(self, label: Label) -> None:
        """Give the next block the label that it has in the source."""
        self._labels[len(self._drafts)] = label

    def add(
        self, kind: Callable[..., Block], *, to: Sequence[Destination] = (NEXT,), **fields: Any
    ) -> None:
        """Lay down a block of some kind. A call's `exits` pair names with marks or exits."""
        self._next.meaning = len(self._drafts)
        self._next = following = Mark()
        if "exits" in fields:
            fields["exits"] = [(n, following if at is NEXT else at) for n, at in fields["exits"]]
        self._drafts.append((kind, [following if at is NEXT else at for at in to], fields))

    def jump(self, to: Destination, position: Position = NOWHERE) -> None:
        """Send control elsewhere. That takes a block only at the entry, or in an empty loop."""
        if not self._drafts or _settle(to) is self._next:
            self.add(Primitive, to=(to,), position=position)
        else:
            self._next.meaning = to
            self._next = Mark()

    def finish(self, position: Position = NOWHERE) -> tuple[Block, ...]:
        """The blocks. Control that runs off the end returns. Every mark used must be placed."""
        self.jump(RETURN, position)
        taken = set(self._labels.values())
        labels: list[Label] = []
        for index in range(len(self._drafts)):
            label = default_label(index)
            while label in taken:
                label += "_"
            labels.append(self._labels.get(index, label))

        def target(destination: Destination) -> Target:
            if type(destination) is Mark and type(destination.meaning) is int:
                return labels[destination.meaning]
            meaning = _settle(destination)
            assert not isinstance(meaning, Mark), "a mark was used but never placed"
            return meaning if isinstance(meaning, Exit) else labels[meaning]

        blocks = []
        for label_given, (kind, to, fields) in zip(labels, self._drafts, strict=True):
            if "exits" in fields:
                fields["exits"] = tuple((name, target(at)) for name, at in fields["exits"])
            blocks.append(kind(label_given, tuple(map(target, to)), **fields))
        return tuple(blocks)


def _settle(destination: Destination) -> int | Mark | Exit:
    """The block index or exit that a destination comes to, or the last mark that is not placed."""
    meaning: int | Mark | Exit = destination
    while isinstance(meaning, Mark) and meaning.meaning is not None:
        meaning = meaning.meaning
    if isinstance(destination, Mark) and meaning is not destination:
        destination.meaning = meaning
    return meaning
