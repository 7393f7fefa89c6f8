"""The preprocessor gives the text that `gfortran -E` gives, on seeded random input."""

import random
import shutil
import subprocess

import pytest

from aliasflow import InputError, load, parse
from aliasflow.frontends.fortran.text import predefined
from aliasflow.frontends.preprocessor import Preprocessor
from aliasflow.frontends.request import Settings

needs_gfortran = pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")

BINARY = ["*", "+", "-", "<<", ">>", "<", "<=", ">", ">=", "==", "!=", "&", "^", "|", "&&", "||"]
ATOMS = [
    "0",
    "1",
    "2",
    "3",
    "010",
    "0x1f",
    "7u",
    "5L",
    "N",
    "SUM",
    "none",
    "defined N",
    "defined(M)",
]
WORDS = ["a", "b", "1", "e5", "_8", "//", "&", "!", " ", " ", "/**/", "/* c */", "__LINE__", "%"]
QUOTES = ["'A b'", '"x A"', "'a\\'' ", "'/*'"]


def condition(pick, depth=0):
    def inner():
        return condition(pick, depth + 1)

    if depth > 3 or pick.random() < 0.15:
        return pick.choice(ATOMS)
    forms = [
        lambda: f"{inner()} {pick.choice(BINARY)} {inner()}",
        lambda: f"{inner()} {pick.choice(BINARY)} {inner()}",
        lambda: f"{pick.choice('-+~!')} {inner()}",
        lambda: f"({inner()})",
        lambda: f"{inner()} ? {inner()} : {inner()}",
        lambda: f"{inner()} {pick.choice('/%')} {pick.choice(['2', '-3', '5u'])}",
    ]
    return pick.choice(forms)()


def text(pick, macros, *, extra=(), depth=0):
    """Some words, with references to macros that are given with their numbers of parameters."""
    pieces = []
    for _ in range(pick.randint(1, 4)):
        name, count = pick.choice(list(macros.items())) if macros else ("a", None)
        if pick.random() < 0.6 or depth > 1:
            pieces.append(pick.choice([*WORDS, *extra, *extra]) + pick.choice(["", " "]))
        elif count is None:
            pieces.append(name + pick.choice([" ", "/**/ ", "+"]))
        else:
            given = (text(pick, macros, extra=extra, depth=depth + 1) for _ in range(count))
            pieces.append(f" {name}{pick.choice(['', ' '])}({','.join(given)})")
    return "".join(pieces).replace("///", "// /")


def macro_lines(pick):
    macros = {}
    for name in "ABCD":
        parameters = pick.choice([None, None, ["x"], ["x", "y"]])
        listed = "" if parameters is None else f"({', '.join(parameters)})"
        yield from (
            f"#undef {name}",
            f"#define {name}{listed} {text(pick, macros, extra=parameters or ())}",
        )
        macros[name] = parameters and len(parameters)
    for _ in range(4):
        joint = pick.choice(["", " ", "\\\n", " /* one\ntwo */ ", *QUOTES[:2], QUOTES[3]])
        yield f"z {text(pick, macros)}{joint}{text(pick, macros)}" + pick.choice(["", " ! it's A"])


def both(source, tmp_path):
    (tmp_path / "p.F90").write_text(source)
    theirs = subprocess.check_output(
        ["gfortran", "-w", "-E", "-P", "p.F90"], cwd=tmp_path, text=True
    )
    ours = [
        line
        for _, _, line in Preprocessor(Settings(), predefined.MACROS).lines(
            source, "p.F90", always=True
        )
    ]
    return (
        [line.split() for line in lines if line.strip()] for lines in (ours, theirs.split("\n"))
    )


@needs_gfortran
@pytest.mark.parametrize("seed", range(3))
def test_conditions_come_out_as_in_gfortran(seed, tmp_path):
    pick = random.Random(seed)
    tests = (f"#if {condition(pick)}\nyes {number}\n#endif\n" for number in range(1000))
    ours, theirs = both("#define N 2\n#define SUM 1 + N\n" + "".join(tests), tmp_path)
    assert ours == theirs
    assert 200 < len(ours) < 900


@needs_gfortran
@pytest.mark.parametrize("seed", range(3))
def test_macros_expand_as_in_gfortran(seed, tmp_path):
    pick = random.Random(seed)
    ours, theirs = both(
        "".join(f"{line}\n" for _ in range(150) for line in macro_lines(pick)), tmp_path
    )
    assert ours == theirs


@needs_gfortran
def test_the_rarer_rules_are_gfortran_s(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = r"""
#define A 1
#define AB 77
#define CAT(a,b) a/**/b
#define QUOTE(x) 'x' "x y"
#define F(x) [x]
#define G F
#define HAS defined(A)
CAT(A,B) CAT(A, B) A/**/B QUOTE( q ) QUOTE("q") 10A 1.0_A 'a\' A 'b' A
G(2) F(F(F(3))) F((a,b)) F(')') F
(4) F
next __FILE__ __COUNTER__ __COUNTER__ __INCLUDE_LEVEL__ __GFORTRAN__ __SIZEOF_POINTER__
#if HAS && (0 && 1/0) == 0 && 0b11 == 3 && 1 << 63 < 0 && (1, 2) == 2 && __has_include("p.F90")
yes
#endif
#line 100
__LINE__ \
__LINE__
#if 0
/*
#endif
*/
#elifdef A
also
#endif
#pragma push_macro("AB")
#undef AB
AB
#pragma pop_macro("AB")
AB
"""
    ours, theirs = both(source, tmp_path)
    assert ours == theirs


def assigned(program):
    return [block.value for at in program for block in at.blocks if hasattr(block, "value")]


@pytest.mark.parametrize(("name", "values"), [("p.f90", [1, 2, 3]), ("p.F90", [1])])
def test_backslashes_and_c_comments_count_only_in_a_file_that_is_preprocessed(name, values):
    source = "n = 1 ! C:\\\nn = 2\n! src/*.f\nn = 3\n! a*/b\nend"
    assert assigned(parse(source, "fortran", file=name)) == values


def test_the_operators_of_other_compilers_paste_and_quote():
    source = "#define CAT(a, b) a ## b\n#define CODE(a) iachar(#a)\nn = CAT(1, 2) + CODE(A)\nend"
    program = parse(source, "fortran")
    assert (assigned(program)[0], program.warnings) == (77, ())


def test_a_comment_that_is_never_closed_hides_nothing():
    program = parse("n = 1 ! src/*.f\nn = 2\nend", "fortran", file="p.F90")
    assert assigned(program) == [1, 2]
    assert [notice.position[1:] for notice in program.warnings] == [(1, 12)]


def test_a_directive_in_a_file_that_include_reads_is_ignored_with_a_warning(tmp_path):
    (tmp_path / "part.h").write_text("#if 0\nn = 1\n#endif\n")
    (tmp_path / "p.F90").write_text("include 'part.h'\nend\n")
    program = load(tmp_path / "p.F90")
    assert assigned(program) == [1]
    assert [notice.position.line for notice in program.warnings] == [1, 3]


@pytest.mark.parametrize(
    "bad", ["1 +", "(1", "1 ? 2", "1 / 0", "1.5", "09", "defined", "(" * 500, "'\\"]
)
def test_a_bad_condition_is_refused_at_its_place(bad):
    with pytest.raises(InputError, match="cannot evaluate") as caught:
        parse(f"\n#if {bad}\n#endif\nend", "fortran")
    assert caught.value.position.line == 2


def test_a_file_can_ask_to_be_included_once(tmp_path):
    (tmp_path / "part.h").write_text("#pragma once\nn = 1\n")
    (tmp_path / "p.F90").write_text('#include "part.h"\n#include "part.h"\nend\n')
    assert assigned(load(tmp_path / "p.F90")) == [1]
