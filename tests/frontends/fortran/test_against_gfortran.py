"""Random integer programs print the same when compiled as when their model is interpreted."""

import random
import shutil
import subprocess

import pytest

from aliasflow import load
from aliasflow.optimize import run

SCALARS = ["i", "j", "k", "g", "same"]
LIBRARY = """\
subroutine choose(n, m, *, *)
m = mod(m + n, 50)
if (n > 10) return 1
if (n < 0) return 2
entry shift(m)
m = m + 1
end
integer function bump(n)
integer other
common /c/ other
other = mod(other + n, 30)
bump = other - n
end"""


class Generator:
    def __init__(self, seed):
        self.random, self.labels = random.Random(seed), iter(range(10, 99999, 10))

    def operand(self):
        return self.random.choice([*SCALARS, "five", "v(2)", str(self.random.randrange(9))])

    def number(self):
        a, b, c = (self.operand() for _ in range(3))
        forms = [f"-{a} + {b}*{c}", f"{a} - {b} - {c}", f"({a} - {b})/3*{c}", f"-{a}/2", "-2**3"]
        return f"mod({self.random.choice(forms)}, 23)"

    def condition(self):
        relations = [".lt.", ".GE.", "==", "/=", "<=", ".gt."]
        a, b, c = (self.operand() + self.random.choice(relations) + self.operand() for _ in "abc")
        return self.random.choice([a, f"{a} .or. {b} .and. {c}", f".not. {a} .neqv. {b}"])

    def statements(self, depth):
        return [line for _ in range(2) for line in self.statement(depth + 1)]

    def statement(self, depth):
        x, label = self.random.choice(SCALARS), next(self.labels)
        simple = [
            lambda: [f"{self.random.choice([x, 'v(2)'])} = {self.number()}"],
            lambda: [f"if ({self.condition()}) {x} = {self.number()}"],
            lambda: [f"k = bump({self.number()})"],
            lambda: [f"call inner(b={x}, a={self.number()})"],
            lambda: [f"call shift({x})"],
            lambda: [f"print *, {x}"],
        ]

        def body():
            return self.statements(depth)

        index, step = f"n{depth}", self.random.choice(["1", "2", "-3", "mod(j*j, 3) + 1"])
        compound = [
            lambda: [
                *(f"if ({self.condition()}) then", *body(), f"else if ({self.condition()}) then"),
                *(*body(), "else", *body(), "end if"),
            ],
            lambda: [
                *(f"do {label} {index} = {self.operand()}/5, {x}/5, {step}", *body()),
                *(f"{label} j = mod(j + {index}, 9)", f"print *, {index}"),
            ],
            lambda: [
                *(f"l{label}: do {index} = 1, 3", f"if ({self.condition()}) cycle l{label}"),
                *(*body(), f"if ({self.condition()}) exit", f"end do l{label}"),
            ],
            lambda: [
                *(f"select case ({self.number()})", "case (:-2, 4)", *body(), "case default"),
                *(*body(), "case (0:2)", *body(), "end select"),
            ],
            lambda: [
                *(f"call choose({self.number()}, {x}, *{label}, *{label + 1})", *body()),
                *(f"{label} {x} = {x} - 1", f"{label + 1} continue"),
            ],
            lambda: [f"if ({self.condition()}) go to {label}", *body(), f"{label} continue"],
            lambda: [f"associate (z => {x}, w => j + 1)", *body(), "z = w", "end associate"],
            lambda: ["block", "integer i", "i = 7", *body(), "end block"],
        ]
        return self.random.choice(simple if depth > 2 else simple + compound * 2)()

    def subroutine(self, name):
        return [
            *(f"subroutine {name}", "implicit integer (a-z)", "parameter (five = 2 + 3)"),
            *("dimension v(3)", "common /c/ g", "equivalence (same, j)"),
            *("i = 1", "j = 2", "k = 3", "g = 4", "v(2) = 5", *self.statements(0)),
            *(f"print *, {scalar}" for scalar in SCALARS),
            *("contains", "subroutine inner(a, b)", "value a", "a = a + i", "b = mod(a, 7)"),
            *("end subroutine", "end"),
        ]

    def fixed_form(self, line):
        """The same statement with blanks anywhere, cut at random, and with sequence numbers."""
        label, _, rest = line.partition(" ") if line[0].isdigit() else ("", "", line)
        text = "".join(c + " " * (self.random.random() < 0.1) for c in rest.replace(" ", ""))
        width = self.random.randrange(8, 66)
        pieces = [text[at : at + width] for at in range(0, len(text), width)]
        margins = [f"{label:>5} ", *["     $"] * len(pieces)]
        return [f"{m}{piece:66}SEQ00010".upper() for m, piece in zip(margins, pieces, strict=False)]


@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
@pytest.mark.parametrize(("seed", "suffix"), [(1, ".f90"), (2, ".f")])
def test_the_model_computes_what_the_compiler_does(seed, suffix, tmp_path):
    generator, names = Generator(seed), [f"case{number}" for number in range(40)]
    lines = ["program main", *(f"call {name}" for name in names), "end", *LIBRARY.splitlines()]
    lines += [line for name in names for line in generator.subroutine(name)]
    if suffix == ".f":
        lines = [card for line in lines for card in generator.fixed_form(line)]
    source = tmp_path / f"random{suffix}"
    source.write_text("\n".join(lines) + "\n")
    subprocess.run(["gfortran", "-O0", "-w", "-std=legacy", source], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "a.out"], capture_output=True, check=True).stdout
    program = load(source)
    assert not program.warnings
    assert list(run(program).output) == [int(word) for word in printed.split()]
