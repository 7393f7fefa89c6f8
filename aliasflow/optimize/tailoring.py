"""Lomet's tailoring: a copy of a procedure for each alias condition under which it is called.

The optimizer makes the copies on speculation. Once the other passes have worked on them, `merge`
finds those that came out the same, so a clone is kept only if it enabled something. Neither step
can change what the program does, since each call still runs an equal procedure.
"""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from textwrap import shorten
from typing import NamedTuple, cast

from aliasflow.cfg import Call, InputError, Notice, Procedure, Program, Substitution
from aliasflow.conditions import Aliasing
from aliasflow.optimize.changes import Change, ClonedCall, Optimized
from aliasflow.optimize.editing import with_procedures
from aliasflow.reach import Analysis, Tailored, analyze

# A call that passes many pieces of one array has a term for each pair of them.
_CONDITION_WIDTH = 160


class Version(NamedTuple):
    """A procedure, or a clone of it, for the calls under one condition."""

    name: str
    original: str
    condition: Aliasing


def clone_by_condition(
    program: Program | Analysis,
    *,
    budget: int | None = None,
    select: Callable[[Tailored], object] | None = None,
) -> Optimized:
    """Give a procedure one copy for each alias condition under which it is called.

    The first condition keeps the original. With `select`, the calls that it accepts get clones,
    and all others keep the original. Clones may add `budget` statements, by default twice as many
    as the program has. They have their origin's labels and instructions.

    >>> from aliasflow import parse
    >>> cloned = clone_by_condition(parse('''
    ...     proc main()
    ...       local a, b
    ...       apart: call p(a, b)
    ...       same:  call p(a, a)
    ...     end
    ...     proc p(x, y)
    ...     end'''))
    >>> [(at.procedure, at.origin, [call.label for call in at.calls]) for at in cloned.changes]
    [('p_1', 'p', ['same'])]
    >>> analyze(cloned.program)["p_1"].any_caller()
    E({x, y})
    """
    analysis = analyze(program) if isinstance(program, Program) else program
    limit = budget_for(analysis.program, budget)
    if limit < 0:
        raise InputError(f"the budget of statements cannot be negative, as {limit} is")
    cloned, versions, warnings = clone(analysis.program, analysis, limit, select)
    names = {version.name: version.name for version in versions}
    return Optimized(cloned, tuple(clones_made(cloned, versions, names)), warnings)


def budget_for(program: Program, budget: int | None) -> int:
    """How many statements clones may add."""
    return 2 * sum(len(procedure.blocks) for procedure in program) if budget is None else budget


def clone(
    program: Program,
    analysis: Analysis,
    budget: int,
    select: Callable[[Tailored], object] | None = None,
) -> tuple[Program, list[Version], tuple[Notice, ...]]:
    """The program with clones of at most `budget` statements in all, its versions, and warnings.

    Only the calls in the part that has the `analysis` count. The original of a procedure also
    serves the calls past the budget.
    """
    running, hosts = analysis.program, {procedure.parent for procedure in program}
    cut_short: dict[Notice, None] = {}
    entries = [at.name for at in running if at.main or at.name in running.procedure_values.open]
    versions = [Version(name, name, analysis[name].any_caller()) for name in entries]
    names = {(version.original, version.condition): version.name for version in versions}
    copies: dict[str, list[Procedure]] = {name: [] for name in entries}
    fresh = {name: _fresh_names(program, name) for name in program.procedures}

    def version_for(caller: Version, call: Call, name: str) -> str:
        nonlocal budget
        if name not in program or call.through or program[name].external:
            return name
        tailored = Tailored(analysis[caller.original], call, analysis[name], caller.condition)
        key, size = (name, tailored.condition), len(program[name].blocks)
        if select is not None and name not in copies:
            copies[name] = []
            versions.append(Version(name, name, analysis[name].any_caller()))
        if select is not None and not select(tailored):
            return name
        if key not in names:
            if name not in copies:
                names[key], copies[name] = name, []
            elif name in hosts:
                return name
            elif size <= budget:
                names[key], budget = next(fresh[name]), budget - size
            else:
                message = f"the budget for clones is spent, so further calls of {name} share it"
                cut_short[Notice(message, program[name].position)] = None
                return name
            versions.append(Version(names[key], *key))
        return names[key]

    for version in versions:
        original = program[version.original]
        copy = Substitution(procedures={original.name: version.name}).procedure(original)
        blocks = list(copy.blocks)
        for call in original.calls:
            at = original.index[call.label]
            callees = tuple([version_for(version, call, name) for name in call.callees])
            blocks[at] = replace(cast(Call, blocks[at]), callees=callees)
        if version.name != original.name:
            copy = replace(copy, main=False, public=False)
        copies[original.name].append(replace(copy, blocks=tuple(blocks)))
    procedures = (copy for at in program for copy in copies.get(at.name, [at]))
    return with_procedures(program, procedures), versions, tuple(cut_short)


def clones_made(
    program: Program, versions: Sequence[Version], names: Mapping[str, str]
) -> Iterator[Change]:
    """A change for each clone in a program, given the `names` that the versions ended with."""
    conditions: dict[tuple[str, str], list[str]] = {}
    for name, original, condition in versions:
        if names.get(name, original) != original:
            conditions.setdefault((names[name], original), []).append(str(condition))
    for (name, original), found in conditions.items():
        under = shorten(", or ".join(found), _CONDITION_WIDTH, placeholder=" ...")
        message = f"cloned from {original} for the calls under {under}"
        calls = tuple(
            ClonedCall(caller, call.label, call.position)
            for caller in program.call_graph.callers(name)
            for call in program[caller].calls
            if name in call.callees
        )
        yield Change("cloned", name, program[name].position, message, None, original, calls)


def merge(program: Program, versions: Sequence[Version], running: Container[str]) -> dict[str, str]:
    """The name that each `running` version ends with. Versions that are alike get the same one.

    As in minimising an automaton, all start out alike, and are split until their calls agree too.
    """
    spare: dict[str, list[str]] = {}
    for version in versions:
        spare.setdefault(version.original, []).append(version.name)
    versions = [version for version in versions if version.name in running]
    names = {version.name: version.original for version in versions}
    while True:
        classes: dict[str, dict[object, str]] = {version.original: {} for version in versions}
        split = {}
        for name, original, _ in versions:
            alike = dict(zip(program[name].variables, program[original].variables, strict=True))
            body = names[name], Substitution(alike, names).procedure(program[name]).blocks
            known = classes[original]
            if body not in known:
                known[body] = spare[original][len(known)]
            split[name] = known[body]
        if split == names:
            return names
        names = split


def _fresh_names(program: Program, name: str) -> Iterator[str]:
    mentioned = program.call_graph.graph, program.procedure_values.escaped
    candidates = (f"{name}_{number}" for number in count(1))
    return (found for found in candidates if all(found not in names for names in mentioned))
