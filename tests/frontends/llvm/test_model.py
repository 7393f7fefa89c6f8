"""What each construct of C and of the IR does to summaries and verdicts."""

from functools import cache
from pathlib import Path

import pytest

from aliasflow import analyze, dump, load, parse
from aliasflow.checks import safe_aliases
from aliasflow.frontends.flow import statement_text
from aliasflow.functional import solve

MODULES = Path(__file__).parent / "modules"
HEADER = """
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
typedef int quad __attribute__((vector_size(16)));
int *kept;
unsigned shared;
static int is_small(unsigned x) { return x < 5; }
jmp_buf mark;
void unknown(void);
static void set(int *p) { *p = 1; }
static int *second(int *p) { return p + 1; }
static void fail(int *p) { *p = 1; longjmp(mark, 1); }
static void set_last(int n, ...) { va_list v; va_start(v, n); *va_arg(v, int *) = n; va_end(v); }
"""
# The body of `f(int *a, int *b, int n)`: whether a[0] is defined, preserved and used, and whether
# a and b may be one.
BODIES = {
    "a[0] = b[0];": ("d", True),
    "a[0] = 1; n = b[0];": ("d", False),
    "a[1] = b[0]; a[0] = 2;": ("d", True),
    "*(n ? a : b) = 1;": ("dp", False),
    "int *p = a; while (n--) *p++ = *b++;": ("dp", True),
    "for (int i = 0; i < 4; i++) a[i] = b[i + 1];": ("d", True),
    "for (int i = 0; i < 4; i++) a[i + 1] = b[i];": ("p", False),
    "int t, *v[2] = {&t, a}; *v[n] = 1; n = b[0];": ("dp", False),
    "*second(a) = 1; n = b[1];": ("dp", False),
    "kept = a; unknown(); n = b[0];": ("dpu", False),
    "*(int *)((uintptr_t)a + n) = 1; n = b[0];": ("dp", False),
    "void (*f)(int *) = set; f(a); n = b[0];": ("d", False),
    "set_last(1, a); n = b[0];": ("dpu", False),
    "if (!setjmp(mark)) fail(a); else n = b[0];": ("dp", False),
    '__asm__("" : : "r"(a) : "memory"); n = b[0];': ("dpu", False),
    "*(volatile int *)a = b[0];": ("dp", True),
    "__atomic_fetch_add(a, 1, __ATOMIC_RELAXED); n = b[0];": ("dpu", False),
    "*(quad *)a = *(quad *)b + 1;": ("d", True),
    "memmove(a, b, 16);": ("d", True),
    "memset(a, 0, 4); n = memcmp(b, b + 1, 4);": ("d", False),
    "int *t = malloc(8); t[0] = b[1]; t[1] = b[0]; memcpy(a, t, 8); free(t);": ("d", True),
    "if (n > 0 && (int)(n + 1u) < 0) { a[0] = 1; n = b[0]; }": ("dp", False),
    "int k = n + 1u; if (k < n) { a[0] = 1; n = b[0]; }": ("dp", False),
    "for (unsigned i = 0; i < 4; i++) a[i] = b[i];": ("d", True),
    "for (size_t i = 0; i < 4; i++) { size_t k = 2 * i + 1; a[k] = b[k]; }": ("p", True),
    "((char *)a)[0] = 1; n = b[1];": ("dp", True),
}

# Each leaves `if (...)` open, with a test that holds on some input only because a value wraps.
WRAPPING = [
    "unsigned x = 0x7fffffff; x += 1; if (x == 0x80000000u)",
    "unsigned x = n + 0x80000000u; x += 0x80000000u; if (x == n)",
    "unsigned x = n * 65536u; x *= 65536u; if (n == 1 && x == 0)",
    "unsigned x = n; x = x + x + x; if (n > 5 && x < 5)",
    "unsigned x = n; x = x + x; if (n > 5 && (int)x / 2 < 0)",
    "unsigned x = n; if (n > 5 && is_small(x * 4))",
    "unsigned x = n; shared = x * 4; if (n > 5 && shared < 5)",
    "unsigned x = n; int hit = 0; switch (x * 4) { case 0: hit = 1; } if (n > 5 && hit)",
    "size_t x = n; x <<= 30; x <<= 30; if (n == 16 && x == 0)",
    "unsigned x = 1; while (x != 0) x++; if (b[1])",
    "unsigned x = -1; while (x > 0) x--; if (b[1])",
    "for (unsigned x = 0; x < 0xffffffff; x++) n = 0; if (b[1])",
]
BODIES |= {f"{test} {{ a[0] = 1; n = b[0]; }}": ("dp", False) for test in WRAPPING}


@cache
def bodies():
    functions = (
        f"int f{number}(int *a, int *b, int n) {{ {body} return n; }}"
        for number, body in enumerate(BODIES)
    )
    return analyze(parse(HEADER + "\n".join(functions), "c"))


def letters(summary):
    return "d" * summary.defined + "p" * summary.preserved + "u" * summary.used


def in_place(flow, *pair):
    return safe_aliases(flow, outer=()).pair(*pair).in_place


@pytest.mark.parametrize(("number", "body"), list(enumerate(BODIES)))
def test_a_construct_has_its_effect(number, body):
    flow = bodies()[f"f{number}"]
    assert (letters(flow.summary("a[0]")), in_place(flow, "a", "b")) == BODIES[body]


def test_inline_assembly_is_warned_of():
    (warning,) = bodies().program.warnings
    assert warning.message.startswith("inline assembly is not understood")


def test_a_dump_reads_back():
    text = dump(bodies().program)
    assert dump(parse(text)) == text


def test_statements_are_shown_with_the_fields_and_subscripts_of_the_source():
    text = "struct s { int k, v[3]; };\nvoid f(struct s *p, int i) { p[i + 1].v[i] = p->k; }"
    procedure = parse(text, "c")["f"]
    assert statement_text(None, procedure, procedure.blocks[0]) == "p[i + 1].v[i] = p.k"


def test_integers_keep_their_widths():
    text = "int f(void) { signed char d = 127; d++; return (unsigned char)(d * 3) + d; }"
    assert solve(parse(text, "c"), "constants")["f"].before("return")["result"] == 128 - 128


def test_an_exception_carries_a_write_to_its_handler():
    program = parse(
        """
        declare void @throw()
        declare i32 @personality(...)
        define void @set(ptr %p) {
          store i32 1, ptr %p
          call void @throw()
          unreachable
        }
        define i32 @f(ptr %a, ptr %b) personality ptr @personality {
          invoke void @set(ptr %a)
            to label %done unwind label %caught
        done:
          ret i32 0
        caught:
          %error = landingpad { ptr, i32 } cleanup
          %value = load i32, ptr %b
          ret i32 %value
        }""",
        "llvm",
    )
    assert not in_place(analyze(program)["f"], "a", "b")


def test_an_instruction_that_is_not_understood_widens_the_answer():
    text = "define void @f(ptr %a) {\n  call void inttoptr (i64 64 to ptr)(ptr %a)\n  ret void\n}"
    program = parse(text, "llvm", file="x.ll")
    assert letters(analyze(program)["f"].summary("a")) == "dpu"
    assert [(one.position.line, "not understood" in one.message) for one in program.warnings] == [
        (2, True)
    ]


@pytest.mark.parametrize(("file", "suffix"), [("flang.ll", "_"), ("rustc.ll", "")])
def test_the_ir_of_other_compilers_gives_safe_answers(file, suffix):
    analysis = analyze(load(MODULES / file))
    shift, twice, scale = (analysis[name + suffix] for name in ("shift", "twice", "scale"))
    assert [letters(shift.summary(name)) for name in ("r", "a")] == ["dp", "pu"]
    assert not in_place(shift, "r", "a")
    assert in_place(twice, "r", "a")
    assert not in_place(twice, "r", "total")
    assert scale.summary(scale.procedure.formals[0]).defined


def test_files_are_linked_and_statics_stay_apart(tmp_path):
    (tmp_path / "a.c").write_text("static int n; void put(int *p) { n = 1; *p = 0; }")
    (tmp_path / "b.c").write_text(
        "static int n; void put(int *); int get(int *q) { put(q); return n; }"
    )
    get = analyze(load(tmp_path))["get"]
    assert [letters(get.summary(name)) for name in ("q[0]", "a::n", "b::n")] == ["d", "d", "pu"]
