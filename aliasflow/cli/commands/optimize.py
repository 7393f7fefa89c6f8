"""`aliasflow optimize`."""

from __future__ import annotations

import gc
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aliasflow.cli.destination import STANDARD_OUTPUT, output_option, write_bytes
from aliasflow.cli.options import example, format_option, unread_source_options
from aliasflow.cli.output import had_errors, warn, write_json, write_lines

if TYPE_CHECKING:
    from aliasflow.cli.sources import Sources
    from aliasflow.optimize import Change

_Result = tuple[str, Sequence["Change"]]


@click.command(
    epilog=example(
        "optimize examples/vectors.c -o vectors.ll",
        "optimize examples/tailoring.flow > optimized.flow",
    )
)
@output_option(
    STANDARD_OUTPUT, "Write the result here.  [default: standard output]", (".ll", ".flow")
)
@click.option(
    "--budget",
    type=click.IntRange(min=0),
    metavar="N",
    help="Clones may add N statements; 0 makes none.  [default: twice the program's]",
)
@format_option()
@unread_source_options
def optimize(sources: Sources, output: str, budget: int | None, output_format: str) -> None:
    """Write an optimized program, and list its changes on standard error.

    C and LLVM IR come back as IR for -O3, with `noalias`, clones for the calls that prove it,
    `initializes`, and no stores that are dead across calls.

    Other languages come back as .flow. It propagates constants, removes dead and faint assignments,
    and clones a procedure for the calls that share an alias condition when that enables more. Every
    `def` and `use` stays.
    """
    from aliasflow.frontends.loading import is_for_llvm, source_files
    from aliasflow.report.text import diagnostic

    files = source_files(sources.paths, sources.exclude, with_c=sources.with_c)
    suffix = Path(output).suffix.lower()
    if Path(output).exists() and any(map(Path(output).samefile, files)):
        raise click.BadParameter(f"{output!r} is an input, and is left alone", param_hint="'-o'")
    as_ir = suffix == ".ll" or (suffix != ".flow" and is_for_llvm(files))
    if (result := (_as_ir if as_ir else _as_flow)(sources, budget)) is None:
        return
    text, changes = result
    if output != STANDARD_OUTPUT:
        write_bytes(text.encode(), output)
    if output_format == "json":
        write_json({"ir" if as_ir else "flow": text, "changes": [*map(_change_json, changes)]})
        return
    if output == STANDARD_OUTPUT:
        write_lines([text])
    write_lines((diagnostic(one.procedure, one.message, one.position) for one in changes), err=True)


def _as_flow(sources: Sources, budget: int | None) -> _Result | None:
    from aliasflow.frontends.flow import dump
    from aliasflow.optimize import optimize

    program = sources.load()
    # A file that could not be read may hold calls, and the result would be wrong for those.
    if had_errors():
        return None
    # Unlike other commands, this one throws away a whole analysis after each pass.
    gc.freeze()
    gc.enable()
    result = optimize(program, budget=budget)
    warn(result.warnings)
    return dump(result.program), result.changes


def _as_ir(sources: Sources, budget: int | None) -> _Result | None:
    from aliasflow.optimize.llvm import optimize_module

    module = sources.load_module()
    if had_errors():
        return None
    changes = optimize_module(module, budget=budget)
    return module.text(), sorted(changes, key=lambda change: change.position)


def _change_json(change: Change) -> dict[str, Any]:
    from aliasflow.report.queries import place_json

    calls = [
        {"procedure": call.procedure, "label": str(call.label), **place_json(call.position)}
        for call in change.calls
    ]
    return {
        "kind": change.kind,
        "procedure": change.procedure,
        **place_json(change.position),
        "message": change.message,
        "label": None if change.label is None else str(change.label),
        "origin": change.origin,
        "calls": calls,
    }
