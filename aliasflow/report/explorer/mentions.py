"""Ties the words of the source to a procedure's statements and variables."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from aliasflow.cfg import Call, Position, Procedure, Program, Variable
from aliasflow.frontends.flow.spelling import parts_of
from aliasflow.report.explorer.statements import ON_ENTRY, Statements
from aliasflow.report.explorer.words import Word

_Point = tuple[int, int]
"""A line, and an index into it."""
_END_OF_FILE = (2**62, 0)
_WORDS_BEFORE, _LINES_AFTER = 4, 16


class Stretch(NamedTuple):
    """A part of a file, from one thing of a procedure's up to the next of another procedure's."""

    file: str
    start: _Point
    last: _Point
    """Where the procedure's last statement or declaration in it starts."""
    end: _Point


class Mention(NamedTuple):
    """A word that is a variable of a statement, or with no `variable`, its callee."""

    word: Word
    statement: int
    variable: str | None
    uses: bool = False
    defines: bool = False


def stretches(program: Program) -> dict[str, list[Stretch]]:
    """Where each procedure is. One that encloses others, or includes a file, is in pieces."""
    owners: dict[str, dict[_Point, list[str]]] = {}
    for procedure in program:
        for position in _positions(procedure):
            found = owners.setdefault(position.file, {}).setdefault(_point(position), [])
            found += [procedure.name] * (procedure.name not in found[-1:])
    pieces: dict[str, list[Stretch]] = {name: [] for name in program.procedures}
    for file, at_point in owners.items():
        points = sorted(at_point)
        for point, following in zip(points, [*points[1:], _END_OF_FILE], strict=True):
            for own in map(pieces.__getitem__, at_point[point]):
                continues = own and (own[-1].file, own[-1].end) == (file, point)
                own.append(Stretch(file, own.pop().start if continues else point, point, following))
    return pieces


def _positions(procedure: Procedure) -> list[Position]:
    positions = [procedure.position, *(variable.position for variable in procedure.variables)]
    positions += (block.position for block in procedure.blocks)
    return [position for position in positions if position.line]


def _point(position: Position) -> _Point:
    return position.line, max(position.column - 1, 0)


def lines_shown(stretch: Stretch, words: Sequence[Word], mentions: Sequence[Mention]) -> range:
    """The lines to show for a stretch, with the `begin` before it and the `end` after it."""
    first = stretch.start[0]
    before = bisect_left(words, stretch.start)
    for word in words[max(before - _WORDS_BEFORE, 0) : before][::-1]:
        if word.text.lower() not in ("begin", "repeat", "while", "with", "for"):
            break
        first = word.line
    last = max([stretch.last[0], *(mention.word.line for mention in mentions)])
    after = bisect_left(words, (min(last + _LINES_AFTER, stretch.end[0]), 0))
    return range(first, max(last, words[after - 1].line if after else 0) + 1)


def mentions_in(stretch: Stretch, words: Sequence[Word], statements: Statements) -> list[Mention]:
    """The mentions in one stretch of a procedure, given all the words of its file."""
    by_statement: dict[tuple[int, str | None], list[Word]] = {}
    for word, number, name in _tied(stretch, words, statements):
        by_statement.setdefault((number, name), []).append(word)
    mentions = []
    for (number, name), found in by_statement.items():
        uses = (number, name) in statements.uses
        defines = (number, name) in statements.definitions
        # In `x = x + 1` each word has one role. In a call or the head of a loop, one has both.
        apart = defines and len({word.assigned for word in found}) == 2
        for word in found:
            roles = (not word.assigned and uses, word.assigned) if apart else (uses, defines)
            if defines or not word.assigned or len(found) == 1:
                mentions.append(Mention(word, number, name, *roles))
    return sorted(mentions, key=lambda mention: mention.word)


def _tied(
    stretch: Stretch, words: Sequence[Word], statements: Statements
) -> Iterator[tuple[Word, int, str | None]]:
    starts = sorted(
        (_point(statement.position), number)
        for number, statement in enumerate(statements.all)
        if statement.blocks and statement.position.file == stretch.file
        if stretch.start <= _point(statement.position) < stretch.end
    )[::-1]
    # A function call is a statement of its own, within the text of the one that needs its value.
    unfinished, sentence = [_Spellings(statements, ON_ENTRY)], None
    for word in words[bisect_left(words, stretch.start) : bisect_left(words, stretch.end)]:
        while starts and starts[-1][0] < (word.line, word.end):
            names = _Spellings(statements, starts.pop()[1])
            within = names.only_calls and word.sentence == sentence
            unfinished = [*unfinished[-_Spellings.DEEPEST :], names] if within else [names]
            sentence = word.sentence
        for names in reversed(unfinished):
            if (name := names.variable(word)) or names.is_callee(word):
                yield word, names.number, name
                break


class _Spellings:
    """What the words of one statement can mean."""

    DEEPEST = 16

    def __init__(self, statements: Statements, number: int) -> None:
        self.number = number
        blocks = statements.all[number].blocks
        self.only_calls = all(isinstance(block, Call) for block in blocks)
        self._scope = statements.scope
        self._ignores_case = statements.flow.procedure.language.ignores_case
        self._variables = statements.named_in(number)
        synonyms = statements.flow.procedure.synonyms if number == ON_ENTRY else ()
        self._synonyms = {variable for _, variable in synonyms}
        self._callees = {name.rpartition("::")[2] for name in statements.callees(number)}

    def variable(self, word: Word) -> str | None:
        variable = self._scope.get(self._spelling(word))
        if variable is None or (self.number == ON_ENTRY and not self._declares(word, variable)):
            return None
        return self._variables.get(variable)

    def _declares(self, word: Word, variable: Variable) -> bool:
        """Among declarations, a field of a record may well be spelt as some outer variable is."""
        procedure = self._scope.chain[0]
        is_own = variable.owner == procedure.name or variable in self._synonyms
        return is_own or _point(variable.position) == (word.line, word.start)

    def is_callee(self, word: Word) -> bool:
        return self._spelling(word).rpartition("::")[2] in self._callees

    def _spelling(self, word: Word) -> str:
        try:
            name = "::".join(parts_of(word.text))
        except ValueError:
            name = word.text
        return name.lower() if self._ignores_case else name
