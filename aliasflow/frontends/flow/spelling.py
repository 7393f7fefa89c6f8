"""How names are written: bare where the grammar allows it, and otherwise as JSON strings."""

import json
import re
from collections.abc import Container

_BARE = re.compile(r"[^\W\d][\w~]*")
_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|[^:]+')


def word(name: str, reserved: Container[str] = ()) -> str:
    """A name, in quotes if it is odd or `reserved`."""
    if _BARE.fullmatch(name) and name not in reserved:
        return name
    return json.dumps(name, ensure_ascii=not name.isprintable())


def tag(name: str) -> str:
    """A label, or the name of an exit. Either may be a number."""
    return name if name.isascii() and name.isdigit() else word(name, ("return", "stop"))


def path(name: str) -> str:
    """The name of a procedure or of a group, which may have parts, as `outer::inner` does."""
    return name if all(map(_BARE.fullmatch, name.split("::"))) else word(name)


def parts_of(written: str) -> list[str]:
    """The words of a plain or a qualified name. Raises `ValueError` on a bad escape."""
    if '"' not in written:
        return written.split("::")
    words = [""] * written.startswith("::") + _WORD.findall(written)
    return [json.loads(text, strict=False) if text[:1] == '"' else text for text in words]
