"""Figs. 8.2, 8.3 and 8.5: the side effects of Fig. 8.1, iteration by iteration."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from aliasflow.cfg import Label, Procedure, Program
from aliasflow.cfg.blocks import default_label
from aliasflow.effects.khedker.properties import Property
from aliasflow.effects.khedker.summaries import Summaries, Visit
from aliasflow.tables.khedker.sets import computed_set, printed_set
from aliasflow.tables.model import Entry, Erratum, Table, TableCell, figure

# For each property: the two values of the first iteration, then their changes in the second.
_FIGURE_2 = {
    ("p", "Start_p"): "0 b - -        0 b - -",
    ("p", "n3"): "b bc - -            b bc - -",
    ("p", "c4"): "b abcd - ab         b b - abc",
    ("p", "End_p"): "bc bc - -        bc bc abc abc",
    ("p", "result"): "bc              abc",
    ("q", "Start_q"): "0 a - -        0 a - -",
    ("q", "c3"): "a abc - -           a abc - -",
    ("q", "End_q"): "abc abc - -      abc abc - -",
    ("q", "result"): "abc             abc",
}
_FIGURE_3 = {
    ("p", "End_p"): "0 cd - -         0 cd - -",
    ("p", "n3"): "cd abd - -          cd abd - -",
    ("p", "c4"): "cd d - -            cd abcd - d",
    ("p", "Start_p"): "abd ad - -     abd ad d d",
    ("p", "result"): "ad              d",
    ("q", "End_q"): "0 ab - -         0 ab - -",
    ("q", "c3"): "ab ad - -           ab ad - d",
    ("q", "Start_q"): "ad d - -       ad d d -",
    ("q", "result"): "d               d",
}
_FIGURE_5 = {
    "p": ("0 -", "bc abc", "0 -", "abcd -"),
    "q": ("0 -", "abc -", "0 -", "abcd -"),
}
_ERRATA = {
    ("c4", "MustKill Out #2"): Erratum(
        "{a, b, c}",
        "By Eq. 8.1, Out is In ∪ MustKill of q, which the figure gives as {b} and {a, b, c}.",
    )
}
_BLANK = "A column #2 shows only what the second iteration changes."


def figure_2() -> Table:
    """Flow-sensitive MustKill and MayKill."""
    headers, rows = _by_node((Property.MUST_KILL, Property.MAY_KILL), ("In", "Out"), _FIGURE_2)
    title = "Fig. 8.2, flow-sensitive MustKill and MayKill"
    return Table("khedker-8.2", title, headers, rows, [_BLANK])


def figure_3() -> Table:
    """Flow-sensitive MayUse and MustUse."""
    headers, rows = _by_node((Property.MAY_USE, Property.MUST_USE), ("Out", "In"), _FIGURE_3)
    note = "The print labels each result End. Its value is In of Start, as Eq. 8.2 has it."
    title = "Fig. 8.3, flow-sensitive MayUse and MustUse"
    return Table("khedker-8.3", title, headers, rows, [_BLANK, note])


def figure_5() -> Table:
    """All four, flow-insensitive."""
    visits = _visits(figure("khedker-8.1.flow"), flow_sensitive=False)
    rows: list[list[Entry]] = []
    for name, printed in _FIGURE_5.items():
        for wanted, values in zip(Property, printed, strict=True):
            computed = _iterations([computed_set(visit.result) for visit in visits[wanted, name]])
            rows.append([name, wanted, *map(TableCell, computed, map(printed_set, values.split()))])
    title = "Fig. 8.5, flow-insensitive side effects"
    return Table("khedker-8.5", title, ["procedure", "property", "#1", "#2"], rows, [_BLANK])


def _visits(program: Program, *, flow_sensitive: bool) -> dict[tuple[Property, str], list[Visit]]:
    """Each visit of the driver, which takes p before q as the book does."""
    visits: dict[tuple[Property, str], list[Visit]] = {}
    Summaries(
        program,
        flow_sensitive=flow_sensitive,
        order=list(program.procedures).index,
        on_visit=lambda visit: visits.setdefault((visit.wanted, visit.procedure), []).append(visit),
    )["main"]
    return visits


def _iterations(values: Sequence[str]) -> tuple[str, str]:
    """The first value, and every change that the later visits make."""
    changes = [new for old, new in pairwise(values) if new != old]
    return values[0], " then ".join(changes)


def _by_node(
    properties: Sequence[Property], sides: Sequence[str], printed: Mapping[tuple[str, str], str]
) -> tuple[list[str], list[list[Entry]]]:
    program = figure("khedker-8.1.flow")
    visits = _visits(program, flow_sensitive=True)
    columns = [f"{wanted} {side} #{n}" for wanted in properties for n in (1, 2) for side in sides]
    rows: list[list[Entry]] = []
    for (name, node), text in printed.items():
        row: list[Entry] = [name, node]
        values = map(printed_set, text.split())
        for wanted in properties:
            if node == "result":
                result = computed_set(visits[wanted, name][-1].result)
                row += [TableCell(result, next(values)), "", "", ""]
                continue
            for computed in _of_node(program[name], node, sides, visits[wanted, name]):
                row.append(
                    TableCell(computed, next(values), _ERRATA.get((node, columns[len(row) - 2])))
                )
        rows.append(row)
    return ["procedure", "node", *columns], rows


def _of_node(
    procedure: Procedure, node: str, sides: Sequence[str], visits: Sequence[Visit]
) -> Iterator[str]:
    last = _last_statement(procedure, node)
    history = {
        "In": _iterations([computed_set(visit.ins[node]) for visit in visits]),
        "Out": _iterations([computed_set(visit.outs[last]) for visit in visits]),
    }
    return (history[side][iteration] for iteration in (0, 1) for side in sides)


def _last_statement(procedure: Procedure, node: str) -> Label:
    """One of the book's nodes runs from its label up to the next label."""
    index = procedure.index[node]
    while default_label(index + 1) in procedure.index:
        index += 1
    return procedure.blocks[index].label
