"""Removal of dead and faint assignments, and of the tests and calls that are left empty."""

from collections.abc import Iterator

from aliasflow.cfg import RETURN, Assign, Branch, Call, Procedure, Program, base_of
from aliasflow.functional import solve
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
        name = procedure.name
        for block, _, after in () if procedure.external else solution[name]:
            match block:
                case Assign(destination=to, value=value) if after is not None:
                    if (base_of(to).qualified_name in after) != is_source and not may_fail(
                        to, value
                    ):
                        yield Edit.removal("dead", name, block)
                case Branch(test=test, targets=(then, otherwise)):
                    if then == otherwise and not may_fail(test):
                        yield Edit.removal("empty", name, block, then)
                case Call(callees=(callee,), through=None) if callee in program:
                    if _does_nothing(program[callee]) and not may_fail(*block.arguments):
                        yield Edit.removal("empty", name, block)


def _does_nothing(procedure: Procedure) -> bool:
    first = procedure.blocks[0]
    return is_skip(first) and first.targets == (RETURN,) and not procedure.external
