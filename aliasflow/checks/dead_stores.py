"""The assignments that no use sees, unless a hazard or an assumption is the cause."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from aliasflow.cfg import (
    Assign,
    Call,
    Intent,
    Part,
    Position,
    Procedure,
    Role,
    Variable,
    base_of,
    variables_read,
)
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import name_in, step_at
from aliasflow.checks.findings import Finding, Rule
from aliasflow.dataflow import FlowGraph, Liveness
from aliasflow.fixpoint import SummaryTable, shortest_path

# How far the trace looks for the statement that overwrites a dead value.
_SEARCHED_BLOCKS = 200


class _Risks(NamedTuple):
    """The variables that a hazard or an assumed kill is about. They count as read."""

    by_call: Mapping[int, set[Variable]]
    outliving: frozenset[Variable] = frozenset()


class DeadStores:
    """Liveness for the whole program, and the findings that come of it."""

    def __init__(self, evidence: Evidence) -> None:
        self._source, self._aliases = evidence.analysis.dataflow, evidence.aliases
        self._shown = evidence.search.mod_refs
        self._risks = SummaryTable(
            evidence.program.call_graph, lambda _: _Risks({}), self._gather_risks
        )
        self.liveness = Liveness(
            self._source, _stores, lambda name, block: self._risks[name].by_call.get(block, ())
        )

    def findings(self, rule: Rule, procedure: Procedure, *, defensive: bool) -> Iterator[Finding]:
        """A procedure's dead initialisations, or else its other dead stores."""
        graph, dead = self._source.graph(procedure.name), self.liveness.dead_stores(procedure.name)
        for block, variable in _stores(graph).items() if dead else ():
            if block not in dead or not self._is_dead_in_every_copy(procedure, block):
                continue
            name = name_in(self._source.program, procedure.name, variable)
            overwriting = self._nearest(graph, block, variable)
            if self._is_defensive(graph, block, overwriting) != defensive or self._discards(
                graph, block
            ):
                continue
            write = step_at(procedure, block, f"'{name}' is written here")
            fate = [
                step_at(procedure, at, f"'{name}' is overwritten here") for at in overwriting
            ] or [
                step_at(procedure, at, f"nothing reads '{name}' from here on")
                for at in self._nearest(graph, block, None)
            ]
            message = f"the value assigned to '{name}' is never read"
            yield Finding(
                rule.name, write.position, procedure.name, (name,), message, (write, *fate)
            )

    def _is_defensive(self, graph: FlowGraph, block: int, overwriting: list[int]) -> bool:
        """Whether it stores a blank, or a constant that only some later branch overwrites."""
        statement = graph.procedure.blocks[block]
        assert isinstance(statement, Assign)
        if statement.blank or statement.value in (0, -1):
            return True
        is_far = any(graph.basic_block_of[at] != graph.basic_block_of[block] for at in overwriting)
        return is_far and not variables_read(statement.value)

    def _discards(self, graph: FlowGraph, block: int) -> bool:
        """Whether it only takes the result of a function that is called for its effects."""
        statement, call = graph.procedure.blocks[block], graph.procedure.blocks[block - 1]
        if (
            not isinstance(call, Call)
            or call.position != statement.position
            or not call.position.line
        ):
            return False
        if call.arguments[-1:] != statement.uses:
            return False
        program = self._source.program
        written = [self._shown[name].written for name in program.callees(call) if name in program]
        return any(one.outer or len(one.own) > 1 for one in written) or any(
            name not in program or program.without_source(name) for name in program.callees(call)
        )

    def _is_dead_in_every_copy(self, procedure: Procedure, block: int) -> bool:
        """A statement is several blocks if it is included twice, or has several entries above."""
        statement = procedure.blocks[block]
        assert isinstance(statement, Assign)
        return not statement.position.line or all(
            copy in self.liveness.dead_stores(name)
            for name, copy in self._copies[statement.position, base_of(statement.destination).name]
            if self._source.graph(name).leaving[copy]
        )

    @cached_property
    def _copies(self) -> dict[tuple[Position, str], list[tuple[str, int]]]:
        copies = defaultdict(list)
        for procedure in self._source.program:
            for index, block in enumerate(procedure.blocks):
                if isinstance(block, Assign) and not block.implicit:
                    copies[block.position, base_of(block.destination).name].append(
                        (procedure.name, index)
                    )
        return copies

    def _nearest(self, graph: FlowGraph, block: int, variable: Variable | None) -> list[int]:
        """The nearest statement that overwrites a variable, or with none, that ends a path."""
        effects, size = self._source.arc_effects(graph.procedure.name), len(graph.leaving)

        def is_goal(node: int) -> bool:
            if variable is None:
                return node < size and all(to >= size for to in graph.successors(node))
            return any(effects[arc].kills(variable) for arc in graph.arcs_of(node))

        starts = graph.successors(block)
        return shortest_path(starts, graph.successors, is_goal, limit=_SEARCHED_BLOCKS)[-1:]

    def _gather_risks(self, name: str) -> _Risks:
        graph, risks = self._source.graph(name), defaultdict[int, set[Variable]](set)
        for alias in self._aliases.made_by(name):
            if alias.is_hazard:
                risks[alias.block].update(alias.actuals)
        for block, binding in graph.bindings():
            for inner in self._risks[binding.callee.name].outliving:
                if inner in binding.actuals or binding.shares(inner):
                    risks[block].add(binding.actuals.get(inner, inner))
        outlives = self._source.program.scope(graph.procedure).outlives
        # That a callee with no source overwrites an INTENT(OUT) argument unread is only assumed.
        formals = graph.procedure.formals if graph.procedure.external else ()
        assumed = frozenset(formal for formal in formals if formal.intent is Intent.OUT)
        return _Risks(risks, assumed.union(filter(outlives, chain(*risks.values()))))


def _stores(graph: FlowGraph) -> dict[int, Variable]:
    """The reachable assignments that the source spells out."""
    procedure, stores = graph.procedure, {}
    for index in graph.reachable():
        block = procedure.blocks[index]
        if not isinstance(block, Assign) or block.implicit:
            continue
        destination, variable = block.destination, base_of(block.destination)
        # Some part of an aggregate, or a part of storage that others share, may be anything at all.
        is_private = variable.owner == procedure.name and not variable.by_reference
        located = not isinstance(destination, Part) or (
            is_private and (destination.selectors or not variable.aggregate)
        )
        # An optional output that no caller asks for is ignored, and not lost.
        if located and variable.role is not Role.TEMPORARY and not variable.optional:
            stores[index] = variable
    return stores
