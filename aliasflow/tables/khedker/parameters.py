"""Figs. 8.8 and 8.9: the parameter aliases of Fig. 8.6, and the side effects that follow."""

from collections.abc import Iterable, Iterator

from aliasflow.cfg import Call, Program
from aliasflow.effects.khedker import ParameterAliases, Represents, Summaries, pva
from aliasflow.frontends import parse
from aliasflow.tables.khedker.sets import computed_set, printed_set
from aliasflow.tables.model import Entry, Erratum, Table, TableCell, figure_text

_COLUMNS = "wxyzmnab"
# The print ends with its third iteration, so that is its solution too.
_PVA = {
    "#1": {"c1": "a b 0 0", "c3": "x y z 0", "c2": "0 0", "c4": "w x"},
    "#2": {"c1": "a b 0 0", "c3": "bxy yz z 0", "c2": "0 0", "c4": "awx bxy"},
    "#3": {"c1": "a b 0 0", "c3": "bxyz yz z 0", "c2": "0 0", "c4": "abwxy bxyz"},
}
_VPA = {
    "p(c, c)": {"q": "xyz yz z 0 w wx", "p": "n m m mn"},
    "p(c, d)": {"q": "xyz yz z 0 w wx", "p": "0 0 m mn"},
}
_UNFINISHED = Erratum(
    "{a, b, w, x, y, z}",
    "The third iteration is not the last. It adds z to w at c3, and c4 passes w for m, "
    "so DepGen adds z to m in a fourth.",
)

# Kill, MayKill, and MayKill of each call.
_MAY_KILL = {
    "p(c, c)": {"p": "n mn cc wx", "q": "x wxyz abcd wxyz"},
    "p(c, d)": {"p": "n n d x", "q": "x yz bcd xyz"},
}
_CALLS = {"p": (("main", "c2"), ("q", "c4")), "q": (("main", "c1"), ("q", "c3"))}
_ACTUALS = "Eq. 8.6 gives the actuals, not the formals: c3 passes {} for {}."
_ERRATA = {
    ("p(c, c)", "MayKill(c3)"): Erratum(
        "{e, x, y, z}", _ACTUALS.format("x, y, z and e", "w, x, y and z")
    ),
    ("p(c, d)", "MayKill(c3)"): Erratum("{e, y, z}", _ACTUALS.format("y, z and e", "x, y and z")),
    ("p(c, d)", "MayKill of q"): Erratum(
        "{x, y, z}", "By Eq. 8.5, MayKill includes Kill, which the same row gives as {x}."
    ),
}


def _program(call_at_c2: str) -> Program:
    return parse(figure_text("khedker-8.6.flow").replace("call p(c, c)", f"call {call_at_c2}"))


def figure_8() -> Table:
    """PVA by iteration, and VPA for both forms of the call at c2."""
    program = _program("p(c, c)")
    passes: list[frozenset[Represents]] = []
    solution = pva(program, passes.append)
    rows: list[list[Entry]] = []
    for (stage, printed), found in zip(_PVA.items(), passes, strict=False):
        rows += _pva_rows(program, f"PVA {stage}", found, printed)
    rows += _pva_rows(program, "PVA, solved", solution, _PVA["#3"], _UNFINISHED)
    for call, printed in _VPA.items():
        aliases = ParameterAliases(_program(call))
        for name, text in printed.items():
            variables = (*aliases.program[name].formals, *aliases.program.globals)
            cells = {
                x.name: TableCell(computed_set(aliases.vpa(name, x)), printed_set(value))
                for x, value in zip(variables, text.split(), strict=True)
            }
            rows.append([f"VPA with {call}", name, *(cells.get(x, "") for x in _COLUMNS)])
    title = "Fig. 8.8, the aliases that reference parameters make"
    return Table("khedker-8.8", title, ["set", "of", *_COLUMNS], rows)


def _pva_rows(
    program: Program,
    stage: str,
    found: Iterable[Represents],
    printed: dict[str, str],
    erratum: Erratum | None = None,
) -> Iterator[list[Entry]]:
    calls: dict[object, Call] = {call.label: call for caller in program for call in caller.calls}
    for label, text in printed.items():
        cells = {}
        for x, value in zip(program[calls[label].callees[0]].formals, text.split(), strict=True):
            members = [at.variable for at in found if (at.call, at.formal) == (label, x)]
            cells[x.name] = TableCell(computed_set(members), printed_set(value), erratum)
        yield [stage, label, *(cells.get(x, "") for x in _COLUMNS)]


def figure_9() -> Table:
    """MayKill of each procedure and of each call, for both forms of the call at c2."""
    rows: list[list[Entry]] = []
    for call, printed in _MAY_KILL.items():
        program = _program(call)
        summaries = Summaries(program, flow_sensitive=False, aliases=ParameterAliases(program))
        for name, text in printed.items():
            primitives = (block for block in program[name].blocks if not isinstance(block, Call))
            computed = {
                f"Kill of {name}": tuple([x for block in primitives for x in block.defines]),
                f"MayKill of {name}": summaries[name].may_kill,
                **{f"MayKill({at[1]})": summaries.at(*at).may_kill for at in _CALLS[name]},
            }
            for (what, found), value in zip(computed.items(), text.split(), strict=True):
                cell = TableCell(computed_set(found), printed_set(value), _ERRATA.get((call, what)))
                rows.append([call, what, cell])
    notes = [
        "MayKill of a procedure is the part that its callers see, so that of q is without e.",
        "The print writes MayKill(c2) with p(c, c) as {c, c}, which is the set {c}.",
    ]
    title = "Fig. 8.9, side effects with parameter aliases"
    return Table("khedker-8.9", title, ["call at c2", "set", "value"], rows, notes)
