"""Places in source text, and the one way to say what is wrong at one."""

from collections.abc import Iterable
from typing import NamedTuple


class Position(NamedTuple):
    """A place in a file. Lines and columns count from 1; 0 means unknown.

    >>> print(Position("dscal.f", 78, 7))
    dscal.f:78:7
    """

    file: str = ""
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part)


NOWHERE = Position()


class Notice(NamedTuple):
    """A warning: something was not understood or not solved, and is treated conservatively.

    >>> print(Notice("module m is missing", Position("a.f90", 2, 3)))
    a.f90:2:3: module m is missing
    """

    message: str
    position: Position = NOWHERE

    def __str__(self) -> str:
        return f"{self.position}: {self.message}" if any(self.position) else self.message


class InputError(ValueError):
    """Bad input: a file, a graph or a query. It has a `message` and a `position`.

    >>> print(InputError("no label 9", Position("p.flow", 3, 12)))
    p.flow:3:12: no label 9
    """

    def __init__(self, message: str, position: Position = NOWHERE) -> None:
        super().__init__(message, position)
        self.message = message
        self.position = position

    def __str__(self) -> str:
        return str(Notice(self.message, self.position))


class UnknownNameError(InputError, KeyError):
    """A name that names nothing. The message offers the nearest match.

    >>> print(unknown_name("procedure", "dscl", ["dscal", "daxpy"]))
    no procedure 'dscl'; did you mean 'dscal'?
    """


def unknown_name(
    kind: str,
    name: object,
    known: Iterable[object],
    position: Position = NOWHERE,
    *,
    within: str = "",
) -> UnknownNameError:
    """The error for a `name` that is not among the `known` names of its `kind`.

    >>> print(unknown_name("rule", "dead-stores", ["dead-store"]))
    no rule 'dead-stores'; did you mean 'dead-store'?
    """
    from difflib import get_close_matches

    spellings = {str(candidate).lower(): str(candidate) for candidate in known}
    nearest = get_close_matches(str(name).lower(), spellings, n=1, cutoff=0.5)
    message = f"no {kind} {name!r}" + (f" in {within}" if within else "")
    if nearest:
        message += f"; did you mean {spellings[nearest[0]]!r}?"
    return UnknownNameError(message, position)
