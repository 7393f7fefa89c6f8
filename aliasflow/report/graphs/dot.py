"""A drawing in Graphviz's language."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from textwrap import wrap
from typing import TypeVar

from aliasflow.reach import Definition
from aliasflow.report.graphs.drawing import Drawing, Edge, Node, Reaching
from aliasflow.report.text import printable

_INK, _MUTED, _RULE, _PAPER = "#1f2430", "#667085", "#b4bac6", "#f6f7f9"
_DEFINITION, _CHANGE = "#1d56b8", "#b03d09"
_TEXT_WIDTH, _CAPTION_WIDTH = 48, 90
_FACTS_IN_A_ROW = 3
# A picture cuts what is longer than these short, and says so. JSON has it all.
_MOST_FACTS, _MOST_LINES = 12, 12
_LONGEST_NAME = 200
_NOT_IN_XML = re.compile("[\ufffe\uffff]")
_Item = TypeVar("_Item")

_BOX = f'style="rounded,filled", fillcolor="{_PAPER}"'
_LOOKS = {
    "terminal": f'style="rounded,filled", fillcolor="white", color="{_INK}"',
    "block": _BOX,
    "call": f'{_BOX}, color="{_INK}"',
    "unreachable": f'style="rounded,dashed", fontcolor="{_MUTED}"',
    "procedure": _BOX,
    "external": f'style="rounded,dashed", fontcolor="{_MUTED}"',
    "variable": _BOX,
}


def dot_text(drawing: Drawing) -> str:
    """The DOT source. Every name and all source text in it are inert."""
    return "\n".join(_statements(drawing)) + "\n"


def _statements(drawing: Drawing) -> Iterator[str]:
    caption = [f"<b>{line}</b>" for line in _lines(drawing.title, _CAPTION_WIDTH)]
    caption += [
        _tinted(line, _MUTED) for note in drawing.notes for line in _lines(note, _CAPTION_WIDTH)
    ]
    font = f'fontname="Helvetica,Arial,sans-serif", fontcolor="{_INK}"'
    direction = "LR" if drawing.sideways else "TB"
    yield f"digraph {_identifier(drawing.title, 0)} {{"
    yield f"  graph [{font}, fontsize=11, rankdir={direction}, nodesep=0.25, ranksep=0.3, pad=0.2]"
    yield f"  graph [labelloc=t, labeljust=l, label={_column([*caption, ' '])}]"
    yield f'  node [{font}, fontsize=11, shape=box, height=0.3, margin="0.1,0.04", color="{_RULE}"]'
    yield f'  edge [{font}, fontsize=10, arrowsize=0.6, color="{_MUTED}"]'
    names = {node.name: _identifier(node.name, at) for at, node in enumerate(drawing.nodes)}
    groups: dict[str, list[str]] = {}
    for node in drawing.nodes:
        groups.setdefault(node.group, []).append(f"{names[node.name]} [{_node(node)}]")
    for number, (group, members) in enumerate(groups.items()):
        if group:
            yield f"  subgraph cluster_{number} {{"
            yield f'    graph [style=rounded, color="{_RULE}", label={_column(_lines(group))}]'
        yield from (("    " if group else "  ") + member for member in members)
        if group:
            yield "  }"
    for edge in drawing.edges:
        yield f"  {names[edge.source]} -> {names[edge.target]}{_edge(edge)}"
    yield "}"


def _node(node: Node) -> str:
    title = "<br/>".join(_lines(node.title))
    if not node.text:
        label = _column([title], align="center")
    else:
        lines = _lines(node.text) + _in_rows([*map(_definition, _first(node.definitions))])
        lines += [_tinted(more, _MUTED) for more in _left_out(node.definitions)]
        if node.kind == "variable":
            label = _column([title, _tinted(lines[0], _MUTED)], align="center")
        else:
            label = _table(
                [[_tinted(f"{title}:", _MUTED), lines[0]], *(["", at] for at in lines[1:])]
            )
    emphasis = f', color="{_DEFINITION}", penwidth=2' * node.focus
    return f"label={label}, {_LOOKS[node.kind]}{emphasis}"


def _definition(definition: Definition) -> str:
    return _tinted(_escaped(definition), _DEFINITION)


def _in_rows(items: Sequence[str]) -> list[str]:
    return ["  ".join(row) for row in _batches(items, _FACTS_IN_A_ROW)]


def _edge(edge: Edge) -> str:
    colour = _CHANGE if edge.focus else _MUTED
    notes = [*_first(edge.notes), *_left_out(edge.notes)]
    rows = [[_tinted(line, colour)] for note in notes for line in _lines(note)]
    for found in edge.reaching:
        rows += _set_rows(found, _FACTS_IN_A_ROW if len(edge.reaching) > 1 else 1)
    attributes = [f"label={_table(rows, indent=True)}"] if rows else []
    attributes += [f'color="{_CHANGE}", penwidth=2'] * edge.focus
    return f" [{', '.join(attributes)}]" if attributes else ""


def _set_rows(found: Reaching, in_a_row: int) -> Iterator[list[str]]:
    now, before = found.definitions, found.unaliased
    facts = [
        _escaped(fact) if fact in before else _tinted(f"<b>+{_escaped(fact)}</b>", _CHANGE)
        for fact in _first(list(now))
    ]
    lost = [fact for fact in before if fact not in now]
    facts = [*facts, *_left_out(list(now))] or ["∅"]
    facts += [_tinted(f"<s>−{_escaped(fact)}</s>", _MUTED) for fact in _first(lost)]
    facts += _left_out(lost)
    name = _tinted(_escaped(found.variable) + (":" if now.exact else " ⊆"), _MUTED)
    for number, row in enumerate(_batches(facts, in_a_row)):
        yield ["" if number else name, *row]


def _batches(items: Sequence[str], size: int) -> list[Sequence[str]]:
    return [items[at : at + size] for at in range(0, len(items), size)]


def _first(items: Sequence[_Item]) -> Sequence[_Item]:
    return items[:_MOST_FACTS]


def _left_out(items: Sequence[object]) -> list[str]:
    return [f"and {len(items) - _MOST_FACTS} more"] * (len(items) > _MOST_FACTS)


def _column(lines: Iterable[str], align: str = "left") -> str:
    return _table([[line] for line in lines], align=align)


def _table(rows: Sequence[Sequence[str]], *, align: str = "left", indent: bool = False) -> str:
    """A label. Graphviz misplaces text that changes its font, unless each piece has a cell."""
    width = max(map(len, rows))
    margin = '<td width="3"></td>' * indent
    written = []
    for *cells, last in rows:
        span = f' colspan="{width - len(cells)}"' * (width - len(cells) > 1)
        row = "".join(f'<td align="{align}">{cell} </td>' for cell in cells)
        written.append(f'<tr>{margin}{row}<td align="{align}"{span}>{last}</td></tr>')
    return f'<<table border="0" cellspacing="0" cellpadding="1">{"".join(written)}</table>>'


def _tinted(markup: str, colour: str) -> str:
    return f'<font color="{colour}">{markup}</font>'


def _lines(text: str, width: int = _TEXT_WIDTH) -> list[str]:
    lines = wrap(printable(text), width, max_lines=_MOST_LINES, placeholder=" …")
    return [_escaped(line) for line in lines] or [" "]


def _escaped(text: object) -> str:
    """Graphviz reads entities in a label, and also escapes such as `\\N`."""
    shown = _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], printable(text))
    if len(shown) > _LONGEST_NAME:
        shown = shown[:_LONGEST_NAME] + "…"
    return html.escape(shown).replace("\\", "\\\\").replace("]", "&#93;")


def _identifier(name: str, number: int) -> str:
    """The name where it is plain, as Graphviz copies it into SVG. Otherwise just a number."""
    is_plain = re.fullmatch(r"[\w :.,()'~$^?*/-]+", name) and len(name) <= _LONGEST_NAME
    return f'"{name}"' if is_plain else f'"#{number}"'
