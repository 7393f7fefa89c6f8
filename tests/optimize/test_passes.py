"""What each pass does to small programs, and what it must leave alone."""

import ast
from importlib import import_module
from pathlib import Path

import pytest

from aliasflow import dump, load, parse
from aliasflow.optimize import optimize, run

ROOT = Path(__file__).parents[2]


def optimized(text, **options):
    """The result as lines. A `;` in the text begins a line."""
    result = dump(optimize(parse(text.replace(";", "\n")), **options).program)
    assert not parse(result).warnings
    return [" ".join(line.split()) for line in result.splitlines() if line]


def main_of(body, others=""):
    lines = optimized(f"global a, b, c; proc main(); {body}; end; {others}")
    return "; ".join(lines[2 : lines.index("end")])


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a = 2; b = a * 3 + 1; use b", "b = 7; use b"),
        ("def a; b = 2; c = a + b; use c", "def a; c = a + 2; use c"),
        ("def a; b = a * 0; c = a - a; use b, c", "def a; b = 0; c = 0; use b, c"),
        ("a = 1; use a; a = 1; b = b; use a, b", "a = 1; use a; use a, b"),
        ("a = 1; if a > 0 -> y, n; n: b = 1 -> e; y: b = 2; e: use b", "y: b = 2; e: use b"),
        ("def a; if a -> y, n; n: b = 1 -> e; y: b = 2; e: use c", "def a; e: use c"),
        ("def a; t: b = b + a; def a; if a -> t, return", "def a; L1: def a; if a -> L1, return"),
        ("a = 1 -> e; b = 2; use b def c; e: use a", "a = 1 -> e; use b def c; e: use a"),
        ("t: a = 1; b = 2 -> t", "t: skip -> t"),
        ("a = 1", "skip"),
    ],
)
def test_a_body_is_simplified(body, expected):
    assert main_of(body) == expected


@pytest.mark.parametrize(
    "body",
    [
        "b = a + 1; use b",
        "a = 1; maydef a; b = a + 1; use b",
        "def a; b = 1 / a",
        "b = 1 % 0",
        "b = 1 mod -2",
        "def a; b = 0 * (1 / a); use b",
        "def a; if 1 / a -> return, return",
    ],
)
def test_what_is_unknown_or_may_fail_stays(body):
    assert main_of(body) == body


def test_a_division_that_cannot_fail_goes():
    assert main_of("def a; b = 2; c = a / b") == "def a"


def test_a_free_choice_keeps_its_targets_apart():
    found = main_of("a = 1 -> x, y; x: b = 1 -> e; y: b = 2; e: use c")
    assert found == "skip -> x, y; x: skip -> e; y: skip; e: use c"


def test_only_an_argument_that_is_copied_is_folded():
    callee = "proc p(x, value n, z); def x; use n, z; end"
    found = main_of("a = 1; def b; call p(a, a, b + 0); use a", callee)
    assert found == "def b; call p(a, 1, b + 0); use a"


def test_a_call_that_is_left_with_nothing_to_do_goes():
    assert main_of("call p(a); use b", "proc p(x); x = 1; end") == "use b"


def test_an_exit_stays_though_nothing_takes_it():
    text = "proc main(); call p(0) -> return, bad: stop; end;"
    text += "proc p(value n); use n; if n -> return bad, return; end"
    assert optimized(text)[-3:] == ["use n -> return", "skip -> return bad", "end"]


def test_a_procedure_that_nothing_calls_stays_and_does_not_count():
    text = "global g; proc main(); call p(1); end; proc p(value n); g = n; use g; end;"
    lines = optimized(text + "proc spare(); g = 5; call p(2); end")
    assert {"g = 1", "g = 5", "call p(2)"} <= set(lines)


@pytest.mark.parametrize("heading", ["proc p(x, y)", "proc main(); end; proc p(x, y) @public"])
def test_a_procedure_that_others_may_call_is_safe_for_any_caller(heading):
    lines = optimized(f"global g; {heading}; local t; t = 3; x = 1; y = 2; g = x + t; end")
    assert lines[-6:] == ["proc" + heading.split("proc")[-1], "local t", *lines[-4:]]
    assert lines[-4:] == ["x = 1", "y = 2", "g = x + 3", "end"]


def test_a_fortran_routine_that_nothing_calls_may_have_callers_elsewhere():
    text = "language fortran; global g; proc main(); call p(1); end;"
    lines = optimized(text + "proc p(value n); g = n; use g; end; proc spare(); call p(2); end")
    assert "g = n" in lines


def test_the_stated_effects_of_an_external_procedure_stay():
    lines = optimized("global g; proc main(); call p(); end; proc p() @external; g = 1; end")
    assert {"call p()", "g = 1"} <= set(lines)


def test_only_tailoring_folds_the_example():
    program = load(ROOT / "examples" / "tailoring.flow")
    plain, tailored = (optimize(program, budget=budget).program for budget in (0, None))
    runs = [run(found) for found in (program, plain, tailored)]
    assert [found.assignments for found in runs] == [6, 6, 3]
    assert {found.output for found in runs} == {(3, 2, 4)}
    assert list(tailored.procedures) == ["main", "reset", "reset_1"]


TWO_WAYS = "proc main(); local a, b; call p(a, b); call p(b, b); call p(a, a); use a, b; end;"
SETS_BOTH = "x = 1; y = 2; x = x + y; use x"


def procedures(lines):
    return [line.split()[1].partition("(")[0] for line in lines if line.startswith("proc")]


def test_a_clone_that_enables_nothing_is_not_kept():
    lines = optimized(TWO_WAYS + "proc p(x, y); def x; use x, y; end")
    assert procedures(lines) == ["main", "p"]


def test_calls_under_one_condition_share_a_clone_with_a_new_name():
    lines = optimized(TWO_WAYS + f"proc p(x, y); {SETS_BOTH}; end; proc p_1(); end")
    assert lines[2:5] == ["call p(a, b)", "call p_2(b, b)", "call p_2(a, a)"]


def test_a_caller_is_cloned_for_the_sake_of_its_callee():
    text = TWO_WAYS + f"proc p(x, y); call q(x, y); end; proc q(x, y); {SETS_BOTH}; end"
    assert procedures(optimized(text)) == ["main", "p", "p_1", "q", "q_1"]


@pytest.mark.parametrize(("budget", "clones"), [(3, []), (4, ["p_1"])])
def test_clones_stay_within_the_budget(budget, clones):
    lines = optimized(TWO_WAYS + f"proc p(x, y); {SETS_BOTH}; end", budget=budget)
    assert procedures(lines) == ["main", "p", *clones]


def test_a_library_gets_private_clones():
    lines = optimized(f"proc api(z); call p(z, z); end; proc p(x, y); {SETS_BOTH}; end")
    assert lines[3:] == [
        *("proc p(x, y)", "x = 1", "y = 2", "x = x + 2", "use x", "end"),
        *("proc p_1(x, y)", "x = 4", "use x", "end"),
    ]


def test_fortran_arithmetic_that_overflows_is_not_folded():
    source = "subroutine s(i, j)\ninteger i, j, k\nk = 65536\ni = k * k\nj = k * 2\nend\n"
    text = dump(optimize(parse(source, "fortran")).program)
    assert ("i = 65536 * 65536" in text, "j = 131072" in text) == (True, True)


def test_a_pascal_program_prints_the_same():
    program = load(ROOT / "examples" / "accounts.pas")
    result = parse(dump(optimize(program).program))
    assert run(result, range(9)).output == run(program, range(9)).output != ()


@pytest.mark.parametrize("name", ["arithmetic", "constants", "dead_code", "editing", "tailoring"])
def test_the_passes_use_only_the_public_interface(name):
    tree = ast.parse((ROOT / "aliasflow" / "optimize" / f"{name}.py").read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    for node in imports:
        if node.module.startswith("aliasflow") and not node.module.startswith("aliasflow.optimize"):
            assert {alias.name for alias in node.names} <= set(import_module(node.module).__all__)


def test_a_result_that_is_bound_to_a_global_is_its_alias():
    text = "global g; proc main(); call f(g); end; proc f(result r); r = 2; use g; end"
    assert run(parse("\n".join(optimized(text)))).output == (2,)
