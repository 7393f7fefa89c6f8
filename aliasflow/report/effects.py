"""Views of side effects, and of a comparison of methods."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, astuple
from itertools import groupby
from textwrap import wrap

from aliasflow.cfg import Notice, Procedure, Program, Scope, Variable
from aliasflow.effects import METHODS, Disagreement, SideEffect, SideEffects
from aliasflow.effects.comparison import Score
from aliasflow.report.queries import Json, place_json
from aliasflow.report.text import counted, heading, printable, styled, table

_WIDTH = 100
# PRE is most of the variables, so where it is long its complement is shown.
_LONGEST_PRE = 8
_RELATIONS = {"mod": "MOD", "use": "USE", "must_define": "not PRE"}


def unsafe_notices(effects: SideEffects) -> Iterator[Notice]:
    """A method's broken assumptions, as warnings that stand on their own."""
    for message, position in effects.warnings:
        yield Notice(f"{effects.method.name} may be unsafe here: it {message}", position)


def effects_json(effects: SideEffects, procedures: Sequence[Procedure], *, calls: bool) -> Json:
    """MOD, USE and PRE of some procedures, and with `calls` of each call in them."""
    program, listed = effects.program, []
    for procedure in procedures:
        scope, name = program.scope(procedure), procedure.name
        entry = {"name": name, **place_json(procedure.position), **_sets_json(effects[name], scope)}
        if calls:
            entry["calls"] = [
                {
                    "label": str(call.label),
                    "callees": list(program.callees(call)),
                    **place_json(call.position),
                    **_sets_json(effects.at(name, call), scope),
                }
                for call in procedure.calls
            ]
        listed.append(entry)
    return {"method": effects.method.name, "safe": not effects.warnings, "procedures": listed}


def _sets_json(effect: SideEffect, scope: Scope) -> Json:
    sets = ("mod", "use", "pre", "must_define")
    return {name: list(map(scope.name_of, getattr(effect, name))) for name in sets}


def effects_text(
    effects: SideEffects, procedures: Sequence[Procedure], *, calls: bool
) -> Iterator[str]:
    """MOD, USE and PRE of some procedures, and with `calls` of each call in them."""
    program = effects.program
    for procedure in procedures:
        scope = program.scope(procedure)
        yield heading(procedure.name, procedure.position)
        yield from _sets_text(effects[procedure.name], scope, indent=2)
        for call in procedure.calls if calls else ():
            callees = " or ".join(program.callees(call))
            yield "  " + heading(f"{call.label}: call of {callees}", call.position)
            yield from _sets_text(effects.at(procedure.name, call), scope, indent=4)
        yield ""


def _sets_text(effect: SideEffect, scope: Scope, indent: int) -> Iterator[str]:
    def listed(variables: Iterable[Variable]) -> str:
        return ", ".join(map(scope.name_of, variables)) or "-"

    if len(pre := effect.pre) <= _LONGEST_PRE:
        preserved = listed(pre)
    else:
        preserved = f"all but {listed(effect.must_define)}" if effect.must_define else "all"
    for name, text in (
        ("MOD", listed(effect.mod)),
        ("USE", listed(effect.use)),
        ("PRE", preserved),
    ):
        lines = wrap(
            printable(text), _WIDTH - indent - 5, break_long_words=False, break_on_hyphens=False
        )
        for index, line in enumerate(lines):
            yield f"{' ' * indent}{'   ' if index else styled(name, 'dim')}  {line}"


def methods_text() -> list[str]:
    """Each method, with what it computes."""
    rows = [(method.name, method.description) for method in METHODS.values()]
    return table(["method", "computes"], rows, indent=0)


def differences_json(program: Program, differences: Iterable[Disagreement]) -> list[Json]:
    """The variables on which two methods disagree."""
    return [
        {
            "procedure": found.procedure.name,
            "call": found.call and str(found.call.label),
            **place_json((found.call or found.procedure).position),
            "set": found.relation,
            "only_first": _names(program, found.procedure, found.only_first),
            "only_second": _names(program, found.procedure, found.only_second),
        }
        for found in differences
    ]


def differences_text(
    program: Program, methods: Sequence[str], differences: Sequence[Disagreement]
) -> Iterator[str]:
    """The variables on which two methods disagree, under each procedure or call."""
    if not differences:
        yield f"{' and '.join(methods)} agree on every variable."
    for (procedure, call), group in groupby(differences, lambda at: (at.procedure, at.call)):
        title = procedure.name
        if call is not None:
            title += f", {call.label}: call of {' or '.join(program.callees(call))}"
        yield heading(title, (call or procedure).position)
        for found in group:
            for method, only in zip(methods, (found.only_first, found.only_second), strict=True):
                start = f"  {_RELATIONS[found.relation]} only by {method}: "
                yield from wrap(
                    printable(", ".join(_names(program, procedure, only))),
                    _WIDTH,
                    initial_indent=start,
                    subsequent_indent="    ",
                    break_long_words=False,
                    break_on_hyphens=False,
                )


def _names(program: Program, procedure: Procedure, variables: Iterable[Variable]) -> list[str]:
    return list(map(program.scope(procedure).name_of, variables))


def scores_json(scores: Sequence[Score]) -> Json:
    """A comparison of methods."""
    methods = [
        {
            "name": score.method,
            "safe": not score.warnings,
            "procedures": asdict(score.procedures),
            "calls": asdict(score.calls),
            "seconds": round(score.seconds, 4),
            "warnings": [
                {"message": notice.message, **place_json(notice.position)}
                for notice in score.warnings
            ],
        }
        for score in scores
    ]
    return {"methods": methods}


def scores_text(scores: Sequence[Score], procedures: Sequence[Procedure]) -> Iterator[str]:
    """A comparison of methods. Each assumption that the program breaks is a numbered note."""
    notes: dict[str, int] = {}
    rows = []
    for score in scores:
        marks = [str(notes.setdefault(str(at), len(notes) + 1)) for at in score.warnings]
        safe = f"no ({', '.join(marks)})" if marks else "yes"
        pairs = (*astuple(score.procedures), *astuple(score.calls))
        rows.append([score.method, *pairs, round(score.seconds * 1000), safe])
    calls = sum(len(procedure.calls) for procedure in procedures)
    yield heading(
        f"Pairs over {counted(len(procedures), 'procedure')} and {counted(calls, 'call')}"
    )
    headers = ["method", "MOD", "USE", "not PRE", "call MOD", "call USE", "call not PRE"]
    yield from table([*headers, "CPU ms", "safe"], rows)
    yield ""
    yield "  Among the safe methods, less MOD and USE and more not PRE is more precise."
    for note, number in notes.items():
        yield from wrap(
            printable(note), _WIDTH, initial_indent=f"  ({number}) ", subsequent_indent=" " * 6
        )
