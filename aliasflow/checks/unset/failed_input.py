"""An item of a READ that has failed, and that is read before the status is looked at."""

from collections.abc import Iterator

from aliasflow.cfg import Branch, Call, Primitive, Procedure, Variable, base_of, values_read
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import step_at
from aliasflow.checks.explain.unset import UnsetTrace
from aliasflow.fixpoint import closure, shortest_path


def read_after_failure(
    evidence: Evidence, procedure: Procedure, item: Variable
) -> UnsetTrace | None:
    """The first such read. An item that was given a value beforehand is taken to keep it."""
    for index, block in evidence.once(_Failures).get(procedure.name, ()):
        if item in block.may_define and (
            path := _path_to_read(evidence, procedure, index, block, item)
        ):
            read = step_at(procedure, path[-1], f"'{item.name}' is read here")
            start = step_at(procedure, index, f"'{item.name}' has no value if this fails")
            return UnsetTrace(procedure, item, read, [read], start=start)
    return None


class _Failures(dict[str, list[tuple[int, Primitive]]]):
    def __init__(self, evidence: Evidence) -> None:
        for procedure in evidence.program:
            for index, block in enumerate(procedure.blocks):
                if type(block) is Primitive and block.failed:
                    self.setdefault(procedure.name, []).append((index, block))


def _path_to_read(
    evidence: Evidence, procedure: Procedure, failure: int, input: Primitive, item: Variable
) -> list[int]:
    subject, blocks = evidence.unset.subject(procedure.name, item, False), procedure.blocks
    graph, statuses = subject.graph, {base_of(one) for one in input.references[1]}

    def unset_after(node: int) -> list[int]:
        is_set = node in subject.setters and blocks[node].position != input.position
        return [] if is_set else graph.successors(node)

    def looks_at_status(node: int) -> bool:
        block = blocks[node]
        return not statuses.isdisjoint(
            (*block.uses, *(block.passed if isinstance(block, Call) else ()))
        )

    def untested(node: int) -> Iterator[int]:
        if node == failure or not (looks_at_status(node) or node in subject.setters):
            yield from (to for to in graph.successors(node) if to < len(blocks))

    def reads(node: int) -> bool:
        # A test may evaluate its operands in any order. Anything else passes the status on.
        is_first = isinstance(blocks[node], Branch) or not looks_at_status(node)
        return is_first and item in map(base_of, values_read(blocks[node]))

    if failure not in closure([0], unset_after):
        return []
    return shortest_path(untested(failure), untested, reads)
