"""Turns chains of calls and paths through a procedure into the steps of a trace."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from aliasflow.cfg import Call, Procedure, Program, Variable
from aliasflow.checks.accesses import Access, Site
from aliasflow.checks.findings import Step
from aliasflow.reach.body import Body

# A long path is shown by its last few choices, which are those that decide where it ends.
_CHOICES_SHOWN = 3


def name_in(program: Program, procedure: str, variable: Variable) -> str:
    """What a procedure calls a variable."""
    return program.scope(program.procedures[procedure]).name_of(variable)


def step_at(procedure: Procedure, block: int, note: str) -> Step:
    """A step at a block."""
    return Step(procedure.blocks[block].position, note, procedure.name)


def declaration(procedure: Procedure, variable: Variable, note: str) -> Step:
    """A step at the declaration of one of a procedure's own variables."""
    position = variable.position if variable.position.line else procedure.position
    return Step(position, note, procedure.name)


def call_step(program: Program, sites: Sequence[Site]) -> Step:
    """The step for a call by which some variables get into a callee."""
    passed = []
    for caller, _, variable, inner in sites:
        assert inner is not None
        outside, inside = name_in(program, caller, variable), name_in(program, *inner)
        if inner[1] is not variable:
            passed.append(f"'{outside}' as '{inside}'")
        callee = inner[0]
    note = f"'{callee}' is called" + (f" with {' and '.join(passed)}" if passed else " here")
    return step_at(program.procedures[caller], sites[0].block, note)


def access_steps(program: Program, chain: Iterable[Site], access: Access) -> list[Step]:
    """The steps down a chain of calls, to the statement that makes an access."""
    steps = []
    for site in chain:
        procedure = program.procedures[site.procedure]
        block = procedure.blocks[site.block]
        name = name_in(program, site.procedure, site.variable)
        if site.inner is None:
            unseen = isinstance(block, Call) and not set(program.callees(block)) <= {
                *program.procedures
            }
            guessed = unseen and (access is Access.WRITE or site.variable not in block.uses)
            verb = "is assumed to be" if guessed else "is"
            steps.append(step_at(procedure, site.block, f"'{name}' {verb} {access} here"))
            continue
        steps.append(call_step(program, [site]))
        if (callee := program.procedures[site.inner[0]]).external:
            steps.append(external_step(program, callee, site.inner[1], access))
    return steps


def external_step(program: Program, callee: Procedure, variable: Variable, access: Access) -> Step:
    """The step for an access by a procedure of which only the interface is known."""
    name = name_in(program, callee.name, variable)
    if variable.intent is not None:
        return declaration(callee, variable, f"'{name}' is declared intent({variable.intent})")
    note = f"'{callee.name}' has no source, so '{name}' is assumed to be {access}"
    return Step(callee.position, note, callee.name)


def path_steps(body: Body, path: Sequence[int]) -> list[Step]:
    """The choices that a path makes. It is a list of blocks, and may end with an exit."""
    procedure = body.procedure
    blocks, steps = procedure.blocks, []
    for block, following in pairwise(path):
        if len(set(successors(body, block))) > 1 and following < len(blocks):
            line = blocks[following].position.line
            if line != blocks[block].position.line:
                steps.append(step_at(procedure, block, f"control goes from here to line {line}"))
    return steps[-_CHOICES_SHOWN:]


def successors(body: Body, node: int) -> list[int]:
    """The blocks and exits that control can pass to from a block. An exit has none."""
    arcs = body.leaving[node] if node < len(body.leaving) else ()
    return [to for arc in arcs for to in body.arcs[arc].successors]
