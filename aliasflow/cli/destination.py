"""`-o FILE`, for the commands whose result is a picture, a page or a program."""

from collections.abc import Container
from functools import partial
from pathlib import Path

import click

from aliasflow.cli.options import Decorator

STANDARD_OUTPUT = "-"


def output_option(default: str, meaning: str, own: Container[str] = ()) -> Decorator:
    """`-o`, as `output`. A bad place is refused before any source is read.

    So is the name of a source file, unless its suffix is among the command's `own`.
    """
    file = click.Path(dir_okay=False, writable=True, readable=False, allow_dash=True)
    return click.option(
        "-o", "--output", type=file, default=default, callback=partial(_checked, own), help=meaning
    )


def _checked(own: Container[str], context: click.Context, option: object, output: str) -> str:
    from aliasflow.frontends.loading import SUFFIXES

    path = Path(output)
    suffix = path.suffix.lower()
    if suffix not in own and any(suffix in suffixes for suffixes in SUFFIXES.values()):
        raise click.BadParameter(f"{output!r} is named as a source file is, and is left alone")
    if not path.parent.is_dir():
        raise click.BadParameter(f"there is no folder {str(path.parent)!r}")
    return output


def write_bytes(content: bytes, output: str) -> None:
    """Write a result to the place that `-o` named."""
    with click.open_file(output, "wb") as file:
        file.write(content)
        file.flush()
