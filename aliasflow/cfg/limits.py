"""The sizes past which input is refused. Each is far above what real code needs."""

from aliasflow.cfg.diagnostics import NOWHERE, InputError, Position

FILE_BYTES = 64 * 2**20
SETTINGS_BYTES = 2**20
INCLUDE_DEPTH = 32
# Statements within statements, routines within routines, operations within operations. Code that
# recurses over any of them relies on this bound.
NESTING_DEPTH = 150
# The width of one bit vector.
VECTOR_BITS = 2**22
PLACES = 256
"""A variable with more places than this in one procedure is treated as a whole there."""


def over_limit(what: str, limit: int, position: Position = NOWHERE) -> InputError:
    """The error for input that is past a limit, such as `over_limit("include depth", 32)`."""
    return InputError(f"the limit on {what} is {limit:,}, and this is past it", position)
