"""Parses OpenMP and OpenACC directives, as far as their effect on variables needs."""

import re
from collections.abc import Iterator
from contextlib import suppress

from aliasflow.frontends.fortran.syntax.brackets import closing, split
from aliasflow.frontends.fortran.syntax.expressions import parse_expression
from aliasflow.frontends.fortran.syntax.nodes import (
    Directive,
    Group,
    Syntax,
    UnreadableError,
    root_name,
)

_COMMON_BLOCK = re.compile(r"/\w*/")
_DECLARES_COPIES = re.compile(
    r"threadprivate|groupprivate|declare(?!simd|reduction|variant|mapper)"
)


def parse_directive(text: str) -> Directive | Group:
    """A directive in lower case and without blanks, from its sentinel on."""
    sentinel, text = text[:3], text[3:]
    name, clauses = text.partition("(")[0], []
    with suppress(UnreadableError):  # no compiler obeys a directive whose brackets do not match
        while (start := text.find("(")) >= 0:
            end = closing(text, start)
            clauses.append((text[:start], tuple(_items(text[start + 1 : end - 1]))))
            text = text[end:]
    if _DECLARES_COPIES.match(name):
        names = (root_name(item) for _, items in clauses for item in items)
        return Group("copies", "", tuple(filter(None, names)))
    return Directive(sentinel, name, tuple(clauses))


def _items(text: str) -> Iterator[Syntax]:
    """The expressions in a clause. A modifier such as `tofrom` is one too, but `+` is not."""
    for item in (item for listed in split(text, ":") for item in split(listed)):
        if _COMMON_BLOCK.fullmatch(item):
            yield item
        else:
            with suppress(UnreadableError):
                yield parse_expression(item)
