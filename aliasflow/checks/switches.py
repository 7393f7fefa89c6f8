"""Accesses that hang on a test of a string or a real constant, which constants cannot decide."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from aliasflow.cfg import Branch, Call, Procedure, Variable, variables_read
from aliasflow.dataflow import AccessSearch, AccessSite, FlowGraph
from aliasflow.fixpoint import closure


def hangs_on_a_switch(search: AccessSearch, chain: Sequence[AccessSite]) -> bool:
    """Whether some callee in a chain goes on only if such an argument passes a test."""
    for outer, inner in pairwise(chain):
        call = search.program.procedures[outer.procedure].blocks[outer.block]
        callee = search.program.procedures[inner.procedure]
        if isinstance(call, Call) and (switches := set(_switches(call, callee))):
            graph = search.source.graph(callee.name)
            for index, block in enumerate(callee.blocks):
                is_switch = isinstance(block, Branch) and not switches.isdisjoint(block.uses)
                runs = is_switch and (outer.inner is None or search.can_run(outer.inner[0], index))
                if runs and decides(graph, index, inner.block):
                    return True
    return False


def _switches(call: Call, callee: Procedure) -> Iterator[Variable]:
    for formal, argument in zip(callee.formals, call.arguments, strict=False):
        type = formal.type or ""
        is_text = type.startswith("character") and formal.length != 1
        is_literal = argument is not None and not variables_read(argument)
        if is_text or (is_literal and type.startswith(("real", "complex"))):
            yield formal


def decides(graph: FlowGraph, test: int, block: int) -> bool:
    """Whether only some ways out of a test lead on to a block, before the test runs again."""

    def onward(node: int) -> Sequence[int]:
        return () if node == test else graph.successors(node)

    return len({block in closure([to], onward) for to in graph.successors(test)}) > 1
