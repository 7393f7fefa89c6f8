"""Runs the passes in turn until they have no more to do."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice
from textwrap import shorten

from aliasflow.cfg import Notice, Position, Program, Substitution
from aliasflow.fixpoint import closure
from aliasflow.frontends.flow import statement_text
from aliasflow.functional import Solution, solve
from aliasflow.optimize.constants import fold_constants
from aliasflow.optimize.dead_code import remove_dead_code
from aliasflow.optimize.editing import Edit, Solver, apply_edits, with_plain_labels, with_procedures
from aliasflow.optimize.tailoring import Version, clone, merge

# Each pass solves the whole program again, and a chain of tests could ask for one for each link.
PASS_LIMIT = 12
# A call that passes many pieces of one array has a term for each pair of them.
_CONDITION_WIDTH = 160

_MESSAGES = {
    "folded": "folded `{old}` to `{new}`",
    "decided": "removed `{old}`, which always goes the same way",
    "redundant": "removed `{old}`, which changes nothing",
    "unreachable": "removed `{old}`, which is never reached",
    "dead": "removed `{old}`, whose value is never needed",
    "empty": "removed `{old}`, which has no effect",
}


@dataclass(frozen=True, slots=True)
class Change:
    """Something that was done to a `procedure` of the result, at a `position` of the input.

    >>> from aliasflow.frontends import parse
    >>> (change,) = optimize(parse("global g\\nproc main()\\n  g = 1\\nend")).changes
    >>> change.kind, change.position.line, change.message
    ('dead', 3, 'removed `g = 1`, whose value is never needed')
    """

    kind: str
    """`folded`, `decided`, `redundant`, `unreachable`, `dead`, `empty` or `cloned`."""
    procedure: str
    position: Position
    message: str


@dataclass(frozen=True, slots=True)
class Optimized:
    """An optimized program, and its changes in the order in which they were made.

    >>> from aliasflow.frontends import parse
    >>> optimize(parse("global g\\nproc main()\\n  use g\\nend")).changes
    ()
    """

    program: Program
    changes: tuple[Change, ...]
    warnings: tuple[Notice, ...]
    """Where an analysis ran past its budget, and so may have found less."""


def optimize(program: Program, *, budget: int | None = None, solver: Solver = solve) -> Optimized:
    """Propagate constants, remove dead code, and tailor procedures to their calls' aliasing.

    Clones may add `budget` statements, by default twice as many as the program has. `solver`
    stands in for `functional.solve`, to treat calls or aliases in another way.

    >>> from aliasflow.frontends import parse
    >>> from aliasflow.frontends.flow import dump
    >>> program = parse("global a, b\\nproc main()\\n  a = 2\\n  b = a * 3\\n  use b\\nend")
    >>> print(dump(optimize(program).program), end="")
    global a, b
    <BLANKLINE>
    proc main()
      b = 6
      use b
    end
    """
    warnings: dict[Notice, None] = {}

    def noting_warnings(program: Program, analysis: str) -> Solution:
        solution = solver(program, analysis)
        warnings.update(dict.fromkeys(solution.warnings))
        return solution

    if budget is None:
        budget = 2 * sum(len(procedure.blocks) for procedure in program)
    entries = _unmarked_entries(program)
    result, edits = _simplified(_published(program, entries, True), noting_warnings)
    changes = [_described(result, edit) for edit in edits]
    if budget > 0:
        result, more = _tailored(result, budget, solver)
        changes += more
    result = with_procedures(result, map(with_plain_labels, _published(result, entries, False)))
    return Optimized(result, tuple(changes), tuple(warnings))


def _simplified(program: Program, solver: Solver) -> tuple[Program, list[Edit]]:
    made: list[Edit] = []
    passes = islice(cycle([fold_constants, remove_dead_code]), PASS_LIMIT)
    idle = 0
    for each_pass in passes:
        edits = list(each_pass(_running(program), solver))
        idle = 0 if edits else idle + 1
        if idle == 2:
            break
        if edits:
            program = apply_edits(program, edits)
            made += edits
    return program, made


def _tailored(program: Program, budget: int, solver: Solver) -> tuple[Program, list[Change]]:
    cloned, versions = clone(program, _running(program), budget)
    if len(cloned) == len(program):
        return program, []
    cloned, edits = _simplified(cloned, solver)
    running = _running(cloned)
    names = merge(cloned, versions, running)
    # Of the versions that end with one name, the first stays. What no longer runs stays as it was.
    staying = {names.get(at, at): running[at] for at in reversed(list(running.procedures))}
    final, renaming = {**program.procedures, **staying}, Substitution(procedures=names)
    order = [name for name in cloned.procedures if name in final]
    result = with_procedures(program, (renaming.procedure(final[name]) for name in order))
    changes = list(_clones(result, versions, names))
    for kind, name, old, new in edits:
        if (kept := staying.get(names.get(name, name))) and kept.name == name:
            edit = Edit(kind, names.get(name, name), renaming.block(old), renaming.block(new))
            changes.append(_described(result, edit))
    return result, changes


def _running(program: Program) -> Program:
    """The program without the procedures that nothing can call. Their calls must not count."""
    values = program.procedure_values
    called = [at.name for at in program if at.public or at.name not in values.open]

    def needed(name: str) -> list[str]:
        return [*program.call_graph.callees(name), program[name].parent or name]

    names = set(closure([*called, *values.escaped & program.procedures.keys()], needed))
    if len(names) == len(program):
        return program
    return with_procedures(program, (at for at in program if at.name in names))


def _unmarked_entries(program: Program) -> set[str]:
    """The procedures that outside code may call, though they are not public.

    Only a .flow program with a main procedure is known to be complete.
    """
    has_main = any(at.main for at in program)
    uncalled = (program[name] for name in program.procedure_values.open)
    return {
        at.name for at in uncalled if not (at.public or (has_main and at.language.name == "flow"))
    }


def _published(program: Program, names: Container[str], public: bool) -> Program:
    return with_procedures(
        program, (replace(at, public=public) if at.name in names else at for at in program)
    )


def _clones(
    program: Program, versions: Sequence[Version], names: Mapping[str, str]
) -> Iterator[Change]:
    conditions: dict[tuple[str, str], list[str]] = {}
    for name, original, condition in versions:
        if names.get(name, original) != original:
            conditions.setdefault((names[name], original), []).append(str(condition))
    for (name, original), found in conditions.items():
        under = shorten(", or ".join(found), _CONDITION_WIDTH, placeholder=" ...")
        message = f"cloned from {original} for the calls under {under}"
        yield Change("cloned", name, program[name].position, message)


def _described(program: Program, edit: Edit) -> Change:
    old, new = (statement_text(program, program[edit.procedure], at) for at in edit[2:])
    message = _MESSAGES[edit.kind].format(old=old, new=new)
    return Change(edit.kind, edit.procedure, edit.old.position, message)
