"""Reads source files as people save them. This is the only place that opens one."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from aliasflow.cfg import InputError, Position, limits

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE_BYTES = 4096
_QUOTED = re.compile(r"""(['"])[^'"\r\n]*\r[^'"\r\n]*\1""")


def read_bytes(path: str | Path, most_bytes: int | None = None) -> bytes:
    """A file's contents, unless there are too many."""
    most_bytes = most_bytes or limits.FILE_BYTES
    try:
        with Path(path).open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Position(str(path))) from None
    if len(data) > most_bytes:
        raise limits.over_limit("bytes in a file", most_bytes, Position(str(path), 1, 1))
    return data


def read_source(path: str | Path, most_bytes: int | None = None) -> str:
    """A file's text, with each line ending in `\\n`, and no mark, page break or last Ctrl-Z."""
    start, data = Position(str(path), 1, 1), read_bytes(path, most_bytes)
    text = _decode(data, start)
    if "\0" in text:
        raise InputError("this is a binary file, not source text", start)
    return clean_text(text)


def read_json(path: str | Path) -> Any:
    """The document in a JSON file."""
    text, start = read_source(path), Position(str(path), 1, 1)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = Position(str(path), error.lineno, error.colno)
        raise InputError(f"this is not JSON: {error.msg.lower()}", place) from None
    except RecursionError:
        raise InputError("this nests too deeply to be read", start) from None
    except ValueError:
        raise InputError("a number in this is too long to be read", start) from None


def clean_text(text: str) -> str:
    """Text with plain line endings and no stray control marks. Line numbers do not change."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n")
    if "\r" in text and "\n" in text:
        # Between quotes it ends no line. gfortran drops it there.
        text = _QUOTED.sub(lambda string: string[0].replace("\r", ""), text)
    text = text.replace("\r", "\n")
    if "\x1a" in text and text.rstrip().endswith("\x1a"):
        text = text.rstrip().rstrip("\x1a")
    if "\f" in text:
        # A page break at the start of a line takes no column, which matters in fixed form.
        text = "\n".join(line.lstrip("\f") for line in text.split("\n"))
    return text if text.endswith("\n") or not text else text + "\n"


def _decode(data: bytes, start: Position) -> str:
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = declared or _unmarked_utf16(data[:_SAMPLE_BYTES]) or "utf-8"
    if encoding.startswith("utf-16") and len(data) % 2:
        data = data.removesuffix(b"\x1a")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if not encoding.startswith("utf-8"):
            raise InputError(f"this is not valid {encoding}: {error.reason}", start) from None
        # Names are ASCII, so the code page matters only to comments and strings.
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1")


def _unmarked_utf16(sample: bytes) -> str | None:
    """Source is mostly ASCII, so in UTF-16 nearly every other byte is zero."""
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if sample[high::2].count(0) > 0.4 * len(sample) and 0 not in sample[low::2]:
            return encoding
    return None
