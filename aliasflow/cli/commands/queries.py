"""`aliasflow reach` and `aliasflow uses`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from aliasflow.cli.conditions import ConditionOptions, condition_options
from aliasflow.cli.options import (
    Command,
    analysis_options,
    chosen_procedure,
    example,
    format_option,
    procedure_option,
    stacked,
)
from aliasflow.cli.output import write_json, write_lines

if TYPE_CHECKING:
    from aliasflow.reach import Analysis


def _query_options(command: Command) -> Command:
    return stacked(
        command,
        procedure_option,
        click.option(
            "--var",
            "variable",
            required=True,
            metavar="NAME",
            help="The variable, or a part of one: r.x or a[2], r%x or a(2).",
        ),
        click.option("--before", metavar="PLACE", help="Before a label, or a line: FILE:N or :N."),
        click.option("--after", metavar="PLACE", help="After a label or a line."),
        condition_options,
        format_option(),
        analysis_options,
    )


@click.command(epilog=example("reach fig5.flow --proc C --var G1 --after 7 --aliased P2,P3"))
@_query_options
def reach(**options: Any) -> None:
    """Show the definitions of a variable that reach a place."""
    _answer("definitions", **options)


@click.command(epilog=example("uses dscal.f --var dx --before dscal.f:110 --callers unknown"))
@_query_options
def uses(**options: Any) -> None:
    """Show the uses of a variable that are exposed at a place."""
    _answer("uses", **options)


def _answer(
    kind: str,
    analysis: Analysis,
    name: str | None,
    variable: str,
    before: str | None,
    after: str | None,
    under: ConditionOptions,
    output_format: str,
) -> None:
    from aliasflow.report.queries import facts_json, facts_text

    if (before is None) == (after is None):
        raise click.UsageError("give either --before or --after")
    side, place = ("before", before) if after is None else ("after", after)
    procedure = chosen_procedure(analysis.program, name, place)
    flow, scope = analysis[procedure.name], analysis.program.scope(procedure)
    variable = scope.name_of(scope[variable])
    condition = under.on(flow, variable)
    query = flow.reach if kind == "definitions" else flow.exposed_uses
    answer = query(variable, before=before, after=after, under=condition)
    if output_format == "json":
        question = {"procedure": procedure.name, "variable": variable, side: place}
        result = {"condition": str(condition), "exact": answer.exact, kind: facts_json(answer)}
        write_json(question | result)
    else:
        title = f"{kind} of {variable} {side} {place} in {procedure.name}, under {condition}"
        write_lines(facts_text(title, answer))
