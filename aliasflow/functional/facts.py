"""The facts at one point, by name."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from typing import Any

from aliasflow.cfg import Expression, Operation, Scope, Variable

_OPERATOR = re.compile(r"[-+*/%<>= ]")


class Names(dict[Expression, str]):
    """The text of each fact in one procedure, made when it is first needed."""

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

    def resolve(self, key: object) -> Any:
        """The variable that a name means. Objects, and the text of operations, stay as they are."""
        if not isinstance(key, str):
            return key
        # A misspelt name is an error: it must not pass for a variable that is dead.
        return self._scope.get(key) or (key if _OPERATOR.search(key) else self._scope[key])


class FactSet(Set[str]):
    """The variables or expressions of which something holds, as text. `in` takes objects too.

    For a variable that neither the procedure nor its callees name, `in` gives the safe answer.

    >>> from aliasflow import parse
    >>> from aliasflow.functional import solve
    >>> live = solve(parse("proc p(x, value n)\\n x = n\\nend"), "live")["p"].after("entry")
    >>> live, "x" in live
    ({n}, False)
    """

    __slots__ = ("_facts", "_follows", "_names")

    def __init__(
        self,
        facts: Mapping[Expression, Any],
        names: Names,
        follows: Callable[[Expression], bool] | None = None,
    ) -> None:
        """With `follows`, the set is of what may hold, and so has all that was not followed."""
        self._facts = facts
        self._names = names
        self._follows = follows

    @classmethod
    def _from_iterable(cls, items: Iterable[Any]) -> frozenset[Any]:
        return frozenset(items)

    def __contains__(self, key: object) -> bool:
        fact = self._names.resolve(key)
        if isinstance(fact, str):
            return fact.replace(" ", "") in (text.replace(" ", "") for text in self)
        return fact in self._facts or (self._follows is not None and not self._follows(fact))

    def __iter__(self) -> Iterator[str]:
        return map(self._names.__getitem__, self._facts)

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
        return map(self._names.__getitem__, self._facts)

    def __len__(self) -> int:
        return len(self._facts)

    def __repr__(self) -> str:
        pairs = zip(self, self._facts.values(), strict=True)
        return f"{{{', '.join(f'{name}: {value}' for name, value in pairs)}}}"
