"""Figs. 8.16 and 8.17: the summary flow functions, applied to the boundary values."""

from collections.abc import Iterable
from itertools import compress

from aliasflow.cfg import Variable
from aliasflow.functional.pefs import ComponentFunction
from aliasflow.tables.khedker.constructions import Construction
from aliasflow.tables.khedker.sets import computed_set, printed_set
from aliasflow.tables.model import Entry, Erratum, Table, TableCell

# What the function takes out of BI, what it adds, and its value. `return` has BI itself.
_FIGURE_16 = {
    ("main", "return"): "0 0 0",
    ("main", "End_m"): "0 ac ac",
    ("main", "c2"): "abc d d",
    ("main", "n2"): "abcd ab ab",
    ("main", "n1"): "abcd abcd abcd",
    ("main", "c1"): "abcd ad ad",
    ("main", "Start_m"): "abcd 0 0",
    ("p", "return"): "0 0 abcd",
    ("p", "End_p"): "0 cd abcd",
    ("p", "n3"): "c abd abd",
    ("p", "c4"): "abc d d",
    ("p", "Start_p"): "bc ad ad",
    ("q", "return"): "0 0 abcd",
    ("q", "End_q"): "a ab abcd",
    ("q", "c3"): "abc ad ad",
    ("q", "Start_q"): "abc d d",
}
# The same, and then any variables that are taken out only if another is not in BI.
_FIGURE_17 = {
    ("main", "return"): "0 0 abcd",
    ("main", "Start_m"): "0 abcd abcd",
    ("main", "c1"): "d bc abc",
    ("main", "n1"): "d ac abc",
    ("main", "n2"): "a cd bcd",
    ("main", "c2"): "d abc abc",
    ("main", "End_m"): "0 0 abcd",
    ("p", "return"): "0 0 abc",
    ("p", "Start_p"): "d bc abc a|c",
    ("p", "n3"): "0 c abc ab|c",
    ("p", "c4"): "d abc abc",
    ("p", "End_p"): "0 0 abc",
    ("q", "return"): "0 0 abc",
    ("q", "Start_q"): "d abc abc",
    ("q", "c3"): "d bc abc a|c",
    ("q", "End_q"): "0 0 abc b|a",
}

_AT_N2 = "n2 is d = a * b, and d is not faint at c2, so by Fig. 8.13 neither a nor b is faint."
_AT_N1 = "By Fig. 8.13, n1 passes a and b on from n2, where neither is faint."
_AT_C1 = "f_p passes a on from n1, where it is not faint."
_BOUNDARY = "By Eq. 8.17 this is at most the value at n1, which is {c}."
_FROM_BOUNDARY = "This is the function beside it, applied to the right BI, {c}."
_FUNCTION_ERRATA = {
    "n2": Erratum("(BI − {a, b}) ∪ {c, d}", _AT_N2),
    "n1": Erratum("(BI − {a, b, d}) ∪ {c}", _AT_N1),
    "c1": Erratum("(BI − {a, d}) ∪ {b, c}", _AT_C1),
}
_VALUE_ERRATA = {
    ("main", "n2"): Erratum("{c, d}", _AT_N2),
    ("main", "n1"): Erratum("{c}", _AT_N1),
    ("main", "c1"): Erratum("{b, c}", _AT_C1),
    ("p", "return"): Erratum("{c}", _BOUNDARY),
    ("p", "Start_p"): Erratum("{b, c}", _FROM_BOUNDARY),
    ("p", "n3"): Erratum("{c}", _FROM_BOUNDARY),
    ("p", "End_p"): Erratum("{c}", _FROM_BOUNDARY),
    ("q", "return"): Erratum(
        "{c}", "By Eq. 8.17 this is at most the value at End_p, which is {c}."
    ),
    ("q", "c3"): Erratum("{b, c}", _FROM_BOUNDARY),
    ("q", "End_q"): Erratum("{c}", _FROM_BOUNDARY),
}
_HEADERS = ["procedure", "point", "function", "value"]


def figure_16() -> Table:
    """Liveness in Fig. 8.1."""
    construction = Construction("khedker-8.1.flow", "live")
    variables = construction.program.globals
    rows: list[list[Entry]] = []
    for (name, node), printed in _FIGURE_16.items():
        removed, added, value = map(printed_set, printed.split())
        gen, kill = (
            computed_set(compress(variables, side)) for side in construction.visits[name][-1][node]
        )
        live = computed_set(compress(variables, construction.values(name)[node].gen))
        function = TableCell(_function([kill], gen), _function([removed], added))
        rows.append(
            [name, _point(node), "" if node == "return" else function, TableCell(live, value)]
        )
    return Table("khedker-8.16", "Fig. 8.16, interprocedural liveness", _HEADERS, rows)


def figure_17() -> Table:
    """Faint variables in Fig. 8.11."""
    construction = Construction("khedker-8.11.flow", "faint")
    variables = construction.program.globals
    rows: list[list[Entry]] = []
    for (name, node), printed in _FIGURE_17.items():
        removed, added, value, *conditions = printed.split()
        taken = [printed_set(removed), *(_unless(*item.split("|")) for item in conditions)]
        phi = construction.visits[name][-1][node]
        function = TableCell(
            _faintness(phi, variables),
            _function(taken, printed_set(added)),
            _FUNCTION_ERRATA.get(node),
        )
        strongly_live = construction.values(name)[node]
        faint = computed_set(variable for variable in variables if variable not in strongly_live)
        found = TableCell(faint, printed_set(value), _VALUE_ERRATA.get((name, node)))
        rows.append([name, _point(node), "" if node == "return" else function, found])
    note = "The slip at n2 carries into BI of p and q. Their printed values fit the printed BI."
    return Table(
        "khedker-8.17", "Fig. 8.17, interprocedural faint variables", _HEADERS, rows, [note]
    )


def _point(node: str) -> str:
    return "BI" if node == "return" else f"In of {node}"


def _faintness(function: dict[Variable, ComponentFunction], variables: Iterable[Variable]) -> str:
    """A meet of pefs for each variable, in the book's notation of sets."""
    never = [variable for variable in function if not function[variable].constant]
    dependents: dict[str, str] = {}
    for variable in filter(function.__contains__, variables):
        for source in sorted(pef.source.name for pef in function[variable].pefs):
            if source != variable.name:
                dependents[source] = dependents.get(source, "") + variable.name
    taken = [computed_set(never), *(_unless(names, at) for at, names in dependents.items())]
    own = {at for at in function if any(pef.source is at for pef in function[at].pefs)}
    return _function(taken, computed_set(set(variables).difference(own, never)))


def _unless(names: str, other: str) -> str:
    return f"{{{', '.join(names)} | {other} ∉ BI}}"


def _function(removed: list[str], added: str) -> str:
    text = " − ".join(["BI", *(item for item in removed if item != "∅")])
    if added == "∅":
        return text
    return f"{text} ∪ {added}" if text == "BI" else f"({text}) ∪ {added}"
