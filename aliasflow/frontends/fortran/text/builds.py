"""The builds of one file, with and without OpenMP and OpenACC, as one list of statements."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from heapq import merge
from itertools import combinations
from typing import NamedTuple, TypeAlias

from aliasflow.frontends.fortran.text.forms import SourceStatement
from aliasflow.frontends.preprocessor import SourceLine

Build: TypeAlias = frozenset[str]
"""The sentinels that a compiler obeys: `omp`, `acc`, both or neither."""
SERIAL: Build = frozenset()

MACROS = {"omp": ("_OPENMP", "201511"), "acc": ("_OPENACC", "201711")}
DIRECTIVE = "$"
"""Starts the text of a statement that is a directive. Its sentinel follows."""

# Each begins with a literal, which makes the search quick.
_MENTIONS = {
    "omp": re.compile(r"\$(?<=[!c*]\$)(?:omp|[\s&\d])"),
    "acc": re.compile(r"\$(?<=[!c*]\$)acc"),
}
_FIXED_DIRECTIVE = re.compile(r"[!c*]\$(omp|acc)(.?)(.*)", re.IGNORECASE)
_FREE_DIRECTIVE = re.compile(r"\s*!\$(omp|acc)(?=[\s&])(\s*&)?(.*)", re.IGNORECASE)
_FIXED_CONDITIONAL = re.compile(r"[!c*]\$(?=[ \d]{3}[ 0]|   .|[ \d]{0,3}\t)", re.IGNORECASE)
_FREE_CONDITIONAL = re.compile(r"\s*!\$(?=[\s&])")


class Variant(NamedTuple):
    """A statement, and the builds that have it."""

    statement: SourceStatement
    builds: frozenset[Build]


def parallel_builds(texts: Iterable[str]) -> list[Build]:
    """The builds besides the serial one that may read some lower-case texts differently."""
    likely = [text for text in texts if "$" in text or "_open" in text]
    used = [
        name
        for name, pattern in _MENTIONS.items()
        if any(pattern.search(text) or MACROS[name][0].lower() in text for text in likely)
    ]
    return [Build(chosen) for size in (1, 2) for chosen in combinations(used, size)]


def statements_in(
    build: Build,
    lines: Iterable[SourceLine],
    form: Callable[[Iterable[SourceLine]], Iterable[SourceStatement]],
    fixed_width: int | None,
) -> list[SourceStatement]:
    """The statements that one build sees, with its directives among them."""
    directives: list[str] = []
    statements = list(form(_activated(build, lines, fixed_width, directives)))
    for index, (position, _, text) in enumerate(statements):
        if (number := text.strip().removeprefix(DIRECTIVE)).isdigit() and DIRECTIVE in text:
            statements[index] = position._replace(column=1), "", directives[int(number)]
    return statements


def _activated(
    build: Build, lines: Iterable[SourceLine], fixed_width: int | None, directives: list[str]
) -> Iterator[SourceLine]:
    """The lines with `!$` blanked. A directive goes to `directives`, and leaves its index."""
    is_fixed, continues = fixed_width is not None, False
    for file, number, text in lines:
        directive = (_FIXED_DIRECTIVE if is_fixed else _FREE_DIRECTIVE).match(text[:fixed_width])
        if directive and build:  # every parallel build has them all, so they keep one order
            code = directive[3].partition("!")[0].rstrip()
            if directives and (directive[2] not in " 0\t" if is_fixed else continues):
                directives[-1] += code.removesuffix("&")
            else:
                yield file, number, f"      {DIRECTIVE}{len(directives)}"
                directives.append(f"{DIRECTIVE}{directive[1]} {code.removesuffix('&')}")
            continues = code.endswith("&")
            continue
        sentinel = (_FIXED_CONDITIONAL if is_fixed else _FREE_CONDITIONAL).match(text)
        if sentinel and "omp" in build:
            text = " " * sentinel.end() + text[sentinel.end() :]
        yield file, number, text


def merged(versions: Sequence[tuple[Build, list[SourceStatement]]]) -> list[Variant]:
    """The statements of all the builds, in an order that agrees with each."""
    variants: list[Variant] = []
    for build, statements in versions:
        known = [variant.statement for variant in variants]
        matcher = SequenceMatcher(None, known, statements, autojunk=False)
        earlier, variants = variants, []
        for change, start, end, first, last in matcher.get_opcodes():
            if change == "equal":
                variants += (at._replace(builds=at.builds | {build}) for at in earlier[start:end])
            else:
                # The two spellings of one statement end up side by side.
                added = (Variant(new, frozenset([build])) for new in statements[first:last])
                variants += merge(earlier[start:end], added, key=lambda found: found.statement[0])
    return variants
