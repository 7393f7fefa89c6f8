"""Whenever an alias changes what compiled code computes, the pair is called unsafe."""

import random
import shutil
import subprocess
from itertools import combinations

import pytest

from aliasflow import analyze, parse
from aliasflow.checks import safe_aliases

SCALARS, ARRAYS = ["a", "b", "c"], ["u", "v"]
FORMALS = SCALARS + ARRAYS
ROUTINES, INPUTS = 80, 4
HEAD = "integer a, b, c, u(3), v(3), g, r, i, t\ncommon /shared/ g, r\n"


def statement(rng, callees, depth=0):
    def value():
        terms = [*SCALARS, "g", "t", "t", "1", "u(2)", "v(1)", "v(3)"]
        return f"mod({rng.choice(terms)} * 3 + {rng.choice(['1', '2', 't', *terms])}, 17)"

    kind = rng.choices(
        ["set", "show", "array", "if", "do", "call", "return"],
        [4, 4, 1, 2 * (depth < 2), depth == 0, 2 * bool(callees), depth > 0],
    )[0]
    if kind == "set":
        return f"{rng.choice([*SCALARS, 'g', 't', 't', 'u(2)', 'v(1)'])} = {value()}"
    if kind == "show":
        return f"r = mod(r * 31 + {value()}, 10007)"
    if kind == "array":
        return rng.choice(["u = v(3:1:-1)", "v(2:3) = u(1:2) + 1", "u = u + b"])
    if kind == "call":
        arguments = [*rng.sample([*SCALARS, "t", "g", "u(2)"], 3), *rng.sample(ARRAYS, 2)]
        return f"call {rng.choice(callees)}({', '.join(arguments)})"
    if kind == "return":
        return "return"
    first, second = (statement(rng, callees, depth + 1) for _ in range(2))
    if kind == "do":
        return f"do i = 1, 2\n{first}\n{second}\nend do"
    return f"if ({value()} > 8) then\n{first}\nelse\n{second}\nend if"


def routines(rng):
    for number in range(ROUTINES):
        callees = [f"s{earlier}" for earlier in range(number - number % 4, number)]
        body = "\n".join(statement(rng, callees) for _ in range(rng.randint(1, 4)))
        yield f"subroutine s{number}({', '.join(FORMALS)})\n{HEAD}t = 5\n{body}\nend\n"


# The second name of each pair is replaced by the first, or by an element of it.
PAIRS = [*combinations(["g", *SCALARS], 2), ("u", "v"), ("u", "a"), ("v", "b")]


def experiment(routine, first, second):
    """Runs a call on separate copies and then aliased, and prints all that each run leaves."""
    shared = f"{first}(2)" if (first in ARRAYS) != (second in ARRAYS) else first
    aliased = ", ".join(shared if name == second else name for name in FORMALS)
    rest = ", ".join(["r", *(name for name in ["g", *FORMALS] if name not in (first, second))])
    start = f"call fill(k, {', '.join(FORMALS)})\n{second} = {shared}\n"
    return (
        f"{start}print *, {first}, {second}\n"
        f"call {routine}({', '.join(FORMALS)})\nprint *, {first}, {second}, {rest}\n"
        f"{start}call {routine}({aliased})\nprint *, {first}, {shared}, {rest}\n"
    )


def driver():
    runs = "".join(experiment("s", *pair) for pair in PAIRS)
    calls = "".join(f"external s{at}\n" for at in range(ROUTINES))
    calls += "".join(f"call try(s{at})\n" for at in range(ROUTINES))
    return (
        f"program main\n{calls}end\n"
        f"subroutine try(s)\nexternal s\n{HEAD}do k = 1, {INPUTS}\n{runs}end do\nend\n"
        f"subroutine fill(k, {', '.join(FORMALS)})\n{HEAD}"
        "a = k; b = 7 * k; c = 11 - k; g = 3 * k + 1; r = 0\n"
        "u = [k, 5 + k, 9]; v = [13 - k, 2, 4 * k]\nend\n"
    )


def differs(first, second, before, separate, aliased):
    """Aliased, the one variable must end as the copy that changed did, and all else alike."""
    size, end = 3 if first in ARRAYS else 1, len(before)
    if separate[end:] != aliased[end:]:
        return True
    changed = [at for at in (slice(size), slice(size, end)) if separate[at] != before[at]]
    return any(separate[at] != aliased[at] for at in changed or [slice(end)])


@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
@pytest.mark.parametrize("seed", [1, 2])
def test_a_pair_that_changes_a_result_is_never_called_safe(seed, tmp_path):
    source = "".join(routines(random.Random(seed)))
    (tmp_path / "routines.f90").write_text(source)
    (tmp_path / "main.f90").write_text(driver())
    compile = ["gfortran", "-O0", "-w", "routines.f90", "main.f90", "-o", "main"]
    subprocess.run(compile, cwd=tmp_path, check=True)
    output = subprocess.run([tmp_path / "main"], capture_output=True, text=True, check=True).stdout
    lines = iter([line.split() for line in output.splitlines()])
    analysis = analyze(parse(source, "fortran"))
    differing = safe = 0
    for number in range(ROUTINES):
        matrix = safe_aliases(analysis[f"s{number}"])
        seen = {
            pair
            for _ in range(INPUTS)
            for pair in PAIRS
            if differs(*pair, next(lines), next(lines), next(lines))
        }
        for pair in PAIRS:
            # An untouched global is not in the matrix.
            verdict = matrix.pair(*pair)
            called_safe = verdict is None or verdict.safe
            assert not (called_safe and pair in seen), (number, pair)
            assert called_safe or matrix.trace(*pair)
            differing, safe = differing + (pair in seen), safe + called_safe
    assert next(lines, None) is None
    # Neither side is vacuous, and most of the pairs that are called unsafe were seen to be.
    unsafe = ROUTINES * len(PAIRS) - safe
    assert safe > 200 and differing > 50 and differing > 0.6 * unsafe, (safe, unsafe, differing)
