"""Sets of variables as the book writes them."""

from collections.abc import Iterable

from aliasflow.cfg import Variable


def computed_set(variables: Iterable[Variable]) -> str:
    """`{a, b}`, or `∅`."""
    return _braced(variable.name for variable in variables)


def printed_set(letters: str) -> str:
    """The same for a value copied from the print: `ab` is {a, b}, `0` is ∅ and `-` is a blank."""
    return "" if letters == "-" else _braced(letters.strip("0"))


def _braced(names: Iterable[str]) -> str:
    members = sorted(set(names))
    return f"{{{', '.join(members)}}}" if members else "∅"
