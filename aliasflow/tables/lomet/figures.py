"""Fig. 3, which tells the strategies for recursion apart, and Fig. 4, which motivates L5."""

from aliasflow.conditions import UNALIASED, Interferes, MayAliased
from aliasflow.reach import analyze
from aliasflow.reach.options import Recursion
from aliasflow.tables.lomet.examples import definitions_text
from aliasflow.tables.model import Entry, Table, TableCell, figure

_PRINTED_SOLUTIONS: dict[Recursion, str] = {"pessimistic": "111", "optimistic": "100"}


def figure_3() -> Table:
    """Def, Pre and Use of i, by each strategy."""
    rows: list[list[Entry]] = []
    for strategy, printed in _PRINTED_SOLUTIONS.items():
        found = analyze(figure("lomet-fig3.flow"), recursion=strategy)["C"].summary("i")
        bits = (str(int(bit)) for bit in (found.defined, found.preserved, found.used))
        rows.append([strategy, *map(TableCell, bits, printed)])
    title = "Fig. 3, two solutions for a recursive procedure"
    note = (
        "Allen's pessimistic start is its own fixed point. Rosen's optimistic one finds the least."
    )
    return Table("lomet-fig3", title, ["strategy", "Def", "Pre", "Use"], rows, [note])


_PRINTED_REACH = (
    ("a", "i", UNALIASED, "d(i,m)"),
    ("a", "j", Interferes("i"), "∅"),
    ("a", "i", MayAliased("j"), "d(i,m)"),
    ("b", "i", UNALIASED, "d(i,l)"),
    ("b", "j", Interferes("i"), "d(j,m)"),
    ("b", "i", MayAliased("j"), "d(i,l) d(j,m)"),
)


def figure_4() -> Table:
    """REACH at arc m by L5, beside the bound that needs only ∅."""
    program = figure("lomet-fig4.flow")
    pairwise, unaliased = analyze(program), analyze(program, "unaliased")
    rows: list[list[Entry]] = []
    for name, variable, condition, printed in _PRINTED_REACH:
        found, bound = (
            definitions_text(analysis[name].reach(variable, after="m", under=condition))
            for analysis in (pairwise, unaliased)
        )
        rows.append(
            [f"({name})", f"REACH({variable}, m, {condition})", TableCell(found, printed), bound]
        )
    headers = ["graph", "quantity", "value", "bound from ∅ alone"]
    note = "In (a), the bound keeps d(j,l), although defining i kills it whenever j is i."
    return Table("lomet-fig4", "Fig. 4, a kill of a possible alias", headers, rows, [note])
