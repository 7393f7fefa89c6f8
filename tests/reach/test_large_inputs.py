"""What stands in for the usual methods where those would take too long."""

import pytest

from aliasflow import Aliased, analyze, parse
from aliasflow.dataflow import mod_ref
from aliasflow.reach.queries import problems
from aliasflow.reach.summaries import demand
from tests.support.random_programs import EVERYTHING, random_program


def every_reach(seed, **switches):
    analysis = analyze(parse(random_program(seed, **switches)))
    for flow in analysis:
        places = [{side: at.label} for at in flow.procedure.blocks for side in ("before", "after")]
        for variable in (*analysis.program.globals, *flow.procedure.variables):
            for place in (*places, {"before": "return"}, {"after": "entry"}):
                yield flow.reach(variable, **place)


@pytest.mark.parametrize("seed", range(25))
def test_a_search_finds_what_the_vectors_hold(seed, monkeypatch):
    solved = list(every_reach(seed, **EVERYTHING))
    monkeypatch.setattr(problems, "LARGEST_SOLVED_AT_ONCE", 0)
    monkeypatch.setattr("aliasflow.reach.queries.searched._STEPS_PER_ARC", 10 ** (seed % 5))
    assert list(every_reach(seed, **EVERYTHING)) == solved


@pytest.mark.parametrize("seed", range(25))
def test_overlaps_as_one_set_change_nothing(seed, monkeypatch):
    listed = list(every_reach(seed, **EVERYTHING))
    monkeypatch.setattr(mod_ref, "WIDE", 0)
    assert list(every_reach(seed, **EVERYTHING)) == listed


def test_a_crowded_cycle_gives_a_wider_answer_and_says_so(monkeypatch):
    program = parse("global g\nproc p(x)\n def x\n use g -> on, return\n on: call p(g)\nend")
    assert not analyze(program)["p"].summary("g", under=Aliased("x")).used
    monkeypatch.setattr(demand, "MOST_ROWS_IN_A_CYCLE", 0)
    summary = (analysis := analyze(program))["p"].summary("g", under=Aliased("x"))
    assert (summary.used, summary.exact) == (True, False)
    assert "is in a cycle of 1 procedures" in analysis.warnings[0].message
