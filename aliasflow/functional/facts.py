"""The facts at one point, by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

from aliasflow.cfg import Expression, Operation, Scope, UnknownNameError, Variable


class Names:
    """How one procedure spells its facts, and which variables it follows."""

    def __init__(self, scope: Scope, followed: Iterable[Variable]) -> None:
        self._scope = scope
        self.followed = frozenset(followed)
        self.spelling: dict[Expression, str] = _Spellings(scope)

    def resolve(self, key: object) -> Any:
        """The fact that a name, an expression's text or a fact itself stands for."""
        if not isinstance(key, str):
            return key
        try:
            return self._scope[key]
        except UnknownNameError:
            # A misspelt variable must not pass for one of which nothing is known.
            if key.isidentifier():
                raise
        return key


class _Spellings(dict[Expression, str]):
    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    def __missing__(self, fact: Expression) -> str:
        if isinstance(fact, Operation):
            *left, right = (
                f"({self[at]})" if isinstance(at, Operation) else self[at] for at in fact.operands
            )
            sign = not left and not fact.operator.isalpha()
            text = ("" if sign else " ").join([*left, fact.operator, right])
        else:
            text = self._scope.name_of(fact) if isinstance(fact, Variable) else str(fact)
        self[fact] = text
        return text


class FactSet(Set[str]):
    """The variables or expressions of which something holds, as text. `in` takes objects too.

    For a variable that neither the procedure nor its callees name, `in` gives the safe answer.

    >>> from aliasflow import parse
    >>> from aliasflow.functional import solve
    >>> live = solve(parse("proc p(x, value n)\\n x = n\\nend"), "live")["p"].after("entry")
    >>> live, "x" in live
    ({n}, False)
    """

    __slots__ = ("_facts", "_names", "_otherwise")

    def __init__(self, facts: Mapping[Expression, Any], names: Names, otherwise: bool) -> None:
        self._facts = facts
        self._names = names
        self._otherwise = otherwise

    @classmethod
    def _from_iterable(cls, items: Iterable[Any]) -> frozenset[Any]:
        return frozenset(items)

    def __contains__(self, key: object) -> bool:
        fact = self._names.resolve(key)
        if isinstance(fact, str):
            return fact.replace(" ", "") in (text.replace(" ", "") for text in self)
        if isinstance(fact, Variable) and fact not in self._names.followed:
            return self._otherwise
        return fact in self._facts

    def __iter__(self) -> Iterator[str]:
        return map(self._names.spelling.__getitem__, self._facts)

    def __len__(self) -> int:
        return len(self._facts)

    def __repr__(self) -> str:
        return f"{{{', '.join(self)}}}"


class FactMap(Mapping[str, Any]):
    """The variables of which something is known, with their values. A key may be a `Variable`.

    >>> from aliasflow import parse
    >>> from aliasflow.functional import solve
    >>> known = solve(parse("proc p(x, y)\\n x = 6 * 7\\nend"), "constants")["p"].before("return")
    >>> known, known.get("y")
    ({x: 42}, None)
    """

    __slots__ = ("_facts", "_names")

    def __init__(self, facts: Mapping[Expression, Any], names: Names) -> None:
        self._facts = facts
        self._names = names

    def __getitem__(self, key: str | Variable) -> Any:
        return self._facts[self._names.resolve(key)]

    def __iter__(self) -> Iterator[str]:
        return map(self._names.spelling.__getitem__, self._facts)

    def __len__(self) -> int:
        return len(self._facts)

    def __repr__(self) -> str:
        pairs = zip(self, self._facts.values(), strict=True)
        return f"{{{', '.join(f'{name}: {value}' for name, value in pairs)}}}"
