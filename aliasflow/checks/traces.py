"""Turns chains of calls and paths through a procedure into the steps of a trace."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from aliasflow.cfg import Call, Intent, Procedure, Program, Variable
from aliasflow.checks.accesses import Access
from aliasflow.checks.findings import Step
from aliasflow.checks.witnesses import Site, successors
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
        callee, name = inner[0].name, inner[1]
        if name is not variable:
            passed.append(f"'{name_in(program, caller, variable)}' as '{name.name}'")
    note = f"'{callee}' is called" + (f" with {' and '.join(passed)}" if passed else " here")
    return step_at(program.procedures[caller], sites[0].block, note)


def access_steps(program: Program, chain: Iterable[Site], access: Access) -> list[Step]:
    """The steps down a chain of calls, to the statement that makes an access."""
    return [
        call_step(program, [site]) if site.inner else _access_step(program, site, access)
        for site in chain
    ]


def _access_step(program: Program, site: Site, access: Access) -> Step:
    procedure, variable = program.procedures[site.procedure], site.variable
    name = name_in(program, site.procedure, variable)
    if procedure.external and variable.intent is not None:
        return declaration(procedure, variable, f"'{name}' is declared intent({variable.intent})")
    if procedure.external:
        note = f"'{procedure.name}' has no source, so '{name}' is assumed to be {access}"
        return Step(procedure.position, note, procedure.name)
    block = procedure.blocks[site.block]
    unseen = isinstance(block, Call) and any(at not in program for at in program.callees(block))
    if unseen and (access is Access.WRITE or variable not in block.uses):
        note = f"this callee has no source, so '{name}' is assumed to be {access}"
        return step_at(procedure, site.block, note)
    return step_at(procedure, site.block, f"'{name}' is {access} here")


def path_steps(body: Body, path: Sequence[int]) -> list[Step]:
    """The choices that a path of blocks makes."""
    procedure = body.procedure
    blocks, steps = procedure.blocks, []
    for block, following in pairwise(path):
        line = blocks[following].position.line
        if len(set(successors(body, block))) > 1 and line != blocks[block].position.line:
            steps.append(step_at(procedure, block, f"control goes from here to line {line}"))
    return steps[-_CHOICES_SHOWN:]


def stated(formal: Variable, intent: Intent) -> str:
    """How a formal comes to have an intent, as in "'x' is declared intent(in)"."""
    return f"declared intent({intent})" if formal.intent is intent else f"documented as [{intent}]"
