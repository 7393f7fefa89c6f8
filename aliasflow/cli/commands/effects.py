"""`aliasflow effects`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from aliasflow.cli.options import (
    chosen_procedures,
    example,
    format_option,
    procedures_option,
    source_options,
)
from aliasflow.cli.output import progress, warn, write_json, write_lines

if TYPE_CHECKING:
    from collections.abc import Sequence

    from aliasflow.cfg import Procedure, Program


def _check_methods(
    context: click.Context, option: click.Parameter, names: tuple[str, ...]
) -> tuple[str, ...]:
    """Refuse a misspelt method before any file is read."""
    from aliasflow.effects.methods import method_named

    return tuple({method_named(name).name: None for name in names})


def _list_methods(context: click.Context, option: click.Parameter, wanted: bool) -> None:
    if wanted:
        from aliasflow.report.effects import methods_text

        write_lines(methods_text())
        context.exit()


@click.command(
    epilog=example(
        "effects pcom.pas --method barth-4 --proc insymbol", "effects pcom.pas --compare"
    )
)
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    callback=_check_methods,
    help="Such as barth-4 or cin7-algorithm-3. With --compare it may be repeated.  "
    "[default: lomet-pairwise]",
)
@click.option(
    "--list-methods",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list_methods,
    help="List the methods and exit.",
)
@click.option("--calls", is_flag=True, help="Also show each call, in its caller's names.")
@click.option("--compare", is_flag=True, help="Count each method's pairs, and time it.")
@click.option(
    "--differences",
    is_flag=True,
    help="With --compare and two methods, also list the variables on which they disagree.",
)
@procedures_option
@format_option()
@source_options
def effects(
    program: Program,
    methods: tuple[str, ...],
    calls: bool,
    compare: bool,
    differences: bool,
    names: tuple[str, ...],
    output_format: str,
) -> None:
    """Show what each procedure or call may modify, use and preserve.

    MOD, USE and PRE take in the aliases that the program's own calls make. The default method is
    safe on any program. One that rests on an assumption warns if the program breaks it.
    """
    from aliasflow.effects import side_effects
    from aliasflow.report.effects import effects_json, effects_text, unsafe_notices

    procedures = chosen_procedures(program, names)
    if differences and not (compare and len(methods) == 2):
        raise click.UsageError("--differences needs --compare and two methods")
    if compare:
        _compare(program, methods, procedures, output_format, differences, calls)
        return
    if len(methods) > 1:
        raise click.UsageError("several methods need --compare")
    effects = side_effects(program, *methods)
    warn(unsafe_notices(effects))
    if output_format == "json":
        write_json(effects_json(effects, procedures, calls=calls))
    else:
        write_lines(effects_text(effects, procedures, calls=calls))


def _compare(
    program: Program,
    methods: Sequence[str],
    procedures: list[Procedure],
    output_format: str,
    lists_differences: bool,
    calls: bool,
) -> None:
    from aliasflow.effects import METHODS, differences, side_effects
    from aliasflow.effects.comparison import compare
    from aliasflow.report.effects import (
        differences_json,
        differences_text,
        scores_json,
        scores_text,
    )

    methods, scores = methods or list(METHODS), []
    with progress("comparing") as on_progress:
        for score in compare(program, methods, procedures):
            scores.append(score)
            if on_progress is not None:
                on_progress(len(scores), len(methods))
    document, lines = scores_json(scores), list(scores_text(scores, procedures))
    if lists_differences:
        first, second = (side_effects(program, method) for method in methods)
        found = list(differences(first, second, procedures, calls=calls))
        document["differences"] = differences_json(program, found)
        lines += ["", *differences_text(program, methods, found)]
    if output_format == "json":
        write_json(document)
    else:
        write_lines(lines)
