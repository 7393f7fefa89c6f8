"""A statement that is not understood is a call of unknown code, given every name in it."""

from collections.abc import Sequence

from aliasflow.cfg import Expression
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.lowering.calls import procedure_value
from aliasflow.frontends.fortran.names.symbols import (
    ANYTHING,
    NOTHING,
    External,
    Indirect,
    Namelist,
    Routine,
    ScopingUnit,
    Value,
)
from aliasflow.frontends.fortran.syntax.nodes import descendants
from aliasflow.frontends.fortran.syntax.units import unread_notice


def misread(body: Emitter, syntax: object, cause: str) -> Value:
    """Warn of a statement or an expression that parses, but makes no sense."""
    body.linker.notices.append(unread_notice(f"this statement: {cause}", body.position))
    words = [word for word in descendants(syntax) if isinstance(word, str) and word.isidentifier()]
    return unread(body, list(dict.fromkeys(words)))


def unread(body: Emitter, words: Sequence[str]) -> Value:
    """The value of some words. The call waits for its statement."""
    given: dict[Expression, None] = {}
    for word in words:
        for value in meanings(body, word):
            body.escape(value)
            given.update((at, None) for at in (value.pointer, value.expression) if at is not None)
    body.unknown_call((at for at in given if not isinstance(at, int) and at != NOTHING), words)
    return ANYTHING


def missing_include(body: Emitter) -> None:
    """An include file that was not found may hold any statements at all."""
    names: list[str] = []
    scope: ScopingUnit | None = body.scope
    while scope is not None and scope.routine is not None:  # unknown code reaches globals anyway
        names += scope.symbols
        scope = scope.host
    unread(body, (*names, *sorted(body.routine.scope.unit.labels), "return", "exit"))


def meanings(body: Emitter, word: str) -> list[Value]:
    """The variables or the procedure that a word may stand for. A keyword has none."""
    symbol = body.find(word)
    if isinstance(symbol, Value):
        return [symbol]
    if isinstance(symbol, Namelist):
        return body.members(symbol)
    if isinstance(symbol, Routine | Indirect | External):
        return [procedure_value(body, symbol)]
    if symbol is None and word in body.linker.externals:
        return [procedure_value(body, External(word))]
    # An undeclared word is no keyword, but a variable, if other statements have it as an operand.
    is_variable = word in body.operands and word not in body.routine.scope.unit.applied
    return [body.undeclared(word)] if symbol is None and is_variable else []
