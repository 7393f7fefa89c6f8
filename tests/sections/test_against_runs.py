"""Answers on random programs with arrays and records hold in their runs, element by element."""

from collections import Counter

import pytest

from aliasflow.cfg.places import Share
from tests.support.element_trials import Trial


def test_no_definition_or_use_is_lost_and_no_safe_pair_changes_a_result():
    counts = Counter()
    for seed in range(120):
        trial = Trial(seed).hold()
        assert trial.faults == []
        counts += trial.counts
    assert counts["reach of a place"] > 5000 and counts["kills of a whole"] > 10
    assert counts["pairs safe in place"] > 5


FAULTS = {
    "a loop fills one element more": ("sections.walk.after_loop", lambda box, *_: box[:1]),
    "a read meets no earlier turn": ("sections.dependence.Dependences._carries", lambda *_: False),
    "any two subscripts differ": ("sections.inequalities.Inequalities.is_nonzero", lambda *_: True),
    "a part is the whole place": ("reach.summaries.arcs.covered_by", lambda *_: Share.ALL),
    "an offset is ignored": ("conditions.place_binding._selectors", lambda argument: ()),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_runs_catch_a_fault_that_is_put_in(fault, monkeypatch):
    name, replacement = FAULTS[fault]
    monkeypatch.setattr(f"aliasflow.{name}", replacement)
    assert any(Trial(seed).hold().faults for seed in range(400))
