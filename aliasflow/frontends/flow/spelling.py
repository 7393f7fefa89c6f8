"""How names are written: bare where the grammar allows it, and otherwise as JSON strings."""

import json
import re
from collections.abc import Container

_BARE = re.compile(r"[^\W\d][\w~]*")
_QUALIFIER = re.compile(r'"(?:[^"\\]|\\.)*"|[^:]*')


def word(name: str, reserved: Container[str] = ()) -> str:
    """A name, in quotes if it is odd or `reserved`."""
    if _BARE.fullmatch(name) and name not in reserved:
        return name
    return json.dumps(name, ensure_ascii=not name.isprintable())


def tag(name: str) -> str:
    """A label, or the name of an exit. Either may be a number."""
    return name if name.isascii() and name.isdigit() else word(name, ("return", "stop"))


def dotted(name: str) -> str:
    """The name of a procedure, which may have dots in it."""
    return name if all(map(_BARE.fullmatch, name.split("."))) else word(name)


def split_qualified(written: str) -> list[str]:
    """The two halves of `owner::name`, each still as it is written."""
    qualifier = _QUALIFIER.match(written)
    assert qualifier is not None
    return [qualifier.group(), written[qualifier.end() + len("::") :]]
