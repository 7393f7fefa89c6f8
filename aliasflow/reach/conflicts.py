"""The one verdict on making two names of a procedure one variable.

A pair is unsafe when, under E, a definition made through one name reaches a use of the other, or
reaches an exit while the other is an output too. A stop is an exit, and INTENT(OUT) is a
definition on entry. `between` decides that from MOD/REF and the order of accesses, for all pairs
at once. `witnessed` asks REACH for the definition itself.
"""

from __future__ import annotations

from collections.abc import Callable, Container
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from aliasflow.cfg import Variable
from aliasflow.dataflow.access_search import AccessSearch
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.mod_ref import Access
from aliasflow.dataflow.ordering import declared_inputs
from aliasflow.reach.summaries.engine import Engine
from aliasflow.reach.witnesses import NamePair, WitnessSearch


class Harm(IntEnum):
    """The ways in which a written name can meet another. The greatest is the one to report.

    >>> bool(Harm.NONE)
    False
    """

    NONE = 0
    BOTH_WRITTEN = 1
    DISCARDED = 2
    WRITE_THEN_READ = 3


_REASONS = {
    Harm.NONE: "'{0}' is written, but no read of '{1}' follows",
    Harm.BOTH_WRITTEN: "both '{0}' and '{1}' are written",
    Harm.DISCARDED: "'{0}' is intent(out), and '{1}' is read",
    Harm.WRITE_THEN_READ: "a write of '{0}' can reach a read of '{1}'",
}


class Conflict(NamedTuple):
    """A pair of which the first name is written, and the harm that it does.

    >>> from aliasflow import analyze, parse
    >>> analysis = analyze(parse("proc p(a, b)\\n def b\\n use a\\nend"))
    >>> analysis.conflicts(assumed=True).between("p", *analysis.program["p"].formals).names
    (<reference p::b>, <reference p::a>)
    """

    harm: Harm
    pair: NamePair

    @property
    def names(self) -> tuple[Variable, Variable]:
        """The written name, then the other."""
        return self.pair.written, self.pair.other


class _PairFields(NamedTuple):
    first: str
    second: str
    safe: bool
    """However the two overlap."""
    reason: str
    assumed: bool = False
    """It is unsafe only by what is assumed: of code with no source, say, or of pointers."""


class AliasPair(_PairFields):
    """Whether two names may safely be one variable, and why.

    >>> pair = AliasPair("a", "b", True, "neither is written")
    >>> pair.safe, pair.in_place, pair.in_place_if
    (True, True, [])
    """

    find_conditions: Callable[[], tuple[str, ...] | None] | None = None

    @property
    def in_place(self) -> bool:
        """Whether it is safe when both begin at the same address, whatever the other arguments."""
        return self._conditions == ()

    @property
    def in_place_if(self) -> list[str]:
        """If it is not, conditions that together make it so. Empty if none is known."""
        return list(self._conditions or ())

    @cached_property
    def _conditions(self) -> tuple[str, ...] | None:
        return () if self.safe else self.find_conditions() if self.find_conditions else None


class Conflicts:
    """Judges pairs of names: by all that is `assumed`, or else by what the source shows.

    >>> from aliasflow import analyze, parse
    >>> analysis = analyze(parse("proc p(a, b)\\n def a\\n def b\\nend"))
    >>> conflicts = analysis.conflicts(assumed=False)
    >>> conflicts.reason(conflicts.between("p", *analysis.program["p"].formals))
    "both 'a' and 'b' are written"
    """

    def __init__(self, engine: Engine, *, assumed: bool) -> None:
        self._program = engine.program
        self.search = AccessSearch(engine, assumed=assumed)
        self.witnesses = WitnessSearch(engine, self.search)

    def between(
        self, name: str, first: Variable, second: Variable, unwritten: Container[Variable] = ()
    ) -> Conflict | None:
        """The worst that comes of aliasing two names, on any path. None if neither is written."""
        mod_ref = self.search.mod_refs[name]
        return self._worst(
            NamePair(CallContext(name), first, second),
            lambda access, variable: (
                variable in mod_ref.of(access)
                and not (access is Access.WRITE and variable in unwritten)
            ),
            lambda pair: pair.written not in unwritten and self._is_ordered(pair),
        )

    def witnessed(
        self,
        context: CallContext,
        first: Variable,
        second: Variable,
        ignoring: Container[tuple[Variable, Access]] = (),
    ) -> Conflict | None:
        """The same, on the paths that a call's constants allow, and `ignoring` some accesses."""

        def does(access: Access, variable: Variable) -> bool:
            counts = (variable, access) not in ignoring
            return counts and bool(self.search.first(context, variable, access))

        def reaches(pair: NamePair) -> bool:
            accesses = (pair.written, Access.WRITE), (pair.other, Access.READ)
            counts = not any(access in ignoring for access in accesses)
            return counts and self._is_ordered(pair) and self.witnesses.find(pair) is not None

        return self._worst(NamePair(context, first, second), does, reaches)

    def reason(self, conflict: Conflict) -> str:
        """A conflict in words."""
        scope = self._program.scope(self._program.procedures[conflict.pair.context.name])
        return _REASONS[conflict.harm].format(*map(scope.name_of, conflict.names))

    def _is_ordered(self, pair: NamePair) -> bool:
        return self.witnesses.ordering.reaches(pair.context.name, pair.written, pair.other)

    def _worst(
        self,
        names: NamePair,
        does: Callable[[Access, Variable], bool],
        reaches: Callable[[NamePair], bool],
    ) -> Conflict | None:
        context, first, second = names
        conflicts, inputs = [], declared_inputs(self._program.procedures[context.name])
        for one, other in ((first, second), (second, first)):
            pair, written = NamePair(context, one, other), does(Access.WRITE, one)
            if pair.is_discarded and (other in inputs or does(Access.READ, other)):
                conflicts.append(Conflict(Harm.DISCARDED, pair))
            # Under E, the last definition of either is the one that reaches the exit.
            elif written and does(Access.WRITE, other):
                conflicts.append(Conflict(Harm.BOTH_WRITTEN, pair))
            elif reaches(pair):
                conflicts.append(Conflict(Harm.WRITE_THEN_READ, pair))
            elif written:
                conflicts.append(Conflict(Harm.NONE, pair))
        return max(conflicts, key=lambda conflict: conflict.harm, default=None)
