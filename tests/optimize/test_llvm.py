"""`optimize` on C and LLVM IR."""

import re
import shutil
from pathlib import Path

import pytest

from aliasflow import InputError
from aliasflow.frontends import load_module
from aliasflow.optimize.llvm import apartness, optimize_module
from tests.support.c_optimizing import trial
from tests.support.command_line import aliasflow, as_json

ADD = "void add(int *r, const int *a) { for (int i = 0; i < 4; i++) r[i] += a[i]; }\n"
needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def optimized(text, **options):
    """The IR, and each change's line and message."""
    Path("x.c").write_text(text)
    module = load_module("x.c")
    changes = optimize_module(module, **options)
    return module.text(), [(change.position.line, change.message) for change in changes]


def with_noalias(ir):
    headers = re.findall(r"^define .*?@([\w.]+)\((.*)\)", ir, re.MULTILINE)
    return {name: re.findall(r"noalias [^%]*%(\w+)", listed) for name, listed in headers}


def callees(ir):
    return re.findall(r"call void @(?!llvm)([\w.]+)", ir)


def test_a_static_function_gets_what_every_call_proves():
    ir, _ = optimized(
        f"static {ADD}int f(void) {{ int u[4] = {{1}}, v[4] = {{2}}; add(u, v); return *u; }}"
    )
    assert with_noalias(ir) == {"f": [], "add": ["r", "a"]}


def test_calls_in_place_and_outside_callers_keep_the_original():
    ir, remarks = optimized(ADD + "void f(int *p) {\nint u[4] = {1};\nadd(p, p);\nadd(p, u);\n}")
    assert with_noalias(ir) == {"add": [], "f": [], "add.noalias": ["r", "a"]}
    assert callees(ir) == ["add", "add.noalias"]
    assert (
        4,
        "this call keeps 'r', 'a' of add from noalias: 'r' and 'a' are both in 'p'",
    ) in remarks
    assert len(set(re.findall(r"^define .*!dbg (!\d+)", ir, re.MULTILINE))) == 3


def test_a_clone_passes_its_proof_on():
    wrapper = "void twice(int *r, int *a) { add(r, a); }\n"
    ir, _ = optimized(ADD + wrapper + "void f(int *p) { int u[4] = {1}; twice(p, u); }")
    assert callees(ir) == ["add", "twice.noalias", "add.noalias"]


@pytest.mark.parametrize(
    ("body", "call"),
    [
        ("*r = g[0] + *a;", "k(g, u)"),
        ("*r = *kept + *a;", "kept = u; k(u, v)"),
        ("*r = *a; unknown();", "keep(u); k(u, v)"),
        ("*r = *a + 1;", "k(p, q)"),
        ("*r = *a + 1;", "k(*p ? u : v, v)"),
        ("*r = *a + 1;", "k(u + 1, u)"),
        ("*r = *(volatile int *)a;", "k(u, v)"),
    ],
)
def test_what_may_be_reached_another_way_gets_no_noalias(body, call):
    ir, _ = optimized(f"""
        static int g[2], *kept; void unknown(void), keep(int *);
        static void k(int *r, int *a) {{ {body} }}
        int f(int *p, int *q) {{ int u[2] = {{1}}, v[2] = {{2}}; {call}; return *u + *v + *g; }}""")
    assert not any("r" in names for names in with_noalias(ir).values())


def test_a_spent_budget_is_said():
    ir, remarks = optimized(ADD + "void f(int *p) { int u[4] = {1}; add(p, u); }", budget=0)
    assert callees(ir) == ["add"]
    assert remarks == [(2, "this call proves noalias, but add is not cloned: the budget is spent")]


def test_initializes_goes_through_loops_and_callees():
    ir, _ = optimized("""
        void row(float *r) { for (int i = 0; i < 4; i++) r[i] = 0; }
        void grid(float m[4][4]) { for (int i = 0; i < 4; i++) row(m[i]); }
        void half(int *p) { p[0] = p[1]; p[1] = 0; p[3] = 0; }
        void maybe(int *p, int k) { if (k) *p = 0; }
        __attribute__((weak)) void replaceable(int *p) { *p = 0; }""")
    assert re.findall(r"@(\w+)\(ptr [\w ]*initializes\((.*?)\) %", ir) == [
        ("row", "(0, 16)"),
        ("grid", "(0, 64)"),
        ("half", "(0, 4), (12, 16)"),
    ]


def test_only_stores_that_are_dead_across_calls_go():
    _, remarks = optimized("""struct s { int x, y; }; int shown;
        static void set(struct s *p) { p->x = 1; }
        int f(void) { struct s v;
          v.x = 5;
          v.y = 6;
          shown = 1;
          set(&v); return v.x + v.y; }""")
    assert [line for line, message in remarks if message.startswith("removed")] == [4]


def test_the_command_links_files_and_reads_its_own_output():
    Path("a.c").write_text(ADD)
    Path("b.c").write_text(
        "void add(int *, const int *);\nvoid f(int *p) { int u[4] = {1}; add(p, u); }"
    )
    result = aliasflow("optimize", "a.c", "b.c", "-o", "x.ll")
    assert result.stderr.startswith("b.c:2:34: add.noalias: a clone of add for this call")
    again = as_json("optimize", "x.ll")
    assert (with_noalias(again["ir"]), again["changes"]) == (
        with_noalias(Path("x.ll").read_text()),
        [],
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["x.ll", "-o", "x.ll"], "is an input"),
        (["x.ll", "-o", "y.c"], "named as a source file"),
        (["x.flow", "-o", "y.ll"], "only C and LLVM IR"),
        (["x.ll", "bad.c", "-o", "y.ll"], "bad.c:1"),
    ],
)
def test_nothing_is_written_after_a_mistake(arguments, message):
    files = {
        "x.ll": "define void @f() {\n  ret void\n}",
        "x.flow": "proc p()\nend",
        "bad.c": "int {",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    result = aliasflow("optimize", *arguments)
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


def test_an_edit_that_does_not_fit_is_refused():
    Path("x.c").write_text("int f(int *p, int n) { return n; }")
    module = load_module("x.c")
    with pytest.raises(InputError, match="'n' is not a pointer parameter"):
        module.add_attribute("f", "n", "noalias")
    with pytest.raises(InputError, match="is not a store"):
        module.remove("f", module.program["f"].blocks[0].label)


@needs_cc
@pytest.mark.parametrize("first", [0, 30, 40])
def test_generated_programs_print_the_same(first, tmp_path):
    differing, changes = trial(range(first, first + 10), tmp_path)
    assert (differing, changes["cloned"] > 5) == ([], True)


@needs_cc
def test_the_runs_catch_a_wrong_noalias(tmp_path, monkeypatch):
    monkeypatch.setattr(apartness.Apartness, "_rivals", lambda *_: ())
    assert any(trial(range(first, first + 10), tmp_path)[0] for first in range(0, 100, 10))
