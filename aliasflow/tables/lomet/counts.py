"""How often PE and UE are equalities: "eight of nine" and "eleven of sixteen", by enumeration.

Every procedure of two names with one or two short paths is analysed. A combination of the names'
separate summaries counts as an equality if no such procedure makes the claim's bound too large.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations_with_replacement, permutations

from aliasflow.claims import PE, UE
from aliasflow.conditions import Aliased
from aliasflow.frontends import parse
from aliasflow.reach import Summary, analyze
from aliasflow.tables.model import Entry, Table, TableCell

_STATEMENTS = ("def i", "def j", "use i", "use j")


@cache
def _summaries() -> list[tuple[Summary, Summary, Summary]]:
    """For each small procedure, the summaries of i, of j, and of the two as one variable."""
    paths = [path for length in range(5) for path in permutations(_STATEMENTS, length)]
    short = [path for path in paths if len(path) <= 2]
    shapes = [*((path, path) for path in paths), *combinations_with_replacement(short, 2)]
    text = "".join(_procedure(number, *shape) for number, shape in enumerate(shapes))
    return [
        (flow.summary("i"), flow.summary("j"), flow.summary("i", under=Aliased("j")))
        for flow in analyze(parse(text))
    ]


def _procedure(number: int, first: tuple[str, ...], second: tuple[str, ...]) -> str:
    lines = ["skip -> a, b", "a: skip", *first, "skip -> return", "b: skip", *second]
    return "\n".join([f"proc p{number}(i, j)", *lines, "end\n"])


def _rows(
    field: Callable[[Summary], bool], claim: Callable[[list[bool]], bool], printed: tuple[str, str]
) -> Iterator[list[Entry]]:
    equal: dict[tuple[bool, bool, bool, bool], bool] = {}
    for i, j, both in _summaries():
        combination = i.defined, field(i), j.defined, field(j)
        holds = claim([field(i), field(j)]) == field(both)
        equal[combination] = equal.get(combination, True) and holds
    for combination in sorted(equal):
        yield [*(str(int(bit)) for bit in combination), "=" if equal[combination] else "≤"]
    yield ["", "", "", "combinations", TableCell(str(len(equal)), printed[0])]
    yield ["", "", "", "equalities", TableCell(str(sum(equal.values())), printed[1])]


def claim_pe() -> Table:
    """PE over the combinations of Def and Pre by which control can pass."""
    rows = list(_rows(lambda summary: summary.preserved, PE, ("9", "8")))
    headers = ["Def(i)", "Pre(i)", "Def(j)", "Pre(j)", "PE"]
    return Table("lomet-pe", "where claim PE is an equality", headers, rows)


def claim_ue() -> Table:
    """UE over the combinations of Def and Use."""
    rows = list(_rows(lambda summary: summary.used, UE, ("16", "11")))
    headers = ["Def(i)", "Use(i)", "Def(j)", "Use(j)", "UE"]
    return Table("lomet-ue", "where claim UE is an equality", headers, rows)
