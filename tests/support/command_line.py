"""Runs the command line in this process."""

import json

from click.testing import CliRunner

from aliasflow.cli import main


def aliasflow(*arguments, **options):
    """The result of a command. An exception that would be a traceback is raised here."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)


def as_json(*arguments):
    return json.loads(aliasflow(*arguments, "--format", "json").stdout)
