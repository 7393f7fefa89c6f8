"""The three worked examples: REACH of G1 at arc 7 of Fig. 5, under M, and under E twice."""

from collections.abc import Iterable, Iterator

from aliasflow.claims import RI
from aliasflow.conditions import UNALIASED, Aliased, Condition, Interferes, MayAliased
from aliasflow.reach import Definition, ProcedureFlow
from aliasflow.tables.lomet.vectors import figure_5, figure_5_layout, paper_arc
from aliasflow.tables.model import Entry, Table, TableCell

_Row = list[Entry]


def definitions_text(definitions: Iterable[Definition]) -> str:
    """Definitions in the paper's order and notation."""
    ordered = sorted((found.variable, paper_arc(found.block)) for found in definitions)
    return " ".join(f"d({variable},{arc})" for variable, arc in ordered) or "∅"


def worked_examples() -> Table:
    """Each step of each example."""
    flow = figure_5()
    rows = [*_first(flow), *_second(flow), *_third(flow)]
    note = (
        "RE2 as printed tests the definitions of arc 0 against ∅, where all three survive. "
        "Step e needs the test against the I conditions of steps a to c."
    )
    headers = ["example", "step", "quantity", "value"]
    return Table("lomet-examples", "the worked examples, at arc 7 of Fig. 5", headers, rows, [note])


def _mask(example: str, variable: str, condition: Condition, printed: str) -> _Row:
    cells = figure_5_layout().cells
    bits = sorted(
        at.bit + 1 for at in cells if (at.variable, at.condition) == (variable, condition)
    )
    return [
        example,
        "mask",
        f"{variable} under {condition}",
        TableCell(" ".join(map(str, bits)), printed),
    ]


def _reach(flow: ProcedureFlow, variable: str, condition: Condition, printed: str) -> _Row:
    found = definitions_text(flow.reach(variable, after="7", under=condition))
    return [f"REACH({variable}, {condition})", TableCell(found, printed)]


def _summary(
    flow: ProcedureFlow, example: str, condition: Condition, printed: tuple[str, str]
) -> Iterator[_Row]:
    summary = flow.summary("G1", under=condition)
    yield [example, "RP", "Pre(G1)", TableCell(str(int(summary.preserved)), printed[0])]
    yield [example, "RD", "Def(G1)", TableCell(str(int(summary.defined)), printed[1])]


def _first(flow: ProcedureFlow) -> Iterator[_Row]:
    condition = MayAliased("P1", "P2", "P3")
    yield _mask("1", "G1", UNALIASED, "1 2")
    for name, printed in (("P1", "3 15 16"), ("P2", "5 25 26"), ("P3", "7 35 36 37")):
        yield _mask("1", name, Interferes("G1"), printed)
    union = "d(G1,0) d(G1,1) d(P1,2) d(P1,6) d(P2,0) d(P2,3) d(P2,4) d(P3,0) d(P3,3) d(P3,6)"
    yield ["1", "L5", *_reach(flow, "G1", condition, union)]
    yield from _summary(flow, "1", condition, ("1", "1"))


def _second(flow: ProcedureFlow) -> Iterator[_Row]:
    yield _mask("2", "G1", Interferes("P1"), "3 4")
    yield _mask("2", "P1", Interferes("G1"), "3 15 16")
    yield ["2", "RE1", *_reach(flow, "G1", Aliased("P1"), "d(G1,1) d(P1,2) d(P1,6)")]
    yield from _summary(flow, "2", Aliased("P1"), ("0", "1"))


# For each name: its REACH under I of each of the other two, and the intersection.
_PRINTED_STEPS = {
    "G1": ("d(G1,0)", "d(G1,0)", "d(G1,0)"),
    "P2": ("d(P2,0) d(P2,3) d(P2,4)", "d(P2,3) d(P2,4)", "d(P2,3) d(P2,4)"),
    "P3": ("d(P3,0) d(P3,3) d(P3,6)", "d(P3,3) d(P3,6)", "d(P3,3) d(P3,6)"),
}


def _third(flow: ProcedureFlow) -> Iterator[_Row]:
    bound: set[Definition] = set()
    for step, (name, printed) in zip("abc", _PRINTED_STEPS.items(), strict=True):
        others = [other for other in _PRINTED_STEPS if other != name]
        for other, expected in zip(others, printed, strict=False):
            yield ["3", step, *_reach(flow, name, Interferes(other), expected)]
        both = RI(flow.reach(name, after="7", under=Interferes(other)) for other in others)
        bound |= both
        quantity = f"REACH({name}, {Interferes(*others)}) ⊆"
        yield ["3", f"{step}: RI", quantity, TableCell(definitions_text(both), printed[-1])]
    condition, final = Aliased("P2", "P3"), "d(P2,3) d(P2,4) d(P3,3) d(P3,6)"
    union = TableCell(definitions_text(bound), f"d(G1,0) {final}")
    yield ["3", "d: RE1", f"REACH(G1, {condition}) ⊆", union]
    yield ["3", "e: RE2", *_reach(flow, "G1", condition, final)]
    yield ["3", "solved exactly", *_reach(figure_5("exact"), "G1", condition, final)]
