"""Tells the paths that report an error, or answer a workspace query, from the ordinary ones.

This goes by habit: by the names of statuses and error routines, and by where a status is set. A
wrong guess can only turn a warning into a note, or drop a path through code with no source.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache, cached_property

from aliasflow.cfg import (
    STOP,
    Assign,
    Block,
    Branch,
    Call,
    Intent,
    Operation,
    Part,
    Procedure,
    Reference,
    Role,
    Variable,
    base_of,
    references_read,
    references_written,
    subexpressions,
)
from aliasflow.dataflow import EffectSource
from aliasflow.fixpoint import closure

_FAILURE = "error|(?<![a-z])i?err|err(?![a-z])|abort|fatal|fail|exception"
_STATUS = re.compile(
    f"{_FAILURE}|query|(?<![a-z])(?:i?(?:info|flag|stat|status)|io?s|iostat|eof|rc)(?![a-z])", re.I
)
_SUCCESS = re.compile("(?<![a-z])(?:l|is)?(?:ok|success|found|valid)(?![a-z])", re.I)
_HANDLER = re.compile(
    f"{_FAILURE}|throw|raise|panic|xerbla|endrun|stop|(?<![a-z])(?:die|quit|exit|bye)", re.I
)


class ErrorPaths:
    """The signs of an error in one procedure."""

    def __init__(self, source: EffectSource, name: str) -> None:
        self._source, graph = source, source.graph(name)
        self._graph, self._blocks = graph, graph.procedure.blocks
        self._is_sign = cache(self._find_sign)

    def may_stop(self, arc: int) -> bool:
        """Whether an arc calls what looks like an error routine, and may not come back."""
        graph = self._graph
        block, _, _, binding = graph.arcs[arc]
        call = self._blocks[block]
        if not isinstance(call, Call) or any(map(_is_result, call.arguments[-1:])):
            return False
        is_named = any(map(_HANDLER.search, call.callees))
        has_source = binding is not None and not binding.callee.external
        if has_source and not is_named:
            return False
        run = graph.basic_blocks[graph.basic_block_of[block]]
        before = self._graph.predecessors[run[0]]
        rest = (self._blocks[one] for one in run[run.index(block) + 1 :])
        ends_arm = len(before) == 1 and not any(
            isinstance(one, Assign | Branch | Call) for one in rest
        )
        if binding and has_source:
            return ends_arm and self._only_stops(binding.callee)
        # With another name, it must end one arm of a test, and be given a message or nothing.
        is_told = not call.passed or any(isinstance(one, Operation) for one in call.arguments)
        return is_named or (ends_arm and is_told)

    def _only_stops(self, handler: Procedure) -> bool:
        """Whether it sets no status, and leads to a stop or to an error routine with no source."""
        program, written = self._source.program, self._source.mod_refs[handler.name].written
        if any(formal in written and formal.intent is not Intent.IN for formal in handler.formals):
            return False

        def handlers(name: str) -> Iterator[str]:
            calls = program[name].calls if name in program else ()
            return (one for call in calls for one in call.callees if _HANDLER.search(one))

        return any(
            name not in program
            or program[name].external
            or any(STOP in block.targets for block in program[name].blocks)
            for name in closure([handler.name], handlers)
        )

    def is_reported(self, path: Iterable[int]) -> bool:
        """Whether some blocks call an error routine."""
        calls = (block for block in map(self._blocks.__getitem__, path) if isinstance(block, Call))
        return any(_HANDLER.search(name) for call in calls for name in call.callees)

    def edges(self, output: Variable, setters: Collection[int]) -> set[tuple[int, int]]:
        """The edges that mark a path as one that reports an error, given the blocks that set."""
        graph = self._graph
        can_set = set(closure(setters, self._graph.predecessors.__getitem__))
        edges: set[tuple[int, int]] = set()
        for block in graph.reachable():
            following = graph.successors(block)
            if block not in can_set:
                if self._is_sign(block, output) and self._is_avoidable(block, setters):
                    edges.update((block, to) for to in following)
            elif len(following) > 1 and self._tests_status(block, output):
                edges.update((block, to) for to in following if to not in can_set)
        return edges

    def _is_avoidable(self, block: int, setters: Collection[int]) -> bool:
        """Whether a path that sets the output can return without passing a block."""
        reached = closure(setters, lambda at: () if at == block else self._graph.successors(at))
        return any(node >= len(self._blocks) for node in reached)

    def _find_sign(self, index: int, output: Variable) -> bool:
        block = self._blocks[index]
        if isinstance(block, Branch):  # `if (present(status)) status = 1`
            asks = isinstance(block.test, Operation) and block.test.meaning == "present"
            arm = self._graph.successors(index)[0]
            is_new = index < arm < len(self._blocks)
            return (
                asks
                and is_new
                and not isinstance(self._blocks[arm], Branch)
                and self._is_sign(arm, output)
            )
        if isinstance(block, Call):
            statuses = (one for one in block.passed if one.by_reference and one is not output)
            named = [one for one in statuses if one.aggregate and _STATUS.search(one.name)]
            return any(map(_HANDLER.search, block.callees)) or bool(named)
        written = (one for one in references_written(block) if base_of(one) is not output)
        return any(self._reports(block, one) for one in written)

    def _reports(self, block: Block, written: Reference) -> bool:
        value = block.value if isinstance(block, Assign) else None
        variable, name = base_of(written), _last_name(written)
        if _SUCCESS.search(name):
            return value == 0
        if variable in self._cleared:
            return isinstance(value, int) and value != 0
        return value != 0 and bool(_STATUS.search(name) or variable in self._failures)

    def _tests_status(self, index: int, output: Variable) -> bool:
        """Whether a block tests a status, or whether a size is -1."""
        block = self._blocks[index]
        if not isinstance(block, Branch):
            return False
        read = [one for one in references_read(block) if base_of(one) is not output]
        names = [*map(_last_name, read), *self._functions_behind(read)]
        values = [block.test, *(self._flags[one] for one in read if one in self._flags)]
        return any(_STATUS.search(name) or _SUCCESS.search(name) for name in names) or any(
            isinstance(term, Operation)
            and term.operator in ("==", "!=")
            and term.operands[1] == -1
            and isinstance(term.operands[0], Variable)
            and term.operands[0].role.is_formal
            for term in subexpressions(values)
        )

    def _functions_behind(self, read: Collection[Reference]) -> Iterator[str]:
        for call in self._graph.procedure.calls if any(map(_is_result, read)) else ():
            if any(result in read and _is_result(result) for result in call.arguments[-1:]):
                yield from call.callees

    @cached_property
    def _assignments(self) -> list[Assign]:
        return [block for block in self._blocks if isinstance(block, Assign)]

    @cached_property
    def _flags(self) -> dict[Reference, Operation]:
        return {
            one.destination: one.value
            for one in self._assignments
            if isinstance(one.value, Operation)
        }

    @cached_property
    def _cleared(self) -> set[Reference]:
        """The formals that are given nothing but constants, one of which is 0."""
        values: dict[Reference, list[object]] = {}
        for block in self._assignments:
            if base_of(block.destination).by_reference:
                values.setdefault(block.destination, []).append(block.value)
        return {
            one
            for one, given in values.items()
            if 0 in given and all(isinstance(value, int) for value in given)
        }

    @cached_property
    def _failures(self) -> set[Variable]:
        """The outputs that start out unallocated, and that one statement sets."""
        entry = self._blocks[0]
        fresh = () if isinstance(entry, Assign | Call) else entry.defines
        writers = [base_of(one) for block in self._blocks[1:] for one in references_written(block)]
        return {one for one in fresh if one.is_output and writers.count(one) == 1}


def _is_result(argument: object) -> bool:
    return isinstance(argument, Variable) and argument.role is Role.TEMPORARY


def _last_name(reference: Reference) -> str:
    selectors = reference.selectors if isinstance(reference, Part) else ()
    return [base_of(reference).name, *(one for one in selectors if isinstance(one, str))][-1]
