"""What a pass proposes, and how that becomes a new program."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import (
    RETURN,
    Block,
    Branch,
    Call,
    Exit,
    Label,
    Primitive,
    Procedure,
    Program,
    Target,
    all_targets,
    default_label,
)
from aliasflow.functional import Solution

Solver: TypeAlias = Callable[[Program, str], Solution]
"""`functional.solve`, maybe with some of its options filled in."""


class Edit(NamedTuple):
    """One block of a procedure, and the block of the same label that takes its place.

    >>> from aliasflow.frontends import parse
    >>> block = parse("proc p(x)\\n  top: x = x\\nend")["p"].blocks[0]
    >>> Edit.removal("redundant", "p", block).new.targets
    (Exit(name='return'),)
    """

    kind: str
    procedure: str
    old: Block
    new: Block

    @staticmethod
    def removal(kind: str, procedure: str, block: Block, *targets: Target) -> Edit:
        """Put a jump in place of a block: to its own targets, unless some are given."""
        jump = Primitive(block.label, targets or block.targets, position=block.position)
        return Edit(kind, procedure, block, jump)


def apply_edits(program: Program, edits: Iterable[Edit]) -> Program:
    """The program after some edits, without the jumps that they leave. Every exit stays.

    >>> from aliasflow.frontends import parse
    >>> program = parse("proc p(x)\\n  one: x = x\\n  two: use x\\nend")
    >>> edit = Edit.removal("redundant", "p", program["p"].blocks[0])
    >>> [block.label for block in apply_edits(program, [edit])["p"].blocks]
    ['two']
    """
    new: dict[str, dict[Label, Block]] = {}
    for edit in edits:
        new.setdefault(edit.procedure, {})[edit.old.label] = edit.new
    return with_procedures(
        program, (_edited(at, new[at.name]) if at.name in new else at for at in program)
    )


def with_procedures(program: Program, procedures: Iterable[Procedure]) -> Program:
    """A program with the same globals, and other procedures."""
    return Program(procedures, program.globals, program.overlaps, program.warnings)


def is_skip(block: Block) -> bool:
    """Whether a block only passes control on."""
    return isinstance(block, Primitive) and not (block.uses or block.defines or block.may_define)


def with_plain_labels(procedure: Procedure) -> Procedure:
    """Number the unlabelled blocks anew, and give a label to each that is now jumped to."""
    blocks, fresh = procedure.blocks, _fresh_labels(procedure)
    following = [*(block.label for block in blocks[1:]), RETURN]
    jumps = (all_targets(block) for block in blocks)
    wanted = {to for of, at in zip(jumps, following, strict=True) if of != (at,) for to in of}
    names: dict[Label, Target] = {
        block.label: next(fresh) if block.label in wanted else default_label(index)
        for index, block in enumerate(blocks)
        if isinstance(block.label, str) and re.fullmatch(r"_\d+", block.label)
    }
    renamed = (
        replace(_retargeted(at, names), label=names.get(at.label, at.label)) for at in blocks
    )
    return replace(procedure, blocks=tuple(renamed))


def _edited(procedure: Procedure, new: Mapping[Label, Block]) -> Procedure:
    blocks = _without_jumps([new.get(block.label, block) for block in procedure.blocks])
    # A procedure has the exits that it mentions, and its callers have a target for each.
    mentioned = {target for block in blocks for target in all_targets(block)}
    lost = [Exit(name) for name in procedure.exits[1:] if Exit(name) not in mentioned]
    labels = (label for label in map(default_label, count()) if label not in procedure.index)
    blocks += [Primitive(next(labels), (exit,), position=procedure.position) for exit in lost]
    return replace(procedure, blocks=tuple(blocks))


def _without_jumps(blocks: Sequence[Block]) -> list[Block]:
    jumps = {at.label: at.targets[0] for at in blocks if is_skip(at) and len(at.targets) == 1}
    ends = _ends(jumps)
    # The targets of a free choice stay distinct, so that it is still the same choice.
    for block in blocks:
        targets = set(block.targets)
        would_merge = len({ends.get(to, to) for to in targets}) < len(targets)
        if would_merge and not isinstance(block, Branch):
            for target in targets:
                jumps.pop(target, None)
    ends = _ends(jumps)
    kept = [block for block in blocks if ends.get(block.label, block.label) == block.label]
    if not kept or kept[0].label != ends.get(blocks[0].label, blocks[0].label):
        kept.insert(0, blocks[0])
    return [_retargeted(block, ends) for block in kept]


def _ends(jumps: Mapping[Label, Target]) -> dict[Label, Target]:
    """Where each chain of jumps leads. In an endless one, some jump leads to itself."""
    ends: dict[Label, Target] = {}
    for target in jumps:
        chain = set()
        while target in jumps and target not in ends and target not in chain:
            chain.add(target)
            target = jumps[target]
        ends.update(dict.fromkeys(chain, ends.get(target, target)))
    return ends


def _retargeted(block: Block, new: Mapping[Label, Target]) -> Block:
    if all(new.get(target, target) == target for target in all_targets(block)):
        return block
    if isinstance(block, Call):
        block = replace(block, exits=tuple([(name, new.get(to, to)) for name, to in block.exits]))
    return replace(block, targets=tuple([new.get(target, target) for target in block.targets]))


def _fresh_labels(procedure: Procedure) -> Iterator[str]:
    return (label for label in map("L{}".format, count(1)) if label not in procedure.index)
