"""`optimize_module`: the passes, in order."""

from aliasflow.frontends.llvm import EditableModule
from aliasflow.optimize import Change
from aliasflow.optimize.llvm.dead_stores import remove_dead_stores
from aliasflow.optimize.llvm.initializes import add_initializes
from aliasflow.optimize.llvm.noalias import add_noalias
from aliasflow.reach import analyze


def optimize_module(module: EditableModule, *, budget: int | None = None) -> tuple[Change, ...]:
    """Edit a module, and give a remark on each change. Clones may add `budget` blocks.

    >>> from aliasflow.frontends.llvm import parse_module
    >>> module = parse_module("define void @f(ptr %p) {\\n  store i32 1, ptr %p\\n  ret void\\n}")
    >>> [change.kind for change in optimize_module(module)]
    ['initializes']
    """
    analysis = analyze(module.program)
    if budget is None:
        budget = 2 * sum(len(procedure.blocks) for procedure in module.program)
    # A clone has the edits that were made before it, so cloning comes last.
    return (
        *remove_dead_stores(module, analysis),
        *add_initializes(module, analysis),
        *add_noalias(module, analysis, budget),
    )
