"""Turns chains of calls and paths through a procedure into the steps of a trace."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from aliasflow.cfg import Call, Intent, Procedure, Program, Variable
from aliasflow.checks.findings import Step
from aliasflow.dataflow import (
    Access,
    AccessSite,
    FlowGraph,
)
from aliasflow.reach import Conflict, Conflicts, Harm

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


def call_step(program: Program, sites: Sequence[AccessSite]) -> Step:
    """The step for a call by which some variables get into a callee."""
    passed = []
    for caller, _, variable, inner in sites:
        assert inner is not None
        callee, name = inner[0].name, inner[1]
        if name is not variable:
            passed.append(f"'{name_in(program, caller, variable)}' as '{name.name}'")
    note = f"'{callee}' is called" + (f" with {' and '.join(passed)}" if passed else " here")
    return step_at(program.procedures[caller], sites[0].block, note)


def access_steps(program: Program, chain: Iterable[AccessSite], access: Access) -> list[Step]:
    """The steps down a chain of calls, to the statement that makes an access."""
    return [
        call_step(program, [site]) if site.inner else _access_step(program, site, access)
        for site in chain
    ]


def _access_step(program: Program, site: AccessSite, access: Access) -> Step:
    procedure, variable = program.procedures[site.procedure], site.variable
    name = name_in(program, site.procedure, variable)
    if procedure.external and variable.intent is not None:
        return declaration(procedure, variable, f"'{name}' is declared intent({variable.intent})")
    if procedure.external:
        note = f"'{procedure.name}' has no source, so '{name}' is assumed to be {access}"
        return Step(procedure.position, note, procedure.name)
    block = procedure.blocks[site.block]
    unseen = isinstance(block, Call) and any(one not in program for one in program.callees(block))
    if unseen and (access is Access.WRITE or variable not in block.uses):
        note = f"this callee has no source, so '{name}' is assumed to be {access}"
        return step_at(procedure, site.block, note)
    return step_at(procedure, site.block, f"'{name}' is {access} here")


def path_steps(graph: FlowGraph, path: Sequence[int]) -> list[Step]:
    """The choices that a path of blocks makes."""
    procedure = graph.procedure
    blocks, steps = procedure.blocks, []
    for block, following in pairwise(path):
        line = blocks[following].position.line
        if len(set(graph.successors(block))) > 1 and line != blocks[block].position.line:
            steps.append(step_at(procedure, block, f"control goes from here to line {line}"))
    return steps[-_CHOICES_SHOWN:]


def stated(formal: Variable, intent: Intent) -> str:
    """How a formal comes to have an intent, as in "'x' is declared intent(in)"."""
    return f"declared intent({intent})" if formal.intent is intent else f"documented as [{intent}]"


def conflict_steps(conflicts: Conflicts, conflict: Conflict) -> list[Step]:
    """The write of a conflict, and the access that it meets."""
    search, program, (context, written, other) = (
        conflicts.search,
        conflicts.search.program,
        conflict.pair,
    )

    def first(variable: Variable, access: Access) -> list[Step]:
        return access_steps(program, search.first(context, variable, access), access)

    if conflict.harm is Harm.BOTH_WRITTEN:
        return first(written, Access.WRITE) + first(other, Access.WRITE)
    if conflict.harm is Harm.NONE:
        return first(other, Access.READ) + first(written, Access.WRITE)
    if (witness := conflicts.witnesses.find(conflict.pair)) is None:
        return []
    (context, written, other), write, path, read, calls = witness
    graph = search.source.graph(context.name)
    writing = access_steps(program, write, Access.WRITE)
    if witness.pair.is_discarded:
        note = f"'{written.name}' is intent(out), so its value is lost on entry"
        writing = [declaration(graph.procedure, written, note)]
    reading = access_steps(program, read, Access.READ) or [
        declaration(graph.procedure, other, f"'{other.name}' is intent({other.intent})")
    ]
    return [
        *(call_step(program, sites) for sites in calls),
        *writing,
        *path_steps(graph, path),
        *reading,
    ]
