"""Parses `.flow` text into drafts, and says what is wrong where it cannot."""

from functools import cache
from importlib.resources import files

from lark import Lark, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from aliasflow.cfg import InputError, Position
from aliasflow.cfg.building.drafts import Unit
from aliasflow.frontends.flow.actions.declarations import Actions
from aliasflow.frontends.flow.actions.tokens import CURRENT_FILE

_STATEMENT = {"SKIP", "USE", "DEF", "MAYDEF", "IF", "CALL", "LOCAL", "_SYNONYM", "_OVERLAP"}
_OPERAND = {"WORD", "QUALIFIED", "NUMBER", "PLUS", "MINUS", "LPAR", "AMPERSAND", "UNKNOWN"}
_OPAQUE = {"KNOWN", "OWN", "ASPECT", "FORMULA"}
_OPERATOR = {"PLUS", "MINUS", "STAR", "DIVIDE", "MOD", "RELATION", "AND", "OR"}
_SPELLINGS = {
    "WORD": "a name",
    "QUALIFIED": "a name",
    "NUMBER": "a number",
    "ROLE": "a name",
    "_COMMA": "','",
    "_NL": "the end of the line",
    "$END": "the end of the file",
}


def parse_unit(text: str, file: str) -> Unit:
    """What one file declares."""
    text = text if text.endswith("\n") else text + "\n"
    restore = CURRENT_FILE.set(file)
    try:
        unit = _parser().parse(text)
    except (UnexpectedCharacters, UnexpectedToken) as error:
        raise _syntax_error(error, text, file) from None
    finally:
        CURRENT_FILE.reset(restore)
    assert isinstance(unit, Unit)
    return unit


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", transformer=Actions())


def _syntax_error(error: UnexpectedInput, text: str, file: str) -> InputError:
    position = Position(file, error.line, error.column)
    if isinstance(error, UnexpectedToken):
        expected, token = set(error.accepts or error.expected), error.token
        if token.type == "$END" and "_END" in expected:
            return InputError("the file ends within a procedure; 'end' is missing", position)
        found = (
            _SPELLINGS[token.type] if token.type in ("_NL", "$END") else repr(token[:40].strip())
        )
    else:
        assert isinstance(error, UnexpectedCharacters)
        expected, found = set(error.allowed or ()), repr(error.char)
    words = text.split("\n")[error.line - 1][: error.column - 1].rpartition(":")[2].split()
    if "EQUAL" in expected and len(words) == 1 and words[0].isidentifier():
        if words[-1] in ("proc", "global"):
            return InputError(f"{words[-1]!r} within a procedure; is an 'end' missing?", position)
        message = f"{words[-1]!r} begins no statement: expected use, def, maydef, skip, if or call"
        return InputError(f"{message}, or '=' before {found}", position)
    return InputError(f"expected {_describe(expected)}, not {found}", position)


def _describe(expected: set[str]) -> str:
    phrases = []
    if expected >= _STATEMENT:
        phrases, expected = ["a statement"], expected - _STATEMENT - _OPERAND - _OPAQUE
    if expected >= _OPERAND:
        phrases, expected = ["an expression"], expected - _OPERAND - _OPAQUE - {"NOT"}
    if expected >= _OPERATOR:
        phrases, expected = ["an operator"], expected - _OPERATOR
    *most, last = dict.fromkeys(phrases + sorted(map(_spelling, expected)))
    return f"{', '.join(most)} or {last}" if most else last


def _spelling(terminal: str) -> str:
    if terminal in _SPELLINGS:
        return _SPELLINGS[terminal]
    pattern = _parser().get_terminal(terminal).pattern
    return repr(pattern.value if pattern.type == "str" else terminal.strip("_").lower())
