"""A procedure's control flow graph, bare or with the definitions that reach each arc."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from aliasflow.cfg import (
    ENTRY,
    RETURN,
    STOP,
    Block,
    Branch,
    Call,
    Exit,
    Procedure,
    Program,
    Target,
)
from aliasflow.cfg.blocks import all_targets, variables_named
from aliasflow.conditions import Condition
from aliasflow.frontends.flow import statement_text
from aliasflow.reach import Answer, Definition, ProcedureFlow
from aliasflow.reach.queries.alias_query import alias_query
from aliasflow.reach.queries.problems import Problem
from aliasflow.reach.queries.program_point import ProgramPoint
from aliasflow.report.graphs.drawing import Drawing, Edge, Node, Reaching
from aliasflow.report.tracked import TrackedVariables

# With more variables than this, every set on every arc would bury the graph.
FEW_VARIABLES = 4

_Way = tuple[Target, str | None, str]
"""A block's target, the callee's exit that leads there, and what to write on the arrow."""


def bare_drawing(procedure: Procedure, program: Program | None = None) -> Drawing:
    """The blocks and the arcs, with no analysis."""
    names = _node_names(procedure)
    nodes = [Node(ENTRY, "terminal", ENTRY, position=procedure.position)]
    edges = [Edge(ENTRY, names[procedure.blocks[0].label])]
    for block in procedure.blocks:
        name, text = names[block.label], statement_text(program, procedure, block)
        is_call = isinstance(block, Call)
        nodes.append(
            Node(name, "call" if is_call else "block", str(block.label), text, (), block.position)
        )
        edges += [Edge(name, names[to], [note] * bool(note)) for to, _, note in _ways(block)]
    nodes += [Node(names[to], "terminal", names[to]) for to in names if isinstance(to, Exit)]
    formals = ", ".join(formal.name for formal in procedure.formals)
    return Drawing(f"{procedure.name}({formals})", (), nodes, edges)


def flow_drawing(
    flow: ProcedureFlow,
    variables: Sequence[str] = (),
    condition_on: Callable[[str], Condition] = lambda variable: Condition(),
) -> Drawing:
    """The graph with its definitions, and REACH of some variables, by default all, on each arc."""
    arcs = _Arcs(flow, variables, cache(condition_on))
    blocks = flow.procedure.blocks
    bare = bare_drawing(flow.procedure, flow.analysis.program)
    entry, *rest = bare.nodes
    nodes = [entry, *map(arcs.with_definitions, rest, blocks), *rest[len(blocks) :]]
    reaching = [arcs.reaching(None, blocks[0].label, None)]
    reaching += [
        arcs.reaching(block, target, exit_name)
        for block in blocks
        for target, exit_name, _ in _ways(block)
    ]
    edges = [edge._replace(reaching=sets) for edge, sets in zip(bare.edges, reaching, strict=True)]
    return Drawing(bare.title, list(arcs.caption(edges)), nodes, edges)


class _Arcs:
    """Chooses the variables for each arc, and asks the engine about them."""

    def __init__(
        self,
        flow: ProcedureFlow,
        variables: Sequence[str],
        condition_on: Callable[[str], Condition],
    ) -> None:
        self._flow = flow
        self._condition_on = condition_on
        self._followed = tracked = TrackedVariables(flow, variables)
        self._queries = tracked.queries
        self._name_of = self._queries.scope.name_of
        touches = self._queries.mod_ref.touches
        touched = (name for variable, name in tracked.names.items() if touches(variable))
        self._variables = dict.fromkeys(variables or touched)
        self._everywhere = bool(variables) or len(self._variables) <= FEW_VARIABLES
        conditions = list(map(condition_on, self._variables))
        self._relevant = set(self._variables).union(
            *(found.aliased | found.interferes | found.may_aliased for found in conditions)
        )

    def with_definitions(self, node: Node, block: Block) -> Node:
        if not self._flow.is_reachable(block.label):
            return node._replace(kind="unreachable")
        shown = self._relevant if self._everywhere else self._named_in(block)
        effects = self._followed.effects(block)
        defined = [name for name in effects if effects[name].defined and name in shown]
        return node._replace(definitions=[Definition(name, block.label) for name in defined])

    def reaching(
        self, source: Block | None, target: Target, exit_name: str | None
    ) -> list[Reaching]:
        shown = list(self._variables) if self._everywhere else self._read_at(target)
        found = []
        for name in shown:
            condition = self._condition_on(name)
            unaliased = self._on_arc(name, source, exit_name, Condition())
            answer = self._on_arc(name, source, exit_name, condition) if condition else unaliased
            found.append(Reaching(name, condition, answer, unaliased))
        return found

    def _on_arc(
        self, name: str, source: Block | None, exit_name: str | None, under: Condition
    ) -> Answer[Definition]:
        # `ProcedureFlow.reach` would answer after the whole statement, which may be several blocks.
        queries, point = self._queries, ProgramPoint(entry=True)
        if source is not None:
            index = queries.procedure.index[source.label]
            point = ProgramPoint(arcs=queries.graph.passing_arcs([index], exit_name))
        query = alias_query(queries.engine, queries.scope, name, under)
        return queries.answer(Problem.REACH, point, query, Definition)

    def _read_at(self, target: Target) -> list[str]:
        flow = self._flow
        if isinstance(target, Exit):
            formals = flow.procedure.formals if target != STOP else ()
            returned = (formal.name for formal in formals if formal.by_reference)
            return [name for name in returned if name in self._variables]
        block = flow.procedure.blocks[flow.procedure.index[target]]
        named, effects = self._named_in(block), self._followed.effects(block)
        return [name for name in effects if effects[name].used and name in named]

    def _named_in(self, block: Block) -> set[str]:
        return self._variables.keys() & map(self._name_of, variables_named(block))

    def caption(self, edges: Sequence[Edge]) -> Iterator[str]:
        under: dict[Condition, list[str]] = {}
        for name in self._variables:
            under.setdefault(self._condition_on(name), []).append(name)
        if self._everywhere:
            yield from (f"REACH of {', '.join(names)} under {at}" for at, names in under.items())
        else:
            yield "An arc shows REACH of the variables that are named and read where it ends."
            yield from (f"{', '.join(names)} under {at}" for at, names in under.items() if at)
        if self._followed.left_out:
            yield self._followed.notice
        sets = [found for edge in edges for found in edge.reaching]
        if any(found.definitions != found.unaliased for found in sets):
            yield "+ reaches only under the condition; − reaches only without it"
        if not all(found.definitions.exact for found in sets):
            yield "⊆ marks an upper bound"


def _ways(block: Block) -> list[_Way]:
    if isinstance(block, Branch):
        return [(block.targets[0], None, "true"), (block.targets[1], None, "false")]
    if not (isinstance(block, Call) and block.exits):
        return [(target, None, "") for target in dict.fromkeys(block.targets)]
    handled: list[_Way] = [(target, name, name) for name, target in block.exits]
    return [(target, RETURN.name, "") for target in block.targets] + handled


def _node_names(procedure: Procedure) -> dict[Target, str]:
    """A distinct name for each label, and for each exit that is a target."""
    spelt: dict[Target, str] = {block.label: str(block.label) for block in procedure.blocks}
    for block in procedure.blocks:
        for target in all_targets(block):
            if isinstance(target, Exit):
                spelt[target] = target.name if target in (RETURN, STOP) else f"return {target.name}"
    taken = {ENTRY}
    for target in spelt:
        while spelt[target] in taken:
            spelt[target] += "'"
        taken.add(spelt[target])
    return spelt
