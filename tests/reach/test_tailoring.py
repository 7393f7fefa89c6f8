import pytest

from aliasflow import Aliased, Definition, InputError, MayAliased, analyze, parse
from aliasflow.tables.model import figure


def test_the_call_at_c1_of_figure_8_6_cannot_change_a():
    main = analyze(figure("khedker-8.6.flow"))["main"]
    c1 = main.tailor("c1")
    assert [name for name, found in c1.effects.items() if found.defined] == ["b", "c", "d"]
    assert not c1.summary("a").defined
    assert not c1.summary("w").defined
    assert c1.exact
    assert str(main.tailor("c2").condition) == "E({m, n})"


CHAIN = """
    global g, h
    proc main()
      local v, w
      same:   call mid(v, v)
      apart:  call mid(v, w)
      shared: call leaf(g, h)
    end
    proc mid(x, y)
      on: call leaf(x, y)
    end
    proc leaf(a, b)
      set: def a
      get: use b, g
    end"""


def test_a_global_counts_as_an_alias_where_the_callee_reaches_it():
    shared = analyze(parse(CHAIN))["main"].tailor("shared")
    assert str(shared.condition) == "E({a, g})"
    assert shared.aliasing.condition("b") == Aliased("h")
    assert shared.reach("g", before="get") == {Definition("a", "set")}
    assert [found.use.variable for found in shared.differences] == ["g"]
    assert not shared.effects["g"].used


def test_a_call_inherits_the_aliases_of_its_context():
    flow = analyze(parse(CHAIN))
    assert flow["main"].tailor("same").tailor("on").aliasing.condition("a") == Aliased("b")
    assert not flow["main"].tailor("apart").tailor("on").aliasing
    assert flow["mid"].tailor("on").aliasing.condition("a") == MayAliased("b")


def test_actual_callers_are_joined_and_unknown_ones_may_pass_anything_compatible():
    flow = analyze(parse(CHAIN))
    assert flow["leaf"].actual_callers().condition("a") == MayAliased("b", "g")
    assert flow["leaf"].worst_case().condition("a") == MayAliased("b", "g", "h")
    assert flow["leaf"].worst_case().condition("g") == MayAliased("a", "b")
    typed = analyze(parse("global n: int\nproc p(i: int, x: real, u, value v)\nend"))["p"]
    assert str(typed.worst_case()) == "M({i, n}) ∧ M({n, u}) ∧ M({i, u}) ∧ M({u, x})"


def test_a_library_may_have_callers_that_a_whole_program_cannot():
    whole = analyze(parse(CHAIN))["mid"]
    library = analyze(parse(CHAIN.replace("proc main", "proc entry_point")))["mid"]
    assert str(whole.any_caller()) == str(library.actual_callers()) == "M({x, y})"
    assert library.any_caller().condition("x") == MayAliased("y", "g", "h")


def test_tailoring_more_calls_solves_nothing_again(monkeypatch):
    main = analyze(parse(CHAIN)).solve()["main"]
    assert main.tailor("shared").differences
    leaf = main.analysis["leaf"]
    monkeypatch.setattr("aliasflow.dataflow.bit_vectors.solve", None)
    tailored = main.tailor("same").tailor("on")
    assert tailored.callee is leaf
    assert tailored.reach("b", before="get") == {Definition("a", "set")}


def test_one_of_several_callees_is_chosen_by_name():
    text = "proc main()\n local v\n c: call p | q(v)\nend\nproc p(a)\n def a\nend\nproc q(a)\nend"
    main = analyze(parse(text))["main"]
    assert main.tailor("c", callee="p").effects["v"].defined
    assert not main.tailor("c", callee="q").effects["v"].defined
    with pytest.raises(InputError, match="p at c, q at c"):
        main.tailor("c")


def test_an_ill_typed_call_adds_to_the_worst_case():
    text = "proc root()\n local v: int\n call p(v, v)\nend\nproc p(i: int, x: real)\nend"
    p = analyze(parse(text))["p"]
    assert (str(p.worst_case()), str(p.any_caller())) == ("∅", "M({i, x})")


def test_a_formal_that_is_given_very_many_globals_may_be_any_of_their_type():
    names = [f"g{number}" for number in range(150)]
    declared = ", ".join(f"{name}: int" for name in names)
    calls = "".join(f" call p({name})\n" for name in names[1:])
    text = f"global r: real, {declared}\nproc main()\n{calls}end\nproc p(x: int)\nend"
    assert analyze(parse(text))["p"].actual_callers().condition("x") == MayAliased(*names)


def test_partners_are_mutual_through_local_aliasing():
    text = "global g: int, h: real\noverlap g, h\nproc p(x: real)\n w: def x\nend"
    p = analyze(parse(text))["p"]
    assert p.any_caller().condition("g") == MayAliased("x")
    assert list(p.may_change("w", under=p.any_caller())) == ["g", "h", "x"]
