"""Views of the engine's own answers: summaries, definitions and uses."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from aliasflow.cfg import UNKNOWN, Position, Role, Variable
from aliasflow.conditions import Aliasing
from aliasflow.dataflow.tracked_variables import tracked_among
from aliasflow.reach import Answer, Definition, ProcedureFlow, Summary, Use
from aliasflow.report.text import abridged, heading, styled, table

Json = dict[str, object]

MOST_GLOBALS_LISTED = 1000


def place_json(position: Position) -> Json:
    """The `file` and `line` of a position."""
    return {"file": position.file, "line": position.line}


def summary_json(summary: Summary) -> Json:
    """The fields of one variable's summary."""
    return {
        "defined": summary.defined,
        "preserved": summary.preserved,
        "used": summary.used,
        "exact": summary.exact,
    }


def role_of(flow: ProcedureFlow, variable: Variable) -> str:
    """`formal`, `result`, `local`, `global`, or `host` for a variable of an enclosing procedure."""
    if variable.owner not in (None, flow.procedure.name):
        return "host"
    if variable.role in (Role.REFERENCE, Role.VALUE):
        return "formal"
    return "local" if variable.role is Role.TEMPORARY else str(variable.role)


def summaries_json(flow: ProcedureFlow, summaries: Mapping[str, Summary]) -> list[Json]:
    """Def, Pre and Use of some of a procedure's variables."""
    scope = flow.analysis.program.scope(flow.procedure)
    return [
        {
            "name": name,
            "role": role_of(flow, scope[name]),
            "by_value": scope[name].role is Role.VALUE,
            **summary_json(summary),
        }
        for name, summary in summaries.items()
    ]


class ListedSummaries(NamedTuple):
    """A procedure's summaries, and how many globals they leave out."""

    summaries: Mapping[str, Summary]
    unlisted: int = 0


def listed_summaries(
    flow: ProcedureFlow, under: Aliasing | None = None, *, places: bool = False
) -> ListedSummaries:
    """The summaries that `summary` shows. With `places`, each variable is followed by its own."""
    listed = _of_variables(flow, under)
    if not places:
        return listed
    names = (name for whole in listed.summaries for name in (whole, *flow.places(whole)))
    return listed._replace(summaries={name: flow.summary(name, under=under) for name in names})


def _of_variables(flow: ProcedureFlow, under: Aliasing | None) -> ListedSummaries:
    """Every formal and touched global, unless that is all of a great many globals.

    Then, as when the procedure leads to code with no source, only those that it names are listed.
    """
    program, procedure = flow.analysis.program, flow.procedure
    mod_refs = flow.analysis.dataflow.mod_refs
    touched, everything = mod_refs[procedure.name].touched.outer, mod_refs.globals.everything
    named = (
        everything
        if everything - touched
        else tracked_among(procedure, everything, MOST_GLOBALS_LISTED)
    )
    if named is everything:
        return ListedSummaries(flow.summaries(under=under))
    outer = program.in_order(procedure, [*named, *(touched - everything)])
    name_of = program.scope(procedure).name_of
    summaries = {
        name_of(one): flow.summary(one, under=under) for one in (*procedure.formals, *outer)
    }
    return ListedSummaries(summaries, len(everything) - len(named))


def procedure_json(flow: ProcedureFlow, listed: ListedSummaries) -> Json:
    """One procedure's summary."""
    procedure = flow.procedure
    return {
        "name": procedure.name,
        **place_json(procedure.position),
        "exits": list(flow.exits),
        "variables": summaries_json(flow, listed.summaries),
        "assumed": list(flow.analysis.program.without_source(procedure.name)),
        "unlisted_globals": listed.unlisted,
    }


def procedure_text(flow: ProcedureFlow, listed: ListedSummaries) -> Iterator[str]:
    """One procedure's summary."""
    yield heading(flow.procedure.name, flow.procedure.position)
    if not flow.exits:
        yield "  never returns"
    if listed.summaries or not listed.unlisted:
        yield from summaries_text(flow, listed.summaries)
    if listed.unlisted:
        yield f"  the other {listed.unlisted:,} globals may all be defined, preserved and used"
    yield from assumed_text(flow.analysis.program.without_source(flow.procedure.name))
    yield ""


def assumed_text(names: Sequence[str]) -> Iterator[str]:
    """Says which procedures with no source a result rests on, if any."""
    if names:
        listed = abridged(["an unknown procedure" if name == UNKNOWN else name for name in names])
        yield styled(f"  assumed effects count for these, with no source: {listed}", "dim")


def summaries_text(flow: ProcedureFlow, summaries: Mapping[str, Summary]) -> list[str]:
    """Def, Pre and Use of some of a procedure's variables."""
    if not summaries:
        return ["  no formals, and no outer variables touched"]
    scope = flow.analysis.program.scope(flow.procedure)
    rows = [
        (
            name,
            role_of(flow, scope[name]) + (" (value)" if scope[name].role is Role.VALUE else ""),
            summary.defined,
            summary.preserved,
            summary.used,
            "" if summary.exact else "upper bound",
        )
        for name, summary in summaries.items()
    ]
    return table(["variable", "role", "defined", "preserved", "used", ""], rows)


def facts_json(answer: Answer[Definition] | Answer[Use]) -> list[Json]:
    """Definitions or uses."""
    return [
        {"variable": fact.variable, "block": str(fact.block), **place_json(fact.position)}
        for fact in answer
    ]


def facts_text(title: str, answer: Answer[Definition] | Answer[Use]) -> Iterator[str]:
    """Definitions or uses, under a title."""
    yield heading(title)
    rows = [(fact.variable, str(fact.block), fact.position._replace(column=0)) for fact in answer]
    yield from table(["variable", "block", "place"], rows) if rows else ["  none"]
    yield exactness(answer.exact)


def exactness(exact: bool) -> str:
    """The line that says whether an answer is exact."""
    return styled("exact" if exact else "an upper bound: approximations went into it", "dim")
