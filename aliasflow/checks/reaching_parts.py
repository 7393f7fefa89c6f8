"""Whether a callee that has both an aggregate and a part of it gets at the part by the whole."""

from collections.abc import Iterator, Sequence

from aliasflow.cfg import (
    Block,
    Call,
    Part,
    Selector,
    Variable,
    base_of,
    references_read,
    references_written,
)
from aliasflow.conditions import Overlap, laid_out_alike
from aliasflow.dataflow import (
    Access,
    AccessSearch,
    AccessSite,
    CallContext,
)
from aliasflow.fixpoint import closure


def part_reached(
    search: AccessSearch,
    context: CallContext,
    whole: Variable,
    access: Access,
    part: Sequence[Selector],
) -> Overlap:
    """How a procedure's accesses of a whole meet one part, by components and constant subscripts.

    Any other subscript is taken to meet the part, as the loops over an array do.
    """
    program = search.program
    overlaps = {Overlap.APART}

    def below(entered: tuple[str, Variable]) -> Iterator[tuple[str, Variable]]:
        name, variable = entered
        procedure = program.procedures[name]
        if procedure.external or not laid_out_alike(variable, whole):
            overlaps.add(Overlap.OVERLAPPING)
            return
        inside = context if name == context.name and variable is whole else CallContext(name)
        for site in search.sites(inside, variable, access):
            block = procedure.blocks[site.block]
            if site.inner is None:
                overlaps.update(
                    _compare(mention, part) for mention in _mentions(block, site, access)
                )
                continue
            callee, formal = program.procedures[site.inner[0].name], site.inner[1]
            assert isinstance(block, Call)
            argument = dict(zip(callee.formals, block.arguments, strict=True)).get(formal)
            if isinstance(argument, Part):
                overlaps.add(_compare(Part(variable, extent_of(argument, formal)), part))
            else:
                yield callee.name, formal

    closure([(context.name, whole)], below)
    return min(overlaps, key=list(Overlap).index)


def extent_of(argument: Part, formal: Variable) -> tuple[Selector, ...]:
    """The selectors of all that a formal may cover. An array runs on from its first element."""
    selectors = argument.selectors
    runs_on = formal.shape and selectors and not isinstance(selectors[-1], str)
    return selectors[:-1] if runs_on else selectors


def _mentions(block: Block, site: AccessSite, access: Access) -> list[Variable | Part]:
    """The references by which a block makes an access. Where none is kept, the variable itself."""
    references = references_written(block) if access is Access.WRITE else references_read(block)
    if isinstance(block, Call):
        references += tuple(item for item in block.arguments if isinstance(item, Variable | Part))
    return [one for one in references if base_of(one) is site.variable] or [site.variable]


def _compare(reference: Variable | Part, part: Sequence[Selector]) -> Overlap:
    if isinstance(reference, Variable):
        # An operation that is not modelled keeps only the variables that it reads, not their parts.
        return Overlap.UNKNOWN if part and isinstance(part[0], str) else Overlap.OVERLAPPING
    for one, other in zip(reference.selectors, part, strict=False):
        if isinstance(one, str) or isinstance(other, str):
            if one != other:
                return Overlap.APART if type(one) is type(other) else Overlap.UNKNOWN
        elif len(one) == len(other) and any(
            isinstance(mine, int) and isinstance(theirs, int) and mine != theirs
            for mine, theirs in zip(one, other, strict=True)
        ):
            return Overlap.APART
    return Overlap.OVERLAPPING
