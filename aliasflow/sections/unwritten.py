"""The elements and components that are read where no write can have reached them."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from aliasflow.cfg import Primitive, Variable
from aliasflow.conditions.polynomials import Polynomial, symbol
from aliasflow.dataflow.mod_ref import Access
from aliasflow.dataflow.variable_set import NOBODY
from aliasflow.sections.dependence import MOST_PAIRS, Dependences
from aliasflow.sections.frames import Activation
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.loops import LoopNest, Nests
from aliasflow.sections.symbols import Symbols
from aliasflow.sections.touches import Touch
from aliasflow.sections.walk import Walk

_BUDGET = 200


class UnwrittenRead(NamedTuple):
    """A read of some of a variable that nothing has written.

    >>> UnwrittenRead(Variable("r"), [("p", 3)], ("x",)).components
    ('x',)
    """

    variable: Variable
    trail: list[tuple[str, int]]
    """The procedures and blocks of the calls that lead to it, and its own."""
    components: tuple[str, ...]
    """The component that is never set. There is none if it is an element."""
    span: range | None = None
    """Its bytes, in a language that addresses them, if they are known."""


def unwritten_reads(
    nests: Nests, name: str, variables: Collection[Variable]
) -> Iterator[UnwrittenRead]:
    """For each aggregate that is written in part, the first read of a part that no write reaches.

    Within a loop, that may be in its first or its last turn. The variables have no value on entry.

    >>> from aliasflow import analyze, parse
    >>> analysis = analyze(parse("proc p(n)\\n local a[9]\\n a[n] = 0\\n use a[n + 1]\\nend"))
    >>> [read.trail for read in unwritten_reads(analysis.nests, "p", analysis.program["p"].locals)]
    [[('p', 1)]]
    """
    symbols, nest = Symbols(), nests.of(name)
    if not nest.is_walkable:
        return
    frame, walk = Activation(symbols, nest, NOBODY), Walk(nests, symbols, _BUDGET)
    frame.watched = {variable: [(variable, ())] for variable in variables}
    # The procedure's arrays are taken to have elements.
    arrays = (one for one in nest.procedure.variables if one.shape and not one.optional)
    extents = {axis.extent: None for one in arrays for axis in frame.declared(one).axes}
    walk.run(frame, Inequalities(symbols).plus(*(extent - 1 for extent in extents if extent)))
    dependences = Dependences(symbols)
    for variable in variables:
        touches = [touch for touch in walk.log.touches if touch.name is variable]
        writes = [one for one in touches if one.access is Access.WRITE and _gives_value(one)]
        reads = [one for one in touches if one.access is Access.READ and one.location.exact]
        for read in reads if 0 < len(reads) * len(writes) <= MOST_PAIRS else ():
            turns = (read, *_at_ends(read, symbols)) if read.location.path else ()
            if any(not any(dependences.reaches(write, turn) for write in writes) for turn in turns):
                trail = [(inner.procedure.name, block) for inner, block in read.trail]
                names = tuple(step for step in read.location.path if isinstance(step, str))
                is_named = not any(
                    _names(one)[: len(names)] == names[: len(_names(one))] for one in writes
                )
                yield UnwrittenRead(
                    variable, trail, names if is_named else (), dependences.bytes_of(read)
                )
                break


def _names(touch: Touch) -> tuple[str, ...]:
    return tuple(step for step in touch.location.path if isinstance(step, str))


def _gives_value(write: Touch) -> bool:
    """INTENT(OUT) and ALLOCATE write a variable, and leave no value in it."""
    frame, index = write.trail[-1]
    if index < 0:
        return len(write.trail) > 1  # a caller takes an output's promise at its word
    blocks = frame.procedure.blocks
    block = blocks[index]
    if len(write.trail) > 1 or not isinstance(block, Primitive):
        return True
    if block.position == frame.procedure.position and block.position.line:
        return not any(isinstance(one, Primitive) and write.name in one.unfilled for one in blocks)
    return write.name not in block.unfilled


def _at_ends(read: Touch, symbols: Symbols) -> Iterator[Touch]:
    """A read as it is in the first and in the last turn of each loop that moves it."""
    (frame, block), *deeper = read.trail
    subscripts = (step for step in read.location.path if isinstance(step, Polynomial))
    counters = {name for step in subscripts for name in step.symbols()} & symbols.counters
    if deeper or not counters or not _runs_in_every_turn(frame.nest, block):
        return
    facts = read.moment.facts
    for counter in sorted(counters):
        bounds = [one for one in facts.nonnegative if max(one.terms) == (counter,)]
        lasts = [one for one in bounds if one.terms[counter,] == -1]
        for slack in (symbol(counter), *(lasts if len(lasts) == 1 else ())):
            if not facts.proves(slack - 1):
                yield read._replace(moment=read.moment._replace(facts=facts.plus(-slack)))


def _runs_in_every_turn(nest: LoopNest, block: int) -> bool:
    """Whether no test in the loops around a block can pass over it, or end them early."""
    target = nest.graph.basic_block_of[block]
    for header, loop in reversed(nest.loops.items()):
        inside = set(loop.members)
        for number in loop.members if target in inside else ():
            following = nest.successors[number]
            for to in following:
                is_early_exit = to not in inside and number != header and header not in following
                if is_early_exit or (
                    number < target and to in inside and not header < to <= target
                ):
                    return False
        target = header if target in inside else target
    return True
