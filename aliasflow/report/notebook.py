"""Pictures and tables for notebooks. `display.Displayed` asks for them."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, singledispatch
from typing import Any

from aliasflow.cfg import InputError, Procedure, Program
from aliasflow.reach import Answer, BitLayout, ProcedureFlow, Summary, Tailored
from aliasflow.report import markup
from aliasflow.report.graphs.calls import call_drawing
from aliasflow.report.graphs.control_flow import bare_drawing, flow_drawing
from aliasflow.report.graphs.dot import dot_text
from aliasflow.report.graphs.drawing import Drawing
from aliasflow.report.graphs.graphviz import rendered
from aliasflow.report.queries import role_of
from aliasflow.report.tables import table_json
from aliasflow.report.text import counted
from aliasflow.report.tracked import TrackedVariables
from aliasflow.tables import Table
from aliasflow.tables.layouts import layout_tables

# A cell must not hang, so a graph past these is shown as a table.
MOST_NODES = 200
MOST_SECONDS = 10

_Parts = Iterator[str | Drawing]
_SUMMARY = ["defined", "preserved", "used", "exact"]


def bundle(result: object) -> dict[str, str]:
    """A result by media type: always HTML, and SVG too if it has a picture."""
    views, parts = {}, []
    for part in _parts(result):
        if isinstance(part, str):
            parts.append(part)
        elif len(part.nodes) <= MOST_NODES and (picture := _picture(dot_text(part))):
            views["image/svg+xml"] = picture
            parts.append(f'<div style="overflow: auto">{picture}</div>')
        else:
            parts += _drawing_as_table(part)
    return {"text/html": markup.fragment(parts), **views}


def _picture(dot: str) -> str | None:
    try:
        return _svg(dot)
    except InputError:
        return None


@lru_cache(maxsize=4)
def _svg(dot: str) -> str:
    document = rendered(dot, "svg", seconds=MOST_SECONDS).decode()
    return document[document.index("<svg") :]


def _drawing_as_table(drawing: Drawing) -> list[str]:
    following: dict[str, list[str]] = {}
    for edge in drawing.edges:
        notes = "".join(f" ({note})" for note in edge.notes)
        following.setdefault(edge.source, []).append(edge.target + notes)
    rows = [(at.name, at.text, ", ".join(following.get(at.name, ()))) for at in drawing.nodes]
    headers = ["block", "statement", "leads to"]
    if not any(node.text for node in drawing.nodes):
        return [markup.heading(drawing.title), markup.table(["", "calls"], (r[::2] for r in rows))]
    return [markup.heading(drawing.title), markup.table(headers, rows)]


@singledispatch
def _parts(result: object) -> _Parts:
    yield markup.escaped(repr(result))


@_parts.register
def _procedure(procedure: Procedure) -> _Parts:
    yield bare_drawing(procedure) if procedure.blocks else markup.escaped(repr(procedure))


@_parts.register
def _program(program: Program) -> _Parts:
    yield call_drawing(program)


@_parts.register
def _flow(flow: ProcedureFlow) -> _Parts:
    if len(flow.procedure.blocks) < MOST_NODES:
        yield flow_drawing(flow)
    else:
        yield bare_drawing(flow.procedure, flow.analysis.program)
    yield markup.heading(f"summary of {flow.procedure.name} under ∅")
    tracked = TrackedVariables(flow)
    name_of = tracked.queries.scope.name_of
    yield _summaries(flow, {name_of(at): flow.summary(at) for at in tracked.summarised()})
    if tracked.notice:
        yield markup.note(tracked.notice)


@_parts.register
def _tailored(call: Tailored) -> _Parts:
    callee, caller = call.callee.procedure, call.caller.procedure
    yield markup.heading(
        f"{callee.name} at {call.call.label} in {caller.name}, under {call.condition}"
    )
    yield _summaries(call.caller, call.effects)
    rows = [(found.use, found.unaliased, found.tailored) for found in call.differences]
    if rows:
        yield markup.table(["use", "sees with no aliases", "sees at this call"], rows)
    else:
        yield markup.note("Every use sees the definitions that it sees with no aliases.")
    if len(callee.blocks) < MOST_NODES:
        yield flow_drawing(call.callee, (), call.condition.condition)


def _summaries(flow: ProcedureFlow, summaries: Mapping[str, Summary]) -> str:
    scope = flow.analysis.program.scope(flow.procedure)
    rows = [(name, role_of(flow, scope[name]), *_fields(at)) for name, at in summaries.items()]
    return markup.table(["variable", "role", *_SUMMARY], rows)


@_parts.register
def _summary(summary: Summary) -> _Parts:
    yield markup.table(_SUMMARY, [_fields(summary)])


def _fields(summary: Summary) -> list[bool]:
    return [getattr(summary, field) for field in _SUMMARY]


@_parts.register(Answer)
def _answer(answer: Answer[Any]) -> _Parts:
    if any(hasattr(member, "position") for member in answer):
        rows = [(fact, fact.position._replace(column=0)) for fact in answer]
        yield markup.table(["member", "place"], rows)
    else:
        yield markup.table(["member"], [[member] for member in answer] or [["∅"]])
    yield markup.note("exact" if answer.exact else "an upper bound")


@_parts.register
def _layout(layout: BitLayout) -> _Parts:
    for table in layout_tables("the layout", layout):
        yield from _table(table)


@_parts.register
def _table(table: Table) -> _Parts:
    shown: Mapping[str, Any] = table_json(table)
    yield markup.heading(f"{table.name}: {table.title}" if table.name else table.title)
    yield markup.table(table.headers, shown["rows"])
    yield from map(markup.note, table.notes)
    if differences := shown["differences"]:
        yield markup.heading(f"{counted(len(differences), 'cell')} unlike the print")
        yield markup.table(["place", "computed", "printed", "why"], _explained(differences))


def _explained(differences: Iterable[Mapping[str, Any]]) -> Iterator[list[str]]:
    for cell in differences:
        yield [cell["place"], cell["computed"], cell["printed"], cell["reason"] or "MISMATCH"]
