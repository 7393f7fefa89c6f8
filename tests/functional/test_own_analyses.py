"""The manual's analyses are held against real runs, and mistakes in an analysis are reported."""

from dataclasses import replace
from math import inf

import pytest

from aliasflow import InputError, parse
from aliasflow.functional import FLAT, Framework, PrimaryFramework, solve
from tests.functional.test_executions import Checker, analysed
from tests.support.random_programs import random_run
from tests.test_manual import ROOT, examples, run_python

MANUAL = {}
for language, text in examples(ROOT / "docs" / "functional.md"):
    if language == "python":
        run_python(text, MANUAL)
INTERVALS, COPIES = MANUAL["intervals"], MANUAL["copies"]
PARITY = Framework(FLAT, "forward", MANUAL["flow"])


def refuted(framework, holds, **options):
    class Claims(Checker):
        def check(self, frame, facts):
            for variable in self.visible(frame):
                if variable in facts and not variable.aggregate and not variable.holds_procedure:
                    number = frame.cell(variable).number()
                    self.expect(holds(frame, number, facts[variable]), frame, variable)

    claims, faults = 0, []
    for seed, flow in enumerate(analysed(range(20))):
        checker = Claims(solve(flow, framework, **options))
        random_run(flow.program, observer=checker, seed=seed, step_limit=150)
        claims, faults = claims + checker.claims, faults + checker.faults
    assert claims > 200
    return faults


def is_a_copy(frame, number, source):
    return frame.cell(source).number() == number


@pytest.mark.parametrize("budget", [1, 32])
def test_intervals_hold_in_real_runs(budget):
    assert not refuted(INTERVALS, lambda _, n, bounds: bounds[0] <= n <= bounds[1], budget=budget)


@pytest.mark.parametrize("budget", [1, 32])
def test_copies_hold_in_real_runs(budget):
    assert not refuted(COPIES, is_a_copy, budget=budget)


def test_runs_refute_copies_that_do_not_say_what_they_mention():
    def is_a_visible_copy(frame, number, source):
        return source.owner not in (None, frame.procedure.name) or is_a_copy(frame, number, source)

    assert refuted(replace(COPIES, mentions=None), is_a_visible_copy)


def solved(text, framework):
    return solve(parse(text.replace(";", "\n")), framework)


def test_an_inner_loop_and_its_calls_keep_the_bounds_of_an_outer_counter():
    solution = solved(
        """proc main(); local i, j; i = 0
           outer: if i < 500 -> start, return; start: j = 0
           inner: if j < i -> body, next; body: call p(i, j); j = j + 1 -> inner
           next: i = i + 1 -> outer; end
           proc p(value a, value b); use a, b; end""",
        INTERVALS,
    )
    assert solution["p"].after("entry") == {"a": (0, 499), "b": (0, 498)}
    assert solution["main"].before("return")["i"] == (500, 500)
    assert not solution.warnings


def test_widening_ends_a_recursion_and_keeps_the_stable_bound():
    solution = solved(
        """global n; proc main(); n = 0; call p(); end
           proc p(); skip -> return, more; more: call p(); n = n + 1; end""",
        INTERVALS,
    )
    assert solution["main"].before("return") == {"n": (0, inf)}
    assert not solution.warnings


def test_a_refinement_reaches_a_certain_alias_and_can_close_an_edge():
    p = solved(
        """proc main(); local a; def a; call p(a, a); end
           proc p(x, y); if x < 5 -> low, return; low: if y < 9 -> return; never: skip; end""",
        INTERVALS,
    )["p"]
    assert p.before("low")["y"] == (-inf, 4) and not p.is_reachable("never")


def test_a_copy_of_a_local_does_not_enter_a_recursive_call():
    p = solved(
        "global g; proc main(); call p(); end"
        "; proc p(); local t; def t; g = t; again: call p() -> return; end",
        COPIES,
    )["p"]
    assert p.before("again")["g"].name == "t" and p.after("entry") == {}


def test_the_template_follows_writes_to_elements():
    main = solved("proc main(); local a[]; a = 1; odd: a[2] = 3; even: a[1] = 2; end", PARITY)[
        "main"
    ]
    assert (main.after("odd"), main.after("even")) == ({"a": 1}, {})


COPYING = "proc main(); local a, b; def a; copy: b = a; end"


@pytest.mark.parametrize(
    ("framework", "cause"),
    [
        (Framework(FLAT, "forward", lambda at, _: {"b": 1}), "'b', which is no Variable"),
        (
            Framework(FLAT, "forward", lambda at, _: dict.fromkeys(at.uses, 1)),
            "a, which the block does not write",
        ),
        (
            Framework(FLAT, "backward", lambda at, _: dict.fromkeys(at.defines, 1)),
            "b, which the block does not read",
        ),
        (
            PrimaryFramework(FLAT, "forward", lambda at: [(u, 1) for u in at.uses]),
            "a, which the block does not write",
        ),
    ],
)
def test_an_ignored_result_is_reported(framework, cause):
    with pytest.warns(RuntimeWarning, match=cause):
        solution = solved(COPYING, framework)
    assert f"at block 'copy', the flow function gave a value for {cause}" in str(
        solution.warnings[-1]
    )


@pytest.mark.filterwarnings("error")
def test_handing_back_an_unchanged_value_is_no_mistake():
    echo = Framework(FLAT, "forward", lambda at, value_of: {u: value_of(u) for u in at.uses})
    assert not solved(COPYING, echo).warnings


def test_a_variable_at_bottom_has_a_value_and_a_misspelt_one_has_none():
    facts = solved(COPYING, INTERVALS)["main"].after("copy")
    assert facts.value_of("b") == (-inf, inf)
    assert ("b" in facts, facts.get("b", 0), "bb" in facts, facts.get("bb")) == (
        False,
        0,
        False,
        None,
    )
    with pytest.raises(KeyError, match="nothing is known of b here; value_of gives"):
        facts["b"]
    with pytest.raises(InputError, match="no variable 'bb'"):
        facts.value_of("bb")


def test_a_misused_refinement_is_refused():
    by_name = replace(INTERVALS, refine=lambda test, outcome, value_of: {"a": (0, 0)})
    with pytest.raises(InputError, match="block 'test' of p: refine gave a value for 'a'"):
        solved("proc p(a); test: if a -> return; end", by_name)
    with pytest.raises(InputError, match="only a forward analysis can refine"):
        replace(INTERVALS, direction="backward")
