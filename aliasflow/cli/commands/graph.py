"""`aliasflow graph`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from aliasflow.cli.conditions import ConditionOptions, condition_options, listed
from aliasflow.cli.destination import STANDARD_OUTPUT, output_option, write_bytes
from aliasflow.cli.options import analysis_options, chosen_procedure, example, procedure_option

if TYPE_CHECKING:
    from aliasflow.conditions import Condition
    from aliasflow.reach import Analysis, ProcedureFlow
    from aliasflow.report.graphs.drawing import Drawing

_FORMAT_OF_SUFFIX = {".dot": "dot", ".gv": "dot", ".json": "json", ".svg": "svg", ".png": "png"}


@click.command(
    epilog=example(
        "graph fig5.flow --proc C --var G1 --aliased P2,P3 -o fig5.svg",
        "graph src/ --kind calls > calls.dot",
    )
)
@procedure_option
@click.option(
    "--kind",
    type=click.Choice(["cfg", "calls", "bindings"]),
    default="cfg",
    show_default=True,
    help="A procedure's control flow, the call graph, or the parameter binding graph.",
)
@click.option(
    "--var", "variables", multiple=True, metavar="NAME,...", help="Show these on every arc."
)
@condition_options
@output_option(STANDARD_OUTPUT, "Write the picture here.  [default: standard output]")
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["text", "json", "dot", "svg", "png"]),
    help="How to write the result. Text is DOT.  [default: as the suffix of -o says, or dot]",
)
@analysis_options
def graph(
    analysis: Analysis,
    name: str | None,
    kind: str,
    variables: tuple[str, ...],
    under: ConditionOptions,
    output: str,
    output_format: str | None,
) -> None:
    """Draw control flow with the definitions that reach each arc, or calls, or bindings.

    It writes DOT, or SVG or PNG where Graphviz is installed. Without --var, the names of --aliased
    or --may-alias are aliases of one another. For calls and bindings, --proc keeps only what is
    around that procedure.
    """
    from aliasflow.report.graphs.calls import binding_drawing, call_drawing

    output_format = output_format or _format_of(output)
    if (output_format, output) == ("png", STANDARD_OUTPUT) and sys.stdout.isatty():
        raise click.UsageError("a PNG is not for a terminal: give -o FILE")
    program = analysis.program
    if kind == "cfg":
        flow = analysis[chosen_procedure(program, name).name]
        drawing = _control_flow(flow, listed(variables), under)
    elif variables or under.stated or under.callers:
        raise click.UsageError("--var and the conditions are for --kind cfg")
    elif kind == "calls":
        drawing = call_drawing(program, None if name is None else program[name], analysis)
    else:
        drawing = binding_drawing(program, None if name is None else program[name])
    write_bytes(_encoded(drawing, output_format), output)


def _format_of(output: str) -> str:
    suffix = Path(output).suffix.lower()
    if suffix and suffix not in _FORMAT_OF_SUFFIX:
        known = " ".join(_FORMAT_OF_SUFFIX)
        raise click.UsageError(f"-o needs one of the suffixes {known}, or else --format")
    return _FORMAT_OF_SUFFIX.get(suffix, "dot")


def _control_flow(flow: ProcedureFlow, variables: list[str], under: ConditionOptions) -> Drawing:
    from aliasflow.conditions import Condition
    from aliasflow.report.graphs.control_flow import flow_drawing

    scope = flow.analysis.program.scope(flow.procedure)
    stated = under.stated
    aliased, interferes, may_aliased = (
        frozenset(scope.name_of(scope[name]) for name in sorted(names))
        for names in (stated.aliased, stated.interferes, stated.may_aliased)
    )
    together = aliased | may_aliased
    if len(together) == 1 and not variables:
        raise click.UsageError("one name is an alias of nothing: give --var, or a second name")

    def condition_on(variable: str) -> Condition:
        own = {variable}
        if variables or variable in aliased:
            part = Condition(aliased - own, interferes - own, may_aliased - own)
        else:
            possible = together - own if variable in together else frozenset()
            part = Condition(interferes=interferes - own, may_aliased=possible)
        return ConditionOptions(part, under.callers).on(flow, variable)

    return flow_drawing(flow, [scope.name_of(scope[name]) for name in variables], condition_on)


def _encoded(drawing: Drawing, output_format: str) -> bytes:
    import json

    from aliasflow.report.graphs.dot import dot_text
    from aliasflow.report.graphs.drawing import drawing_json
    from aliasflow.report.graphs.graphviz import rendered

    if output_format == "json":
        return (json.dumps(drawing_json(drawing), indent=2) + "\n").encode()
    dot = dot_text(drawing)
    return rendered(dot, output_format) if output_format in ("svg", "png") else dot.encode()
