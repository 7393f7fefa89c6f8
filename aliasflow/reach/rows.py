"""The engine's units: a variable under one condition, and effects on such rows."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import Variable


class Interfered(NamedTuple):
    """A variable under I(`by`), where `by` is not empty."""

    variable: Variable
    by: frozenset[Variable]


Row: TypeAlias = Variable | Interfered
"""A row of the paper's Table 1. A bare variable stands for itself under ∅."""

Rows: TypeAlias = tuple[Row, ...] | Set[Row]

NOBODY: frozenset[Variable] = frozenset()


def row_of(variable: Variable, by: frozenset[Variable]) -> Row:
    """The row of a variable under I(`by`)."""
    return Interfered(variable, by) if by else variable


def split(row: Row) -> tuple[Variable, frozenset[Variable]]:
    """A row's variable, and those that interfere with it."""
    return row if isinstance(row, Interfered) else (row, NOBODY)


def in_name_order(variables: Iterable[Variable]) -> list[Variable]:
    """An order that is the same in every run, so that a budget is spent the same way."""
    return sorted(variables, key=lambda variable: variable.qualified_name)


class Effect(NamedTuple):
    """Use, Def and not Pre, of an arc or of a procedure's paths to one exit."""

    used: Rows = ()
    defined: Rows = ()
    killed: Rows = ()


NO_EFFECT = Effect()

ANYWHERE = "stop"
"""In place of an exit: every path, even one that stops or loops for ever. Only Use applies."""


class Verdict(NamedTuple):
    """An effect on one variable under one condition."""

    used: bool = False
    defined: bool = False
    killed: bool = False
    exact: bool = True


class RowSummary(NamedTuple):
    """S2 to S4 for some rows of a procedure. An exit that control never reaches is absent."""

    effects: Mapping[str, Effect]
    inexact: frozenset[Row] = frozenset()

    def verdict(self, row: Row, exit_name: str) -> Verdict:
        """The effect on one row, of the paths to an exit that is present."""
        used, defined, killed = self.effects[exit_name]
        return Verdict(row in used, row in defined, row in killed, row not in self.inexact)


class ArcEffects(NamedTuple):
    """What each arc of a body does to some rows."""

    of_arc: Sequence[Sequence[Effect]]
    """Effects that happen together. A callee's effect on the globals is one of them, shared by all
    its calls. For an arc into a callee, the first is what happens whatever the condition."""
    inexact: frozenset[Row]
    """The rows to which an approximation contributed."""
