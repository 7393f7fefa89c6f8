"""The facts at one point, by name."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from typing import Any

from aliasflow.cfg import Expression, Operation, Scope, UnknownNameError, Variable

_OPERATOR = re.compile(r"[-+*/%<>=( ]")


class Names(dict[Expression, str]):
    """The text of each fact in one procedure, made when it is first needed."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    def __missing__(self, fact: Expression) -> str:
        if isinstance(fact, Operation) and fact.own is not None:
            name, operands = str(fact.name), list(map(self.__getitem__, fact.operands))
            is_infix = len(operands) == 2 and not re.search(r"\w", name)
            plain = not any(isinstance(operand, Operation) for operand in fact.operands)
            listed = ", ".join(operands)
            text = f" {name} ".join(operands) if is_infix and plain else f"{name}({listed})"
        elif isinstance(fact, Operation):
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

    One whose value is `bottom` is left out, but `value_of` answers for every variable.

    >>> from aliasflow import parse
    >>> from aliasflow.functional import solve
    >>> known = solve(parse("proc p(x, y)\\n x = 6 * 7\\nend"), "constants")["p"].before("return")
    >>> known, known.value_of("y")
    ({x: 42}, None)
    """

    __slots__ = ("_bottom", "_facts", "_names")

    def __init__(self, facts: Mapping[Expression, Any], names: Names, bottom: Any = None) -> None:
        self._facts = facts
        self._names = names
        self._bottom = bottom

    def __getitem__(self, key: str | Variable) -> Any:
        variable = self._names.resolve(key)
        if variable not in self._facts:
            name = self._names[variable] if isinstance(variable, Variable) else variable
            message = f"nothing is known of {name} here; value_of gives the lattice's bottom for it"
            raise UnknownNameError(message)
        return self._facts[variable]

    def __contains__(self, key: object) -> bool:
        return self.get(key, self) is not self

    def get(self, key: Any, default: Any = None) -> Any:
        """A variable's value, or else the `default`."""
        try:
            return self._facts.get(self._names.resolve(key), default)
        except UnknownNameError:
            return default

    def value_of(self, variable: str | Variable) -> Any:
        """A variable's value, even if that is `bottom`. A misspelt name is an error."""
        return self._facts.get(self._names.resolve(variable), self._bottom)

    def __iter__(self) -> Iterator[str]:
        return map(self._names.__getitem__, self._facts)

    def __len__(self) -> int:
        return len(self._facts)

    def __repr__(self) -> str:
        pairs = zip(self, self._facts.values(), strict=True)
        return f"{{{', '.join(f'{name}: {value}' for name, value in pairs)}}}"
