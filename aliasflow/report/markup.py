"""Building blocks of HTML for notebooks. All of the user's text goes through `escaped`."""

import html
from collections.abc import Iterable, Sequence

from aliasflow.report.text import counted, printable

MOST_ROWS, MOST_COLUMNS = 300, 80
# These classes keep a notebook from reading the text between two dollar signs as mathematics.
_PLAIN = 'class="tex2jax_ignore mathjax_ignore"'
_CELL = 'style="text-align: left; padding: 0.15em 0.7em; font-family: monospace"'


def escaped(value: object) -> str:
    """A value as inert text. Truth is `yes` or `-`, as on the terminal."""
    if isinstance(value, bool):
        return "yes" if value else "-"
    return html.escape(printable(value))


def fragment(parts: Iterable[str]) -> str:
    """Some pieces of markup as one."""
    return f"<div {_PLAIN}>{''.join(parts)}</div>"


def heading(title: object) -> str:
    """A title."""
    return f"<p><strong>{escaped(title)}</strong></p>"


def note(text: object) -> str:
    """A line of small print."""
    return f'<p style="font-size: smaller; opacity: 0.8">{escaped(text)}</p>'


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table. A very large one is cut short, with a note that says so."""
    rows = list(rows)

    def line(tag: str, cells: Sequence[object]) -> str:
        shown = (f"<{tag} {_CELL}>{escaped(cell)}</{tag}>" for cell in cells[:MOST_COLUMNS])
        return f"<tr>{''.join(shown)}</tr>"

    body = "".join(line("td", row) for row in rows[:MOST_ROWS])
    excess = ((len(rows) - MOST_ROWS, "more row"), (len(headers) - MOST_COLUMNS, "more column"))
    cuts = "".join(note(f"{counted(*cut)} not shown") for cut in excess if cut[0] > 0)
    return f"<table><thead>{line('th', headers)}</thead><tbody>{body}</tbody></table>{cuts}"
