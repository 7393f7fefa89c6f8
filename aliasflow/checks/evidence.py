"""The two views of an analysis. They are kept with it, so that each summary is made once."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from aliasflow.checks.accesses import Accesses
from aliasflow.checks.conflicts import Conflicts
from aliasflow.reach import Analysis


class Evidence(NamedTuple):
    """What the source shows, and what may also happen in code that has none."""

    real: Conflicts
    assumed: Conflicts


# The views hold the engine but not the analysis, so they go when it does.
_KEPT: WeakKeyDictionary[Analysis, Evidence] = WeakKeyDictionary()


def evidence_for(analysis: Analysis) -> Evidence:
    """The views of an analysis."""
    if analysis not in _KEPT:
        views = (Accesses(analysis.engine, assumed=assumed) for assumed in (False, True))
        _KEPT[analysis] = Evidence(*map(Conflicts, views))
    return _KEPT[analysis]
