"""Seeded C programs with no undefined behaviour, however their pointer arguments overlap.

Each function takes three pointers and a count from 0 to 4. A `short` one is given four words, a
`long` one eight, and a `record` one three structs.
"""

import random
import re
from typing import NamedTuple

FORMALS = ("a", "b", "c")
ROOM = {"short": 4, "long": 8, "record": 8}
PRELUDE = """\
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef unsigned word;
typedef word quad __attribute__((vector_size(16), aligned(4), may_alias));
struct record { word x, y, v[8], *p; };
struct two { word *first, *second; };
"""
_HELPERS = """\
word count@, table@[8], spare@[8];
static word *held@, hidden@;
static jmp_buf mark@;
static word *pick@(word *p, word *q, word k) { return k & 1 ? p : q; }
static word *next@(word *p) { return p + 1; }
static void hold@(word **slot, word *p) { *slot = p; }
static struct two both@(word *p, word *q) { return (struct two){p, q}; }
static word poke@(word k) { word old = held@[0]; held@[1] = k; return old; }
static word *fresh@(word k) { word *p = calloc(8, 4); p[1] = k; return p; }
static void leave@(word *p, word k) { p[0] = k; if (k & 1) longjmp(mark@, 1); p[1] = k; }
static word by_value@(struct record r) { r.x += r.p[0]; r.p[1] = r.y; return r.x; }
static word each@(int n, ...) {
  va_list list; word sum = 0; va_start(list, n);
  while (n--) { word *p = va_arg(list, word *); sum += p[0]; p[1] = sum; }
  va_end(list); return sum;
}
"""
# L is a place, E a value, and P4 a pointer to four words. `;;` is a nested statement.
_PLAIN = """\
L = E;
L = E;
L = E;
L += E;
s = E;
s += E;
if (E & 1) { ;; } else { ;; }
if (n > 2) { ;; }
for (int i = 0; i < 4; i++) P4[i] = P4[i] + E;
for (int i = 0; i < n; i++) P4[i] = P4[i] * 3 + P4[i];
for (int i = 3; i >= 0; i--) P4[i] = P4[i] + s;
for (int i = 0; i < 4; i++) t[i] = P4[i] ^ P4[3 - i];
for (int i = 0; i < 4; i++) P4[i] = t[i];
for (int i = 0; i < 4; i++) P4[i] = s;
for (unsigned i = 1; i < 4; i++) P4[i - 1] = P4[i];
for (size_t i = 0; i + 1 < (size_t)n; i++) P4[i + 1] = P4[i] + 1;
for (int i = 0; i < n; i += 2) s += P4[i];
for (int i = 0; i < 2; i++) for (int j = 0; j < 2; j++) P4[2 * i + j] = P4[2 * j + i];
for (int i = 0; i < n; i++) { ;; if (E & 1) break; }
{ word *d = P4, *e = P4; int k = n; while (k--) *d++ = *e++ + 1; }
{ word *d = P4, *end = d + 4; for (; d < end; d++) *d = s++; }
memcpy(t + 4, t, 16);
memmove(P4, P4, 4 * n);
memmove(P4, P4, 16);
memset(P4, 0, 8);
if (E % 4 == 0) return E;
switch (n) { case 1: ;; case 2: ;; break; default: ;; }
CALL
CALL
CALL""".splitlines()
_RARE = """\
q = P4;
q = E & 1 ? P4 : P4;
hold@(&q, P4);
{ word *v[2] = {P4, P4}; v[n & 1][1] = v[0][0] + 1; }
{ word *v[2] = {P4, P4}, *w[2]; memcpy(w, v, sizeof v); w[1][0] = E; }
{ struct two w = both@(P4, P4); w.first[0] = w.second[1]; }
held@ = P4; s += poke@(E);
*(word *)((uintptr_t)P4 + 4) = E;
((unsigned char *)P4)[5] = E;
s += *(volatile word *)P4;
s += __atomic_fetch_add(P4, 3, __ATOMIC_RELAXED);
*(quad *)P4 = *(quad *)P4 + *(quad *)P4;
s += each@(2, P4, P4);
{ word *m = fresh@(E); m[0] = E; L = m[0] + m[1]; free(m); }
{ word *volatile d = P4; word k = E; if (!setjmp(mark@)) leave@(d, k); }
{ word *d = P4; __asm__ volatile("" : "+r"(d) : : "memory"); d[0] = E; }
b = n & 1 ? b : c;
hidden@ = E; s += hidden@;""".splitlines()
_OF_RECORDS = """\
*R = *R;
r = *R;
R->x = R->y;
{ word *w = R->p; R->p = R->p; R->p = w; }
s += by_value@(*R);
{ struct record *e = n & 1 ? R : R; e->y = E; }""".splitlines()


class CProgram(NamedTuple):
    seed: int
    functions: dict[str, str]
    """The kind of each."""
    text: str


class _Writer:
    def __init__(self, seed):
        self.rng, self.seed, self.functions = random.Random(seed), seed, {}
        self.kind, self.outputs = "", FORMALS

    def function(self, name, linkage):
        rng = self.rng
        self.kind = rng.choice(list(ROOM))
        self.outputs = rng.choice(["a", "a", "ab", "abc"])
        self.forms = _PLAIN + _RARE * (rng.random() < 0.5) + _OF_RECORDS * 2 * self._has_records
        self.forms += ["{ word k = E & 3; c = spare@ + k; }"] * (self.kind == "short")
        body = "\n  ".join(self.statement(0) for _ in range(rng.randint(1, 5)))
        type = "struct record" if self._has_records else "word"
        formals = ", ".join(f"{type} *{formal}" for formal in FORMALS)
        own = "struct record r = {1, 2, {3}, spare@};" * self._has_records
        self.functions[name] = self.kind
        return (
            f"{linkage}word {name}({formals}, int n) {{\n"
            f"  word s = 7, t[8] = {{1, 2, 3}}, *q = t; {own}\n  {body}\n  return s + t[1];\n}}\n"
        )

    @property
    def _has_records(self):
        return self.kind == "record"

    def statement(self, depth):
        form = self.rng.choice(self.forms if depth < 2 else _PLAIN[:6])
        if form == "CALL":
            return self.call()
        pieces, text = iter(re.split(r"(;;|\b(?:L|E|P4|R)\b)", form)), ""
        for piece in pieces:
            # Most functions write only their first parameters, so that many pairs are safe.
            is_target = "=" not in text.rpartition(")")[2] and "," not in text
            make = {
                ";;": lambda _: self.statement(depth + 1),
                "L": self.place,
                "E": lambda _: self.value(),
                "P4": lambda is_target: self.pointer(4, is_target),
                "R": self.record,
            }
            text += make[piece](is_target) if piece in make else piece
        return text

    def formal(self, is_target):
        return self.rng.choice(self.outputs if is_target else FORMALS)

    def record(self, is_target):
        return "(&r)" if self.rng.random() < 0.2 else self.formal(is_target)

    def pointer(self, room, is_target):
        rng, roll = self.rng, self.rng.random()
        if roll < 0.06:
            return f"pick@({self.pointer(room, is_target)}, {self.pointer(room, is_target)}, n)"
        if roll < 0.09 and room < ROOM[self.kind]:
            return f"next@({self.pointer(room + 1, is_target)})"
        if roll < 0.17 and room <= 4:
            return "q"
        base, most = rng.choice(["t", "t", "table@"]), 8
        if roll > 0.32 and self._has_records:
            base = self.record(is_target) + rng.choice(["->v", "->v", "->p"])
        elif roll > 0.32 and room <= ROOM[self.kind]:
            base, most = self.formal(is_target), ROOM[self.kind]
        offset = rng.choice([0, 0, rng.randint(0, most - room), "n" if most - room >= 4 else 0])
        return f"({base} + {offset})" if offset else base

    def place(self, is_target):
        roll = self.rng.random()
        if roll < 0.07:
            return "count@"
        if roll < 0.5 and self._has_records:
            return f"{self.record(is_target)}->{self.rng.choice('xy')}"
        return (
            f"{self.pointer(4, is_target)}[{self.rng.choice([0, 1, 2, 3, 0, 1, 'n & 3', 's % 4'])}]"
        )

    def value(self):
        terms = [self.rng.choice([self.place(False)] * 3 + ["s", "5u"]) for _ in range(2)]
        return f"({self.rng.choice([' + ', ' ^ ', ' * 3 - ']).join(terms)})"

    def call(self):
        fitting = [
            name for name, kind in self.functions.items() if kind != "record" or self._has_records
        ]
        if not fitting:
            return "s++;"
        name = self.rng.choice(fitting)
        kind = self.functions[name]
        arguments = ", ".join(
            self.record(first) if kind == "record" else self.pointer(ROOM[kind], first)
            for first in (True, False, False)
        )
        call = f"({arguments}, {self.rng.choice(['n', '4', '2'])});"
        if self.rng.random() < 0.15:
            other = self.rng.choice([one for one in fitting if self.functions[one] == kind])
            return f"{{ __typeof__({name}) *f = n & 1 ? {name} : {other}; s += f{call} }}"
        return f"s += {name}{call}"

    def driver(self):
        """`run` calls each function apart and in place, and prints all that comes of it."""
        lines = [
            "void run@(void) {",
            "  word u[3][8], w[3][8], x[8], y[8], z[8], s = 0; struct record d, e, f;",
            "  for (int i = 0; i < 8; i++) { x[i] = i + 1; y[i] = 3 * i; z[i] = 77 - i;",
            "    for (int j = 0; j < 3; j++) { u[j][i] = 5 * i + j; w[j][i] = i ^ j; } }",
            "  d = (struct record){1, 2, {3, 4}, w[0]}; e = (struct record){5, 6, {7}, w[1]};",
            "  f = (struct record){8, 9, {2, 0, 6}, w[2]};",
        ]
        for name, kind in self.functions.items():
            apart = ["&d", "&e", "&f"] if kind == "record" else ["x", "y", "z"]
            others = [] if kind == "record" else ["table@", "u[0]", "u[1]", "d.p", "d.v"]
            others += ["x + 1", "x + 4"] * (kind == "short")
            for _ in range(self.rng.randint(1, 3)):
                mixed = self.rng.choices(apart + others, k=3)
                arguments = ", ".join(self.rng.choice([self.rng.sample(apart, 3), mixed]))
                lines.append(f"  s = 3 * s + {name}({arguments}, {self.rng.randint(0, 4)});")
        arrays = "x y z u[0] u[1] w[0] w[1] w[2] d.v e.v f.v d.p table@ spare@".split()  # noqa: SIM905
        total = " ".join(f"s = 31 * s + {array}[i];" for array in arrays)
        lines.append(f"  for (int i = 0; i < 8; i++) {{ {total} }}")
        lines.append('  printf("@ %u %u %u\\n", s, count@, d.x + d.y * e.x + e.y * f.x + f.y);')
        return "\n".join([*lines, "}\n"])


def generate(seed, *, with_driver=False):
    """With a driver, some of the functions are static, and most are never inlined."""
    writer, text = _Writer(seed), _HELPERS
    for number in range(4):
        linkage = "static " * (with_driver and writer.rng.random() < 0.6)
        linkage += "__attribute__((noinline)) " * (with_driver and writer.rng.random() < 0.8)
        text += writer.function(f"f{seed}_{number}", linkage)
    text += writer.driver() if with_driver else ""
    return CProgram(seed, writer.functions, text.replace("@", str(seed)))
