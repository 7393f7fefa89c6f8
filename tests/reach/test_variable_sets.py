"""Bit vectors over the globals give the same answers as plain sets."""

import random

from aliasflow import Variable, analyze, parse
from aliasflow.dataflow import variable_set
from tests.support.command_line import as_json
from tests.support.random_programs import EVERYTHING, random_program


def answers(seed):
    found = []
    for flow in analyze(parse(random_program(seed, globals=5, **EVERYTHING))):
        summaries, under = flow.summaries(), flow.actual_callers()
        assert summaries == {name: flow.summary(name) for name in summaries}
        found += [summaries, flow.summaries(under=under)]
        found += [flow.reach(name, before="return", under=under) for name in summaries]
    return found


def test_the_engine_gives_the_same_answers(monkeypatch):
    plain = [answers(seed) for seed in range(60)]
    monkeypatch.setattr(variable_set, "WIDE", 1)
    assert [answers(seed) for seed in range(60)] == plain


def test_operations_agree_with_frozenset(monkeypatch):
    monkeypatch.setattr(variable_set, "WIDE", 2)
    rng, variables = random.Random(0), [Variable(f"v{number}") for number in range(9)]
    universe = variable_set.GlobalIndex(variables[:7])
    for _ in range(200):
        plain, other = (frozenset(rng.sample(variables, rng.randint(0, 9))) for _ in range(2))
        wide = universe.union(plain)
        assert (set(wide), len(wide), wide == other) == (plain, len(plain), plain == other)
        for operand in (other, universe.union(other)):
            assert set(wide | operand) == set(operand | wide) == plain | other
            assert set(wide & operand) == set(operand & wide) == plain & other
            assert (set(wide - operand), set(operand - wide)) == (plain - other, other - plain)


def test_summary_counts_the_globals_that_only_unknown_code_reaches(tmp_path):
    names = ", ".join(f"g{number}" for number in range(1200))
    text = f"extern f\nglobal {names}\nproc p()\n call f()\n def g7\nend\n"
    (source := tmp_path / "p.flow").write_text(text)
    (p,) = as_json("summary", source)["procedures"]
    assert [(found["name"], found["preserved"]) for found in p["variables"]] == [("g7", False)]
    assert p["unlisted_globals"] == 1199
