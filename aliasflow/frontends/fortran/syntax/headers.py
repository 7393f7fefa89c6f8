"""Parses the statements that begin program units."""

import re
from collections.abc import Iterable

from aliasflow.frontends.fortran.syntax import brackets
from aliasflow.frontends.fortran.syntax.brackets import NAME, split
from aliasflow.frontends.fortran.syntax.nodes import (
    Header,
    UnreadableError,
)
from aliasflow.frontends.fortran.syntax.types import TYPE_KEYWORD, type_spec

_PREFIX = re.compile(r"recursive|non_recursive|pure|impure|elemental|simple|module")
_PROCEDURE = re.compile(rf"(subroutine|function|entry)({NAME})(\*\d+)?(?:\(([\w$,*&]*)\))?(.*)")
_SUFFIXES = re.compile(rf"(?:result\(({NAME})\)|bind\(c(?:,.*?)?\))*")
_BIND = re.compile(r"\bbind\(c(,name=(?:\$([0-9a-f]*)\))?)?")
UNKNOWN_LABEL = "?"
"""A binding label that is not one plain string."""
_UNIT = re.compile(rf"(program|blockdata|module)({NAME})?(?:\(.*\))?|submodule\(([\w:]+)\)({NAME})")


def parse_header(text: str) -> Header | None:
    """The header that a text is, if it is one. Only the context tells one from a declaration."""
    try:
        header = _procedure_header(text)
    except UnreadableError:
        header = None
    if header is not None or not (match := _UNIT.fullmatch(text)):
        return header
    if match[3]:
        return Header("submodule", match[4], ancestors=tuple(match[3].split(":")))
    return Header(match[1], match[2] or "") if match[2] or match[1] == "blockdata" else None


def _procedure_header(text: str) -> Header | None:
    prefixes, spec = set(), None
    while not (match := _PROCEDURE.fullmatch(text)):
        if prefix := _PREFIX.match(text):
            prefixes.add(prefix[0])
            text = text[prefix.end() :]
        elif spec is None and TYPE_KEYWORD.match(text):
            spec, text = type_spec(text)
        else:
            return None
    kind, name, size, listed, rest = match.groups()
    suffixes = _SUFFIXES.fullmatch(rest)
    if suffixes is None or (kind == "function" and listed is None) or (spec and kind != "function"):
        return None
    if spec and size:
        spec = type_spec(spec.base + size)[0]
    if "bind(" in rest:
        prefixes.add("bind")
    dummies = [
        "*" if item in ("*", "&", "$") else brackets.name(item) for item in split(listed or "")
    ]
    result, label = suffixes[1] or "", binding_label([rest], name)
    return Header(kind, name, tuple(dummies), frozenset(prefixes), spec, result, label=label)


def binding_label(attributes: Iterable[str], name: str) -> str:
    """The label that a BIND(C) among some attributes gives a name, or else ""."""
    for attribute in attributes:
        if match := _BIND.search(attribute):
            if match[1] is None:
                return name
            return UNKNOWN_LABEL if match[2] is None else bytes.fromhex(match[2]).decode()
    return ""
