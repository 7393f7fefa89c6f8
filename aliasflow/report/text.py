"""Building blocks of terminal output. All of the user's text goes through `printable`."""

import re
from collections.abc import Iterable, Sequence

from aliasflow.cfg import Position

# Control characters, and the marks that reorder or break a line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_STYLES = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33, "blue": 34, "cyan": 36}


def printable(text: object) -> str:
    """One line of text, with each control character spelt out, as in `\\x1b`."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def styled(text: object, *styles: str) -> str:
    """Printable text in some styles, such as `"bold"`. The command line strips them from files."""
    codes = ";".join(str(_STYLES[style]) for style in styles)
    return f"\x1b[{codes}m{printable(text)}\x1b[0m" if codes else printable(text)


def heading(title: object, position: Position | None = None) -> str:
    """A title, and where its subject is."""
    if position is None or not position.file:
        return styled(title, "bold")
    return f"{styled(title, 'bold')}  {styled(position._replace(column=0), 'dim')}"


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], indent: int = 2) -> list[str]:
    """The lines of a table. Columns of numbers are aligned right, and truth is `yes` or `-`."""
    rows = list(rows)
    lines = [[printable(header) for header in headers], *([*map(_cell, row)] for row in rows)]
    columns = range(len(headers))
    widths = [max(len(line[at]) for line in lines) for at in columns]
    numeric = [bool(rows) and all(type(row[at]) in (int, float) for row in rows) for at in columns]
    first, *rest = (
        "  ".join(
            line[at].rjust(widths[at]) if numeric[at] else line[at].ljust(widths[at])
            for at in columns
        ).rstrip()
        for line in lines
    )
    return [" " * indent + line for line in ([styled(first, "dim")] if first else []) + rest]


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "-"
    return printable(value)


def diagnostic(severity: str, message: str, position: Position) -> str:
    """`file:line:column: severity: message`, as compilers write it."""
    colour = {"error": "red", "warning": "yellow"}.get(severity, "cyan")
    place = styled(f"{str(position) or 'aliasflow'}:", "bold")
    return f"{place} {styled(severity + ':', 'bold', colour)} {printable(message)}"


def counted(number: int, noun: str) -> str:
    """`1 cell` or `2 cells`."""
    plural = "" if number == 1 else "es" if noun.endswith("ch") else "s"
    return f"{number:,} {noun}{plural}"


def abridged(names: Sequence[str], most: int = 8) -> str:
    """The first of some names, and how many more there are."""
    return ", ".join(names[:most]) + (
        f" and {len(names) - most:,} more" if len(names) > most else ""
    )
