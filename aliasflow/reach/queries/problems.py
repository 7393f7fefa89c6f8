"""The bit-vector problems behind questions about places, solved in batches when first asked.

The first question solves every variable under ∅, and the first with a condition solves every
compatible pair, so later ones only apply masks. A procedure that is too large for that is solved a
batch at a time, which keeps memory linear.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from itertools import compress
from typing import NamedTuple

from aliasflow.cfg import Procedure, Variable
from aliasflow.cfg.blocks import variables_named_in
from aliasflow.cfg.gc_pause import gc_paused
from aliasflow.dataflow.bit_vectors import BackwardVectors, ForwardVectors
from aliasflow.dataflow.gen_kill import FoldedTransfers, PointFacts
from aliasflow.dataflow.liveness import live_variables
from aliasflow.dataflow.variable_set import BitIndex, VariableSet, WideSet
from aliasflow.reach.queries.layout import BOUNDARY, LOCAL, Layout
from aliasflow.reach.queries.program_point import ProgramPoint
from aliasflow.reach.queries.searched import SearchedRows
from aliasflow.reach.summaries.engine import Engine
from aliasflow.reach.summaries.rows import Interfered, Row, is_derived, split

# What one batch may take, unless the question itself needs more.
_BITS_IN_ALL_VECTORS = 2**28
_BITS_IN_A_VECTOR = 2**16
_ROWS_WITH_A_CONDITION = 2**9
_QUESTIONS_TO_CALLEES = 2**13
LARGEST_SOLVED_AT_ONCE = 2**26
"""In arcs times basic blocks. Past this, the first questions about REACH are searches."""


class Problem(Enum):
    """A direction and a kind of fact."""

    REACH = "reach"
    USES = "uses"
    LIVENESS = "liveness"
    """Uses in the folded form: one bit stands for all the real ones of a row."""

    @property
    def backward(self) -> bool:
        """Whether its facts are uses."""
        return self is not Problem.REACH


class SolvedRows(NamedTuple):
    """One batch of rows, solved."""

    layout: Layout | FoldedTransfers
    vectors: ForwardVectors | BackwardVectors
    inexact: frozenset[Row]

    def arcs_at(self, row: Row, point: ProgramPoint) -> list[int]:
        """The arcs whose facts about a row hold at a point."""
        vectors = self.vectors
        parts = [*map(vectors.before, point.blocks), *map(vectors.after, point.arcs)]
        parts += map(vectors.at_exit, point.exits)
        vector = vectors.union([*parts, vectors.on_entry()] if point.entry else parts)
        if isinstance(self.layout, Layout):
            return self.layout.arcs_in(row, vector)
        facts = PointFacts(self.layout, vector)
        return list(compress((BOUNDARY, LOCAL), (facts.is_preserved(row), facts.is_generated(row))))


@gc_paused()
def solve_rows(engine: Engine, name: str, problem: Problem, rows: Sequence[Row]) -> SolvedRows:
    """Lay out exactly these rows of a procedure, and solve them."""
    graph, effects, uses = engine.graph(name), engine.effects(name, rows), problem.backward
    if problem is Problem.LIVENESS:
        cursor = live_variables(graph, BitIndex(rows), effects.of_arc)
        return SolvedRows(cursor.transfers, cursor.vectors, effects.inexact)
    layout = Layout(rows, graph, effects, engine.mod_refs[name], engine.options, uses=uses)
    return SolvedRows(
        layout, (BackwardVectors if uses else ForwardVectors)(graph, layout), effects.inexact
    )


def solved_for(
    engine: Engine, name: str, problem: Problem, rows: Sequence[Row], all_pairs: bool
) -> Sequence[SolvedRows | SearchedRows]:
    """What answers for each of some rows."""
    graph, searched = engine.graph(name), engine.store.searched
    is_large = len(graph.arcs) * len(graph.basic_blocks) > LARGEST_SOLVED_AT_ONCE
    if not is_large or problem is not Problem.REACH or any(map(is_derived, rows)):
        return _batches_for(engine, name, problem, rows, all_pairs)

    def solved(row: Row, point: ProgramPoint) -> list[int]:
        return _batches_for(engine, name, problem, [row], all_pairs)[0].arcs_at(row, point)

    if name not in searched:
        searched[name] = SearchedRows(graph, engine.effects(name), solved)
    return [searched[name]] * len(rows)


def _batches_for(
    engine: Engine, name: str, problem: Problem, rows: Sequence[Row], all_pairs: bool
) -> list[SolvedRows]:
    """The batch that holds each of some rows. Those that no batch holds yet are solved now."""
    known = engine.store.solved.setdefault(name, {})
    if missing := [row for row in rows if (problem, row) not in known]:
        with_pairs = all_pairs and any(isinstance(row, Interfered) for row in missing)
        likely = _likely_rows(engine, engine.program.procedures[name], with_pairs)
        unsolved = (row for row in likely if (problem, row) not in known)
        batch = _fill(engine, name, problem, missing, unsolved)
        solved = solve_rows(engine, name, problem, batch)
        known.update(((problem, row), solved) for row in batch)
    return [known[problem, row] for row in rows]


def touched_variables(engine: Engine, procedure: Procedure) -> list[Variable]:
    """The variables that a procedure or its callees touch, in the order of declaration."""
    mod_ref = engine.mod_refs[procedure.name]
    return engine.program.in_order(procedure, mod_ref.touched.own | mod_ref.touched.outer)


def table_rows(
    engine: Engine, procedure: Procedure, variables: Sequence[Variable]
) -> Iterator[Row]:
    """The rows of Table 1: each variable under ∅, and under I of each possible alias."""
    scope = engine.program.scope(procedure)
    formals = [variable for variable in variables if variable.by_reference]
    for variable in variables:
        yield variable
        for other in variables if variable.by_reference else formals:
            if scope.can_alias(variable, other):
                yield Interfered(variable, frozenset([other]))


def _likely_rows(engine: Engine, procedure: Procedure, with_pairs: bool) -> Iterator[Row]:
    if isinstance(engine.mod_refs[procedure.name].touched.outer, WideSet):
        # Thousands of globals only pass through such a procedure, and few are ever asked about.
        variables = engine.program.in_order(procedure, variables_named_in(procedure.blocks))
    else:
        variables = touched_variables(engine, procedure)
    yield from variables
    if with_pairs:
        for row in table_rows(engine, procedure, variables):
            yield from engine.demand.plan(procedure.name, *split(row)).rows


def _fill(
    engine: Engine, name: str, problem: Problem, needed: Sequence[Row], likely: Iterator[Row]
) -> list[Row]:
    """The rows that are needed, and as many likely ones as a batch has room for."""
    graph = engine.graph(name)
    facts = None if problem is Problem.LIVENESS else _fact_counter(engine, name, problem.backward)
    bits = min(_BITS_IN_A_VECTOR, _BITS_IN_ALL_VECTORS // len(graph.basic_blocks))
    pairs = min(_ROWS_WITH_A_CONDITION, _QUESTIONS_TO_CALLEES // (len(graph.call_arcs) + 1))
    batch = dict.fromkeys(needed)
    for row in likely:
        variable, by = split(row)
        if row not in batch:
            bits -= 2 if facts is None else facts(variable) + 1
            pairs -= len(by)
            if bits < 0 or pairs < 0:
                break
            batch[row] = None
    return list(batch)


def _fact_counter(engine: Engine, name: str, uses: bool) -> Callable[[Variable], int]:
    """How many of a procedure's arcs define a variable, or use it."""
    effects = (effect for parts in engine.effects(name).of_arc for effect in parts)
    sets: Counter[VariableSet] = Counter(
        effect.used if uses else effect.defined for effect in effects
    )
    wide = {rows: times for rows, times in sets.items() if isinstance(rows, WideSet)}
    facts: Counter[Row] = Counter()
    for rows in sets.keys() - wide.keys():
        for row in rows:
            facts[row] += sets[rows]
    return lambda variable: facts[variable] + sum(wide[rows] for rows in wide if variable in rows)
