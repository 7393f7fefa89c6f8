"""Runs Graphviz, where it is installed."""

import shutil
import subprocess

from aliasflow.cfg import InputError

_MISSING = (
    "{format} needs Graphviz, and its `dot` is not on the PATH. Install it (apt install graphviz, "
    "brew install graphviz or winget install graphviz), or write DOT with --format dot"
)


def rendered(dot: str, picture_format: str, *, seconds: float | None = None) -> bytes:
    """The picture as `"svg"` or `"png"`. Raises `InputError` if Graphviz cannot give it in time."""
    program = shutil.which("dot")
    if program is None:
        raise InputError(_MISSING.format(format=picture_format.upper()))
    command = [program, f"-T{picture_format}", *["-Gdpi=144"] * (picture_format == "png")]
    try:
        done = subprocess.run(command, input=dot.encode(), capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise InputError(f"Graphviz did not finish in {seconds} seconds") from None
    if done.returncode or not done.stdout:
        cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise InputError(f"Graphviz failed: {cause or f'its status was {done.returncode}'}")
    return done.stdout
