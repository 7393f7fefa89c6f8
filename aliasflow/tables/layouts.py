"""Any procedure's layout and vectors, in the arrangement of Lomet's Tables 1 and 2."""

from collections.abc import Iterator, Sequence

from aliasflow.conditions import Condition
from aliasflow.reach import BitLayout
from aliasflow.reach.queries.inspection import LayoutArc
from aliasflow.tables.model import Table

GROUP = 5
MARKS = "+ shares a bit by RR1, and * by RR2."


def layout_tables(name: str, layout: BitLayout) -> list[Table]:
    """The table of bits, and the table of vectors."""
    defining = sorted({cell.arc for cell in layout.cells})
    headers = ["variable", "condition", *(_arc_name(layout.arcs[arc]) for arc in defining)]
    vectors = [
        [f"{letter}({_arc_name(arc)})", *in_groups(bits)]
        for arc in layout.arcs
        for letter, bits in vectors_of(arc)
    ]
    return [
        Table(
            "", f"the {layout.width} bits of {name}", headers, bit_rows(layout, defining), [MARKS]
        ),
        Table("", f"the vectors of {name}", ["set", *group_headers(layout.width)], vectors),
    ]


def bit_rows(layout: BitLayout, arcs: Sequence[int]) -> list[list[str]]:
    """For each variable and condition, its bit on each of some arcs. Bits count from 1."""
    rows: dict[tuple[str, Condition], dict[int, str]] = {}
    for cell in layout.cells:
        marks = "*" * cell.by_rr2 + "+" * cell.by_rr1
        rows.setdefault((cell.variable, cell.condition), {})[cell.arc] = f"{cell.bit + 1}{marks}"
    return [
        [variable, str(condition), *(bits.get(arc, "") for arc in arcs)]
        for (variable, condition), bits in rows.items()
    ]


def vectors_of(arc: LayoutArc) -> Iterator[tuple[str, str]]:
    """An arc's P, D and R, as digits."""
    for letter, vector in zip("PDR", (arc.preserved, arc.generated, arc.reaching), strict=True):
        if vector is not None:
            yield letter, vector.to01()


def in_groups(bits: str) -> list[str]:
    """Digits, five at a time."""
    return [bits[start : start + GROUP] for start in range(0, len(bits), GROUP)]


def group_headers(width: int) -> list[str]:
    """The numbers of the bits in each group."""
    spans = ((start + 1, min(start + GROUP, width)) for start in range(0, width, GROUP))
    return [f"{first}-{last}" if first < last else str(first) for first, last in spans]


def _arc_name(arc: LayoutArc) -> str:
    return f"{arc.block} [{arc.exit}]" if arc.exit else str(arc.block)
