"""The public queries, on the paper's figure and on small programs."""

import pytest

from aliasflow import Aliased, Definition, InputError, Interferes, MayAliased, analyze, parse
from aliasflow.cfg import RETURN, Builder
from aliasflow.tables.model import figure


def flow_of(text, name="p", **options):
    return analyze(parse(text, file="p.flow"), **options)[name]


def facts(summary):
    return {name for name in ("defined", "preserved", "used") if getattr(summary, name)}


@pytest.fixture
def c():
    return analyze(figure("lomet-fig5.flow"))["C"]


def test_answers_are_ordered_immutable_sets_with_positions(c):
    answer = c.reach("G1", after="7", under=Aliased("P1"))
    assert [(at.variable, at.block, at.position.line) for at in answer] == [
        ("G1", "1", 6),
        ("P1", "2", 7),
        ("P1", "6", 11),
    ]
    assert answer == frozenset(answer)
    assert hash(answer) == hash(frozenset(answer))
    assert answer - {Definition("G1", "1")} == {Definition("P1", "2"), Definition("P1", "6")}


def test_only_answers_that_need_no_approximation_are_marked_exact(c):
    assert c.reach("G1", after="7", under=MayAliased("P1", "P2", "P3")).exact
    assert c.reach("G1", after="7", under=Aliased("P1", "G2")).exact
    assert not c.reach("G1", after="7", under=Aliased("P2", "P3")).exact


def test_the_layout_has_41_bits_of_62(c):
    names = ["G1", "G2", "P1", "P2", "P3"]
    assert c.layout(names).width == 41
    assert analyze(c.analysis.program, rr1=False, rr2=False)["C"].layout(names).width == 62
    assert "G2" not in {cell.variable for cell in c.layout().cells}


def test_pairs_of_different_types_get_no_bits_but_can_still_be_asked_about():
    p = flow_of("proc p(i: int, x: real)\n a: def i\n b: def x\nend")
    assert not any(cell.condition for cell in p.layout().cells)
    assert p.reach("i", after="b", under=Aliased("x")) == {Definition("x", "b")}


def test_a_callees_later_write_hides_its_earlier_one_only_under_interference():
    p = flow_of("proc p(x, y)\n c: call q(x, y)\nend\nproc q(a, b)\n def a\n def b\nend")
    assert p.reach("x", after="c") == {Definition("x", "c")}
    assert p.reach("x", after="c", under=Interferes("y")) == set()
    assert p.reach("x", after="c", under=Aliased("y")) == {Definition("y", "c")}


def test_nothing_passes_a_call_that_never_returns_but_its_uses_count():
    p = flow_of("proc p(x)\n c: call q(x)\n d: def x\nend\nproc q(a)\n use a -> stop\nend")
    assert facts(p.summary("x")) == {"used"}
    assert facts(p.summary("x", exit="return")) == set()
    assert p.reach("x", after="d") == set()
    assert (p.exits, p.is_reachable("c"), p.is_reachable("d")) == ((), True, False)


def test_each_exit_has_its_own_summary():
    text = "proc q(a)\n skip -> w, r\n w: def a -> return\n r: use a -> return fail\nend\n"
    text += "proc p(x)\n c: call q(x) -> return, fail: stop\nend"
    q = flow_of(text, "q")
    assert facts(q.summary("a", exit="return")) == {"defined"}
    assert facts(q.summary("a", exit="fail")) == {"preserved", "used"}
    assert flow_of(text).reach("x", after="c", exit="fail") == {Definition("x", "entry")}


@pytest.mark.parametrize(
    ("actual", "argument", "formal", "kills"),
    [
        ("v[]", "v[1]", "a", False),
        ("v[10]", "v", "a[10]", True),
        ("v[10]", "v", "a[..]", True),
        ("v[10]", "v", "a[5]", False),
        ("v[10]", "v", "a", False),
        ("v[]: char @length(8)", "v", "a[]: char @length(1)", False),
        ("v: double", "v", "a: single", False),
    ],
)
def test_a_formals_kill_counts_only_if_it_covers_the_actual(actual, argument, formal, kills):
    p = flow_of(f"proc p({actual})\n call q({argument})\nend\nproc q({formal})\n def a\nend")
    assert facts(p.summary("v")) == ({"defined"} if kills else {"defined", "preserved"})


def test_a_callee_with_no_source_may_do_anything_to_what_it_can_reach():
    p = flow_of("extern f\nglobal g\nproc p(x, y)\n call f(x, y + 1)\nend")
    everything = {"defined", "preserved", "used"}
    assert {name: facts(found) for name, found in p.summaries().items()} == {
        "x": everything,
        "y": {"preserved", "used"},
        "g": everything,
    }


def test_a_global_that_a_local_shadows_is_kept_apart():
    p = flow_of("global x\nproc p()\n local x\n c: call q()\nend\nproc q()\n def x\nend")
    assert p.reach("x", after="c") == {Definition("x", "entry")}
    assert p.reach("::x", after="c") == {Definition("::x", "c")}


GENERATIONS = """
    proc main()
      call q(&main_step)
    end
    proc main_step()
    end
    proc q(value f: proc)
      local x
      set:   def x
      given: call *f() -> again, last
      again: call q(&r)
      last:  use x
    end
    proc r() in q
      def x
    end"""


def test_a_procedure_value_changes_the_generation_that_made_it_and_no_other():
    q = flow_of(GENERATIONS, "q")
    assert q.reach("x", after="given") == {Definition("x", "set")}
    assert q.reach("x", after="again") == {Definition("x", "set"), Definition("x", "again")}


def test_exact_precision_says_when_it_is_past_its_budget():
    text = "proc p(a, b, c, d)\n def a, b, c, d\nend"
    p = flow_of(text, precision="exact", budget=1)
    assert p.summary("a", under=Aliased("b", "c")).exact
    assert not p.analysis.warnings
    assert not p.summary("a", under=Aliased("b", "d")).exact
    assert "p needs more than 1 sets" in p.analysis.warnings[0].message


def test_a_place_is_a_label_or_a_line(c):
    expected = c.reach("P2", after="4")
    for place in (9, ":9", "lomet-fig5.flow:9"):
        assert c.reach("P2", after=place) == expected


def test_a_line_covers_all_the_blocks_of_its_statement():
    text = "subroutine p(x, k)\n x = 0\n if (k > 0) x = 1\nend"
    p = analyze(parse(text, "fortran"))["P"]
    assert [found.position.line for found in p.reach("X", after=3)] == [2, 3]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda c: c.reach("G11", after="7"), "did you mean 'G1'"),
        (lambda c: c.reach("G1", after="7", under=Aliased("p1")), "did you mean 'P1'"),
        (lambda c: c.reach("G1", after="top"), "no label 'top' in C"),
        (lambda c: c.reach("G1", after=":99"), "the nearest is on line 12"),
        (lambda c: c.reach("G1", after="9" * 5000), "no label"),
        (lambda c: c.reach("G1"), "either before= or after="),
        (lambda c: c.summary("G1", exit="retrun"), "did you mean 'return'"),
        (lambda c: c.analysis["c"], "did you mean 'C'"),
        (lambda c: analyze(c.analysis.program, "pairwize"), "did you mean 'pairwise'"),
        (lambda c: c.tailor("1"), "there is no call here"),
    ],
)
def test_a_bad_query_says_what_is_wrong(c, ask, message):
    with pytest.raises(InputError, match=message):
        ask(c)


OPTIMIZED = """
    global g
    proc p(x, y)
      local t
      a: t = 1
      b: x = t -> c, d
      c: call q(y)
      d: use x
      e: t = 2
    end
    proc q(z)
      def z
    end"""


def test_chains_link_uses_and_definitions():
    p = flow_of(OPTIMIZED)
    assert {at.block for at in p.definitions_of("x", at="d")} == {"b"}
    assert {at.block for at in p.definitions_of("x", at="d", under=Aliased("y"))} == {"b", "c"}
    assert {at.block for at in p.uses_of("y", at="c")} == set()
    assert {at.block for at in p.uses_of("y", at="c", under=MayAliased("x"))} == {"d"}
    assert p.uses_of("x", at="a") == set()


def test_a_value_is_live_if_it_is_read_or_outlives_the_procedure():
    p = flow_of(OPTIMIZED)
    assert p.is_live("t", after="a")
    assert not p.is_live("t", after="e")
    assert p.is_live("g", before="a")
    assert p.is_live("y", before="a")
    assert not p.is_live("y", before="a", under=Aliased("x"))
    assert not flow_of("global g\nproc main()\n a: def g\nend", "main").is_live("g", after="a")


def test_a_call_may_change_what_it_defines_and_the_aliases_of_that():
    p = flow_of(OPTIMIZED)
    assert list(p.may_change("c")) == ["y"]
    assert list(p.may_change("c", under=Aliased("x", "y"))) == ["x", "y"]
    assert list(p.may_change("c", under=p.worst_case())) == ["g", "x", "y"]


def test_a_path_avoids_the_kills():
    p = flow_of(OPTIMIZED)
    assert p.path(Definition("x", "b"), to="e") == ("b", "d", "e")
    assert p.path(Definition("y", "c"), to="d", variable="x") == ("c", "d")
    assert p.path(Definition("y", "entry"), to="d") == ("entry", "a", "b", "d")
    assert p.path(Definition("y", "entry"), to="d", under=Aliased("x")) is None


def test_long_chains_of_blocks_and_calls_need_no_deep_stack():
    builder = Builder()
    for level in range(1500):
        builder.procedure(f"p{level}", ["x"]).call("c", f"p{level + 1}", ["x"])
    last = builder.procedure("p1500", ["x"])
    for block in range(5000):
        last.block(block, defines=["x"], to=[block + 1, block] if block < 4999 else RETURN)
    assert facts(analyze(builder.build())["p0"].summary("x")) == {"defined"}


def test_a_procedure_too_large_for_one_batch_gives_the_same_answers(monkeypatch):
    def everything():
        c = analyze(figure("lomet-fig5.flow"))["C"]
        names = ["G1", "P1", "P2", "P3"]
        return [c.reach(one, after="7", under=Aliased(other)) for one in names for other in names]

    whole = everything()
    monkeypatch.setattr("aliasflow.reach.queries.problems._BITS_IN_A_VECTOR", 1)
    assert everything() == whole


def test_overlaps_do_not_spread_further_at_each_level_of_calls():
    text = "global a, b, w[]\noverlap a, w\noverlap b, w\n"
    p = flow_of(text + "proc p()\n call q()\nend\nproc q()\n def a\nend")
    assert [name for name, found in p.summaries().items() if found.defined] == ["a", "w"]


@pytest.mark.parametrize("overlap", ["overlap a, b", "overlap a, a"])
def test_an_overlap_that_says_nothing_new_is_harmless(overlap):
    p = flow_of(f"global a, b\noverlap a, b\nproc p()\n {overlap}\n def a\nend")
    assert facts(p.summary("a", under=p.actual_callers())) == {"defined"}


def test_a_change_spreads_to_what_overlaps_an_alias():
    p = flow_of("proc p(x, y)\n local z\n overlap y, z\n s: def x\nend")
    assert p.may_change("s", under=Aliased("x", "y")) == {"x", "y", "z"}


def test_a_change_through_a_closure_is_not_marked_exact():
    p = flow_of("""
        proc p()
          local a, b
          c: call ignore(&q)
          s: def b
        end
        proc q() in p
          def a
        end
        proc ignore(value f: proc)
        end""")
    assert (p.may_change("c"), p.may_change("c").exact) == ({"a"}, False)
    assert p.may_change("s").exact


def test_an_unknown_caller_may_pass_the_global_that_a_local_overlaps():
    text = """
        global g
        proc p(x) @public
          local l
          overlap l, g
          call q(x, l)
        end
        proc q(a, b)
          s: def b
          u: use a
        end"""
    q = flow_of(text, "q")
    assert Definition("b", "s") in q.reach("a", before="u", under=q.any_caller())


def test_the_effects_of_one_callee_need_a_callee_of_that_call():
    p = flow_of("extern outside\nproc p(x)\n c: call outside(x)\nend")
    assert facts(p.effects("c", callee="outside")["x"]) == {"defined", "preserved", "used"}
    with pytest.raises(InputError, match="did you mean 'outside'"):
        p.effects("c", callee="outsde")


def test_every_question_refuses_the_aliasing_of_another_procedure():
    p = flow_of("proc p(x, y)\n c: call q(x, y)\nend\nproc q(a, b)\n def a\nend")
    foreign = p.analysis["q"].worst_case()
    for question in (p.may_change, p.effects, p.tailor):
        with pytest.raises(InputError, match="this is q's aliasing, not p's"):
            question("c", under=foreign)
