"""Whether a callee that has both an aggregate and a part of it gets at the part by the whole."""

from collections.abc import Iterator, Sequence

from aliasflow.cfg import (
    Assign,
    Block,
    Call,
    Expression,
    Part,
    Procedure,
    Reference,
    Section,
    Selector,
    Variable,
    base_of,
    references_read,
    references_written,
    variables_read,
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

    A section meets it too, and so does a subscript that a loop steps or a caller gives.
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
                    _compare(procedure, one, part) for one in _mentions(block, site, access)
                )
                continue
            callee, formal = program.procedures[site.inner[0].name], site.inner[1]
            assert isinstance(block, Call)
            argument = dict(zip(callee.formals, block.arguments, strict=True)).get(formal)
            if isinstance(argument, Part):
                overlaps.add(
                    _compare(procedure, Part(variable, _extent_of(argument, formal)), part)
                )
            else:
                yield callee.name, formal

    closure([(context.name, whole)], below)
    return min(overlaps, key=list(Overlap).index)


def extent_within(
    argument: Part, formal: Variable, outer: Reference, whole: Variable
) -> tuple[Selector, ...]:
    """The selectors of one formal's storage in a `whole` that is given `outer`, if it is within."""
    extent = _extent_of(argument, formal)
    if base_of(outer) is not argument.variable:
        return ()
    if isinstance(outer, Variable):
        return extent if laid_out_alike(whole, outer) else ()
    depth = len(outer.selectors)
    is_within = depth and not whole.shape and extent[:depth] == outer.selectors
    return extent[depth:] if is_within else ()


def _extent_of(argument: Part, formal: Variable) -> tuple[Selector, ...]:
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


def _compare(procedure: Procedure, reference: Variable | Part, part: Sequence[Selector]) -> Overlap:
    selectors = () if isinstance(reference, Variable) else reference.selectors
    # An operation that is not modelled keeps only the variables that it reads, not their parts.
    is_vague = not selectors and part and isinstance(part[0], str)
    overlap = Overlap.UNKNOWN if is_vague else Overlap.OVERLAPPING
    for one, other in zip(selectors, part, strict=False):
        if isinstance(one, str) or isinstance(other, str):
            if one != other:
                return Overlap.APART if type(one) is type(other) else Overlap.UNKNOWN
            continue
        for mine, theirs in zip(one, other, strict=True) if len(one) == len(other) else ():
            if isinstance(mine, int) and isinstance(theirs, int):
                if mine != theirs:
                    return Overlap.APART
            elif not (isinstance(theirs, Section) or _may_sweep(procedure, mine)):
                overlap = Overlap.UNKNOWN
    return overlap


def _may_sweep(procedure: Procedure, subscript: Expression | Section) -> bool:
    if isinstance(subscript, int | Section):
        return True
    read = variables_read(subscript)
    steps = (at for at in procedure.blocks if isinstance(at, Assign) and at.destination in read)
    return any(one in procedure.formals for one in read) or any(
        step.destination in step.uses for step in steps
    )
