"""The bit-vector problems behind questions about places, solved in batches when first asked.

The first question solves every variable under ∅, and the first with a condition solves every
compatible pair, so later ones only apply masks. A procedure that is too large for that is solved a
batch at a time, which keeps memory linear.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from bitarray import bitarray

from aliasflow.cfg import Procedure, Variable
from aliasflow.cfg.blocks import variables_named_in
from aliasflow.cfg.collector import collector_paused
from aliasflow.reach.engine import Engine
from aliasflow.reach.folded import FoldedLayout
from aliasflow.reach.layout import Layout
from aliasflow.reach.places import Point
from aliasflow.reach.rows import Interfered, Row, Rows, split
from aliasflow.reach.vectors import Backward, Forward, union
from aliasflow.reach.wide_sets import WideSet

# What one batch may take, unless the question itself needs more.
_BITS_IN_ALL_VECTORS = 2**28
_BITS_IN_A_VECTOR = 2**16
_ROWS_WITH_A_CONDITION = 2**9
_QUESTIONS_TO_CALLEES = 2**13


class Problem(Enum):
    """A direction, and whether the real facts of a row are told apart."""

    REACH = "reach"
    USES = "uses"
    FOLDED_REACH = "folded reach"
    FOLDED_USES = "folded uses"

    @property
    def backward(self) -> bool:
        """Whether its facts are uses."""
        return self in (Problem.USES, Problem.FOLDED_USES)

    @property
    def folded(self) -> bool:
        """Whether one bit stands for all the real facts of a row."""
        return self in (Problem.FOLDED_REACH, Problem.FOLDED_USES)


class Solved(NamedTuple):
    """One batch of rows, solved."""

    layout: Layout | FoldedLayout
    vectors: Forward | Backward
    inexact: frozenset[Row]

    def at(self, point: Point) -> bitarray:
        """The vector at a point."""
        vectors = self.vectors
        found = [*map(vectors.before, point.blocks), *map(vectors.after, point.arcs)]
        found += map(vectors.at_exit, point.exits)
        if point.entry:
            found.append(vectors.on_entry())
        return union(found, vectors.nothing)


@collector_paused()
def solve_rows(engine: Engine, name: str, problem: Problem, rows: Sequence[Row]) -> Solved:
    """Lay out exactly these rows of a procedure, and solve them."""
    body, effects, uses = engine.body(name), engine.effects(name, rows), problem.backward
    layout: Layout | FoldedLayout
    if problem.folded:
        layout = FoldedLayout(rows, effects, uses=uses)
    else:
        layout = Layout(rows, body, effects, engine.footprint(name), engine.options, uses=uses)
    return Solved(layout, (Backward if uses else Forward)(body, layout), effects.inexact)


def solved_for(engine: Engine, name: str, problem: Problem, rows: Sequence[Row]) -> list[Solved]:
    """The batch that holds each of some rows. Those that no batch holds yet are solved now."""
    known = engine.store.solved.setdefault(name, {})
    if missing := [row for row in rows if (problem, row) not in known]:
        with_pairs = any(isinstance(row, Interfered) for row in missing)
        likely = _likely_rows(engine, engine.program.procedures[name], with_pairs)
        unsolved = (row for row in likely if (problem, row) not in known)
        batch = _fill(engine, name, problem, missing, unsolved)
        solved = solve_rows(engine, name, problem, batch)
        known.update(((problem, row), solved) for row in batch)
    return [known[problem, row] for row in rows]


def touched_variables(engine: Engine, procedure: Procedure) -> list[Variable]:
    """The variables that a procedure or its callees touch, in the order of declaration."""
    footprint = engine.footprint(procedure.name)
    return engine.program.in_order(procedure, footprint.own.touched | footprint.outer.touched)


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
    if isinstance(engine.footprint(procedure.name).outer.touched, WideSet):
        # Thousands of globals only pass through such a procedure, and few are ever asked about.
        variables = engine.program.in_order(procedure, variables_named_in(procedure.blocks))
    else:
        variables = touched_variables(engine, procedure)
    yield from variables
    if with_pairs:
        for row in table_rows(engine, procedure, variables):
            yield from engine.planner.plan(procedure.name, *split(row)).rows


def _fill(
    engine: Engine, name: str, problem: Problem, needed: Sequence[Row], likely: Iterator[Row]
) -> list[Row]:
    """The rows that are needed, and as many likely ones as a batch has room for."""
    body = engine.body(name)
    facts = None if problem.folded else _fact_counter(engine, name, problem.backward)
    bits = min(_BITS_IN_A_VECTOR, _BITS_IN_ALL_VECTORS // len(body.runs))
    pairs = min(_ROWS_WITH_A_CONDITION, _QUESTIONS_TO_CALLEES // (len(body.call_arcs) + 1))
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
    sets: Counter[Rows] = Counter(effect.used if uses else effect.defined for effect in effects)
    wide = {rows: times for rows, times in sets.items() if isinstance(rows, WideSet)}
    facts: Counter[Row] = Counter()
    for rows in sets.keys() - wide.keys():
        for row in rows:
            facts[row] += sets[rows]
    return lambda variable: facts[variable] + sum(wide[at] for at in wide if variable in at)
