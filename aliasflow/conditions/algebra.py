"""Lomet's conditions ∅, E, I and M, their conjunction, and G."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass

from aliasflow.cfg import Scope, Variable


@dataclass(frozen=True, slots=True, repr=False, eq=False)
class Condition:
    """What is assumed of the variable that a query is about. `Condition()` is ∅.

    >>> Aliased("P3", "P2") & MayAliased("G1")
    E({P2, P3}) ∧ M({G1})
    """

    aliased: frozenset[str] = frozenset()
    interferes: frozenset[str] = frozenset()
    may_aliased: frozenset[str] = frozenset()

    def __and__(self, other: Condition) -> Condition:
        if not isinstance(other, Condition):
            return NotImplemented
        return Condition(*map(frozenset.union, self._sets, other._sets))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Condition) and self._sets == other._sets

    def __hash__(self) -> int:
        return hash(self._sets)

    def __bool__(self) -> bool:
        return any(self._sets)

    def __repr__(self) -> str:
        return notation(zip("EIM", self._sets, strict=True))

    @property
    def _sets(self) -> tuple[frozenset[str], ...]:
        return self.aliased, self.interferes, self.may_aliased


class Aliased(Condition):
    """E(J), by S1: the variable and all of the names J are one variable.

    >>> Aliased("P2", "P3")
    E({P2, P3})
    """

    __slots__ = ()

    def __init__(self, *names: str) -> None:
        Condition.__init__(self, aliased=frozenset(names))


class Interferes(Condition):
    """I(J), by L4: killing any of the names J kills the variable, but their definitions are theirs.

    >>> Interferes("P1")
    I({P1})
    """

    __slots__ = ()

    def __init__(self, *names: str) -> None:
        Condition.__init__(self, interferes=frozenset(names))


class MayAliased(Condition):
    """M(J), by L3: the answer holds whichever of the names J the variable is, or none.

    >>> MayAliased("P1", "P2")
    M({P1, P2})
    """

    __slots__ = ()

    def __init__(self, *names: str) -> None:
        Condition.__init__(self, may_aliased=frozenset(names))


UNALIASED = Condition()


def G(scope: Scope, condition: Condition) -> Condition:
    """G(C, P): the condition without the names that are not global to the scope's procedure.

    >>> from aliasflow import parse
    >>> program = parse("global a, d\\nproc C(b)\\n  local c\\nend")
    >>> G(program.scope(program["C"]), Aliased("a", "b", "c", "d"))
    E({a, d})
    """

    hosts = {host.name for host in scope.chain[1:]}

    def is_kept(name: str) -> bool:
        return (variable := scope.get(name)) is not None and is_global(variable, hosts)

    return Condition(*(frozenset(filter(is_kept, names)) for names in condition._sets))


def is_global(variable: Variable, hosts: Container[str]) -> bool:
    """G for one variable. A procedure's own never are, so a recursive call's locals are new."""
    return variable.owner is None or variable.owner in hosts


def notation(terms: Iterable[tuple[str, Iterable[str]]]) -> str:
    """A conjunction of lettered sets of names, as the paper writes it."""
    written = [f"{letter}({{{', '.join(sorted(names))}}})" for letter, names in terms if names]
    return " ∧ ".join(written) or "∅"
