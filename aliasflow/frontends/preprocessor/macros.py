"""Macros, expanded as text: an argument is put in as it is, and the result is scanned again."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

from aliasflow.cfg import InputError, Position, limits
from aliasflow.frontends.preprocessor.lines import COMMENT, ESCAPED, QUOTED

_NAME = re.compile(r"[A-Za-z_][A-Za-z_0-9]*")
_TOKEN = re.compile(
    rf"""{_NAME.pattern}|{ESCAPED}|[\s{COMMENT}]+|[^A-Za-z_\\'"(),\s{COMMENT}]+|."""
)
_DEFINITION = re.compile(rf"({_NAME.pattern})(?:\(([^)]*)\))?(.*)", re.DOTALL)
# gfortran has no `#` or `##`, and cannot compile what they leave. Other compilers have both.
_OPERATOR = re.compile(rf"({ESCAPED}|{QUOTED})|\s*##\s*|#\s*({_NAME.pattern})")
_AMPERSAND = re.compile(r"&\s*(?:!.*)?$")
_BLANKS = " \t\f\v" + COMMENT
_EXPANSIONS_IN_A_LINE = 10_000
_CHARACTERS_IN_A_LINE = 2**20


_Computed: TypeAlias = Callable[[int], str]
"""A macro such as `__LINE__`. It is told how much of the line in hand has been read."""


class _Macro(NamedTuple):
    parameters: tuple[str, ...] | None
    body: str
    trims_arguments: bool = False


class NextLines(Protocol):
    """The lines after the one in hand. A macro's arguments may go on into them."""

    def peek(self) -> str | None:
        """The next line that is not blank, or None at the end."""

    def take(self) -> str | None:
        """The next line, which is then gone."""


class Macros:
    """The macros at some point of a file."""

    def __init__(self, defines: Mapping[str, str], computed: Mapping[str, _Computed]) -> None:
        self.table: dict[str, _Macro | _Computed] = dict(computed)
        self._pushed: dict[str, list[_Macro | _Computed | None]] = defaultdict(list)
        for name, body in defines.items():
            if _DEFINITION.match(name):
                self.define(f"{name} {body}", Position())

    def __contains__(self, name: str) -> bool:
        return name in self.table

    def define(self, text: str, position: Position) -> None:
        """Obey `#define text`."""
        if not (match := _DEFINITION.match(text.lstrip(_BLANKS))):
            raise InputError("#define needs a name", position)
        name, listed, body = match[1], match[2], match[3].strip(_BLANKS)
        parameters = None if listed is None else tuple(re.findall(r"\w+|\.\.\.", listed))

        def obeyed(operator: re.Match[str]) -> str:
            if operator[2] is not None:
                return f'"{operator[2]}"' if operator[2] in (parameters or ()) else operator[0]
            return operator[1] or COMMENT

        standard = _OPERATOR.sub(obeyed, body)
        self.table[name] = _Macro(parameters, standard, trims_arguments=standard != body)

    def undefine(self, name: str) -> None:
        """Obey `#undef name`."""
        self.table.pop(name, None)

    def push(self, name: str) -> None:
        """Obey `#pragma push_macro`."""
        self._pushed[name].append(self.table.get(name))

    def pop(self, name: str) -> None:
        """Obey `#pragma pop_macro`."""
        if self._pushed[name]:
            self.undefine(name)
            if (macro := self._pushed[name].pop()) is not None:
                self.table[name] = macro

    def expand(self, text: str, position: Position, following: NextLines | None = None) -> str:
        """A line with its macros replaced. With no `following` lines, it is a directive's."""
        if following is not None and self.table.keys().isdisjoint(_NAME.findall(text)):
            return text.replace(COMMENT, "")
        return _Expansion(self, text, position, following).result()


@dataclass(slots=True)
class _Source:
    """The line, or the replacement of a `macro`, and how far it is read."""

    text: str
    macro: str = ""
    offset: int = 0


class _Expansion:
    """Scans one line. A name ends where its source does, but a quote or a call goes on."""

    def __init__(
        self, macros: Macros, text: str, position: Position, following: NextLines | None
    ) -> None:
        self._macros, self._position, self._following = macros, position, following
        self._sources = [_Source(text)]
        self._quote = ""
        self._expansions = self._characters = 0

    def result(self) -> str:
        pieces = []
        while token := self._token():
            if self._quote:
                pieces.append(token)
            elif token == "defined" and self._following is None:
                pieces.append(self._defined())
            else:
                pieces.append(self._replaced(token) if token in self._macros else token)
        return "".join(pieces).replace(COMMENT, "")

    def _token(self) -> str:
        while not (match := _TOKEN.match(self._sources[-1].text, self._sources[-1].offset)):
            if len(self._sources) == 1:
                return ""
            self._sources.pop()
        self._sources[-1].offset = match.end()
        if match[0] in ("'", '"') and self._quote in ("", match[0]):
            self._quote = "" if self._quote else match[0]
        return match[0]

    def _defined(self) -> str:
        while (token := self._token()).isspace():
            pass
        name = "".join(self._arguments() or ()).strip() if token == "(" else token
        return f" {int(name in self._macros)} " if _NAME.fullmatch(name) else "defined()"

    def _replaced(self, name: str) -> str:
        """Start on a macro's replacement, or else give the text that stands for it."""
        macro = self._macros.table[name]
        if not isinstance(macro, _Macro):
            return macro(self._sources[0].offset)
        # A call may be within an argument of the same macro, which is no recursion.
        is_active = any(source.macro == name for source in self._sources)
        if is_active and (macro.parameters is None or name in _NAME.findall(macro.body)):
            return name
        body = macro.body
        if macro.parameters is not None:
            if not self._call_follows():
                return name
            while self._token_or_next_line() != "(":
                pass
            if (arguments := self._arguments()) is None:
                raise InputError(f"the arguments of macro {name} are not closed", self._position)
            if (values := _bound(macro, arguments)) is None:
                return f"{name}({','.join(arguments)})"
            body = _substituted(body, values)
        self._start(_Source(body.replace(COMMENT, ""), name))
        return ""

    def _call_follows(self) -> bool:
        for source in reversed(self._sources):
            if rest := source.text[source.offset :].lstrip(_BLANKS):
                return rest[0] == "("
        line = self._following and self._following.peek()
        return bool(line and line.lstrip(_BLANKS).startswith("("))

    def _token_or_next_line(self) -> str:
        if token := self._token():
            return token
        if self._following is None or (line := self._following.take()) is None:
            return ""
        self._sources = [_Source(line)]
        return "\n"

    def _arguments(self) -> list[str] | None:
        """The texts between the commas, up to the parenthesis that closes the call."""
        arguments: list[list[str]] = [[]]
        depth = 0
        while token := self._token_or_next_line():
            if self._quote or token not in "(),":
                arguments[-1].append(token)
            elif token == ")" and not depth:
                return [_one_line("".join(argument)) for argument in arguments]
            elif token == "," and not depth:
                arguments.append([])
            else:
                depth += {"(": 1, ")": -1}.get(token, 0)
                arguments[-1].append(token)
        return None

    def _start(self, source: _Source) -> None:
        self._sources.append(source)
        self._expansions += 1
        self._characters += len(source.text)
        for what, amount, limit in (
            ("nesting depth", len(self._sources), limits.NESTING_DEPTH),
            ("macro expansions in a line", self._expansions, _EXPANSIONS_IN_A_LINE),
            ("characters of macros in a line", self._characters, _CHARACTERS_IN_A_LINE),
        ):
            if amount > limit:
                raise limits.over_limit(what, limit, self._position)


def _one_line(argument: str) -> str:
    """An argument that spans lines. gfortran would keep Fortran's ampersands, and then fail."""
    first, *others = argument.split("\n")
    for line in others:
        if _AMPERSAND.search(first):
            first = _AMPERSAND.sub("", first) + line.lstrip().removeprefix("&")
        else:
            first += " " + line
    return first


def _bound(macro: _Macro, arguments: list[str]) -> dict[str, str] | None:
    """The text for each parameter, unless their numbers differ."""
    parameters = list(macro.parameters or ())
    if parameters[-1:] == ["..."]:
        parameters[-1] = "__VA_ARGS__"
        arguments = [*arguments[: len(parameters) - 1], ",".join(arguments[len(parameters) - 1 :])]
    if not parameters and not "".join(arguments).strip(_BLANKS):
        return {}
    if len(arguments) != len(parameters):
        return None
    trimmed = [text.strip(_BLANKS) if macro.trims_arguments else text for text in arguments]
    return dict(zip(parameters, trimmed, strict=True))


def _substituted(body: str, values: Mapping[str, str]) -> str:
    """A body with its parameters replaced, even those within quotes."""
    pieces, quote = [], ""
    for token in _TOKEN.findall(body):
        if token in ("'", '"') and quote in ("", token):
            quote = "" if quote else token
        if token in values and quote == '"':
            pieces.append(values[token].replace('"', '\\"'))
        else:
            pieces.append(values.get(token, token))
    return "".join(pieces)
