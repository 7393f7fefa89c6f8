"""What `side_effects` answers on small programs, whatever the method."""

import pytest

from aliasflow.cfg import InputError
from aliasflow.effects import side_effects
from aliasflow.effects.comparison import Pairs, compare
from aliasflow.frontends import parse

SAFE = ["barth-4", "barth-maxchain", "cin7-algorithm-3", "lomet-pairwise"]


def names(variables):
    return " ".join(variable.name for variable in variables)


@pytest.mark.parametrize("method", SAFE)
def test_a_kill_passes_up_through_calls_that_are_always_made(method):
    text = """
        global a, b, c
        proc main()
          local v
          c1: call p(v)
        end
        proc p(x)
          call q()
          call inner() -> maybe, return
          maybe: def c
        end
        proc inner() in p
          def x
        end
        proc q()
          def a
          maydef b
        end"""
    effects = side_effects(parse(text), method)
    assert (names(effects["p"].must_define), names(effects["p"].pre)) == ("a x", "b c")
    assert names(effects.at("main", "c1").must_define) == "a v"


@pytest.mark.parametrize("method", SAFE)
def test_a_kill_of_a_new_generation_is_no_kill_of_the_old(method):
    text = """
        proc p()
          local x
          call set() -> again, return
          again: call q()
        end
        proc set() in p
          def x
        end
        proc q() in p
          call p()
        end"""
    assert names(side_effects(parse(text), method)["q"].pre) == "x"


@pytest.mark.parametrize("method", SAFE)
def test_a_kill_that_a_named_exit_avoids_is_not_certain(method):
    text = "global g\nproc p()\n skip -> set, return fail\n set: def g\nend"
    effect = side_effects(parse(text), method)["p"]
    assert (names(effect.mod), names(effect.pre)) == ("g", "g")


@pytest.mark.parametrize("method", SAFE)
def test_a_callee_with_no_source_reaches_its_arguments_and_every_global(method):
    text = "global g\nproc main()\n local a, b\n c: call ?(a, (b))\nend"
    effect = side_effects(parse(text), method).at("main", "c")
    assert (names(effect.mod), names(effect.use), names(effect.pre)) == ("g a", "g a b", "g a b")


@pytest.mark.parametrize("method", SAFE)
def test_outside_code_may_alias_the_formals_of_a_public_procedure(method):
    text = "global g\nproc p(x, y) @public\n def x\nend"
    assert names(side_effects(parse(text), method)["p"].mod) == "g x y"


@pytest.mark.parametrize("method", SAFE)
def test_a_function_call_shows_no_temporary(method):
    text = """program t; var g, h: integer;
        function f: integer; begin f := g end;
        begin
          h := f
        end."""
    effects = side_effects(parse(text, "pascal"), method)
    assert (names(effects["F"].mod), names(effects["f"].use)) == ("f", "g")
    assert (names(effects.at("t", 4).mod), names(effects.at("t", 4).pre)) == ("", "g h")


def test_a_broken_assumption_is_said_with_its_place():
    program = parse("proc main()\n local a\n call p(a)\nend\nproc p(x)\n def x\nend", file="m.flow")
    (warning,) = side_effects(program, "barth-4-unshared").warnings
    assert str(warning).startswith("m.flow:3:2: assumes that no variable is passed by reference")
    assert str(warning).endswith("but a is passed by reference here")


def test_a_misspelt_method_or_a_place_with_no_call_is_refused():
    program = parse("proc p()\n top: skip\nend")
    with pytest.raises(InputError, match="did you mean 'barth-4'"):
        side_effects(program, "barth4")
    with pytest.raises(InputError, match="no call at 'top'"):
        side_effects(program).at("p", "top")


def test_a_comparison_counts_the_pairs():
    text = "proc main()\n local a, b\n call p(a)\n call p(b)\nend\nproc p(x)\n def x\nend"
    barth, lomet = compare(parse(text), ["barth-4", "lomet-pairwise"])
    assert (barth.procedures, barth.calls) == (Pairs(3, 0, 1), Pairs(4, 0, 2))
    assert (lomet.procedures, lomet.calls) == (Pairs(1, 0, 1), Pairs(2, 0, 2))


@pytest.mark.parametrize("method", [*SAFE, "khedker-sensitive"])
@pytest.mark.parametrize("read", ["g", "r"])
def test_a_result_that_is_bound_to_a_global_is_its_alias(method, read):
    text = f"""
        global g
        proc main()
          call f(g)
        end
        proc f(result r)
          c1: call p({read})
        end
        proc p(value n)
        end"""
    assert names(side_effects(parse(text), method).at("f", "c1").use) == "g r"
