"""The examples of Barth and of CIN-7: which formula is precise on which.

Each example asks whether the call labelled 1 may modify x. A run of it gives the true answer.
"""

from collections.abc import Callable, Mapping, Sequence

from aliasflow.cfg import Procedure, Program, Variable
from aliasflow.effects import side_effects
from aliasflow.optimize import Observer, run
from aliasflow.optimize.storage import Cell as Storage
from aliasflow.optimize.storage import Frame
from aliasflow.tables.model import Entry, Table, TableCell, figure

_LABEL, _VARIABLE = "1", "x"
_PRECISE, _WEAK, _UNSAFE = "precise", "too much", "unsafe"
_QUESTION = "Each program asks whether the call labelled 1 may modify x, and is run to find out."


class _Watch(Observer):
    """Notes whether the labelled call ever writes the x that its caller sees."""

    def __init__(self, caller: Procedure, x: Variable) -> None:
        self._call, self._x = caller.blocks[caller.index[_LABEL]], x
        self.modified = False

    def write(self, frame: Frame, variable: Variable, cell: Storage) -> None:
        while (caller := frame.caller) is not None:
            self.modified |= caller.block is self._call and caller.cell(self._x) is cell
            frame = caller


def _verdicts(program: Program, methods: Sequence[str]) -> tuple[bool, list[str]]:
    caller = next(procedure for procedure in program if _LABEL in procedure.index)
    x = program.scope(caller)[_VARIABLE]
    run(program, observer=(watch := _Watch(caller, x)))
    claims = (x in side_effects(program, name).at(caller.name, _LABEL).mod for name in methods)
    wrong = _UNSAFE if watch.modified else _WEAK
    return watch.modified, [_PRECISE if claim == watch.modified else wrong for claim in claims]


def _precision_table(
    name: str,
    title: str,
    methods: Mapping[str, str],
    printed: Mapping[str, Sequence[str | None]],
    notes: Sequence[str],
) -> Table:
    """`printed` has what the paper says of each program and method, or None where it is silent."""
    rows: list[list[Entry]] = []
    for example, expected in printed.items():
        modified, verdicts = _verdicts(figure(f"{example}.pas"), list(methods.values()))
        pairs = zip(verdicts, expected, strict=True)
        cells: list[Entry] = [TableCell(found, said) if said else found for found, said in pairs]
        rows.append([f"{example}.pas", "yes" if modified else "no", *cells])
    return Table(name, title, ["program", "x modified", *methods], rows, [_QUESTION, *notes])


def barth_scope() -> Table:
    """Barth's examples 1 to 4."""
    methods = {f"formula {number}": f"barth-{number}-unshared" for number in "1234"}
    printed = {
        "barth-example-1": (_WEAK, _PRECISE, _PRECISE, _PRECISE, _PRECISE),
        "barth-example-2": (_WEAK, _PRECISE, _WEAK, _PRECISE, _PRECISE),
        "barth-example-3": (_WEAK, _WEAK, _PRECISE, _PRECISE, _PRECISE),
        "barth-example-4": (_WEAK, _WEAK, _WEAK, _WEAK, _PRECISE),
    }
    title = "Examples 1 to 4, generations of a local under recursion"
    note = "The programs are rebuilt from what the paper's text says of its figures."
    return _precision_table(
        "barth-scope", title, {**methods, "MAXCHAIN": "barth-maxchain-unshared"}, printed, [note]
    )


def barth_sharing() -> Table:
    """The effects of reference parameters, and the aliasing lemma."""
    methods = {"4 without sharing": "barth-4-unshared"}
    methods.update({f"{number} with": f"barth-{number}" for number in "1234"})
    printed: dict[str, Sequence[str | None]] = {
        f"barth-sharing-{number}": (_UNSAFE, *[_PRECISE] * 4) for number in "123"
    }
    printed["barth-sharing-4"] = (None, *[_PRECISE] * 4)
    return _precision_table("barth-sharing", "Reference parameters", methods, printed, [])


def barth_preserves() -> Table:
    """MOD and PRE of a sequence, of a choice, and of two choices that depend on each other."""
    effects = side_effects(figure("barth-preserves.pas"), "barth-4")
    printed = {
        "sequence": ("x y", "u v"),
        "choice": ("x y", "u v x y"),
        "correlated": ("x y", "u v x y"),
    }
    rows: list[list[Entry]] = []
    for name, expected in printed.items():
        sets = effects[name].mod, effects[name].pre
        found = (" ".join(at.name for at in of if at.type == "integer") for of in sets)
        rows.append([name, *map(TableCell, found, expected)])
    note = "The procedures are those of barth-preserves.pas. Its files are left out of the sets."
    return Table(
        "barth-preserves", "How MOD and PRE combine", ["procedure", "MOD", "PRE"], rows, [note]
    )


def cin7_formulas() -> Table:
    """The formulas and algorithms on the examples of sections 2.1 and 2.2."""
    methods = {f"({number})": f"cin7-{number}" for number in "12345"}
    methods.update({f"Alg. {number}": f"cin7-algorithm-{number}" for number in "23"})
    printed = {
        "barth-example-1": (_WEAK, *[_PRECISE] * 6),
        "barth-example-3": (_WEAK, _PRECISE, _PRECISE, _PRECISE, _WEAK, _WEAK, _PRECISE),
        "barth-example-4": (*[_WEAK] * 6, _PRECISE),
        "cin7-parameter": (None, _UNSAFE, *[_PRECISE] * 5),
        "cin7-own-local": (None, None, _WEAK, _PRECISE, _PRECISE, _PRECISE, _PRECISE),
    }
    title = "Sections 2.1 to 4.4, scope and procedure parameters"
    note = "The second and the last program are ours, for claims that the note makes in words."
    return _precision_table("cin7-formulas", title, methods, printed, [note])


def cin7_assumptions() -> Table:
    """What the simplifying assumptions of section 2.2 gain, and what they cost."""
    methods = {"Alg. 3": "cin7-algorithm-3", "simplified": "cin7-algorithm-3-simplified"}
    printed = {
        "cin7-var": (_WEAK, _PRECISE),
        "cin7-passed": (_WEAK, _PRECISE),
        "barth-sharing-2": (_PRECISE, _UNSAFE),
    }
    note = "The last program has an alias, which the note's own dialect of Pascal forbids."
    title = "Section 2.2, the assumptions about parameters"
    return _precision_table("cin7-assumptions", title, methods, printed, [note])


TABLES: Mapping[str, Callable[[], Table]] = {
    "barth-scope": barth_scope,
    "barth-sharing": barth_sharing,
    "barth-preserves": barth_preserves,
    "cin7-formulas": cin7_formulas,
    "cin7-assumptions": cin7_assumptions,
}
