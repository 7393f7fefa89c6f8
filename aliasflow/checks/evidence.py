"""The two views of an analysis. They are kept with it, so that each summary is made once."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from aliasflow.checks.accesses import Accesses
from aliasflow.checks.conflicts import Conflicts
from aliasflow.checks.feasibility import Feasibility
from aliasflow.checks.witnesses import Witnesses
from aliasflow.reach import Analysis


class Evidence(NamedTuple):
    """What the source shows, and what may also happen in code that has none."""

    real: Conflicts
    assumed: Conflicts
    feasibility: Feasibility


# The views hold the engine but not the analysis, so they go when it does.
_KEPT: WeakKeyDictionary[Analysis, Evidence] = WeakKeyDictionary()


def evidence_for(analysis: Analysis) -> Evidence:
    """The views of an analysis."""
    if analysis not in _KEPT:
        engine = analysis.engine
        feasibility = Feasibility(engine)
        real = Witnesses(Accesses(engine, assumed=False), feasibility)
        assumed = Witnesses(Accesses(engine, assumed=True), None)
        _KEPT[analysis] = Evidence(Conflicts(real), Conflicts(assumed), feasibility)
    return _KEPT[analysis]
