"""What a caller learns from the summaries of its callees."""

from collections.abc import Iterable

from aliasflow.cfg import Variable
from aliasflow.claims import DE, PE, UE
from aliasflow.reach.body import Arc
from aliasflow.reach.planning import Planner, Question, questions
from aliasflow.reach.rows import ANYWHERE, Effect, RowSummary, Verdict


class Callees:
    """The solved rows, as one caller may see them. It is stale once they change."""

    def __init__(self, planner: Planner, caller: str) -> None:
        self.planner = planner
        self.caller = caller
        self._answers: dict[tuple[str, Variable, frozenset[Variable], str], Verdict] = {}

    def summaries(self, callee: str) -> tuple[RowSummary, RowSummary]:
        """A callee's summaries under ∅: of its formals, and of its outer variables."""
        planner = self.planner
        if not planner.assumes(self.caller, callee):
            return planner.store.unaliased[callee]
        # Allen's assumption: Def = Pre = Use = 1.
        footprint, exits = (
            planner.store.footprints[callee],
            planner.program.procedures[callee].exits,
        )
        own, outer = (
            RowSummary({ANYWHERE: Effect(rows)} | dict.fromkeys(exits, Effect(rows, rows)))
            for rows in (footprint.own.touched, footprint.outer.touched)
        )
        return own, outer

    def verdict(self, arc: Arc, variable: Variable, by: Iterable[Variable]) -> Verdict:
        """S2 to S4: a callee's effect on one of its caller's variables under I(`by`)."""
        assert arc.binding is not None
        asked = questions(arc.binding, self.planner.store.footprints[arc.callee], variable, by)
        answers = [(question, self._answer(arc, question)) for question in asked]
        return Verdict(
            used=UE(answer.used for question, answer in answers if question.own),
            defined=DE(answer.defined for question, answer in answers if question.own),
            killed=not PE(not answer.killed for question, answer in answers if question.whole),
            exact=all(answer.exact for _, answer in answers),
        )

    def _answer(self, arc: Arc, question: Question) -> Verdict:
        if self.planner.assumes(self.caller, arc.callee):
            return Verdict(used=True, defined=arc.exit != ANYWHERE)
        # The rows of one set of names all ask the same questions.
        key = arc.callee, question.name, question.by, arc.exit
        if key not in self._answers:
            self._answers[key] = self.planner.verdict(*key)
        return self._answers[key]
