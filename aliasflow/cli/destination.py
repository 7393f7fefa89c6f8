"""`-o FILE`, for the commands whose result is a picture or a page."""

from pathlib import Path

import click

from aliasflow.cli.options import Decorator

STANDARD_OUTPUT = "-"


def output_option(default: str, meaning: str) -> Decorator:
    """`-o`, as `output`. A bad place is refused before any source is read."""
    file = click.Path(dir_okay=False, writable=True, readable=False, allow_dash=True)
    return click.option(
        "-o", "--output", type=file, default=default, callback=_checked, help=meaning
    )


def _checked(context: click.Context, option: object, output: str) -> str:
    from aliasflow.frontends.loading import SUFFIXES

    path = Path(output)
    if any(path.suffix.lower() in suffixes for suffixes in SUFFIXES.values()):
        raise click.BadParameter(f"{output!r} is named as a source file is, and is left alone")
    if not path.parent.is_dir():
        raise click.BadParameter(f"there is no folder {str(path.parent)!r}")
    return output


def write_bytes(content: bytes, output: str) -> None:
    """Write a result to the place that `-o` named."""
    with click.open_file(output, "wb") as file:
        file.write(content)
        file.flush()
