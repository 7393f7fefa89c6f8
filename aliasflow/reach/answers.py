"""What queries return."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Set
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from aliasflow.cfg import NOWHERE, Label, Position
from aliasflow.display import Displayed

_Member = TypeVar("_Member", bound=Hashable)


@dataclass(frozen=True, slots=True, repr=False)
class Definition:
    """The paper's d(variable, block). The hypothetical ones have the block `"entry"`.

    >>> Definition("P1", "6")
    d(P1, 6)
    """

    variable: str
    block: Label
    position: Position = field(default=NOWHERE, compare=False)

    def __repr__(self) -> str:
        return f"d({self.variable}, {self.block})"


@dataclass(frozen=True, slots=True, repr=False)
class Use:
    """The paper's u(variable, block).

    >>> Use("P1", "6")
    u(P1, 6)
    """

    variable: str
    block: Label
    position: Position = field(default=NOWHERE, compare=False)

    def __repr__(self) -> str:
        return f"u({self.variable}, {self.block})"


class Answer(Displayed, Set[_Member], Generic[_Member]):
    """An immutable set with a stable order. It is `exact` if no approximation went into it.

    >>> answer = Answer([Definition("x", "entry"), Definition("x", "top")], exact=True)
    >>> answer, Definition("x", "top") in answer
    ({d(x, entry), d(x, top)}, True)
    """

    __slots__ = ("_exact", "_members")

    def __init__(self, members: Iterable[_Member] = (), *, exact: bool = False) -> None:
        self._members = dict.fromkeys(members)
        self._exact = exact

    @property
    def exact(self) -> bool:
        """False if the set may hold more than the program's paths give. It never holds less."""
        return self._exact

    def __contains__(self, member: object) -> bool:
        return member in self._members

    def __iter__(self) -> Iterator[_Member]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __hash__(self) -> int:
        return hash(frozenset(self._members))

    def __repr__(self) -> str:
        return "{" + ", ".join(map(repr, self._members)) + "}" if self._members else "∅"

    @classmethod
    def _from_iterable(cls, members: Iterable[Any]) -> Answer[Any]:
        return cls(members)


@dataclass(frozen=True, slots=True)
class Summary(Displayed):
    """Def, Pre and Use of one variable. If neither of the first two holds, control does not pass.

    >>> Summary(defined=True, preserved=False, used=False, exact=True).preserved
    False
    """

    defined: bool
    """Some path may change it."""
    preserved: bool
    """Some path may leave it as it was."""
    used: bool
    """Some path may read the value that it had before."""
    exact: bool


class SummaryByName(dict[str, Summary]):
    """By the names of variables. A place, such as `r.x`, is worked out when it is looked up."""

    def __init__(
        self, listed: Iterable[tuple[str, Summary]], of_place: Callable[[str], Summary | None]
    ) -> None:
        super().__init__(listed)
        self._of_place = of_place

    def __missing__(self, name: str) -> Summary:
        if (summary := self._of_place(name)) is None:
            raise KeyError(name)
        return summary


class Changed(Answer[str]):
    """Names of variables. `in` is true of a place too, if its variable is here."""

    __slots__ = ("whole_of",)
    whole_of: Callable[[str], str | None]

    def __contains__(self, name: object) -> bool:
        return name in self._members or (
            isinstance(name, str) and self.whole_of(name) in self._members
        )

    @classmethod
    def _from_iterable(cls, members: Iterable[Any]) -> Answer[Any]:
        return Answer(members)
