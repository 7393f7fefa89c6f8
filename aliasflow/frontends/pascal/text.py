"""Reduces Pascal's many spellings to one. Every character keeps its line and its column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from aliasflow.cfg import InputError, Notice, Position
from aliasflow.frontends.preprocessor import Preprocessor
from aliasflow.frontends.request import Settings

# ISO 7185 lets either bracket close a comment. Later dialects want the one that opened it.
_ISO_COMMENT = r"(?:\{|\(\*).*?(?:\}|\*\))"
_PAIRED_COMMENT = r"\{.*?\}|\(\*.*?\*\)"
_SYMBOLS = {"(.": "[ ", ".)": " ]", "@": "^"}
# Each of these changes which text is compiled, so to skip it as a comment would misread the file.
_DIRECTIVE = re.compile(r"(?:\{|\(\*)(\$(?:if[a-z]*|include|i(?= +[^\s+-])))\s", re.IGNORECASE)
_PREPROCESSOR_LINE = re.compile(r"^[ \t]*#[ \t]*(?:if|ifn?def|define|include)\b", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Source:
    """The text of one program. If it was preprocessed, `origins` says where each line was."""

    text: str
    file: str
    origins: Sequence[Position] = ()
    notices: Sequence[Notice] = ()

    def position(self, line: int, column: int) -> Position:
        """Where a place in `text` is in the user's files."""
        if not self.origins:
            return Position(self.file, line, column)
        return self.origins[min(line, len(self.origins)) - 1]._replace(column=column)

    def position_of(self, offset: int) -> Position:
        """The same for the character at an offset."""
        line = self.text.count("\n", 0, offset) + 1
        return self.position(line, offset - self.text.rfind("\n", 0, offset))


def preprocessed(text: str, file: str, settings: Settings) -> Source:
    """A file's text, by way of the C preprocessor if it has lines for that."""
    if not _PREPROCESSOR_LINE.search(text):
        return Source(text, file)
    preprocessor = Preprocessor(settings)
    lines = list(preprocessor.lines(text, file))
    for name, notice in preprocessor.missing.items():
        cause = f"include file {name!r} is missing; give its folder with -I"
        raise InputError(cause, notice.position)
    origins = [Position(origin, number) for origin, number, _ in lines]
    return Source("\n".join(line for _, _, line in lines), file, origins, preprocessor.notices)


def plain_text(source: Source, *, paired_comments: bool) -> str:
    """The text in lower case outside strings, with blanks for comments, and `[ ] ^` as such.

    It ends just after the opening of a comment that is never closed.
    """
    comment = _PAIRED_COMMENT if paired_comments else _ISO_COMMENT
    pattern = (
        rf"(?P<string>'[^'\n]*')|(?P<comment>{comment}|//[^\n]*)|(?P<open>\{{|\(\*).*"
        r"|(?P<capitals>[A-Z]+)|\(\.|\.\)|@"
    )

    def plain(match: re.Match[str]) -> str:
        match match.lastgroup:
            case "string":
                return match[0]
            case "capitals":
                return match[0].lower()
            case "open":
                return "{"
            case "comment":
                if directive := _DIRECTIVE.match(match[0]):
                    cause = f"the compiler directive {{{directive[1]}}} is not supported"
                    raise InputError(cause, source.position_of(match.start()))
                return "\n".join(" " * len(line) for line in match[0].split("\n"))
        return _SYMBOLS[match[0]]

    return re.sub(pattern, plain, source.text, flags=re.DOTALL)
