"""Tables 1 and 2: the bits and the vectors of Fig. 5."""

from itertools import zip_longest

from aliasflow.cfg import ENTRY
from aliasflow.reach import BitLayout, ProcedureFlow, analyze
from aliasflow.reach.options import Precision
from aliasflow.tables.layouts import GROUP, MARKS, bit_rows, group_headers, vectors_of
from aliasflow.tables.model import Entry, Erratum, Table, TableCell, figure

# The paper lists G2, which C never touches.
_VARIABLES = ("G1", "G2", "P1", "P2", "P3")

# Arcs 0 to 7, with a dot for an empty cell.
_PRINTED_BITS = """
    1     2  .    .    .    .    .    .
    3     4  .    .    .    .    .    .
    5     6  .    .    .    .    .    .
    7     8  .    .    .    .    .    .
    9     .  .    .    .    .    .    .
    10    .  .    .    .    .    .    .
    11    .  .    .    .    .    .    .
    12    .  .    .    .    .    .    .
    10*+  .  13   .    .    .    14   .
    3+    .  15   .    .    .    16   .
    10+   .  13*  .    .    .    14*  .
    17    .  18   .    .    .    19   .
    20    .  21   .    .    .    22   .
    11*+  .  .    23   24   .    .    .
    5+    .  .    25   26   .    .    .
    11+   .  .    23*  24*  .    .    .
    17+   .  .    27   28   .    .    .
    29    .  .    30   31   .    .    .
    12*+  .  .    32   .    33   34   .
    7+    .  .    35   .    36   37   .
    12+   .  .    32*  .    33*  34*  .
    20+   .  .    38   .    39   22+  .
    29+   .  .    30+  .    40   41   .
"""

_PRINTED_VECTORS = {
    "D(0)": "10101 01011 11000 01001 00000 00010 00000 00000 0",
    "R(0)": "10101 01011 11000 01001 00000 00010 00000 00000 0",
    "P(1)": "00000 00011 11110 01111 11110 01111 11110 00111 1",
    "D(1)": "01010 10100 00000 00000 00000 00000 00000 00000 0",
    "R(1)": "01010 10111 11000 01001 00000 00010 00000 00000 0",
    "P(2)": "11001 11110 11000 00000 00111 10011 11111 11001 1",
    "D(2)": "00000 00000 00101 00100 10000 00000 00000 00000 0",
    "R(2)": "10001 01010 11101 00100 10000 00010 00000 00000 0",
    "P(3)": "11110 00011 00111 10000 00000 00000 00000 00000 0",
    "D(3)": "00000 00000 00000 00000 00101 01001 01001 00100 0",
    "R(3)": "01010 00011 00000 00000 00101 01001 01001 00100 0",
    "P(4)": "11110 01111 01111 10001 11000 00000 01111 11110 0",
    "D(4)": "00000 00000 00000 00000 00010 10100 10000 00000 0",
    "R(4)": "10000 01010 01101 00000 10010 10100 10000 00000 0",
    "P(5)": "11111 10011 10111 11110 00111 11100 00000 00000 0",
    "D(5)": "00000 00000 00000 00000 00000 00000 00100 10011 0",
    "R(5)": "10001 00010 10101 00100 00000 00000 00100 10011 0",
    "P(6)": "11001 10010 10000 00000 00111 10000 00000 00000 0",
    "D(6)": "00000 00000 00010 10010 01000 00000 00010 01000 1",
    "R(6)": "10001 01000 10010 10010 01000 00000 00010 01000 1",
    "P(7)": "11111 11111 11111 11111 11111 11111 11111 11111 1",
    "D(7)": "00000 00000 00000 00000 00000 00000 00000 00000 0",
    "R(7)": "11011 01011 11111 10010 11111 11101 11011 01100 1",
}

_R6 = (
    "By L2', R(6) = R(5) & P(6) ∪ D(6). For bits 6-10 the table's own rows give "
    "00010 & 10010 ∪ 00000 = 00010, where it prints 01000."
)
_ERRATA = {("R(6)", 7): Erratum("0", _R6), ("R(6)", 9): Erratum("1", _R6)}


def figure_5(precision: Precision = "pairwise") -> ProcedureFlow:
    """The paper's block C."""
    return analyze(figure("lomet-fig5.flow"), precision)["C"]


def figure_5_layout() -> BitLayout:
    """Its layout, for the variables that the paper lists."""
    return figure_5().layout(_VARIABLES)


def paper_arc(block: object) -> str:
    """The paper's number for the arc that leaves a block."""
    return "0" if block == ENTRY else str(block)


def _paper_arcs(layout: BitLayout) -> dict[str, int]:
    """Block 0 only forks, so the entry stands for the paper's arc 0."""
    return {paper_arc(arc.block): at for at, arc in enumerate(layout.arcs) if arc.block != "0"}


def table_1() -> Table:
    """Which bit stands for each definition."""
    layout = figure_5_layout()
    arcs = _paper_arcs(layout)
    printed = [line.split() for line in _PRINTED_BITS.strip().splitlines()]
    rows: list[list[Entry]] = []
    computed = bit_rows(layout, list(arcs.values()))
    for (variable, condition, *bits), expected in zip(computed, printed, strict=True):
        cells = [
            TableCell(bit, other.strip(".")) for bit, other in zip(bits, expected, strict=True)
        ]
        rows.append(
            [variable, condition, *(at if at.computed or at.printed else "" for at in cells)]
        )
    sharing = f"{len(layout.cells)} definitions take {layout.width} bits. {MARKS}"
    title = "Table 1, the bit of each definition of Fig. 5, by arc"
    return Table("lomet-1", title, ["variable", "condition", *arcs], rows, [sharing])


def table_2() -> Table:
    """The vectors P, D and R of each arc."""
    layout = figure_5_layout()
    rows: list[list[Entry]] = []
    for number, arc in _paper_arcs(layout).items():
        for letter, bits in vectors_of(layout.arcs[arc]):
            name = f"{letter}({number})"
            pairs = zip_longest(bits, _PRINTED_VECTORS[name].replace(" ", ""), fillvalue="")
            cells = [
                TableCell(computed, printed, _ERRATA.get((name, bit)), f"{name} bit {bit}")
                for bit, (computed, printed) in enumerate(pairs, start=1)
            ]
            rows.append([name, *(cells[at : at + GROUP] for at in range(0, len(cells), GROUP))])
    title = "Table 2, what each arc of Fig. 5 preserves, defines and lets through"
    note = "The print heads the third group 11-16, which overlaps the fourth."
    return Table("lomet-2", title, ["set", *group_headers(layout.width)], rows, [note])
