"""`Analysis.replace`, held against a fresh analysis of the edited program."""

import random
from dataclasses import replace

import pytest

from aliasflow import Aliased, InputError, Program, analyze, parse
from aliasflow.cfg import Primitive
from aliasflow.frontends.flow import dump
from tests.support.random_programs import EVERYTHING, random_program


def everything_about(analysis):
    answers = []
    for flow in analysis:
        procedure = flow.procedure
        names = [*analysis.program.globals, *procedure.formals][-3:]
        answers += [flow.summaries(), str(flow.actual_callers())]
        for name in names:
            for under in (None, Aliased(*(other.qualified_name for other in names[-2:]))):
                reaching = flow.reach(name, after=procedure.blocks[-1].label, under=under)
                answers += [flow.summary(name, under=under), reaching, reaching.exact]
    return answers


def edited(rng, program):
    """One block of one procedure gets other effects, which may also take a call away."""
    procedure = rng.choice(list(program))
    variables = [*program.globals, *procedure.variables]
    blocks = list(procedure.blocks)
    index = rng.randrange(len(blocks))
    effects = (tuple(rng.sample(variables, rng.randint(0, 1))) for _ in range(3))
    blocks[index] = Primitive(blocks[index].label, blocks[index].targets, *effects)
    return replace(procedure, blocks=tuple(blocks)), procedure


@pytest.mark.parametrize(
    ("switches", "options"),
    [({}, {}), (EVERYTHING, {"precision": "exact"}), ({}, {"recursion": "pessimistic"})],
)
def test_an_updated_analysis_equals_a_fresh_one(switches, options):
    for seed in range(40):
        rng = random.Random(seed)
        first = analysis = analyze(parse(random_program(seed, **switches)), **options)
        original = everything_about(first)
        change, undo = edited(rng, analysis.program)
        for procedure in (change, undo, edited(rng, analysis.program)[0]):
            analysis = analysis.replace(procedure)
            fresh = analyze(parse(dump(analysis.program)), **options)
            assert everything_about(analysis) == everything_about(fresh), seed
        assert everything_about(first) == original


CHAIN = """
    global g
    proc main()
      call top(g)
    end
    proc top(x)
      call mid(x)
      def x
    end
    proc mid(x)
      call leaf(x)
    end
    proc leaf(x)
      {}
    end"""


@pytest.mark.parametrize(
    ("body", "solved_again"),
    [
        ("x = x + 2", ("leaf",)),
        ("use x", ("leaf", "mid", "top")),
        ("def x", ("leaf", "mid", "top", "main")),
    ],
)
def test_only_callers_whose_inputs_changed_are_solved_again(body, solved_again):
    analysis = analyze(parse(CHAIN.format("x = x + 1"))).solve()
    assert analysis.replace(parse(CHAIN.format(body))["leaf"]).solved_again == solved_again


def test_giving_source_to_an_external_sharpens_its_callers():
    analysis = analyze(parse("extern f\nproc p(x)\n call f(x)\nend"))
    assert analysis["p"].summary("x").defined
    assert not analysis.replace(parse("proc f(a)\n use a\nend")["f"])["p"].summary("x").defined


def test_a_replacement_that_breaks_its_callers_is_refused():
    program = parse(CHAIN.format("skip"))
    with pytest.raises(InputError, match="leaf takes 2 arguments, not 1"):
        Program.replace(program, parse("proc leaf(x, y)\nend")["leaf"])


def test_a_nested_procedure_follows_the_overlaps_of_its_host():
    text = "proc p()\n local a, b\n {}\n call q()\nend\nproc q() in p\n def a\nend"
    before = analyze(parse(text.format(""))).solve()
    after = before.replace(parse(text.format("overlap a, b"))["p"])
    assert after["q"].summary("b").defined
    assert not before["q"].summary("b").defined
