"""An absent argument has no storage, so the program may crash, or may not until it is optimized.

A use counts if it stands beside PRESENT in one expression, which Fortran may evaluate in any
order; if nothing but PRESENT guards it; or if a call in the program leaves the argument out and can
reach it.

    subroutine greet(loud)
      logical, intent(in), optional :: loud
      if (present(loud) .and. loud) print *, 'HELLO'
    end

Fix: test PRESENT in an IF of its own, or copy the argument to a local that has a default.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from aliasflow.cfg import (
    Assign,
    Branch,
    Call,
    Operation,
    Part,
    Primitive,
    Procedure,
    Variable,
    asked_about,
    base_of,
    references_written,
    values_read,
)
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import declaration, path_steps, step_at
from aliasflow.checks.findings import Finding, Rule, Severity, Step
from aliasflow.checks.switches import decides
from aliasflow.dataflow import CallContext, FlowGraph, PathQuery
from aliasflow.fixpoint import closure

RULE = Rule(
    "absent-optional", Severity.WARNING, "An optional argument is used where it may be absent."
)
# The calls that leave out one formal are followed with so many sets of constants.
_CONTEXTS_PER_FORMAL = 16


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each formal once, at its first such use."""
    for formal in () if procedure.language.addresses_bytes else procedure.formals:
        if formal.optional and (found := evidence.once(_Absences).first_use(procedure, formal)):
            calls, path = found
            use = step_at(procedure, path[-1], f"'{formal.name}' is used here")
            start = calls or [declaration(procedure, formal, f"'{formal.name}' is optional")]
            trace = (*start, *path_steps(evidence.search.source.graph(procedure.name), path), use)
            message = f"'{formal.name}' is used where it may be absent"
            yield Finding(RULE.name, use.position, procedure.name, (formal.name,), message, trace)


class _Omission(NamedTuple):
    context: CallContext
    calls: list[Step]
    unknown: frozenset[Variable]
    """The formals that are given constants which the model cannot compare, such as strings."""


class _Absences:
    def __init__(self, evidence: Evidence) -> None:
        self._search, self._errors = evidence.search, evidence.unset.errors
        self._omissions = cache(self._find_omissions)
        self._uses = lru_cache(maxsize=1)(self._find_uses)
        self._open: set[Variable] = set()

    def first_use(
        self, procedure: Procedure, formal: Variable
    ) -> tuple[list[Step], list[int]] | None:
        """The calls that leave a formal out, if the finding needs them, and the path to a use."""
        graph, uses = self._search.source.graph(procedure.name), self._uses(procedure).get(formal)
        absent = CallContext(procedure.name).assuming_given(formal, False)
        if not uses or not self._path(absent, uses):
            return None
        beside = {at for at in uses if formal in asked_about(procedure.blocks[at], "present")}
        runs, errors = (
            self._search.feasibility.pruned(absent).successors,
            self._errors(procedure.name).edges(formal, uses),
        )
        ordinary = {at: [to for to in runs[at] if (at, to) not in errors] for at in runs}
        reached = closure([0], lambda at: ordinary.get(at, ()))
        unguarded = graph.unavoidable({at: ordinary[at] for at in reached if at in ordinary})
        if path := self._path(absent, beside | uses.intersection(unguarded)):
            return [], path
        for context, calls, unknown in self._omissions(procedure.name, formal):
            path = self._path(context, uses)
            tests = (
                procedure.blocks[at] for at in path if isinstance(procedure.blocks[at], Branch)
            )
            is_known = all(unknown.isdisjoint(test.uses) for test in tests)
            if path and is_known and not self._hangs_on_a_companion(context, path):
                return calls, path
        return None

    def _hangs_on_a_companion(self, context: CallContext, path: list[int]) -> bool:
        """Whether a use needs another argument that the call may leave out, or not allocate."""
        graph = self._search.source.graph(context.name)
        runs = self._search.feasibility.pruned(context).successors
        return any(
            len(runs.get(at, ())) > 1
            and any(asked_about(graph.procedure.blocks[at], "present"))
            and decides(graph, at, path[-1])
            for at in path[:-1]
        )

    def _path(self, context: CallContext, goals: set[int]) -> list[int]:
        errors = self._errors(context.name)
        query = PathQuery(
            lambda node, *_: node in goals,
            lambda phase, arc, *_: None if errors.may_stop(arc) else phase,
        )
        return self._search.paths.find(context, query) if goals else []

    def _find_uses(self, procedure: Procedure) -> dict[Variable, set[int]]:
        """The blocks that need each optional formal, unless they plainly follow a test for it."""
        graph, uses = self._search.source.graph(procedure.name), dict[Variable, set[int]]()
        before = graph.predecessors

        def is_guarded(index: int, formal: Variable) -> bool:
            while len(before[index]) == 1 and before[index][0] < index:
                arm, (index,) = index, before[index]
                test = procedure.blocks[index]
                if (
                    isinstance(test, Branch)
                    and isinstance(test.test, Operation)
                    and test.test.about is formal
                ):
                    return test.test.meaning == "present" and graph.successors(index)[0] == arm
            return False

        for index in graph.reachable():
            block = procedure.blocks[index]
            # What happens to an output on entry happens only if it is present.
            is_entry = block.position == procedure.position and block.position.line
            for formal in (
                () if is_entry and not isinstance(block, Assign | Branch) else _needed(graph, index)
            ):
                if formal and formal.optional and not is_guarded(index, formal):
                    uses.setdefault(formal, set()).add(index)
        return uses

    def _find_omissions(self, name: str, formal: Variable) -> list[_Omission]:
        """The contexts in which calls leave a formal out, or pass on one that was left out."""
        search, found = self._search, dict[CallContext, _Omission]()
        self._open.add(formal)
        for caller in map(
            search.program.procedures.__getitem__, search.program.call_graph.callers(name)
        ):
            for block, binding in search.source.graph(caller.name).bindings():
                if binding.callee.name != name or binding.call.given is not None:
                    continue
                arguments = binding.arguments
                passed, outer = (
                    arguments[formal],
                    [_Omission(CallContext(caller.name), [], frozenset())],
                )
                if passed is not None:
                    is_own = (
                        isinstance(passed, Variable)
                        and passed.optional
                        and passed.owner == caller.name
                    )
                    outer = (
                        self._omissions(caller.name, passed)
                        if is_own and passed not in self._open
                        else []
                    )
                call = step_at(caller, block, f"'{name}' is called without '{formal.name}'")
                for context, calls, unknown in outer:
                    if len(found) < _CONTEXTS_PER_FORMAL and self._path(context, {block}):
                        inner = search.callee(context, block, binding).assuming_given(formal, False)
                        literals = (
                            one
                            for one, given in arguments.items()
                            if given in unknown
                            or (isinstance(given, Operation) and not given.operands)
                        )
                        found.setdefault(
                            inner, _Omission(inner, [*calls, call], frozenset(literals))
                        )
        self._open.discard(formal)
        return list(found.values())


def _needed(graph: FlowGraph, index: int) -> Iterator[Variable | None]:
    """The variables that must be present for a block to run."""
    block = graph.procedure.blocks[index]
    written = block.references[1] if isinstance(block, Primitive) else references_written(block)
    yield from map(base_of, (*values_read(block), *written))
    yield from asked_about(block, "size")
    bindings = [graph.arcs[arc].binding for arc in graph.leaving[index]]
    for number, argument in enumerate(block.arguments if isinstance(block, Call) else ()):
        if isinstance(argument, Variable | Part) and (
            (isinstance(argument, Part) and argument.selectors)
            or all(binding and not binding.callee.formals[number].optional for binding in bindings)
        ):
            yield base_of(argument)
