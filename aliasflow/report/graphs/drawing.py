"""What a picture shows, apart from how it looks."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from aliasflow.cfg import NOWHERE, Position
from aliasflow.conditions import Condition
from aliasflow.reach import Answer, Definition
from aliasflow.report.queries import Json, facts_json, place_json

Kind = Literal["terminal", "block", "call", "unreachable", "procedure", "external", "variable"]


class Node(NamedTuple):
    """A box. Its `name` is unique in its drawing."""

    name: str
    kind: Kind
    title: str
    text: str = ""
    definitions: Sequence[Definition] = ()
    position: Position = NOWHERE
    group: str = ""
    """Nodes of one group are framed together."""
    focus: bool = False


class Reaching(NamedTuple):
    """REACH of one variable on one arc, under a condition and under ∅."""

    variable: str
    condition: Condition
    definitions: Answer[Definition]
    unaliased: Answer[Definition]


class Edge(NamedTuple):
    """An arrow between two nodes, given by name."""

    source: str
    target: str
    notes: Sequence[str] = ()
    reaching: Sequence[Reaching] = ()
    focus: bool = False


class Drawing(NamedTuple):
    """A graph with a caption."""

    title: str
    notes: Sequence[str]
    nodes: Sequence[Node]
    edges: Sequence[Edge]
    sideways: bool = False


def drawing_json(drawing: Drawing) -> Json:
    """All that the picture shows, with no set cut short."""
    nodes = [
        {
            "id": node.name,
            "kind": node.kind,
            "label": node.title,
            "text": node.text,
            "defines": [definition.variable for definition in node.definitions],
            **place_json(node.position),
        }
        for node in drawing.nodes
    ]
    edges = [
        {
            "source": edge.source,
            "target": edge.target,
            "notes": list(edge.notes),
            "reaching": [_reaching_json(found) for found in edge.reaching],
        }
        for edge in drawing.edges
    ]
    return {"title": drawing.title, "notes": list(drawing.notes), "nodes": nodes, "edges": edges}


def _reaching_json(found: Reaching) -> Json:
    return {
        "variable": found.variable,
        "condition": str(found.condition),
        "exact": found.definitions.exact,
        "definitions": facts_json(found.definitions),
    }
