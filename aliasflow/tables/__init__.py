"""The papers' tables and figures, computed by the analyses and compared with the print."""

from collections.abc import Callable

from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.tables import call_graph_examples, khedker, lomet
from aliasflow.tables.model import Table

__all__ = ["Table", "compute"]

_TABLES: dict[str, Callable[[], Table]] = {
    **lomet.TABLES,
    **call_graph_examples.TABLES,
    **khedker.TABLES,
}


def compute(name: str | None = None) -> list[Table]:
    """The table of that name, or all of one paper's (`"lomet"`), or all that there are.

    >>> [table.name for table in compute("lomet")][:2]
    ['lomet-1', 'lomet-2']
    """
    chosen = [found for found in _TABLES if name in (None, found, found.partition("-")[0])]
    if not chosen:
        raise unknown_name("table", name, _TABLES)
    return [_TABLES[found]() for found in chosen]
