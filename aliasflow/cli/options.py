"""The options that commands share, so that each means the same everywhere."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from aliasflow.cli.output import warn
from aliasflow.cli.sources import Sources

if TYPE_CHECKING:
    from aliasflow.cfg import Procedure, Program

Command = Callable[..., None]
Decorator = Callable[[Command], Command]


def example(*commands: str) -> str:
    """The epilog of a command's help."""
    return "\b\nExample:\n" + "\n".join(f"  aliasflow {command}" for command in commands)


def stacked(command: Command, *decorators: Decorator) -> Command:
    """A command with some options, listed in its help in the order given."""
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def format_option(*more: str) -> Decorator:
    """`--format text|json`, and any more formats, as `output_format`."""
    formats = click.Choice(["text", "json", *more])
    return click.option(
        "--format",
        "output_format",
        type=formats,
        default="text",
        show_default=True,
        help="How to write the result.",
    )


procedures_option = click.option(
    "--proc", "names", multiple=True, metavar="NAME", help="Only this procedure. May be repeated."
)
procedure_option = click.option(
    "--proc", "name", metavar="NAME", help="The procedure, if the program has more than one."
)


def chosen_procedures(program: Program, names: Sequence[str]) -> list[Procedure]:
    """The procedures that `--proc` names, or else all that have source."""
    if names:
        return list(dict.fromkeys(program[name] for name in names))
    return [procedure for procedure in program if not procedure.external]


def chosen_procedure(program: Program, name: str | None, place: str | None = None) -> Procedure:
    """The procedure that `--proc` names, or else the only one, or the only one with the place."""
    from aliasflow.cfg import InputError

    if name is not None:
        return program[name]
    candidates = chosen_procedures(program, ())
    if place is not None and len(candidates) > 1:
        labelled = [found for found in candidates if place in found.index]
        candidates = labelled or [found for found in candidates if found.has_place(place)]
        if not candidates:
            raise InputError(f"no procedure has a label or a statement at {place!r}")
    if len(candidates) != 1:
        names = ", ".join(found.name for found in candidates[:8]) + ", ..." * (len(candidates) > 8)
        raise InputError(f"choose a procedure with --proc: {names or 'the program has none'}")
    return candidates[0]


def source_options(command: Command) -> Command:
    """PATH..., and the options for reading them. The command gets the loaded `program`."""

    @wraps(command)
    def with_program(sources: Sources, **options: Any) -> None:
        command(program=sources.load(), **options)

    return unread_source_options(with_program)


def unread_source_options(command: Command) -> Command:
    """The same, but the command gets the `sources`, and reads them itself."""

    @wraps(command)
    def with_sources(**options: Any) -> None:
        sources = Sources(*(options.pop(name) for name in Sources._fields))
        command(sources=sources.with_settings(), **options)

    return stacked(
        with_sources,
        click.argument("paths", nargs=-1, metavar="PATH..."),
        click.option(
            "-D",
            "defines",
            multiple=True,
            metavar="NAME[=VALUE]",
            help="Define a preprocessor macro.",
        ),
        click.option(
            "-I",
            "include_dirs",
            multiple=True,
            metavar="DIR",
            help="Look here for include files.",
        ),
        click.option(
            "--fixed-line-length",
            type=click.IntRange(min=7),
            metavar="N",
            help="The last column of fixed-form Fortran.  [default: 72]",
        ),
        click.option(
            "--exclude", multiple=True, metavar="GLOB", help="Leave out these files or folders."
        ),
        click.option(
            "--compile-commands",
            metavar="FILE",
            help="Take macros and include folders from here.  [default: the nearest]",
        ),
        click.option(
            "--with-c", is_flag=True, help="Read a folder's C too, beside other languages."
        ),
        click.option("--config", metavar="FILE", help="The settings.  [default: the nearest]"),
        click.option("--isolated", is_flag=True, help="Look for neither of those two files."),
        click.option(
            "-j",
            "--jobs",
            type=click.IntRange(min=1),
            metavar="N",
            help="Parse files in N processes.  [default: one a core, for a large input]",
        ),
    )


def analysis_options(command: Command) -> Command:
    """The source options, and those of the engine. The command gets the `analysis`."""

    @wraps(command)
    def with_analysis(program: Program, precision: Any, recursion: Any, **others: Any) -> None:
        from aliasflow.reach import analyze

        analysis = analyze(program, precision, recursion=recursion)
        try:
            command(analysis=analysis, **others)
        finally:
            warn(analysis.warnings)

    return stacked(
        with_analysis,
        source_options,
        click.option(
            "--precision",
            type=click.Choice(["unaliased", "pairwise", "exact"]),
            default="pairwise",
            show_default=True,
            help="Solve no aliases, pairs of them, or every set that is needed.",
        ),
        click.option(
            "--recursion",
            type=click.Choice(["optimistic", "pessimistic"]),
            default="optimistic",
            show_default=True,
            help="Iterate recursive calls to a fixed point, or assume the worst of them.",
        ),
    )
