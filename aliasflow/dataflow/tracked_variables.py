"""Which variables an analysis or a view of one procedure keeps track of."""

from collections.abc import Set

from aliasflow.cfg import Procedure, Variable
from aliasflow.cfg.blocks import variables_named_in

# With no limit, code that keeps thousands of globals in COMMON would pay for all of them in every
# block near the top of the call graph.
MOST_TRACKED = 256


def tracked_among(
    procedure: Procedure, outer: Set[Variable], limit: int | None = None
) -> Set[Variable]:
    """Some outer variables, or only those that the procedure names if the others are too many."""
    named = set(filter(outer.__contains__, variables_named_in(procedure.blocks)))
    return outer if len(outer) - len(named) <= (MOST_TRACKED if limit is None else limit) else named
