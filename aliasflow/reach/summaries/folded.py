"""S2 to S4 for a whole procedure: its summary, read off the folded form of REACH."""

from collections.abc import Sequence, Set
from typing import Any

from aliasflow.cfg import Variable
from aliasflow.dataflow.effects import Effect
from aliasflow.dataflow.flow_graph import ANYWHERE, FlowGraph
from aliasflow.dataflow.gen_kill import Cursor
from aliasflow.dataflow.variable_set import NOBODY, BitIndex, common
from aliasflow.reach.summaries.rows import ArcEffects, Row, RowSummary


def summarise(graph: FlowGraph, effects: ArcEffects, rows: Sequence[Row]) -> RowSummary:
    """Def, Pre and Use at each exit, for some rows."""
    by_exit = _solve(graph, effects, BitIndex(rows))
    ends = {name: Effect(*sets) for name, sets in by_exit.items()}
    return RowSummary(ends, effects.inexact.intersection(rows))


def summarise_unaliased(
    graph: FlowGraph, effects: ArcEffects, outer: Set[Variable]
) -> tuple[RowSummary, RowSummary]:
    """The same under ∅, in one solve: for the formals, and for some outer variables."""
    formals = frozenset(graph.procedure.formals)
    by_exit = _solve(graph, effects, BitIndex.covering(formals, outer)).items()
    own = {
        name: Effect(*(frozenset(common(some, formals)) for some in sets)) for name, sets in by_exit
    }
    rest = {name: Effect(*(some - formals for some in sets)) for name, sets in by_exit}
    inexact = frozenset(common(effects.inexact, outer))
    return RowSummary(own, effects.inexact & formals), RowSummary(rest, inexact)


def _solve(
    graph: FlowGraph, effects: ArcEffects, index: BitIndex[Any]
) -> dict[str, tuple[Set[Any], ...]]:
    """For each exit, the rows that are used, defined and killed on the way to it."""
    reach, uses = (Cursor(graph, index, effects.of_arc, backward=way) for way in (False, True))
    by_exit: dict[str, tuple[Set[Any], ...]] = {}
    by_exit[ANYWHERE] = uses.on_entry().generated(), NOBODY, NOBODY
    for name in graph.exits:
        facts = reach.at_exit(name)
        by_exit[name] = (
            uses.on_entry(name).generated(),
            facts.generated(),
            facts.preserved(complement=True),
        )
    return by_exit
