"""Procedures to and from networkx graphs, whose nodes are the blocks' own labels."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from aliasflow.cfg.blocks import (
    RETURN,
    Assign,
    Block,
    Branch,
    Call,
    Exit,
    Label,
    variables_named_in,
)
from aliasflow.cfg.building.builder import Builder, ProcedureBuilder
from aliasflow.cfg.building.terms import listed
from aliasflow.cfg.diagnostics import InputError, unknown_name
from aliasflow.cfg.expressions import ProcedureValue, leaves_of
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.program import Program

if TYPE_CHECKING:
    import networkx as nx

Graph: TypeAlias = "nx.DiGraph[Any]"
_Edges: TypeAlias = list[tuple[Any, Mapping[str, Any]]]

_HEADING = ("formals", "locals", "parent", "main", "public", "external", "language", "position")
_OF_PROGRAM = ("globals", "global_overlaps", "externs")
_DECLARATIONS = ("name", "entry", "by_value", "synonyms", "overlaps", *_HEADING, *_OF_PROGRAM)
_KINDS = {
    "block": ("uses", "defines", "may_define"),
    "assign": ("destination", "value", "implicit"),
    "branch": ("test",),
    "call": ("callee", "arguments", "through"),
}
# Other attributes are the user's own, but to pass over one of these would lose an effect.
_MISSPELLINGS = {
    **dict.fromkeys(("use", "used", "reads"), "uses"),
    **dict.fromkeys(("def", "defs", "define", "defined", "kills", "writes"), "defines"),
    **dict.fromkeys(("maydef", "maydefs", "may_def", "may_defs", "may_defines"), "may_define"),
    **dict.fromkeys(("call", "calls", "callees"), "callee"),
    "args": "arguments",
}


def from_networkx(
    graphs: Graph | Iterable[Graph] | Mapping[str, Graph],
    describe: Callable[[Any], Mapping[str, Any]] | None = None,
    **declarations: Any,
) -> Program:
    """A program with a procedure for each directed graph. Its nodes become the labels.

    A node's attributes, or what `describe(node)` gives, are the arguments of one method of
    `ProcedureBuilder`: `uses`, `defines` and `may_define`; `destination` and `value`; `test`; or
    `callee` and `arguments`. An edge from a test has `when`, True or False. An edge from a call
    may have the `exits` that it follows. A node with no edges returns; so does an edge to `RETURN`.

    A graph's attributes, or else the `declarations`, give its `name`, its `entry` (by default the
    one node that nothing leads to), the other arguments of `Builder.procedure`, and the `globals`
    and `externs` of the program.

    >>> import networkx as nx
    >>> graph = nx.DiGraph([(1, 2), (2, 2), (2, 3)], name="p", formals=["x"])
    >>> graph.add_node(2, uses=["x"], defines=["g"])
    >>> from_networkx(graph, globals=["g"])["p"].blocks[1].targets
    (2, 3)
    """
    import networkx as nx

    for key in declarations:
        if key not in _DECLARATIONS:
            raise unknown_name("declaration", key, _DECLARATIONS)
    many: Any = [graphs] if isinstance(graphs, nx.Graph) else graphs
    named = many.items() if isinstance(many, Mapping) else [(None, graph) for graph in many]
    builder = Builder()
    shared: dict[tuple[str, int], Any] = {}
    for name, graph in named:
        if not isinstance(graph, nx.DiGraph):
            raise InputError(f"a procedure needs a directed graph, not a {type(graph).__name__}")
        facts = {**declarations, **graph.graph, **({"name": name} if name else {})}
        _add_procedure(builder, graph, facts, describe)
        # Graphs often share one list of globals, which need not be read once for each.
        for source in (declarations, graph.graph):
            shared.update(((k, id(source[k])), source[k]) for k in _OF_PROGRAM if k in source)
    for (key, _), items in shared.items():
        if key == "globals":
            builder.add_globals(items)
        elif key == "externs":
            builder.extern(*listed(items))
        else:
            for pair in items:
                builder.overlap(*pair)
    return builder.build()


def _add_procedure(
    builder: Builder,
    graph: Graph,
    facts: Mapping[str, Any],
    describe: Callable[[Any], Mapping[str, Any]] | None,
) -> None:
    name = facts.get("name")
    if not name:
        raise InputError("a graph needs a name, which becomes that of its procedure")
    heading = {key: facts[key] for key in (*_HEADING, "by_value") if key in facts}
    procedure = builder.procedure(name, **heading)
    for synonym in facts.get("synonyms", ()):
        procedure.synonym(*synonym)
    for pair in facts.get("overlaps", ()):
        procedure.overlap(*pair)
    blocks = [node for node in graph if not isinstance(node, Exit)]
    for node in graph:
        if isinstance(node, Exit) and graph.out_degree(node):
            raise InputError(f"an edge of {name} leaves the exit {node.name!r}")
    for node in dict.fromkeys([_entry(graph, blocks, facts), *blocks]):
        attributes = {**graph.nodes[node], **(describe(node) if describe else {})}
        edges: _Edges = [(to, data) for _, to, data in graph.out_edges(node, data=True)]
        _add_block(procedure, node, attributes, edges or [(RETURN, {})], name)


def _entry(graph: Graph, blocks: list[Label], facts: Mapping[str, Any]) -> Label:
    if "entry" in facts:
        entry: Label = facts["entry"]
        if entry not in blocks:
            raise unknown_name("node", entry, blocks, within=facts["name"])
        return entry
    sources = [node for node in blocks if not graph.in_degree(node)]
    if len(sources) != 1:
        cause = f"{len(sources)} of its {len(blocks)} nodes have no predecessor"
        raise InputError(f"{facts['name']} needs an entry, since {cause}")
    return sources[0]


def _add_block(
    procedure: ProcedureBuilder, node: Label, given: Mapping[str, Any], edges: _Edges, name: str
) -> None:
    def malformed(cause: str) -> InputError:
        return InputError(f"block {node!r} of {name}: {cause}")

    for key in given:
        if key in _MISSPELLINGS and _MISSPELLINGS[key] not in given:
            raise malformed(f"no attribute {key!r}; did you mean {_MISSPELLINGS[key]!r}?")
    kinds = [kind for kind, keys in _KINDS.items() if any(key in given for key in keys)]
    if len(kinds) > 1:
        raise malformed(f"it has the attributes of both {kinds[0]!r} and {kinds[1]!r}")
    kind = kinds[0] if kinds else "block"
    fields = {key: given[key] for key in (*_KINDS[kind], "position", "instruction") if key in given}
    if kind == "assign" and not fields.keys() >= {"destination", "value"}:
        raise malformed("an assignment needs a destination and a value")
    if kind == "branch":
        for key, truth in (("then", True), ("otherwise", False)):
            taken = [to for to, data in edges if bool(data.get("when", truth)) == truth]
            if len(taken) != 1:
                raise malformed("a test needs an edge with when=True and one with when=False")
            fields[key] = taken[0]
    elif kind == "call":
        exits: dict[str, list[Any]] = {}
        for to, data in edges:
            for exit in listed(data.get("exits", RETURN.name)):
                exits.setdefault(exit, []).append(to)
        fields.update(to=exits.pop(RETURN.name, []), exits=exits)
    else:
        fields["to"] = [to for to, _ in edges]
    getattr(procedure, kind)(node, **fields)


@overload
def to_networkx(source: Procedure) -> Graph: ...
@overload
def to_networkx(source: Program) -> dict[str, Graph]: ...
def to_networkx(source: Procedure | Program) -> Graph | dict[str, Graph]:
    """A procedure's graph, or those of a program by name, in the form that `from_networkx` reads.

    The nodes are the labels, and the exits that are used. Each label also has its `block`.

    >>> loop = Builder().procedure("loop", formals=["n"])
    >>> loop.branch("top", "n", then="top", otherwise=RETURN)
    >>> list(to_networkx(loop.build()).edges(data="when"))
    [('top', 'top', True), ('top', Exit(name='return'), False)]
    """
    if isinstance(source, Procedure):
        named = list(variables_named_in(source.blocks))
        named += (variable for pair in source.overlaps for variable in pair)
        named += (variable for _, variable in source.synonyms)
        globals = tuple(dict.fromkeys(variable for variable in named if variable.owner is None))
        return _graph(source, globals=globals, externs=_procedures_named(source))
    mentioned = dict.fromkeys(name for graph in source for name in _procedures_named(graph))
    externs = tuple(name for name in mentioned if name not in source)
    shared = {"globals": source.globals, "global_overlaps": source.overlaps, "externs": externs}
    return {procedure.name: _graph(procedure, **shared) for procedure in source}


def _graph(procedure: Procedure, **of_program: object) -> Graph:
    import networkx as nx

    graph: Graph = nx.DiGraph(entry=procedure.blocks[0].label, **of_program)
    for key in ("name", *_HEADING, "synonyms", "overlaps"):
        graph.graph[key] = getattr(procedure, key)
    graph.add_nodes_from((block.label, _attributes(block)) for block in procedure.blocks)
    for block in procedure.blocks:
        if isinstance(block, Call):
            for exit, to in (*((RETURN.name, to) for to in block.targets), *block.exits):
                earlier = graph.get_edge_data(block.label, to, {}).get("exits", ())
                graph.add_edge(block.label, to, exits=(*earlier, exit))
        elif isinstance(block, Branch) and block.targets[0] != block.targets[1]:
            graph.add_edge(block.label, block.targets[0], when=True)
            graph.add_edge(block.label, block.targets[1], when=False)
        else:
            graph.add_edges_from((block.label, to) for to in block.targets)
    return graph


def _attributes(block: Block) -> dict[str, Any]:
    if isinstance(block, Call):
        fields = {"callee": block.callees, "arguments": block.arguments, "through": block.through}
    else:
        kind = {Assign: "assign", Branch: "branch"}.get(type(block), "block")
        fields = {key: getattr(block, key) for key in _KINDS[kind]}
    if block.instruction is not None:
        fields["instruction"] = block.instruction
    return {**fields, "position": block.position, "block": block}


def _procedures_named(procedure: Procedure) -> tuple[str, ...]:
    names: list[str] = []
    for block in procedure.blocks:
        if isinstance(block, Call):
            names += block.callees
            evaluated = [argument for argument in block.arguments if argument is not None]
        elif isinstance(block, Assign):
            evaluated = [block.destination, block.value]
        else:
            evaluated = [block.test] if isinstance(block, Branch) else []
        names += (leaf.name for leaf in leaves_of(evaluated) if isinstance(leaf, ProcedureValue))
    return tuple(dict.fromkeys(names))
