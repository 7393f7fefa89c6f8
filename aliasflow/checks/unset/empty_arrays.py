"""Arrays of size zero, which are always defined, and the paths that only they take."""

from collections.abc import Collection, Iterable

from aliasflow.cfg import Assign, Branch, Expression, Operation, Variable, variables_read
from aliasflow.checks.unset.subject import Subject
from aliasflow.dataflow import FlowGraph
from aliasflow.fixpoint import closure

_AT_MOST_ZERO = (("==", 0), ("<=", 0), ("<", 0), ("<", 1))
_ABOVE_ZERO = (("!=", 0), (">", 0), (">=", 0), (">=", 1))


def is_empty(variable: Variable) -> bool:
    """Whether it has no elements or no characters, and so is always defined."""
    return variable.length == 0 or any(
        isinstance(lower, int) and isinstance(upper, int) and upper < lower
        for lower, upper, _ in variable.shape
    )


def skipping_if_empty(subject: Subject) -> Iterable[tuple[int, int]]:
    """The edges by which a test of an array's size may pass over all that sets it."""
    graph, array = subject.graph, subject.variable.whole
    if not array.shape:
        return
    sizes = set(
        variables_read(*(end for axis in array.shape for end in axis[:2] if end is not None))
    )
    is_sized = all(axis.upper is not None for axis in array.shape)
    yield from _edges_if_empty(graph, sizes if is_sized else None)


def run_only_if_empty(graph: FlowGraph) -> set[int]:
    """The blocks that run only where a local that holds an array's size is below 1."""
    blocks = graph.procedure.blocks
    sizes = {
        block.destination
        for block in blocks
        if isinstance(block, Assign) and isinstance(block.destination, Variable)
        if isinstance(block.value, Operation) and block.value.meaning == "size"
    }
    if not (barred := set(_edges_if_empty(graph, sizes)) if sizes else ()):
        return set()
    ordinary = closure(
        [0], lambda at: (to for to in graph.successors(at) if (at, to) not in barred)
    )
    return set(graph.reachable()).difference(ordinary)


def _edges_if_empty(
    graph: FlowGraph, sizes: Collection[Variable] | None
) -> Iterable[tuple[int, int]]:
    for index in graph.reachable():
        block = graph.procedure.blocks[index]
        if isinstance(block, Branch):
            for to, truth in zip(graph.successors(index), (True, False), strict=False):
                if _is_nonpositive(block.test, truth, sizes):
                    yield index, to


def _is_nonpositive(test: Expression, truth: bool, sizes: Collection[Variable] | None) -> bool:
    """Whether a test may have come out so because one of some sizes, or else any, is below 1."""
    if not isinstance(test, Operation):
        return False
    if test.operator in ("and", "or", "not"):
        return any(
            _is_nonpositive(term, truth != (test.operator == "not"), sizes)
            for term in test.operands
        )
    if (test.operator, *test.operands[1:]) not in (_AT_MOST_ZERO if truth else _ABOVE_ZERO):
        return False
    read = variables_read(test.operands[0])
    return all(one.type != "logical" for one in read) and (
        sizes is None or all(one in sizes for one in read)
    )
