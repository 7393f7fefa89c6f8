"""A procedure's bit layout and vectors, laid open as in the paper's Tables 1 and 2."""

from collections.abc import Sequence
from dataclasses import dataclass

from bitarray import frozenbitarray
from bitarray.util import ones

from aliasflow.cfg import ENTRY, Label, Procedure, Variable
from aliasflow.conditions import Condition, Interferes
from aliasflow.display import Displayed
from aliasflow.reach.queries.layout import BOUNDARY, Layout
from aliasflow.reach.queries.problems import Problem, solve_rows, table_rows
from aliasflow.reach.summaries.engine import Engine
from aliasflow.reach.summaries.rows import Row, split


@dataclass(frozen=True, slots=True)
class LayoutArc:
    """An arc and its vectors P, D and R. The entry has no P."""

    block: Label
    exit: str | None
    """For a block with several arcs, the callee and exit that this one follows."""
    preserved: frozenbitarray | None
    generated: frozenbitarray
    reaching: frozenbitarray


@dataclass(frozen=True, slots=True)
class LayoutCell:
    """The bit of one definition under one condition. Bits count from 0."""

    variable: str
    condition: Condition
    arc: int
    """An index into `BitLayout.arcs`."""
    bit: int
    by_rr1: bool
    by_rr2: bool


@dataclass(frozen=True, slots=True)
class BitLayout(Displayed):
    """Which bit stands for each definition under ∅ and each I({j}), and the vectors on each arc.

    >>> from aliasflow import analyze, parse
    >>> layout = analyze(parse("proc p(i, j)\\n def i\\n def j\\nend"))["p"].layout()
    >>> layout.width, len(layout.cells), layout.arcs[-1].reaching.to01()
    (7, 8, '0100011')
    """

    width: int
    cells: tuple[LayoutCell, ...]
    arcs: tuple[LayoutArc, ...]


def inspect_layout(
    engine: Engine, procedure: Procedure, variables: Sequence[Variable]
) -> BitLayout:
    """Lay out and solve REACH for some variables of a procedure."""
    rows: Sequence[Row] = variables
    if engine.options.precision != "unaliased":
        rows = list(table_rows(engine, procedure, variables))
    layout, vectors, _ = solve_rows(engine, procedure.name, Problem.REACH, rows)
    assert isinstance(layout, Layout)
    graph, name_of = engine.graph(procedure.name), engine.program.scope(procedure).name_of
    on_entry = frozenbitarray(layout.boundary)
    arcs = {BOUNDARY: LayoutArc(ENTRY, None, None, on_entry, on_entry)}
    for index, block in enumerate(procedure.blocks):
        numbers = graph.passing_arcs([index])
        for number in numbers:
            way = f"{graph.arcs[number].callee} {graph.arcs[number].exit}"
            preserved = layout.preserved(number) or ones(layout.width)
            generated = layout.generated(number) or vectors.nothing
            vectors_of_arc = map(frozenbitarray, (preserved, generated, vectors.after(number)))
            arcs[number] = LayoutArc(
                block.label, way if len(numbers) > 1 else None, *vectors_of_arc
            )
    place = {number: index for index, number in enumerate(arcs)}
    cells = []
    for row, arc, bit, by_rr1, by_rr2 in layout.cells():
        variable, by = split(row)
        condition = Interferes(*map(name_of, by))
        cells.append(LayoutCell(name_of(variable), condition, place[arc], bit, by_rr1, by_rr2))
    return BitLayout(layout.width, tuple(cells), tuple(arcs.values()))
