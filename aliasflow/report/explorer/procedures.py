"""All that the page knows of one procedure. `assets/model.js` says what each field means."""

from collections.abc import Iterable, Sequence
from functools import cache

from aliasflow.cfg import InputError, Notice, Position, Role
from aliasflow.checks import safe_aliases
from aliasflow.reach import ProcedureFlow, Tailored
from aliasflow.report.explorer.chains import Chains, Differences, summary_code
from aliasflow.report.explorer.files import Files
from aliasflow.report.explorer.mentions import Mention, Stretch, lines_shown, mentions_in
from aliasflow.report.explorer.statements import Fact, Numbering, Statements
from aliasflow.report.queries import Json, role_of
from aliasflow.report.text import printable


class ProcedurePage:
    """Gathers one procedure's answers. `warnings` says what had to be left out."""

    def __init__(self, flow: ProcedureFlow, files: Files) -> None:
        self._flow = flow
        self._files = files
        self._statements = Statements(flow)
        self._variables = Numbering[str]()
        self.warnings: list[Notice] = []

    def json(self, stretches: Sequence[Stretch], calls: Sequence[Tailored]) -> Json:
        """The procedure, given where its text is and the calls of it."""
        procedure, statements = self._flow.procedure, self._statements
        formals = [formal for formal in procedure.formals if formal.role is not Role.RESULT]
        fields: Json = {
            "name": printable(procedure.name),
            "formals": [printable(formal.name) for formal in formals],
            "place": self._files.place(procedure.position),
            "notice": statements.tracked.notice,
            "returns": bool(self._flow.exits),
            "statements": [self._statement(number) for number in range(len(statements.all))],
            "stretches": [self._stretch(stretch) for stretch in stretches],
            "matrix": self._matrix(),
            **self._answers(calls),
            "definitions": self._facts(statements.definitions),
        }
        roles = (role_of(self._flow, statements.scope[name]) for name in self._variables)
        variables = zip(map(printable, self._variables), roles, strict=True)
        return {**fields, "variables": list(variables)}

    def _statement(self, number: int) -> list[object]:
        position, blocks = self._statements.all[number]
        reachable = not blocks or any(self._flow.is_reachable(block.label) for block in blocks)
        callees = map(printable, self._statements.callees(number))
        return [*self._files.place(position), int(reachable), *callees]

    def _stretch(self, stretch: Stretch) -> Json:
        file = stretch.file
        words = self._files.scanned(file, self._flow.procedure.language.name).words
        mentions = mentions_in(stretch, words, self._statements)
        lines = lines_shown(stretch, words, mentions)
        return {
            "place": self._files.place(Position(file, lines[0])),
            "last": lines[-1],
            "mentions": [self._mention(file, mention) for mention in mentions],
        }

    def _mention(self, file: str, mention: Mention) -> list[int]:
        word, statement, name, uses, defines = mention
        span = self._files.span(file, word.line, word.start, word.end)
        return [*span, statement, -1 if name is None else self._variables[name], uses + 2 * defines]

    def _facts(self, facts: Iterable[Fact]) -> list[list[int]]:
        return [[statement, self._variables[name]] for statement, name in facts]

    def _answers(self, calls: Sequence[Tailored]) -> Json:
        numbers = Numbering[Differences]()
        try:
            chains = Chains(self._statements)
            number_of = cache(lambda aliasing: numbers[chains.differences(aliasing)])
            choices = [number_of(call.aliasing) for call in calls]
            worst_case = number_of(self._statements.tracked.worst_case())
        except InputError as error:
            self.warnings.append(Notice(f"{error.message}; it has no marks", error.position))
            return {"omitted": printable(error.message), "summaries": self._summaries()}
        return {
            "uses": self._facts(self._statements.uses),
            "sets": [[int(exact), *members] for exact, members in chains.sets],
            "sees": chains.unaliased,
            "summaries": self._summaries(),
            "aliasings": [
                {"condition": condition, "sees": dict(sees), "summaries": dict(summaries)}
                for condition, sees, summaries in numbers
            ],
            "worstCase": worst_case,
            "calls": [
                [printable(at.caller.procedure.name), *self._files.place(at.call.position), number]
                for at, number in zip(calls, choices, strict=True)
            ],
        }

    def _summaries(self) -> list[list[object]]:
        names = map(self._statements.scope.name_of, self._statements.tracked.summarised())
        return [[self._variables[name], summary_code(self._flow.summary(name))] for name in names]

    def _matrix(self) -> Json:
        matrix = safe_aliases(self._flow, outer=self._statements.tracked.outer)
        reasons = Numbering[str]()
        place = {name: index for index, name in enumerate(matrix.names)}
        pairs = [
            [place[at.first], place[at.second], int(at.safe) + 2 * at.assumed, reasons[at.reason]]
            for at in matrix.pairs
        ]
        formals = (formal.name for formal in self._flow.procedure.formals)
        return {
            "names": list(map(printable, matrix.names)),
            "columns": [place[name] for name in formals if name in place],
            "pairs": pairs,
            "reasons": list(map(printable, reasons)),
            "assumed": list(map(printable, matrix.assumed)),
        }
