"""Random programs end with the same values when fpc compiles them and when their model is run."""

import random
import shutil
import subprocess

import pytest

from aliasflow.frontends import parse
from aliasflow.optimize import Observer, run

GLOBALS = ["g0", "g1", "g2", "a[0]", "a[1]", "r[0].x", "r[1].x", "r[0].y", "r[1].y"]


class Writer:
    """Writes programs whose results do not depend on any choice that ISO leaves open."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.count = 0

    def expression(self, names, depth=2):
        if not depth or self.rng.random() < 0.3:
            return self.rng.choice([*names, str(self.rng.randint(0, 9))])
        left, right = (self.expression(names, depth - 1) for _ in range(2))
        forms = ["({} + {})", "({} - {})", "({} div 3 * 2 + {} mod 5)", "(-{} mod 7 + succ({}))"]
        forms += ["(ord({} < {}))", "(ord(odd({}) and not odd({})))"]
        return self.rng.choice(forms).format(left, right)

    def statement(self, scope, depth):
        names, routines, labels, counters = scope
        pick, value = self.rng.choice, self.expression(names)
        index = f"ord({self.expression(names)} > 3)"

        def inner(names=names, counters=counters):
            parts = [self.statement((names, routines, labels, counters), depth - 1) for _ in "12"]
            return f"begin {'; '.join(parts)} end"

        kind = self.rng.randrange(10 if depth else 4)
        if kind == 0 and routines:
            name, takes_routine = pick(routines)
            plain = [other for other, takes in routines if not takes]
            extra = f", {pick(plain)}" if takes_routine else ""
            call = f"{name}({pick(names)}, {value}{extra})"
            return f"if fuel > 0 then begin fuel := fuel - 1; {call} end"
        if kind == 1:
            return f"{pick(names)} := half({value})"
        if kind == 4:
            return f"if {value} > 2 then {inner()} else if odd({value}) then {inner()}"
        if kind == 5:
            return f"case ({value}) mod 4 of 0, 2: {inner()}; 1: {inner()}; 3: end"
        if kind == 6 and counters:
            bounds = pick([f"1 to {value} mod 3", f"2 downto {value} mod 4"])
            return f"for {counters[0]} := {bounds} do {inner(counters=counters[1:])}"
        if kind == 7:
            return f"with r[{index}] do {inner(names=[*names, 'x', 'y'])}"
        if kind == 8 and labels:
            return f"if {value} > 6 then goto {pick(labels)}"
        return f"{pick([*names, f'a[{index}]'])} := ({value}) mod 100"

    def block(self, names, routines, labels, depth):
        self.count += 1
        number, routines, text = self.count, list(routines), ""
        names, labels = [*names, f"v{number}"], [*labels, number]
        for _ in range(self.rng.randint(1, 2) if depth else 0):
            name = f"p{self.count}"
            takes = bool(routines) and self.rng.random() < 0.4
            formal = f"; procedure f{name}(var m: integer; n: integer)" if takes else ""
            routines.append((name, takes))
            # A jump through a parameter has a choice of generations, which a run cannot resolve.
            visible = [*routines, (f"f{name}", False)] if takes else routines
            inner = [*names, f"m{name}", f"n{name}"]
            text += f"procedure {name}(var m{name}: integer; n{name}: integer{formal});\n"
            text += self.block(inner, visible, labels[:1], depth - 1) + ";\n"
        scope = names, routines, labels, [f"i{number}", f"j{number}"]
        body = ";\n".join(self.statement(scope, 2) for _ in range(4))
        calls = "".join(f"{name}(g1, 1); " for name, takes in routines if not takes and number == 1)
        head = f"label {number}; var v{number}, i{number}, j{number}: integer;\n"
        return f"{head}{text}begin v{number} := 1; {calls}{body};\n{number}: end"

    def program(self):
        printing = "; ".join(f"g0 := {name}; writeln(g0)" for name in GLOBALS)
        return f"""program t(output);
            var fuel, g0, g1, g2: integer; a: array [0..1] of integer;
                r: array [0..1] of record x, y: integer end;
            function half(n: integer): integer; begin half := n mod 100 div 2 end;
            procedure all; {self.block(GLOBALS, [], [], 2)};
            begin fuel := 30; all; {printing} end."""


class Printed(Observer):
    def __init__(self):
        self.values = []

    def read(self, frame, variable, cell):
        if variable.name == "output":
            self.values.append(frame.cell(self.g0).value)

    def write(self, frame, variable, cell):
        if variable.name == "g0":
            self.g0 = variable


@pytest.mark.skipif(shutil.which("fpc") is None, reason="needs fpc")
@pytest.mark.parametrize("seed", range(12))
def test_the_model_computes_what_the_compiled_program_does(seed, tmp_path):
    text = Writer(seed).program()
    (tmp_path / "t.pas").write_text(text)
    subprocess.run(["fpc", "-Miso", "t.pas"], cwd=tmp_path, check=True, capture_output=True)
    compiled = subprocess.run([tmp_path / "t"], check=True, capture_output=True, timeout=20)
    printed = Printed()
    run(parse(text, "pascal"), observer=printed)
    assert printed.values == [int(word) for word in compiled.stdout.split()]
