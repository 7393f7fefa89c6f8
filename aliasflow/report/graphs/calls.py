"""The call graph, with the aliasing that each call passes, and the parameter binding graph."""

from collections.abc import Iterator

from aliasflow.cfg import NOWHERE, Procedure, Program, Variable
from aliasflow.effects.khedker import binding_graph
from aliasflow.fixpoint import closure
from aliasflow.reach import Analysis, ProcedureFlow, Tailored
from aliasflow.report.graphs.drawing import Drawing, Edge, Node


def call_drawing(
    program: Program, focus: Procedure | None = None, analysis: Analysis | None = None
) -> Drawing:
    """Who may call whom. With a `focus`, only its callers and all that it leads to.

    With an `analysis`, each arrow has the conditions of the calls that pass aliases.
    """
    graph = program.call_graph.graph
    pairs = list(graph.edges)
    names = list(graph)
    if focus is not None:
        below = set(closure([focus.name], graph.successors))
        pairs = [pair for pair in pairs if pair[0] in below or pair[1] == focus.name]
        shown = below.union(*pairs)
        names = [name for name in names if name in shown]
    conditions: dict[tuple[str, str], dict[str, None]] = {}
    if analysis is not None:
        for caller, callees in _grouped(pairs).items():
            for call in tailored_calls(analysis[caller], callees):
                if call.condition:
                    pair = (caller, call.callee.procedure.name)
                    conditions.setdefault(pair, {})[str(call.condition)] = None
    nodes = [_procedure_node(program, name, focus) for name in names]
    edges = [Edge(caller, to, list(conditions.get((caller, to), ()))) for caller, to in pairs]
    edges = [edge._replace(focus=bool(edge.notes)) for edge in edges]
    notes = ["A heavy arrow passes aliases."] * bool(conditions)
    notes += ["A dashed procedure has no source."] * any(at.kind == "external" for at in nodes)
    title = "call graph" + (f" around {focus.name}" if focus else "")
    return Drawing(title, notes, nodes, edges, sideways=True)


def tailored_calls(caller: ProcedureFlow, callees: set[str]) -> Iterator[Tailored]:
    """Each call that a procedure makes of some others, as its own actual callers make it."""
    analysis = caller.analysis
    for call in caller.procedure.calls:
        for name in analysis.program.callees(call):
            if name in callees and name in analysis:
                yield Tailored(caller, call, analysis[name], caller.actual_callers())


def _grouped(pairs: list[tuple[str, str]]) -> dict[str, set[str]]:
    callees: dict[str, set[str]] = {}
    for caller, callee in pairs:
        callees.setdefault(caller, set()).add(callee)
    return callees


def _procedure_node(program: Program, name: str, focus: Procedure | None) -> Node:
    procedure = program.procedures.get(name)
    if procedure is None or procedure.external:
        return Node(name, "external", name, position=procedure.position if procedure else NOWHERE)
    return Node(name, "procedure", name, position=procedure.position, focus=procedure is focus)


def binding_drawing(program: Program, focus: Procedure | None = None) -> Drawing:
    """An arrow from each formal to each formal or outer variable that some call passes for it.

    With a `focus`, only the chains of bindings that pass through its variables.
    """
    graph = binding_graph(program)
    shown = set(graph)
    if focus is not None:
        own = [variable for variable in focus.variables if variable in graph]
        shown = {*closure(own, graph.successors), *closure(own, graph.predecessors)}
    nodes = [_variable_node(variable, focus) for variable in graph if variable in shown]
    edges = [
        Edge(formal.qualified_name, actual.qualified_name)
        for formal, actual in graph.edges
        if formal in shown and actual in shown
    ]
    title = "parameter binding graph" + (f" around {focus.name}" if focus else "")
    notes = ["An arrow leads from a formal to a formal or an outer variable passed for it."]
    return Drawing(title, notes, nodes, edges, sideways=True)


def _variable_node(variable: Variable, focus: Procedure | None) -> Node:
    return Node(
        variable.qualified_name,
        "variable",
        variable.name if variable.owner else variable.qualified_name.removeprefix("::"),
        "" if variable.by_reference else str(variable.role),
        position=variable.position,
        group=variable.owner or "",
        focus=focus is not None and variable.owner == focus.name,
    )
