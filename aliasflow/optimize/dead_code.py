"""Removal of dead and faint assignments, and of the tests and calls that are left empty."""

from collections.abc import Iterable, Iterator

from aliasflow.cfg import RETURN, Assign, Branch, Call, Procedure, Program, Target, base_of
from aliasflow.fixpoint import closure
from aliasflow.functional import ProcedureFacts, solve
from aliasflow.optimize.arithmetic import may_fail
from aliasflow.optimize.editing import Edit, Solver, is_skip


def remove_dead_code(program: Program, solver: Solver = solve) -> Iterator[Edit]:
    """The edits that remove each assignment whose value reaches no `use` and no test.

    A variable is faint if it is dead, or is read only to compute faint ones.

    >>> from aliasflow.frontends import parse
    >>> program = parse("global a, b\\nproc main()\\n  def a\\n  a = a + 1\\n  b = a\\nend")
    >>> [(edit.kind, edit.old.destination.name) for edit in remove_dead_code(program)]
    [('dead', 'a'), ('dead', 'b')]
    """
    # A callee's statement that only some calls need still runs in all. In source code, it must then
    # find its arrays allocated and its subscripts in bounds, so only what is dead may go.
    is_source = any(procedure.language.name != "flow" for procedure in program)
    solution = solver(program, "live" if is_source else "faint")
    for procedure in program:
        if not procedure.external:
            removals = list(_removals(program, solution[procedure.name], is_source))
            edits = [*removals, *_empty_tests(procedure, removals)]
            yield from sorted(edits, key=lambda edit: procedure.index[edit.old.label])


def _removals(program: Program, facts: ProcedureFacts, is_source: bool) -> Iterator[Edit]:
    name = facts.procedure.name
    for block, _, after in facts:
        match block:
            case Assign(destination=to, value=value) if after is not None:
                if (base_of(to).qualified_name in after) != is_source and not may_fail(to, value):
                    yield Edit.removal("dead", name, block)
            case Call(callees=(callee,), through=None) if callee in program:
                if _does_nothing(program[callee]) and not may_fail(*block.arguments):
                    yield Edit.removal("empty", name, block)


def _empty_tests(procedure: Procedure, removals: Iterable[Edit]) -> Iterator[Edit]:
    """Last first, so that a test which only guards empty tests goes in the same pass."""
    jumps = {at.old.label: at.new.targets[0] for at in removals if len(at.new.targets) == 1}

    def end(target: Target) -> Target:
        return closure([target], lambda at: [jumps[at]] if at in jumps else [])[-1]

    for block in reversed(procedure.blocks):
        if isinstance(block, Branch) and not may_fail(block.test):
            then, otherwise = map(end, block.targets)
            if then == otherwise:
                jumps[block.label] = then
                yield Edit.removal("empty", procedure.name, block, then)


def _does_nothing(procedure: Procedure) -> bool:
    first = procedure.blocks[0]
    return is_skip(first) and first.targets == (RETURN,) and not procedure.external
