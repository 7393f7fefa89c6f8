"""Parses specification statements."""

import re
import string
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import takewhile

from aliasflow.frontends.fortran.syntax import brackets
from aliasflow.frontends.fortran.syntax.brackets import NAME, enclosed, parenthesised, split
from aliasflow.frontends.fortran.syntax.expressions import (
    operator_name,
    parse_expression,
    parse_list,
)
from aliasflow.frontends.fortran.syntax.headers import parse_header
from aliasflow.frontends.fortran.syntax.nodes import (
    Declaration,
    Declarator,
    Equivalence,
    Group,
    Implicit,
    Literal,
    Marker,
    Statement,
    Syntax,
    TypeDefinition,
    UnreadableError,
    UseStatement,
)
from aliasflow.frontends.fortran.syntax.types import star_length, type_spec

_LEADING_NAME = re.compile(NAME)
_GENERIC = re.compile(r"(operator|assignment|read|write)\((.+)\)")
_PLAIN_VALUE = re.compile(rf"=(?:-?\d{{1,9}}|{NAME}|\.true\.|\.false\.)")
ASSUMED_RANK = Literal("rank")


def declaration(text: str) -> list[Statement]:
    """A type declaration."""
    spec, text = type_spec(text)
    listed, entities = _attributes_and_list(text)
    shapes = [item.removeprefix("dimension") for item in listed if item.startswith("dimension(")]
    shape = _dimensions(enclosed(shapes[0])) if shapes else None
    if "/" in entities and "::" not in text:
        # `integer i /1/, j /2/` gives initial values as DATA does.
        pieces = split(entities, "/")
        entities = "=?".join(pieces[::2]) if len(pieces) % 2 else entities
    declarators = [_declarator(item, shape, "parameter" in listed) for item in split(entities)]
    if not declarators:
        raise UnreadableError("nothing is declared")
    return [Declaration(spec, frozenset(listed), tuple(declarators))]


def _attributes_and_list(text: str) -> tuple[list[str], str]:
    pieces = split(text, "::")
    if len(pieces) < 2:
        return [], text.removeprefix(",")
    return split(pieces[0].removeprefix(",")), "::".join(pieces[1:])


def _declarator(
    text: str, dimensions: tuple[Syntax, ...] | None = None, constant: bool = False
) -> Declarator:
    if not (match := _LEADING_NAME.match(text)):
        raise UnreadableError("a name is expected")
    text, length = text[match.end() :], None
    while text and text[0] != "=":
        if text[0] == "*":
            length, text = star_length(text)
        elif text[0] == "[":
            text = text[brackets.closing(text, 0) :]
        else:
            inside, text = parenthesised(text)
            dimensions = _dimensions(inside)
    initial: Syntax | None = None
    if text.startswith("=>") or (text and constant and dimensions is None):
        initial = parse_expression(text[1:].removeprefix(">"))
    elif text:
        initial = parse_expression(text[1:]) if _PLAIN_VALUE.fullmatch(text) else Literal()
    return Declarator(match[0], dimensions, length, initial)


def _dimensions(text: str) -> tuple[Syntax, ...]:
    return (ASSUMED_RANK,) if text == ".." else parse_list(text)


def _giving(attribute: str, declarators: Iterator[Declarator]) -> Declaration:
    return Declaration(None, frozenset([attribute]), tuple(declarators))


def _attribute(keyword: str, text: str) -> list[Statement]:
    if keyword == "pointer" and text.startswith("("):
        return [_cray_pointer(enclosed(item)) for item in split(text)]
    if keyword in ("intent", "bind"):
        inside, text = parenthesised(text)
        keyword = f"{keyword}({inside})"
    items = split(text.removeprefix("::"))
    names = [item for item in items if not item.startswith("/")]
    if keyword.startswith("bind") and len(names) < len(items):
        blocks = [Group(keyword, item.strip("/"), ()) for item in items if item not in names]
        return [*blocks, *([_giving(keyword, map(_declarator, names))] if names else [])]
    if items and not names:
        return []
    if keyword in ("public", "private"):
        return [_giving(keyword, (Declarator(generic_name(item)) for item in names))]
    return [_giving(keyword, map(_declarator, names))]


def _cray_pointer(text: str) -> Declaration:
    pointer, _, pointee = text.partition(",")
    declarator = _declarator(pointee)._replace(initial=brackets.name(pointer))
    return _giving("pointee", iter([declarator]))


def _constants(attribute: str, text: str) -> list[Statement]:
    items = split(enclosed(text) if text.startswith("(") else text.removeprefix("::"))
    return [_giving(attribute, (_declarator(item, constant=True) for item in items))]


def _data(text: str) -> list[Statement]:
    pieces = split(text, "/")
    if len(pieces) < 3 or pieces[-1]:
        raise UnreadableError("DATA needs values between slashes")
    names = [name for objects in pieces[::2] for name in _data_names(objects)]
    return [_giving("data", map(Declarator, names))]


def _data_names(text: str) -> Iterator[str]:
    pending = split(text.removeprefix(","))
    for item in pending:
        if item.startswith("("):
            # The objects of an implied DO end where its `name=first,last` begins.
            pending += takewhile(lambda inner: len(split(inner, "=")) == 1, split(enclosed(item)))
        elif match := _LEADING_NAME.match(item):
            yield match[0]


def _groups(kind: str, text: str) -> list[Statement]:
    pieces = split(text, "/")
    if len(pieces) % 2 == 0:
        raise UnreadableError("a name must stand between slashes")
    statements: list[Statement] = []
    for name, listed in zip(["", *pieces[1::2]], pieces[::2], strict=True):
        if declarators := tuple(map(_declarator, split(listed.strip(",")))):
            members = tuple(declarator.name for declarator in declarators)
            statements.append(Group(kind, name and brackets.name(name), members))
            if kind == "common":
                statements.append(_giving(kind, iter(declarators)))
    return statements


def _equivalence(text: str) -> list[Statement]:
    return [Equivalence(parse_list(enclosed(item))) for item in split(text)]


def _implicit(text: str) -> list[Statement]:
    if text.startswith(("none", "undefined")):
        typed = text == "none(external)"
        return [] if typed else [Implicit(((string.ascii_lowercase, None),))]
    rules = []
    for item in split(text):
        spec, _, listed = item.rpartition("(")
        spans = re.findall(r"([a-z])(?:-([a-z]))?", listed)
        letters = [c for a, z in spans for c in string.ascii_lowercase if a <= c <= (z or a)]
        rules.append(("".join(letters), type_spec(spec)[0]))
    return [Implicit(tuple(rules))]


def _use(text: str) -> list[Statement]:
    module, _, listed = text.rpartition("::")[2].partition(",")
    pairs = [item.partition("=>") for item in split(listed.removeprefix("only:"))]
    names = [(generic_name(local), generic_name(remote or local)) for local, _, remote in pairs]
    only, is_intrinsic = listed.startswith("only:"), text.startswith(",intrinsic")
    return [UseStatement(brackets.name(module), only, tuple(names), is_intrinsic)]


def generic_name(text: str) -> str:
    """A name, or the one spelling of a generic specification such as `operator(==)`."""
    match = _GENERIC.fullmatch(text)
    return f"{match[1]}({operator_name(match[2])})" if match else brackets.name(text)


def _generic(text: str) -> list[Statement]:
    attributes, listed = _attributes_and_list(text)
    name, _, specifics = listed.rpartition("=>")
    group = Group("generic", generic_name(name), tuple(map(brackets.name, split(specifics))))
    return [group, *(_giving(item, iter([Declarator(group.name)])) for item in attributes)]


def _listing(kind: str, text: str) -> list[Statement]:
    return [Group(kind, kind, tuple(map(brackets.name, split(text.removeprefix("::")))))]


def _type_definition(text: str) -> list[Statement]:
    attributes, name = _attributes_and_list(text)
    return [TypeDefinition(brackets.name(name.partition("(")[0]), frozenset(attributes))]


def _entry(text: str) -> list[Statement]:
    if (header := parse_header("entry" + text)) is None:
        raise UnreadableError("the ENTRY is malformed")
    return [header]


def _marker(kind: str, text: str) -> list[Statement]:
    if kind == "contains" and text:
        raise UnreadableError("text follows CONTAINS")
    return [Marker(kind, generic_name(text) if text and kind == "interface" else "")]


_ATTRIBUTES = """allocatable asynchronous automatic bind codimension contiguous dimension external
    intent intrinsic optional pointer private protected public save static target value virtual
    volatile""".split()  # noqa: SIM905
PARSERS: Mapping[str, Callable[[str], list[Statement]]] = {
    **{keyword: partial(_attribute, keyword) for keyword in _ATTRIBUTES},
    **{keyword: partial(_constants, keyword) for keyword in ("parameter", "enumerator")},
    **{keyword: partial(_groups, keyword) for keyword in ("common", "namelist")},
    **{keyword: partial(_listing, keyword) for keyword in ("final", "moduleprocedure")},
    **{keyword: partial(_marker, keyword) for keyword in ("contains", "interface", "include")},
    **{keyword: lambda text: [] for keyword in ("format(", "import", "sequence")},
    "abstractinterface": partial(_marker, "abstract"),
    "enum,": partial(_marker, "enum"),
    "data": _data,
    "entry": _entry,
    "equivalence": _equivalence,
    "generic": _generic,
    "implicit": _implicit,
    "type": _type_definition,
    "use": _use,
}
"""For each keyword, the parser of the text that follows it."""
