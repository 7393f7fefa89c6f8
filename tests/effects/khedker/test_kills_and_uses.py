"""MustKill, MayKill, MustUse and MayUse, against Lomet's engine and against real runs."""

import pytest

from aliasflow import InputError, analyze, parse
from aliasflow.effects import side_effects
from aliasflow.effects.khedker import ParameterAliases, Summaries
from aliasflow.tables.model import figure
from tests.support.observed_effects import losses, observe
from tests.support.random_programs import EVERYTHING, random_program

UNALIASED = {"repeated_arguments": False, "global_arguments": False}


def names(variables):
    return "".join(variable.name for variable in variables)


def test_without_aliasing_they_are_def_not_pre_and_use():
    compared = 0
    for seed in range(300):
        program = parse(random_program(seed, **UNALIASED, several_callees=seed % 2))
        summaries = Summaries(program)
        for flow in analyze(program):
            found = summaries[flow.procedure.name]
            formals = [formal for formal in flow.procedure.formals if formal.by_reference]
            for variable in (*program.globals, *formals):
                lomet = flow.summary(variable)
                assert (variable in found.may_use) == lomet.used, seed
                if flow.exits:
                    assert (variable in found.may_kill) == lomet.defined, seed
                    assert (variable in found.must_kill) != lomet.preserved, seed
                    compared += 1
    assert compared > 2000


def test_ignoring_control_flow_only_loses_precision():
    for seed in range(100):
        program = parse(random_program(seed))
        fine, coarse = Summaries(program), Summaries(program, flow_sensitive=False)
        for name in (flow.procedure.name for flow in analyze(program) if flow.exits):
            assert set(fine[name].may_kill) <= set(coarse[name].may_kill)
            assert set(fine[name].may_use) <= set(coarse[name].may_use)
            assert set(fine[name].must_kill) >= set(coarse[name].must_kill)
            assert set(fine[name].must_use) >= set(coarse[name].must_use)


@pytest.mark.parametrize("flow_sensitive", [True, False])
def test_what_must_be_used_is_used_by_every_call_that_returns(flow_sensitive):
    checked = 0
    for seed in range(150):
        program = parse(random_program(seed))
        aliases = ParameterAliases(program)
        summaries = Summaries(program, flow_sensitive=flow_sensitive, aliases=aliases)
        for extent, _, used, _ in observe(program, range(3)):
            if extent.returned and extent.call is None:
                must_use = summaries[extent.procedure].must_use
                assert used.issuperset(must_use), seed
                checked += len(must_use)
    assert checked > 50


@pytest.mark.parametrize("method", ["khedker-sensitive", "khedker-insensitive"])
@pytest.mark.parametrize("features", [{}, {"aggregates": True, "externals": True}, EVERYTHING])
def test_the_methods_lose_nothing_and_need_no_warning(method, features):
    for seed in range(1000, 1050):
        program = parse(random_program(seed, **features))
        effects = side_effects(program, method)
        assert not effects.warnings
        assert not list(losses(effects, observe(program, range(3)))), seed


def test_the_only_way_out_of_a_recursion_is_a_must_kill():
    assert names(Summaries(figure("khedker-8.1.flow"))["p"].must_kill) == "bc"


def test_each_exit_has_its_own_kills():
    program = parse("""
        global a, b
        proc main()
              call p() -> done, fail: bad
          done: use a -> return
          bad:  use b
        end
        proc p()
              skip -> one, two
          one: def a -> return
          two: def b -> return fail
        end""")
    summaries = Summaries(program)
    assert (summaries["p"].must_kill, summaries["main"].may_use) == ((), ())


def test_the_book_says_that_c1_can_change_a_and_tailoring_says_that_it_cannot():
    program = figure("khedker-8.6.flow")
    for method in ("khedker-sensitive", "khedker-insensitive"):
        assert names(side_effects(program, method).at("main", "c1").mod) == "abcd"
    tailored = analyze(program)["main"].tailor("c1").effects
    assert [name for name, effect in tailored.items() if effect.defined] == ["b", "c", "d"]


def test_a_statement_that_is_no_call_is_refused():
    with pytest.raises(InputError, match="no call at 'n1'"):
        Summaries(figure("khedker-8.1.flow")).at("main", "n1")
