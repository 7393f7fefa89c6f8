"""The value is lost: often the wrong variable is set, or a later statement reads the wrong one.

    subroutine scale(x); factor = 2.0; factor = 3.0; x = factor*x; end

Fix: remove the assignment, or use its value.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from aliasflow.cfg import Assign, Intent, Part, Position, Procedure, Role, Variable, base_of
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import name_in, step_at
from aliasflow.checks.findings import Finding, Rule, Severity, Step
from aliasflow.dataflow import (
    FlowGraph,
    Liveness,
)
from aliasflow.fixpoint import SummaryTable, shortest_path

# How far the trace looks for the statement that overwrites a dead value.
_SEARCHED_BLOCKS = 200

RULE = Rule("dead-store", Severity.WARNING, "No use sees an assignment.")


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """The assignments that no use sees, unless a hazard or an assumption is the cause."""
    stores, graph = evidence.once(_DeadStores), evidence.analysis.dataflow.graph(procedure.name)
    dead = stores.liveness.dead_stores(procedure.name)
    for block, variable in _stores(graph).items() if dead else ():
        if block in dead and stores.is_dead_in_every_copy(procedure, block):
            name = name_in(evidence.program, procedure.name, variable)
            write = step_at(procedure, block, f"'{name}' is written here")
            message = f"the value assigned to '{name}' is never read"
            trace = (write, *stores.fate(graph, block, variable, name))
            yield Finding(RULE.name, write.position, procedure.name, (name,), message, trace)


class _Risks(NamedTuple):
    """The variables that a hazard or an assumed kill is about. They count as read."""

    by_call: Mapping[int, set[Variable]]
    outliving: frozenset[Variable] = frozenset()


class _DeadStores:
    def __init__(self, evidence: Evidence) -> None:
        self._source, self._aliases = evidence.analysis.dataflow, evidence.aliases
        self._risks = SummaryTable(
            evidence.program.call_graph, lambda _: _Risks({}), self._gather_risks
        )
        self.liveness = Liveness(
            self._source, _stores, lambda name, block: self._risks[name].by_call.get(block, ())
        )

    def is_dead_in_every_copy(self, procedure: Procedure, block: int) -> bool:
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

    def fate(self, graph: FlowGraph, block: int, variable: Variable, name: str) -> list[Step]:
        """The nearest statement that overwrites the value, or else the nearest end of a path."""
        effects, size = self._source.arc_effects(graph.procedure.name), len(graph.leaving)

        def overwrites(node: int) -> bool:
            return any(effects[arc].kills(variable) for arc in graph.arcs_of(node))

        def ends(node: int) -> bool:
            return node < size and all(to >= size for to in graph.successors(node))

        for is_goal, note in (
            (overwrites, f"'{name}' is overwritten here"),
            (ends, f"nothing reads '{name}' from here on"),
        ):
            if path := shortest_path(
                graph.successors(block), graph.successors, is_goal, limit=_SEARCHED_BLOCKS
            ):
                return [step_at(graph.procedure, path[-1], note)]
        return []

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
        if located and variable.role is not Role.TEMPORARY:
            stores[index] = variable
    return stores
