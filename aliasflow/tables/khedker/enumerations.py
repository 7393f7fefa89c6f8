"""Figs. 8.19 and 8.20: enumerated summary flow functions, and a program where they have no end."""

from typing import Any

from aliasflow.cfg import ENTRY, Label, Program
from aliasflow.functional import FactMap, solve
from aliasflow.functional.analyses import ready_framework
from aliasflow.functional.enumeration import CONTEXT_BUDGET, Enumeration
from aliasflow.functional.network import Network
from aliasflow.functional.solution import transfers_for
from aliasflow.reach import analyze
from aliasflow.tables.khedker.constructions import Construction, by_place
from aliasflow.tables.model import Entry, Table, TableCell, figure

# In each iteration, the values of a, b and c on entry, and what they are mapped to.
_FIGURE_19 = {
    ("p", "Start_p"): ("537:537", "537:537 127:127", "537:537 127:127"),
    ("p", "n2"): ("537:527", "537:527 127:127", "537:527 127:127"),
    ("p", "c2"): ("537:527", "537:527 127:127", "537:527 127:127"),
    ("p", "End_p"): ("537:527", "537:527 127:123", "537:⊥2⊥ 127:⊥23"),
    ("p", "return"): ("537:527", "537:527 127:123", "537:⊥2⊥ 127:⊥23"),
    ("q", "Start_q"): ("527:527", "527:527 127:127", "527:527 127:127"),
    ("q", "c3"): ("527:127", "527:127 127:127", "527:127 127:127"),
    ("q", "End_q"): ("", "527:123 127:123", "527:⊥23 127:⊥23"),
    ("q", "return"): ("", "527:223 127:223", "527:⊥23 127:⊥23"),
}

_Contexts = list[dict[Label, Any]]


def _visits(program: Program) -> dict[str, list[_Contexts]]:
    """For each visit of the work list to a procedure, the values at each place in each context."""
    network = Network(analyze(program), backward=False)
    transfers = transfers_for(network, ready_framework("constants", program))
    tables = Enumeration(network, transfers, CONTEXT_BUDGET, as_printed=True)
    visits: dict[str, list[_Contexts]] = {name: [] for name in program.procedures}

    def observe(name: str) -> None:
        visits[name].append([by_place(program[name], [at]) for at in tables.values(name)])

    tables.run(observe)
    return visits


def _mappings(program: Program, contexts: _Contexts, place: Label) -> str:
    pairs = [(context[ENTRY], context[place]) for context in contexts if place in context]
    return _written(
        [[[at.get(name, "⊥") for name in program.globals] for at in pair] for pair in pairs]
    )


def _written(pairs: list[Any]) -> str:
    arrows = (" ↦ ".join(f"⟨{','.join(map(str, side))}⟩" for side in pair) for pair in pairs)
    return "  ".join(arrows) or "∅"


def figure_19() -> Table:
    """Full constant propagation in Fig. 8.18, iteration by iteration."""
    program = figure("khedker-8.18.flow")
    visits = _visits(program)
    rows: list[list[Entry]] = []
    for (name, place), printed in _FIGURE_19.items():
        cells = [
            TableCell(
                _mappings(program, contexts, place),
                _written([at.split(":") for at in text.split()]),
            )
            for contexts, text in zip(visits[name], printed, strict=False)
        ]
        rows.append([name, f"f_{name}" if place == "return" else place, *cells])
    title = "Fig. 8.19, enumerated summary flow functions for constant propagation"
    notes = [
        "The print leaves the meets at End_p unreduced, as 5 ⊓ 2.",
        "Example 8.11 ends with ⟨1,2,7⟩ ↦ ⟨⊥,2,⊥⟩ for f_p. The figure is right: c is always 3.",
    ]
    headers = ["procedure", "block", "iteration #1", "iteration #2", "iteration #3"]
    return Table("khedker-8.19", title, headers, rows, notes)


def figure_20() -> Table:
    """Example 8.12: the closed form shows that p leaves x unchanged, and enumeration cannot."""
    construction = Construction("khedker-8.20.flow", "linear-constants")
    program = construction.program
    (x,) = program.globals
    phi = construction.visits["p"][-1]

    def pef(place: str) -> str:
        lines = [f"φ_({a},{b})" if (a, b) != (1, 0) else "φ_id" for _, a, b in phi[place][x].pefs]
        return " ⊓ ".join(lines)

    closed, enumerated = solve(program, "linear-constants"), solve(program, "constants")
    after = [solution["main"].after("c0") for solution in (closed, enumerated)]
    x_after = [known.get(x.name, "⊥") for known in after if isinstance(known, FactMap)]
    contexts = _visits(program)["p"][-1]
    entries = ", ".join(str(context[ENTRY].get(x, "⊥")) for context in contexts[:3])
    rows: list[list[Entry]] = [
        ["closed form", "Φ_c1", TableCell(pef("c1"), "φ_(1,-2)")],
        ["closed form", "Φ_End_p", TableCell(pef("End_p"), "φ_(1,-2)")],
        ["closed form", "f_p", TableCell(pef("return"), "φ_id")],
        ["closed form", "x after the call in main", TableCell(str(x_after[0]), "10")],
        ["enumeration", "x in the first contexts of p", TableCell(entries, "10, 8, 6")],
        ["enumeration", "contexts of p", f"{len(contexts) - 1}, and one for all the rest"],
        ["enumeration", "x after the call in main", str(x_after[1])],
    ]
    title = "Fig. 8.20, a closed form that enumeration cannot reach"
    notes = [f"{warning.message}." for warning in enumerated.warnings]
    return Table("khedker-8.20", title, ["method", "quantity", "value"], rows, notes)
