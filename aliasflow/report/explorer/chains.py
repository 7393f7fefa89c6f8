"""The definitions that each use sees, under ∅ and under each aliasing that the page offers."""

from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from aliasflow.cfg import Exit, Variable, references_read
from aliasflow.cfg.limits import over_limit
from aliasflow.conditions import UNALIASED, Aliasing, Condition
from aliasflow.reach import Answer, Definition, Summary
from aliasflow.reach.queries.alias_query import alias_query
from aliasflow.report.explorer.statements import ON_RETURN, Fact, Numbering, Statements
from aliasflow.report.text import printable

# Chains can be quadratic in the size of a procedure.
MOST_LINKS = 3_000_000

_Seen = tuple[bool, tuple[int, ...]]
"""Whether an answer is exact, and the numbers of its definitions."""


class Differences(NamedTuple):
    """A condition, and the new answer of each use and summary that it changes, by number."""

    condition: str
    sees: tuple[tuple[int, int], ...]
    summaries: tuple[tuple[int, str], ...]


class Chains:
    """Equal sets are stored once, and an aliasing stores only what differs from ∅."""

    def __init__(self, statements: Statements) -> None:
        self._statements = statements
        self._flow = flow = statements.flow
        self._mod_ref = flow.analysis.engine.mod_refs[flow.procedure.name]
        self._links = 0
        # Calls that differ in their aliasing still agree on the condition of most variables.
        self._seen = cache(self._find_seen)
        self._summary = cache(lambda name, under: summary_code(flow.summary(name, under=under)))
        self._summarised = list(map(statements.scope.name_of, statements.tracked.summarised()))
        self.sets = Numbering[_Seen]()
        self.unaliased = [self._seen(use, UNALIASED) for use in statements.uses]
        """For each use, the number of the set that it sees."""

    def differences(self, aliasing: Aliasing) -> Differences:
        """The answers that change under an aliasing."""
        on = cache(partial(self._condition, aliasing))
        queries, engine = self._statements.tracked.queries, self._flow.analysis.engine
        queries.prepare(
            alias_query(engine, queries.scope, name, on(name)) for name in self._summarised
        )
        uses = enumerate(self._statements.uses)
        sees = ((at, self._seen(use, on(use[1]))) for at, use in uses if on(use[1]))
        summaries = (
            (at, code)
            for at, name in enumerate(self._summarised)
            if (code := self._summary(name, on(name))) != self._summary(name, UNALIASED)
        )
        return Differences(
            printable(aliasing.restricted(self._matters)),
            tuple((at, seen) for at, seen in sees if seen != self.unaliased[at]),
            tuple(summaries),
        )

    def _condition(self, aliasing: Aliasing, name: str) -> Condition:
        """A possible alias that is never touched would add only its own entry to each set."""
        whole, scope = aliasing.condition(name), self._statements.scope
        possible = frozenset(other for other in whole.may_aliased if self._matters(scope[other]))
        return Condition(whole.aliased, whole.interferes, possible)

    def _matters(self, variable: Variable) -> bool:
        return variable.owner == self._flow.procedure.name or self._mod_ref.touches(variable)

    def _find_seen(self, use: Fact, under: Condition) -> int:
        statements, scope = self._statements, self._statements.scope
        answers = list(self._answers(use, under))
        self._links += sum(map(len, answers))
        if self._links > MOST_LINKS:
            what = "links from uses to definitions in one procedure of a report"
            raise over_limit(what, MOST_LINKS, self._flow.procedure.position)
        numbers = {
            statements.definitions[
                statements.number_of[definition.block],
                scope.name_of(scope[definition.variable].whole),
            ]
            for answer in answers
            for definition in answer
        }
        return self.sets[all(answer.exact for answer in answers), tuple(sorted(numbers))]

    def _answers(self, use: Fact, under: Condition) -> Iterator[Answer[Definition]]:
        number, name = use
        if number == ON_RETURN:
            return (
                self._flow.reach(name, before=Exit(end), under=under) for end in self._flow.exits
            )
        queries, procedure = self._statements.tracked.queries, self._flow.procedure
        return (
            self._flow.reach(place, before=label, under=under)
            for label in self._statements.uses[use]
            for place in queries.places_in(
                queries.scope[name], [procedure.blocks[procedure.index[label]]], references_read
            )
        )


def summary_code(summary: Summary) -> str:
    """The initials of what holds, such as `"due"` for defined, used and exact."""
    truths = (summary.defined, summary.preserved, summary.used, summary.exact)
    return "".join(letter for letter, holds in zip("dpue", truths, strict=True) if holds)
