"""Views of a procedure that is tailored to one call."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from pathlib import PurePath
from textwrap import wrap

from aliasflow.cfg import ENTRY, Origin
from aliasflow.reach import Answer, Definition, Summary, Tailored, Use
from aliasflow.report.queries import (
    Json,
    assumed_text,
    exactness,
    facts_json,
    place_json,
    summaries_json,
    summaries_text,
)
from aliasflow.report.text import abridged, heading, printable, styled, table

_COLUMN = 31


def tailored_json(tailored: Tailored) -> Json:
    """The condition, the effects and the differences."""
    scope = tailored.callee.analysis.program.scope(tailored.callee.procedure)
    aliases = []
    for pair, overlap in tailored.condition.pairs():
        verdict = tailored.verdicts.get(pair)
        judged = {"safe": verdict.safe, "reason": verdict.reason} if verdict else {}
        aliases.append(
            {"variables": list(map(scope.name_of, pair)), "overlap": str(overlap), **judged}
        )
    differences = [
        {
            "variable": found.use.variable,
            "block": str(found.use.block),
            **place_json(found.use.position),
            "unaliased": facts_json(found.unaliased),
            "tailored": facts_json(found.tailored),
        }
        for found in tailored.differences
    ]
    return {
        "procedure": tailored.caller.procedure.name,
        "block": str(tailored.call.label),
        **place_json(tailored.call.position),
        "callee": tailored.callee.procedure.name,
        "condition": str(tailored.condition),
        "aliases": aliases,
        "exact": tailored.exact,
        "variables": summaries_json(tailored.caller, tailored.effects),
        "places": summaries_json(tailored.caller, _places(tailored, tailored.effects)),
        "differences": differences,
    }


def tailored_text(tailored: Tailored) -> Iterator[str]:
    """The condition, the effects and the differences."""
    caller, callee = tailored.caller.procedure.name, tailored.callee.procedure.name
    yield heading(f"{caller} calls {callee} under {tailored.condition}", tailored.call.position)
    shown: dict[str, Summary] = {}
    folded = _only_assumed(tailored)
    for name, summary in tailored.effects.items():
        shown |= {} if name in folded else {name: summary, **_places(tailored, [name])}
    yield from summaries_text(tailored.caller, shown) if shown or not folded else ()
    if folded:
        yield printable(f"  assumed to be defined, preserved and used: {abridged(list(folded))}")
    yield from assumed_text(tailored.caller.analysis.program.without_source(callee))
    for pair in tailored.verdicts.values():
        if not pair.safe:
            yield printable(f"{pair.first} and {pair.second} are unsafe to alias: {pair.reason}")
    if tailored.differences:
        yield heading(f"uses in {callee} that the aliasing changes")
        rows = [
            row
            for difference in tailored.differences
            for row in _wrapped(
                _place(tailored, difference.use),
                _definitions(difference.unaliased),
                _definitions(difference.tailored),
            )
        ]
        yield from table(["use", "reached when unaliased by", "at this call by"], rows)
    else:
        yield printable(f"no use in {callee} sees other definitions than it does unaliased")
    if _leaves_out_callers(tailored):
        assumed = f"callers of {caller} outside the program are taken to pass no aliases"
        yield styled(f"{assumed}; see --callers", "dim")
    yield exactness(tailored.exact)
    yield ""


def _only_assumed(tailored: Tailored) -> dict[str, None]:
    """The globals that the call does not pass, and that no statement is seen to touch."""
    analysis = tailored.caller.analysis
    scope, search = (
        analysis.program.scope(tailored.caller.procedure),
        analysis.conflicts(assumed=False).search,
    )
    touched, passed = (
        search.mod_refs[tailored.callee.procedure.name].touched,
        set(tailored.call.passed),
    )
    return {
        name: None
        for name, summary in tailored.effects.items()
        if (one := scope[name]).owner is None and one not in passed
        if (one.origin is Origin.UNSEEN or one not in touched)
        and summary.defined
        and summary.preserved
        and summary.used
    }


def _places(tailored: Tailored, variables: Iterable[str]) -> dict[str, Summary]:
    """The call's effects on the places that its caller names in some variables."""
    places = (place for name in variables for place in tailored.caller.places(name))
    return {place: tailored.effects[place] for place in places}


def _wrapped(*cells: str) -> Iterator[tuple[str, ...]]:
    """One row as several, so that the table fits in 100 columns."""
    return zip_longest(
        *(wrap(cell, _COLUMN, break_on_hyphens=False) for cell in cells), fillvalue=""
    )


def _place(tailored: Tailored, use: Use) -> str:
    if use.block in tailored.callee.procedure.index:
        file = PurePath(use.position.file).name
        return f"{use.variable} at {use.position._replace(column=0, file=file)}"
    return f"{use.variable} on {use.block}"


def _leaves_out_callers(tailored: Tailored) -> bool:
    caller = tailored.caller
    is_open = caller.procedure.name in caller.analysis.program.procedure_values.open
    return is_open and tailored.inherited.join(caller.worst_case()) != tailored.inherited


def _definitions(answer: Answer[Definition]) -> str:
    lines: dict[str, dict[int, None]] = {}
    for definition in answer:
        if definition.block != ENTRY:
            lines.setdefault(definition.variable, {})[definition.position.line] = None
    on_entry = (f"{one.variable} on entry" for one in answer if one.block == ENTRY)
    at_lines = (
        f"{name} at line{'s' * (len(lines[name]) > 1)} {', '.join(map(str, lines[name]))}"
        for name in lines
    )
    return ", ".join([*on_entry, *at_lines]) or "none"
