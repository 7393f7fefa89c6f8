"""Joins the lines of fixed and free form into statements, without comments or string contents."""

import re
from collections.abc import Iterable, Iterator
from string import ascii_letters
from typing import TypeAlias
from zlib import crc32

from aliasflow.cfg import InputError, Notice, Position
from aliasflow.frontends.preprocessor import SourceLine

SourceStatement: TypeAlias = tuple[Position, str, str]
"""Where a statement starts, its label or "", and its text.

In the text a string is `''`. One of a single character is a quote and that character's code in
hexadecimal, such as `'4e`, which survives the loss of blanks and of letter case. A longer one
has its first letter's code, and if there is room, a checksum in the same form.
"""

# A file, a line's number, the columns before its text, and that text.
_Piece: TypeAlias = tuple[str, int, int, str]

_FIXED_COMMENT = frozenset(["", *"cC*!dD"])
_MARGIN = 6
_WIDEST_CARD = 132
_TAB_MARGIN = re.compile(r"([ \d]{0,5})\t([1-9]?)")
_SEQUENCE_NUMBER = re.compile(r" *(?:\w[\w ./-]{0,6})?\d|[\w ]{8}")
_SUBSCRIPTS = r"\((?:[\w\s,:+*-]|\([\w\s,:+*-]*+\))*+\)\s*"
_FORMAT = re.compile(rf"\s*format\s*(?=\()(?!(?:{_SUBSCRIPTS}){{1,2}}=)", re.IGNORECASE)
_HOLLERITH = r"(?:[(),/=.]|\d\s*\*)\s*(\d{1,4}) *[hH]"
_HAS_HOLLERITH = re.compile(r"\d *[hH]")
_NEEDS_MASK = re.compile(r"""['"!]|\d *[hH]""")
_MASKED = re.compile(rf"""(?:'[^']*')+|(?:"[^"]*")+|![^\n]*|{_HOLLERITH}""")
_STAND_IN = re.compile(r"''|'([0-9a-f]{2})(?:'[0-9a-f]{2})?")
_CODE = re.compile(r"""(?:[^'"!]++|'[^']*+'|"[^"]*+")*+""")
_BINDING_LABEL = re.compile(
    r"(bind\s*\(\s*c\s*,\s*name\s*=\s*)(''|(?:'\w\w)+)(\s*\))", re.IGNORECASE
)
# A line feed within quotes is where the string is continued.
LONGER = 128
"""Added to the code of a masked string's first letter, if more follows it."""
_ASCII = frozenset(map(chr, range(128))) - {"\n"}
_LABEL = re.compile(r"\s*(?:(\d{1,5})\s+)?", re.ASCII)


class MarginError(InputError):
    """Columns 1 to 6 of a line are not those of fixed form."""


def fixed_form(
    lines: Iterable[SourceLine], width: int, notices: list[Notice]
) -> Iterator[SourceStatement]:
    """The statements of fixed-form lines that end at column `width`."""
    pieces: list[_Piece] = []
    label, room, warned = "", width - _MARGIN, False
    for file, number, line in lines:
        if line[:1] in _FIXED_COMMENT:
            continue
        margin, start = line[:_MARGIN], _MARGIN
        if "\t" in margin and (tab := _TAB_MARGIN.match(line)):
            margin, start = f"{tab[1]:5}{tab[2]:1}", tab.end()
        text = line[start : start + room]
        continues = margin[5:] not in " 0" and not margin[:5].strip()
        if not continues and (margin + text).lstrip()[:1] in "!":
            continue
        if len(line) > start + room and not warned and _loses_code(text, line[start + room :]):
            message = f"text past column {width} is ignored; if it is code, use --fixed-line-length"
            notices.append(Notice(message, Position(file, number, start + room + 1)))
            warned = True
        if continues and pieces:
            pieces.append((file, number, start, text))
            continue
        if pieces:
            yield from _statements(pieces, label, room)
        label = "" if margin == "      " else _fixed_label(margin, Position(file, number, 1))
        pieces = [(file, number, start, text)]
    if pieces:
        yield from _statements(pieces, label, room)


def free_form(lines: Iterable[SourceLine]) -> Iterator[SourceStatement]:
    """The statements of free-form lines."""
    pieces: list[_Piece] = []
    quote = ""
    for file, number, line in lines:
        stripped = line.lstrip()
        if stripped[:1] in "!":
            continue
        start = len(line) - len(stripped) + 1 if pieces and stripped[0] == "&" else 0
        text, quote = _without_comment(line[start:], quote)
        continues = text.endswith("&")
        pieces.append((file, number, start, text[:-1] if continues else text))
        if not continues:
            yield from _statements(pieces, None, 0)
            pieces, quote = [], ""
    if pieces:
        yield from _statements(pieces, None, 0)


def _without_comment(text: str, quote: str) -> tuple[str, str]:
    """A line that starts inside `quote`, less its comment; and the quote that it leaves open."""
    code = _CODE.match(quote + text)
    end = code.end() - len(quote) if code else 0
    if end < 0:
        return text.rstrip(), quote
    if text[end : end + 1] in "!":
        return text[:end].rstrip(), ""
    return text.rstrip(), text[end]


def _fixed_label(margin: str, position: Position) -> str:
    digits = "".join(margin[:5].split())
    if digits and not (digits.isascii() and digits.isdigit()):
        raise MarginError(
            "this is not Fortran: in fixed form, columns 1 to 5 hold a label", position
        )
    if margin[5:] not in " 0":
        raise MarginError("column 6 marks this line as a continuation, but it cannot be", position)
    return digits.lstrip("0")


def _loses_code(kept: str, cut: str) -> bool:
    """Whether the text past the last column looks like code, not a comment or a card's number."""
    cut = cut.rstrip()
    code = _CODE.match(kept)
    if cut.lstrip()[:1] in "!&" or (code and kept.startswith("!", code.end())):
        return False
    return not (_SEQUENCE_NUMBER.fullmatch(cut) and (len(cut) > 6 or kept.endswith("  ")))


def _statements(pieces: list[_Piece], label: str | None, room: int) -> Iterable[SourceStatement]:
    """The statements in a line and its continuations. A `label` of None is still in the text."""
    file, number, margin, text = pieces[0]
    if len(pieces) > 1:
        text = "\n".join([piece[3] for piece in pieces])
    if label and _FORMAT.match(text):
        return ()
    if _NEEDS_MASK.search(text):
        if room and _HAS_HOLLERITH.search(text):
            # A Hollerith constant counts the blanks that fill a short card.
            text = "\n".join([piece[3].ljust(min(room, _WIDEST_CARD)) for piece in pieces])
        text = _with_binding_labels(_mask(text), text) if "=" in text else _mask(text)
    start = len(text) - len(text.lstrip())
    if label is None or ";" in text or start >= len(pieces[0][3]):
        return _separated(text, pieces, label)
    return ((Position(file, number, margin + start + 1), label, text),)


def _separated(text: str, pieces: list[_Piece], label: str | None) -> Iterator[SourceStatement]:
    """The statements between semicolons, each with its own place and label."""
    index = offset = line_start = 0
    for statement in text.split(";"):
        if label is None and (found := _LABEL.match(statement)):
            label, skipped = (found[1] or "").lstrip("0"), found.end()
        else:
            skipped = len(statement) - len(statement.lstrip())
        if label or skipped < len(statement):
            start = offset + skipped
            while index + 1 < len(pieces) and (end := text.find("\n", line_start, start)) >= 0:
                index, line_start = index + 1, end + 1
            file, number, margin, _ = pieces[index]
            position = Position(file, number, margin + start - line_start + 1)
            yield position, label or "", statement[skipped:] or "continue"
        offset += len(statement) + 1
        label = None


def _mask(text: str) -> str:
    """Text with the same columns, with comments blanked, and strings and Hollerith data emptied."""
    kept, done = [], 0
    while match := _MASKED.search(text, done):
        start, end = match.span()
        if match[1]:
            start, end = match.start(1), min(end + int(match[1]), len(text))
            end += text.count("\n", match.end(), end)
        first, *continued = text[start:end].split("\n")
        lines = [_stand_in(text[start:end]).ljust(len(first)), *(" " * len(at) for at in continued)]
        kept += [text[done:start], "\n".join(lines)]
        done = end
    return "".join(kept) + text[done:]


def _with_binding_labels(masked: str, original: str) -> str:
    """Masked text with the string of each BIND(C, NAME=...) put back, as `$` and hexadecimal."""

    def spelt(match: re.Match[str]) -> str:
        string = original[match.start(2) : match.end()].replace("\n", "")
        label = string[1:].partition(string[0])[0].strip()
        return f"{match[1]}${label.encode().hex()}{match[3]}"

    return _BINDING_LABEL.sub(spelt, masked)


def _stand_in(masked: str) -> str:
    if len(masked) == 3 and masked[0] == masked[2] in "'\"" and masked[1] in _ASCII:
        return f"'{ord(masked[1]):02x}"
    if len(masked) > 3 and masked[0] in "'\"" and masked[1] in ascii_letters:
        has_room = len(masked.partition("\n")[0]) >= len("'4e'7f")
        checksum = f"'{crc32(masked[1:-1].encode(errors='replace')) % 256:02x}" if has_room else ""
        return f"'{ord(masked[1]) + LONGER:02x}{checksum}"
    return "" if masked[0] == "!" else "''"


def unmasked(text: str) -> str:
    """A statement's text, for a message."""
    return _STAND_IN.sub(
        lambda at: f"'{chr(int(at[1], 16)) if at[1] and int(at[1], 16) < LONGER else '...'}'", text
    )
