"""Lomet's tailoring: a copy of a procedure for each alias condition under which it is called.

`clone` makes the copies on speculation. Once the other passes have worked on them, `merge` finds
those that came out the same, so a clone is kept only if it enabled something. Neither step can
change what the program does, since each call still runs an equal procedure.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, cast

from aliasflow.cfg import Call, Procedure, Program, Substitution
from aliasflow.conditions import Aliasing
from aliasflow.optimize.editing import with_procedures
from aliasflow.reach import Tailored, analyze


class Version(NamedTuple):
    """A procedure, or a clone of it, for the calls under one condition."""

    name: str
    original: str
    condition: Aliasing


def clone(program: Program, running: Program, budget: int) -> tuple[Program, list[Version]]:
    """The program with clones of at most `budget` statements in all, and the versions in it.

    Only the calls in the `running` part count. A procedure's first condition keeps the original,
    which also serves the calls past the budget.
    """
    analysis, hosts = analyze(running), {procedure.parent for procedure in program}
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
        if key not in names:
            if name not in copies:
                names[key], copies[name] = name, []
            elif size <= budget and name not in hosts:
                names[key], budget = next(fresh[name]), budget - size
            else:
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
    return with_procedures(program, procedures), versions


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
