"""Runs the closed form on one of the book's programs, and keeps what each iteration found."""

from typing import Any

from aliasflow.cfg import Label, Procedure
from aliasflow.functional.analyses import ready_framework
from aliasflow.functional.closed_form import ClosedForm
from aliasflow.functional.network import Network
from aliasflow.functional.solution import transfers_for
from aliasflow.functional.transfer import SolvedView, points_of
from aliasflow.reach import analyze
from aliasflow.tables.model import figure


class Construction:
    """The book takes the procedures in the order of their text."""

    def __init__(self, file: str, analysis: str) -> None:
        self.program = program = figure(file)
        framework = ready_framework(analysis, program)
        network = Network(analyze(program), backward=framework.direction == "backward")
        self.closed = ClosedForm(network, transfers_for(network, framework))
        self.visits: dict[str, list[dict[Label, Any]]] = {name: [] for name in program.procedures}
        """For each visit to a procedure, Φ at each of its places."""
        self.closed.run(self._observe, order=list(program.procedures).index)

    def _observe(self, name: str) -> None:
        self.visits[name].append(by_place(self.program[name], self.closed.functions(name)))

    def values(self, name: str) -> dict[Label, Any]:
        """Φ(BI) at each place of a procedure."""
        return by_place(self.program[name], self.closed.values(name))


def by_place(procedure: Procedure, solved: list[SolvedView]) -> dict[Label, Any]:
    """The states before each block, by its label, and at `"entry"` and `"return"`."""
    before, _, ends = points_of(solved)
    return {procedure.blocks[index].label: state for index, state in before.items()} | {**ends}
