"""The `aliasflow` command. Each subcommand imports what it needs when it runs, so help is quick."""

import click

from aliasflow import __version__
from aliasflow.cli.commands import (
    aliases,
    check,
    dump,
    effects,
    explain,
    graph,
    intents,
    optimize,
    queries,
    report,
    run,
    solve,
    summary,
    tables,
    tailor,
)
from aliasflow.cli.failures import GuardedGroup
from aliasflow.cli.options import example


@click.group(
    cls=GuardedGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=example("check src/"),
)
@click.version_option(__version__, prog_name="aliasflow")
def main() -> None:
    """Data flow analysis where procedure calls make several names one variable.

    It reads Fortran, Pascal, C, LLVM IR and .flow files, or folders of them. The exit status is 0,
    or 1 when `check` has findings, or 2 for bad input.
    """


for command in (
    check.check,
    explain.explain,
    aliases.aliases,
    intents.intents,
    summary.summary,
    queries.reach,
    queries.uses,
    tailor.tailor,
    graph.graph,
    report.report,
    optimize.optimize,
    run.run,
    dump.dump,
    effects.effects,
    solve.solve,
    tables.layout,
    tables.tables,
):
    main.add_command(command)
