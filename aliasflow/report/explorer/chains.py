"""The definitions that each use sees, under ∅ and under each aliasing that the page offers."""

from collections.abc import Iterator
from functools import cache

from aliasflow.cfg import Exit
from aliasflow.cfg.limits import over_limit
from aliasflow.conditions import UNALIASED, Aliasing, Condition
from aliasflow.reach import Answer, Definition, Summary
from aliasflow.report.explorer.statements import ON_RETURN, Fact, Numbering, Statements
from aliasflow.report.queries import Json

# Chains can be quadratic in the size of a procedure.
MOST_LINKS = 3_000_000

_Seen = tuple[bool, tuple[int, ...]]
"""Whether an answer is exact, and the numbers of its definitions."""


class Chains:
    """Equal sets are stored once, and an aliasing stores only what differs from ∅."""

    def __init__(self, statements: Statements) -> None:
        self._statements = statements
        self._flow = statements.flow
        self._links = 0
        self.sets = Numbering[_Seen]()
        self.unaliased = [self._seen(use, UNALIASED) for use in statements.uses]
        """For each use, the number of the set that it sees."""
        self.summaries = self._flow.summaries()

    def differences(self, aliasing: Aliasing) -> Json:
        """The uses and the summaries whose answers change under an aliasing, and their answers."""
        condition_on = cache(aliasing.condition)
        seen = {}
        for number, use in enumerate(self._statements.uses):
            if condition := condition_on(use[1]):
                found = self._seen(use, condition)
                if found != self.unaliased[number]:
                    seen[str(number)] = found
        summaries = {
            str(number): summary_code(found)
            for number, (name, unaliased) in enumerate(self.summaries.items())
            if (condition := condition_on(name))
            and (found := self._flow.summary(name, under=condition)) != unaliased
        }
        return {"sees": seen, "summaries": summaries}

    def _seen(self, use: Fact, under: Condition) -> int:
        statements = self._statements
        answers = list(self._answers(use, under))
        self._links += sum(map(len, answers))
        if self._links > MOST_LINKS:
            what = "links from uses to definitions in one procedure of a report"
            raise over_limit(what, MOST_LINKS, self._flow.procedure.position)
        numbers = {
            statements.definitions[statements.number_of[found.block], found.variable]
            for answer in answers
            for found in answer
        }
        return self.sets[all(answer.exact for answer in answers), tuple(sorted(numbers))]

    def _answers(self, use: Fact, under: Condition) -> Iterator[Answer[Definition]]:
        number, name = use
        places = map(Exit, self._flow.exits) if number == ON_RETURN else self._statements.uses[use]
        return (self._flow.reach(name, before=place, under=under) for place in places)


def summary_code(summary: Summary) -> str:
    """The initials of what holds, such as `"due"` for defined, used and exact."""
    truths = (summary.defined, summary.preserved, summary.used, summary.exact)
    return "".join(letter for letter, holds in zip("dpue", truths, strict=True) if holds)
