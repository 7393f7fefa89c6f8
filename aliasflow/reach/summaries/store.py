"""All that an engine has worked out. An entry never changes once its iteration has settled."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from aliasflow.cfg import Notice, Variable
from aliasflow.dataflow.flow_graph import FlowGraph
from aliasflow.dataflow.mod_ref import ModRef
from aliasflow.reach.summaries.rows import ArcEffects, Row, RowSummary

if TYPE_CHECKING:
    from aliasflow.reach.queries.problems import Problem, SolvedRows
    from aliasflow.reach.queries.searched import SearchedRows


@dataclass(slots=True)
class Store:
    """Results, by the name of their procedure."""

    graphs: dict[str, FlowGraph] = field(default_factory=dict)
    mod_refs: dict[str, ModRef] = field(default_factory=dict)
    effects: dict[str, ArcEffects] = field(default_factory=dict)
    unaliased: dict[str, tuple[RowSummary, RowSummary]] = field(default_factory=dict)
    """The summaries under ∅ of the formals, and of the outer variables."""
    further: dict[str, dict[Row, RowSummary]] = field(default_factory=dict)
    """The summaries of the other rows that were needed."""
    sets: dict[str, set[frozenset[Variable]]] = field(default_factory=dict)
    """The sets of three names or more that count against the budget."""
    warnings: dict[str, Notice] = field(default_factory=dict)
    entered: dict[str, set[str]] = field(default_factory=dict)
    """The callees whose text went into a procedure's summary, by way of sections."""
    solved: dict[str, dict[tuple[Problem, Row], SolvedRows]] = field(default_factory=dict)
    """The vectors that answer questions about places."""
    searched: dict[str, SearchedRows] = field(default_factory=dict)
    """These belong to one engine, so a copy has none."""

    def summary_of(self, name: str, row: Row) -> RowSummary:
        """The summary that holds a solved row."""
        if isinstance(row, Variable) and comes_with_unaliased(name, row):
            return self.unaliased[name][row.owner != name]
        return self.further[name][row]

    def copy(self) -> Store:
        """A store that shares the entries, and can grow apart from this one."""
        return Store(
            dict(self.graphs),
            dict(self.mod_refs),
            dict(self.effects),
            dict(self.unaliased),
            {name: dict(rows) for name, rows in self.further.items() if rows},
            {name: set(sets) for name, sets in self.sets.items()},
            dict(self.warnings),
            {name: set(callees) for name, callees in self.entered.items()},
            {name: dict(solved) for name, solved in self.solved.items()},
        )

    def discard(self, name: str) -> None:
        """Forget a procedure. Its `sets` stay, so callers are answered from the same rows."""
        tables = (self.graphs, self.mod_refs, self.effects, self.unaliased, self.further)
        for table in (*tables, self.warnings, self.entered, self.solved):
            table.pop(name, None)


def comes_with_unaliased(name: str, row: Row) -> bool:
    """Whether a row is in a procedure's summaries under ∅: it is a formal or an outer variable."""
    return type(row) is Variable and (row.owner != name or row.role.is_formal)
