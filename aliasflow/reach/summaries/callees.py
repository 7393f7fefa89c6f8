"""What a caller learns from the summaries of its callees."""

from collections.abc import Iterable

from aliasflow.cfg import Variable
from aliasflow.claims import DE, PE, UE
from aliasflow.dataflow.effects import Effect
from aliasflow.dataflow.flow_graph import ANYWHERE, Arc
from aliasflow.reach.summaries.demand import Demand, Question, questions
from aliasflow.reach.summaries.rows import RowSummary, Verdict


class CalleeSummaries:
    """The solved rows, as one caller may see them. It is stale once they change."""

    def __init__(self, demand: Demand, caller: str) -> None:
        self.demand = demand
        self.caller = caller
        self._answers: dict[tuple[str, Variable, frozenset[Variable], str], Verdict] = {}

    def summaries(self, callee: str) -> tuple[RowSummary, RowSummary]:
        """A callee's summaries under ∅: of its formals, and of its outer variables."""
        demand = self.demand
        if not demand.assumes(self.caller, callee):
            return demand.store.unaliased[callee]
        # Allen's assumption: Def = Pre = Use = 1.
        mod_ref, exits = (
            demand.store.mod_refs[callee],
            demand.program.procedures[callee].exits,
        )
        own, outer = (
            RowSummary({ANYWHERE: Effect(rows)} | dict.fromkeys(exits, Effect(rows, rows)))
            for rows in (mod_ref.touched.own, mod_ref.touched.outer)
        )
        return own, outer

    def verdict(self, arc: Arc, variable: Variable, by: Iterable[Variable]) -> Verdict:
        """S2 to S4: a callee's effect on one of its caller's variables under I(`by`)."""
        assert arc.binding is not None
        asked = questions(
            arc.binding,
            self.demand.store.mod_refs[arc.callee],
            variable,
            by,
            self.demand.passes_sequences(self.caller),
        )
        answers = [(question, self._answer(arc, question)) for question in asked]
        return Verdict(
            used=UE(answer.used for question, answer in answers if question.own),
            defined=DE(answer.defined for question, answer in answers if question.own),
            killed=not PE(not answer.killed for question, answer in answers if question.whole),
            exact=all(answer.exact for _, answer in answers),
        )

    def _answer(self, arc: Arc, question: Question) -> Verdict:
        if self.demand.assumes(self.caller, arc.callee):
            return Verdict(used=True, defined=arc.exit != ANYWHERE)
        # The rows of one set of names all ask the same questions.
        key = arc.callee, question.name, question.by, arc.exit
        if key not in self._answers:
            self._answers[key] = self.demand.verdict(*key)
        return self._answers[key]
