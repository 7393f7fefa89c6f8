"""Runs the passes in turn until they have no more to do."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from itertools import cycle, islice

from aliasflow.cfg import Notice, Program, Substitution, gc_paused
from aliasflow.fixpoint import closure
from aliasflow.frontends.flow import statement_text
from aliasflow.functional import Solution, solve
from aliasflow.optimize.changes import Change, Optimized
from aliasflow.optimize.constants import fold_constants
from aliasflow.optimize.dead_code import remove_dead_code
from aliasflow.optimize.editing import Edit, Solver, apply_edits, with_plain_labels, with_procedures
from aliasflow.optimize.tailoring import budget_for, clone, clones_made, merge
from aliasflow.reach import Analysis, analyze

# Each change may enable another, and a chain of tests could ask for a pass for each link.
PASS_LIMIT = 12

_MESSAGES = {
    "folded": "folded `{old}` to `{new}`",
    "decided": "removed `{old}`, which always goes the same way",
    "redundant": "removed `{old}`, which changes nothing",
    "unreachable": "removed `{old}`, which is never reached",
    "dead": "removed `{old}`, whose value is never needed",
    "empty": "removed `{old}`, which has no effect",
}


class _Analyses:
    """Keeps one analysis up to date as the program is edited, and notes the warnings."""

    def __init__(self, solver: Solver) -> None:
        self.warnings: dict[Notice, None] = {}
        self._solver = solver
        self._latest: Analysis | None = None

    def of(self, program: Program) -> Analysis:
        if self._latest is None:
            # Fills would be walked again after each pass, and seldom make a store dead.
            self._latest = analyze(program, fills=False)
        elif self._latest.program.procedures != program.procedures:
            self._latest = self._latest.updated(program)
        return self._latest

    def solve(self, program: Program, analysis: str) -> Solution:
        # Another solver was promised a program.
        if self._solver is solve:
            solution = solve(self.of(program), analysis)
        else:
            solution = self._solver(program, analysis)
        self.warnings.update(dict.fromkeys(solution.warnings))
        return solution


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
    analyses, budget = _Analyses(solver), budget_for(program, budget)
    entries = _unmarked_entries(program)
    result, edits = _simplified(_published(program, entries, True), analyses.solve)
    changes, warnings = [_described(result, edit) for edit in edits], tuple(analyses.warnings)
    if budget > 0:
        result, more, cut_short = _tailored(result, budget, analyses)
        changes, warnings = changes + more, warnings + cut_short
    result = with_procedures(result, map(with_plain_labels, _published(result, entries, False)))
    return Optimized(result, tuple(changes), warnings)


def _simplified(program: Program, solver: Solver) -> tuple[Program, list[Edit]]:
    made: list[Edit] = []
    passes = [fold_constants, remove_dead_code]
    due = set(passes)
    for each_pass in filter(due.__contains__, islice(cycle(passes), PASS_LIMIT)):
        with gc_paused():
            edits = list(each_pass(_running(program), solver))
        due.remove(each_pass)
        if edits:
            program = apply_edits(program, edits)
            made += edits
            # Removing a test or a call that does nothing changes no value anywhere.
            due.update(passes if any(edit.kind != "empty" for edit in edits) else passes[1:])
    return program, made


def _tailored(
    program: Program, budget: int, analyses: _Analyses
) -> tuple[Program, list[Change], tuple[Notice, ...]]:
    cloned, versions, cut_short = clone(program, analyses.of(_running(program)), budget)
    if len(cloned) == len(program):
        return program, [], cut_short
    cloned, edits = _simplified(cloned, analyses.solve)
    running = _running(cloned)
    names = merge(cloned, versions, running)
    # Of the versions that end with one name, the first stays. What no longer runs stays as it was.
    staying = {names.get(at, at): running[at] for at in reversed(list(running.procedures))}
    final, renaming = {**program.procedures, **staying}, Substitution(procedures=names)
    order = [name for name in cloned.procedures if name in final]
    result = with_procedures(program, (renaming.procedure(final[name]) for name in order))
    changes = list(clones_made(result, versions, names))
    for kind, name, old, new in edits:
        if (kept := staying.get(names.get(name, name))) and kept.name == name:
            edit = Edit(kind, names.get(name, name), renaming.block(old), renaming.block(new))
            changes.append(_described(result, edit))
    return result, changes, cut_short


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


def _described(program: Program, edit: Edit) -> Change:
    old, new = (statement_text(program, program[edit.procedure], at) for at in edit[2:])
    message = _MESSAGES[edit.kind].format(old=old, new=new)
    return Change(edit.kind, edit.procedure, edit.old.position, message, edit.old.label)
