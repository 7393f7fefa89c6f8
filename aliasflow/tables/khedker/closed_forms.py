"""Figs. 8.12 to 8.15: flow functions in closed form, and how their summaries are constructed."""

from collections.abc import Iterator
from itertools import compress, product
from typing import Any

from bitarray import bitarray

from aliasflow.cfg import Label, Variable
from aliasflow.cfg.blocks import default_label
from aliasflow.functional.genkill import GenKill
from aliasflow.functional.pefs import ComponentFunction
from aliasflow.tables.khedker.constructions import Construction
from aliasflow.tables.khedker.sets import computed_set, printed_set
from aliasflow.tables.model import Entry, Erratum, Table, TableCell

_LETTERS = str.maketrans("TB", "⊤⊥")

# Gen, Kill, and the function that they make.
_ONE_VARIABLE = "0 0 I, 0 a T, a 0 B"
_TWO_VARIABLES = (
    "0 0 II, 0 a TI, 0 b IT, 0 ab TT, a 0 BI, a a BI, a b BT, a ab BT, "
    "b 0 IB, b a TB, b b IB, b ab TB, ab 0 BB, ab a BB, ab b BB, ab ab BB"
)
_LEVELS = {"a": ["T", "I", "B"], "ab": ["TT", "IT TI", "BT II TB", "IT TI", "BB"]}
_LEVEL_ERRATA = {
    ("ab", 3): Erratum(
        "φ_I⊥ φ_⊥I",
        "The diagram repeats its second level. Below φ_II are φ_II ⊓ φ_⊤⊥ and φ_II ⊓ φ_⊥⊤.",
    )
}


def figure_12() -> Table:
    """The functions of live variables analysis, and their lattice."""
    rows: list[list[Entry]] = []
    for variables, printed in (("a", _ONE_VARIABLE), ("ab", _TWO_VARIABLES)):
        functions = {}
        for gen, kill, name in map(str.split, printed.split(",")):
            function = GenKill(
                *(bitarray([at in side for at in variables]) for side in (gen, kill))
            )
            functions[_name_of(function)] = function
            given = f"Gen {printed_set(gen)}, Kill {printed_set(kill)}"
            rows.append(
                [printed_set(variables), given, TableCell(_name_of(function), _named(name))]
            )
        levels = zip(_levels(functions), _LEVELS[variables], strict=True)
        for depth, (found, names) in enumerate(levels):
            cell = TableCell(found, _named(names), _LEVEL_ERRATA.get((variables, depth)))
            rows.append([printed_set(variables), f"level {depth} of the lattice", cell])
    title = "Fig. 8.12, the lattice of flow functions for live variables"
    note = "A subscript has a letter for each variable: I preserves it, ⊤ kills it, ⊥ generates it."
    return Table("khedker-8.12", title, ["variables", "given", "functions"], rows, [note])


def _named(names: str) -> str:
    return " ".join(sorted(f"φ_{name}" for name in names.translate(_LETTERS).split()))


def _name_of(function: GenKill) -> str:
    """Apply it to ∅ and to all the variables."""
    everything = bitarray("1" * len(function.gen))
    least, most = (function.after(GenKill(at, everything)).gen for at in (~everything, everything))
    return _named("".join("TIB"[low + high] for low, high in zip(least, most, strict=True)))


def _levels(functions: dict[str, GenKill]) -> Iterator[str]:
    """From the top down, where f ⊑ g if f ⊓ g = f."""
    left = dict(functions)
    while left:
        pairs = (pair for pair in product(left, left) if pair[0] != pair[1])
        lower = {one for one, other in pairs if _name_of(left[one].union(left[other])) == one}
        yield " ".join(sorted(left.keys() - lower))
        left = {name: left[name] for name in sorted(lower)}


# For each of a, b, c and d, the pefs that compute its faintness from a, b, c and d.
_IDENTITY = "ITTT TITT TTIT TTTI"
_FIGURE_13 = {
    ("main", "Start_m"): "TTTT TTTT TTTT TTTT",
    ("main", "n1"): "ITTT TITT TTIT BBBB",
    ("main", "n2"): "ITTI TITI TTIT TTTT",
    ("main", "End_m"): _IDENTITY,
    ("p", "Start_p"): "ITTT TTTT TTIT BBBB",
    ("p", "n3"): "ITIT TIIT TTTT TTTI",
    ("p", "End_p"): _IDENTITY,
    ("q", "Start_q"): "TTTT TITT TTIT TTTI",
    ("q", "End_q"): "ITTT IITT TTIT TTTI",
}
_FIGURE_15 = {
    ("p", "End_p"): _IDENTITY,
    ("p", "n3"): "ITIT TIIT TTTT TTTI",
    ("p", "c4"): "TTTT TTTT TTTT TTTT",
    ("p", "Start_p"): "ITIT TTTT TTTT BBBB",
    ("q", "End_q"): "ITTT IITT TTIT TTTI",
    ("q", "c3"): "ITIT TTTT TTTT BBBB",
    ("q", "Start_q"): "TTTT TTTT TTTT TTTB",
}
_PEF_ERRATA = {
    ("Φ_Start_q", "d"): Erratum(
        "⊥⊥⊥⊥",
        "Start_q leaves d alone, so by Eq. 8.13 this is the row of c3. The function is the same.",
    )
}
_PEF_NOTE = "Each column has the pefs from a, b, c and d: I is φ_id, ⊤ is φ_⊤ and ⊥ is φ_⊥."


def figure_13() -> Table:
    """The flow function of each node of Fig. 8.11, for faint variables."""
    construction = Construction("khedker-8.11.flow", "faint")
    rows = [
        _pef_row(construction, name, f"f_{node}", _node_function(construction, name, node), printed)
        for (name, node), printed in _FIGURE_13.items()
    ]
    title = "Fig. 8.13, flow functions for faint variables"
    return Table("khedker-8.13", title, ["procedure", "function", *"abcd"], rows, [_PEF_NOTE])


def _node_function(construction: Construction, name: str, node: Label) -> Any:
    """One of the book's nodes runs from its label up to the next label."""
    ((transfer, route, _, _),) = construction.closed.functions(name)
    steps = {step.block.label: step for chain in route.chains for step in chain}
    statements = [steps[node]]
    while (label := default_label(statements[-1].index + 1)) in steps:
        statements.append(steps[label])
    function = transfer.identity()
    for step in reversed(statements):
        function = transfer.across(step, function)
    return function


def figure_15() -> Table:
    """The first iteration of the summary flow functions for faint variables."""
    construction = Construction("khedker-8.11.flow", "faint")
    rows = [
        _pef_row(construction, name, f"Φ_{node}", construction.visits[name][0][node], printed)
        for (name, node), printed in _FIGURE_15.items()
    ]
    title = "Fig. 8.15, the first iteration of summary flow functions for faint variables"
    return Table("khedker-8.15", title, ["procedure", "function", *"abcd"], rows, [_PEF_NOTE])


def _pef_row(
    construction: Construction,
    procedure: str,
    name: str,
    function: dict[Variable, ComponentFunction],
    printed: str,
) -> list[Entry]:
    variables = construction.program.globals
    row: list[Entry] = [procedure, name]
    for variable, pefs in zip(variables, printed.translate(_LETTERS).split(), strict=True):
        faint, found = function.get(variable, ComponentFunction(True))
        sources = {pef.source for pef in found}
        letters = "".join("I" if at in sources else "⊤" if faint else "⊥" for at in variables)
        row.append(TableCell(letters, pefs, _PEF_ERRATA.get((name, variable.name))))
    return row


# Gen and Kill in the first iteration, then their changes in the second.
_FIGURE_14 = {
    ("p", "End_p"): "cd 0 - -",
    ("p", "n3"): "abd c - -",
    ("p", "c4"): "0 abcd d abc",
    ("p", "Start_p"): "ad bc - -",
    ("p", "entry"): "ad bc - -",
    ("q", "End_q"): "ab a - -",
    ("q", "c3"): "ad abc - -",
    ("q", "Start_q"): "d abc - -",
    ("q", "entry"): "d abc - -",
}


def figure_14() -> Table:
    """The summary flow functions for liveness, iteration by iteration."""
    construction = Construction("khedker-8.1.flow", "live")
    variables = construction.program.globals
    rows: list[list[Entry]] = []
    for (name, node), printed in _FIGURE_14.items():
        visits = construction.visits[name]
        first, last = (
            [computed_set(compress(variables, side)) for side in visit[node]]
            for visit in (visits[0], visits[:2][-1])
        )
        cells = map(
            TableCell,
            first + (["", ""] if last == first else last),
            map(printed_set, printed.split()),
        )
        rows.append([name, f"f_{name}" if node == "entry" else f"Φ_{node}", *cells])
    headers = ["procedure", "function", "Gen #1", "Kill #1", "Gen #2", "Kill #2"]
    note = "A column #2 shows only what the second iteration changes."
    return Table(
        "khedker-8.14", "Fig. 8.14, summary flow functions for liveness", headers, rows, [note]
    )
