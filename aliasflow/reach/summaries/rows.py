"""The engine's units: a variable under one condition, and effects on such rows."""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import compress
from typing import NamedTuple, TypeAlias

from aliasflow.cfg import Variable
from aliasflow.dataflow.effects import ArcEffect, Effect
from aliasflow.dataflow.variable_set import NOBODY


class Interfered(NamedTuple):
    """A variable under I(`by`), where `by` is not empty."""

    variable: Variable
    by: frozenset[Variable]


Row: TypeAlias = Variable | Interfered
"""A row of the paper's Table 1. A bare variable stands for itself under ∅."""


def is_derived(row: Row) -> bool:
    """Whether a row is beyond the effects under ∅: it has a condition, or is about a place."""
    return type(row) is not Variable


def row_of(variable: Variable, by: frozenset[Variable]) -> Row:
    """The row of a variable under I(`by`)."""
    return Interfered(variable, by) if by else variable


def split(row: Row) -> tuple[Variable, frozenset[Variable]]:
    """A row's variable, and those that interfere with it."""
    return row if isinstance(row, Interfered) else (row, NOBODY)


def in_name_order(variables: Iterable[Variable]) -> list[Variable]:
    """An order that is the same in every run, so that a budget is spent the same way."""
    return sorted(variables, key=lambda variable: variable.qualified_name)


_FOLDED_FACTS = "u(i, l)", "d(i, l)", "d(i, 0)"


class Verdict(NamedTuple):
    """An effect on one variable under one condition."""

    used: bool = False
    defined: bool = False
    killed: bool = False
    exact: bool = True

    def facts(self) -> set[str]:
        """Its bits in the folded form: a real use, a real definition, the hypothetical one."""
        return set(compress(_FOLDED_FACTS, (self.used, self.defined, not self.killed)))

    @staticmethod
    def of(facts: Set[str], *, exact: bool) -> "Verdict":
        """The verdict with those `facts`."""
        used, defined, preserved = map(facts.__contains__, _FOLDED_FACTS)
        return Verdict(used, defined, not preserved, exact)


class RowSummary(NamedTuple):
    """S2 to S4 for some rows of a procedure. An exit that control never reaches is absent."""

    effects: Mapping[str, Effect]
    inexact: frozenset[Row] = frozenset()

    def verdict(self, row: Row, exit_name: str) -> Verdict:
        """The effect on one row, of the paths to an exit that is present."""
        used, defined, killed = self.effects[exit_name]
        return Verdict(row in used, row in defined, row in killed, row not in self.inexact)


class ArcEffects(NamedTuple):
    """What each arc of a procedure does to some rows."""

    of_arc: Sequence[ArcEffect]
    inexact: frozenset[Row]
    """The rows to which an approximation contributed."""
