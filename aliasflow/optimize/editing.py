"""What a pass proposes, and how that becomes a new program."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import (
    NEXT,
    RETURN,
    Block,
    Branch,
    Call,
    Exit,
    InputError,
    Label,
    Primitive,
    Procedure,
    Program,
    Target,
    Variable,
    all_targets,
    default_label,
    unknown_name,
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


class Splice(NamedTuple):
    """Some blocks of a procedure, and those that take their place.

    Control that entered the first `old` block enters the first `new` one. As a target, `NEXT` is
    the following new block, or after the last, where the last old one went. Any other old label
    that is still jumped to must be among the new ones.

    >>> from aliasflow import dump, parse
    >>> from aliasflow.cfg import Assign
    >>> program = parse("proc p(x)\\n  top: use x -> top, return\\nend")
    >>> (x,), (top,) = program["p"].formals, program["p"].blocks
    >>> splice = Splice.before("reset", "p", top, Assign("zero", (NEXT,), x, 0))
    >>> print(dump(apply_edits(program, [splice])), end="")
    proc p(x)
      zero: x = 0
      top:  use x -> zero, return
    end
    """

    kind: str
    procedure: str
    old: tuple[Block, ...]
    new: tuple[Block, ...] = ()
    locals: tuple[Variable, ...] = ()
    """Variables that the procedure gains."""

    @staticmethod
    def before(kind: str, procedure: str, block: Block, *new: Block) -> Splice:
        """Insert blocks on every way into a block."""
        return Splice(kind, procedure, (block,), (*new, block))

    @staticmethod
    def after(kind: str, procedure: str, block: Block, *new: Block) -> Splice:
        """Insert blocks after one that has a single target."""
        return Splice(kind, procedure, (block,), (replace(block, targets=(NEXT,)), *new))


def apply_edits(program: Program, edits: Iterable[Edit | Splice]) -> Program:
    """The program after some edits, without the jumps that they leave. Every exit stays.

    Other procedures stay the same objects. A splice shares no block with another edit.

    >>> from aliasflow.frontends import parse
    >>> program = parse("proc p(x)\\n  one: x = x\\n  two: use x\\nend")
    >>> edit = Edit.removal("redundant", "p", program["p"].blocks[0])
    >>> [block.label for block in apply_edits(program, [edit])["p"].blocks]
    ['two']
    """
    by_procedure: dict[str, list[Edit | Splice]] = {}
    for edit in edits:
        by_procedure.setdefault(edit.procedure, []).append(edit)
    edited = {
        name: _edited(program[name], some)
        for name, some in by_procedure.items()
        # An `Edit` of a procedure that is not there is passed over.
        if name in program or any(isinstance(edit, Splice) for edit in some)
    }
    return with_procedures(program, (edited.get(at.name, at) for at in program))


def with_procedures(program: Program, procedures: Iterable[Procedure]) -> Program:
    """A program with the same globals, and other procedures."""
    return Program(procedures, program.globals, program.overlaps, program.warnings)


def is_skip(block: Block) -> bool:
    """Whether a block only passes control on. One with a user's instruction may stand for more."""
    if not isinstance(block, Primitive) or block.instruction is not None:
        return False
    return not (block.uses or block.defines or block.may_define)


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


def _edited(procedure: Procedure, edits: Sequence[Edit | Splice]) -> Procedure:
    replaced = {edit.old.label: edit.new for edit in edits if isinstance(edit, Edit)}
    splices = [edit for edit in edits if isinstance(edit, Splice)]
    blocks = [replaced.get(block.label, block) for block in procedure.blocks]
    if splices:
        blocks = _spliced(procedure, blocks, splices, set(replaced))
    blocks = _without_jumps(blocks)
    # A procedure has the exits that it mentions, and its callers have a target for each.
    mentioned = {target for block in blocks for target in all_targets(block)}
    lost = [Exit(name) for name in procedure.exits[1:] if Exit(name) not in mentioned]
    taken = {*procedure.index, *(block.label for block in blocks)}
    labels = (label for label in map(default_label, count()) if label not in taken)
    blocks += [Primitive(next(labels), (exit,), position=procedure.position) for exit in lost]
    gained = dict.fromkeys(variable for splice in splices for variable in splice.locals)
    return replace(procedure, blocks=tuple(blocks), locals=(*procedure.locals, *gained))


def _spliced(
    procedure: Procedure, blocks: Sequence[Block], splices: Sequence[Splice], taken: set[Label]
) -> list[Block]:
    """`taken` are the labels that other edits have changed."""
    laid: dict[Label, list[Block]] = {}
    for splice in splices:
        if not splice.old:
            raise InputError(f"a splice in {procedure.name} has no old block to give it a place")
        for block in splice.old:
            if block.label not in procedure.index:
                raise unknown_name("label", block.label, procedure.index, within=procedure.name)
            if block.label in taken:
                message = f"block {block.label!r} of {procedure.name}: two edits change it"
                raise InputError(message, block.position)
            taken.add(block.label)
            laid[block.label] = []
        laid[splice.old[0].label] = _linked(splice)
    entered = {label: new[0].label for label, new in laid.items() if new}
    result: list[Block] = []
    for block in blocks:
        new = laid.get(block.label, [block])
        # Only a jump forward within a splice means the old block itself, and not what precedes it.
        for index, one in enumerate(new):
            ahead = {later.label for later in new[index + 1 :]}
            ways = {to: entered[to] for to in all_targets(one) if to in entered and to not in ahead}
            result.append(_retargeted(one, ways))
    first = procedure.blocks[0].label
    start = next((at for at in result if at.label == entered.get(first, first)), None)
    if start is None:
        raise InputError(
            f"a splice removes the entry of {procedure.name}, and does not begin there"
        )
    return [start, *(block for block in result if block is not start)]


def _linked(splice: Splice) -> list[Block]:
    """A splice's new blocks, with no `NEXT` in them. With none, a jump stands in."""
    first, last = splice.old[0], splice.old[-1]
    new = splice.new or (Primitive(first.label, (NEXT,), position=first.position),)
    if NEXT in all_targets(new[-1]) and len(set(last.targets)) > 1:
        cause = "it has several targets, so the blocks that take its place must name theirs"
        raise InputError(f"block {last.label!r} of {splice.procedure}: {cause}", last.position)
    following = [*(block.label for block in new[1:]), last.targets[0]]
    return [_retargeted(block, {NEXT: to}) for block, to in zip(new, following, strict=True)]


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
