"""What cannot be read is refused with its place, or treated conservatively with a warning."""

import random
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

from aliasflow import InputError, analyze, load, parse
from aliasflow.cfg import UNKNOWN, limits
from aliasflow.checks import safe_aliases
from aliasflow.frontends.flow import dump

FACTS = sorted(Path(__file__).with_name("facts").glob("*.f*"))


def fortran(*lines):
    return parse("\n".join(lines), "fortran", file="x.f90")


def flags(program, procedure, variable):
    summary = analyze(program)[procedure].summary(variable)
    return summary.defined, summary.preserved, summary.used


def write(folder, **files):
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text)


@pytest.mark.parametrize(
    ("lines", "place", "cause"),
    [
        (["Dear reader,", "this is prose."], (1, 1), "a program unit is expected"),
        (["subroutine s", "  x = 1"], (1, 1), "subroutine s has no END"),
        (["subroutine s", "  if (x > 0) then", "end"], (3, 1), "IF on line 2 needs its END IF"),
        (["subroutine s", "  do 10 i = 1, 2", "end"], (3, 1), "DO on line 2 needs its label 10"),
        (["subroutine s", "  end do", "end"], (2, 3), "END DO closes nothing"),
        (["subroutine s", "  else", "end"], (2, 3), "no IF construct"),
        (["subroutine s", "  go to 9", "end"], (2, 3), "the label 9"),
        (["subroutine s", "1 x = 1", "1 x = 2", "end"], (3, 3), "label 1 is defined twice"),
        (["subroutine s", "  cycle", "end"], (2, 3), "in no loop"),
        (["subroutine s", "x = 1", "subroutine t", "end"], (3, 1), "before the END of s"),
        (["subroutine s(a, a)", "end"], (1, 1), "an argument twice"),
        (["module m", "  x = 1", "end"], (2, 3), "a module cannot have"),
        (["module m", "type t", "end module"], (3, 1), "TYPE on line 2 has no END"),
        (["#if 1", "end"], (1, 1), "no #endif"),
        (["#if 1 +", "#endif"], (1, 1), "cannot evaluate"),
        (["x = " + "(" * 200 + "1" + ")" * 200, "end"], (1, 1), "limit on nesting depth"),
        (["do"] * 200 + ["end do"] * 200 + ["end"], (151, 1), "limit on nesting depth"),
    ],
)
def test_broken_structure_is_refused_with_its_place(lines, place, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        fortran(*lines)
    assert refusal.value.position == ("x.f90", *place)


def test_an_unread_statement_may_do_anything_with_its_names_and_labels():
    program = fortran(
        "subroutine s(a, b, c)", "  frobnicate a, 10 with b", "  c = 1", "10 continue", "end"
    )
    (warning,) = program.warnings
    assert warning.position == ("x.f90", 2, 3)
    (call,) = program["s"].calls
    assert (call.callees, [at.name for at in call.arguments]) == ((UNKNOWN,), ["a", "b"])
    assert flags(program, "s", "c") == (True, True, False)


@pytest.mark.parametrize(
    "construct",
    [
        ["if (a ?? 1) then", "end if"],
        ["if (.true.) then", "else if (a ?? 1) then", "end if"],
        ["do i = 1, a ?? 1", "end do"],
        ["do 5 i = 1, a ?? 1", "5 continue"],
        ["select case (a ?? 1)", "case (1)", "end select"],
        ["associate (z => a ?? 1)", "end associate"],
        ["continue", "undeclared(1) = a"],
    ],
)
def test_an_unread_construct_keeps_its_structure(construct):
    program = fortran("subroutine s(a)", *construct, "end")
    assert len(program.warnings) == 1
    assert flags(program, "s", "a") == (True, True, True)


def test_a_missing_module_gets_one_warning_and_its_names_are_globals():
    program = fortran(
        *("subroutine s", "use gone", "g = 1", "end"),
        *("subroutine t(r)", "use gone, only: h => g", "call s", "r = h", "end"),
    )
    assert [warning.position.line for warning in program.warnings] == [2]
    assert flags(program, "t", "h") == (True, True, True)


def test_a_missing_include_gets_one_warning_and_may_declare_common(tmp_path):
    writer = "subroutine {}\n include 'gone.h'\n g = 1\nend\n"
    reader = "subroutine t\n common /c/ x\n call a\nend\n"
    write(tmp_path, a_f90=writer.format("a"), b_f90=writer.format("b") + reader)
    program = load(tmp_path)
    (warning,) = program.warnings
    assert "gone.h" in warning.message
    assert flags(program, "t", "x")[:2] == (True, True)


def test_a_missing_include_may_hold_statements_unless_a_declaration_follows():
    program = fortran(
        *("subroutine s(x)", "real x", "include 'gone.h'", "data k /1/", "end"),
        *("subroutine t(x)", "include 'gone.h'", "real x", "x = 1", "end"),
        *(
            "subroutine u(x)",
            "call v",
            "contains",
            "subroutine v",
            "include 'gone.h'",
            "end",
            "end",
        ),
    )
    assert flags(program, "s", "x") == flags(program, "u", "x") == (True, True, True)
    assert flags(program, "t", "x") == (True, False, False)


def test_a_missing_include_may_begin_a_main_program():
    program = fortran("include 'gone.h'", "print *, x", "end")
    assert flags(program, "main", "x")[0]


def test_a_stray_quote_hides_no_name_of_an_unread_statement():
    assert flags(fortran("subroutine s(x, i)", "read (5'i) x", "end"), "s", "i")[2]


def test_a_routine_defined_twice_gets_one_warning_and_calls_reach_both():
    program = fortran(
        *("subroutine s(a)", "a = 1", "end", "subroutine s(a)", "print *, a", "end"),
        *("subroutine t(x)", "call s(x)", "end"),
    )
    assert len(program.warnings) == 1
    assert program["t"].calls[0].callees == ("s", "s~2")
    assert flags(program, "t", "x") == (True, True, True)


@pytest.mark.parametrize("call", ["call s(x, y, z)", "call s(x)", "y = s(x, y)", "call s(q=x)"])
def test_a_call_that_does_not_match_may_do_anything(call):
    program = fortran("subroutine s(a, b)", "end", "subroutine t(x, y, z)", call, "end")
    assert [warning.position.line for warning in program.warnings] == [4]
    assert flags(program, "t", "x") == (True, True, True)


def test_modules_that_use_each_other_are_read_with_a_warning():
    program = fortran("module a", "use b", "end", "module b", "use a", "end")
    assert len(program.warnings) == 1


@pytest.mark.parametrize("line", ["include 'a.h'", '#include "a.h"'])
def test_an_include_cycle_is_refused(line, tmp_path):
    write(tmp_path, a_f90=f"{line}\nend\n", a_h=f"{line}\n{line}\n")
    with pytest.raises(InputError, match="include cycle"):
        load(tmp_path)


def test_includes_past_the_limit_are_refused(tmp_path):
    for depth in range(limits.INCLUDE_DEPTH + 2):
        (tmp_path / f"{depth}.h").write_text(f"include '{depth + 1}.h'\n")
    write(tmp_path, a_f90="include '0.h'\nend\n")
    with pytest.raises(InputError, match="limit on include depth"):
        load(tmp_path)


def test_macros_that_double_are_refused():
    doubling = [f"#define M{number} M{number + 1} M{number + 1}" for number in range(40)]
    with pytest.raises(InputError, match="limit on macro expansions"):
        fortran(*doubling, "M0", "end")


def test_statement_functions_that_double_are_given_up():
    doubling = [f"f{number + 1}(x) = f{number}(x) + f{number}(x)" for number in range(40)]
    program = fortran("subroutine s(a)", "f0(x) = a", *doubling, "print *, f40(1.0)", "end")
    assert program.warnings
    assert flags(program, "s", "a")[2]


@pytest.mark.parametrize("operator", ["+", "//", ".and.", "**"])
def test_a_very_long_expression_is_flattened(operator):
    program = fortran("subroutine s(i, j)", "i = " + f"i {operator} " * 3000 + "j", "end")
    assert flags(program, "s", "j") == (False, True, True)


@pytest.mark.parametrize("opening", ["(", "f(", "v(", "-(", "[", "abs(1+"])
def test_expressions_nested_to_the_limit_are_read_or_refused(opening):
    closing = "]" if opening == "[" else ")"
    outcomes = set()
    for depth in (20, 49, 74, 149, 400):
        try:
            text = f"i = {opening * depth}j{closing * depth}"
            outcomes.add(
                flags(fortran("subroutine s(j, v)", "integer v(1)", text, "end"), "s", "j")[2]
            )
        except InputError as error:
            outcomes.add("limit" in error.message)
    assert outcomes == {True}


def test_an_empty_file_is_an_empty_program(tmp_path):
    write(tmp_path, a_f="", b_f90="! only a comment\n")
    assert len(load(tmp_path)) == 0


def test_other_files_are_read_after_a_bad_one(tmp_path):
    write(tmp_path, a_f90="subroutine s\n", b_f90="subroutine t\nend\n")
    errors = []
    assert [at.name for at in load(tmp_path, on_error=errors.append)] == ["t"]
    assert len(errors) == 1


def test_parsing_in_parallel_gives_the_same_program():
    with ProcessPoolExecutor(2) as executor:
        assert dump(load(FACTS, executor=executor)) == dump(load(FACTS))


def mutated(text, others, rng):
    pieces = re.findall(r"\w+|\n *|.", text)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, donor = rng.randrange(len(pieces)), rng.choice([pieces, others])
        start = rng.randrange(len(donor))
        pieces[at : at + rng.choice([0, 1, 1, 3])] = donor[start : start + rng.choice([0, 1, 1, 6])]
    lines = "".join(pieces).split("\n")
    if rng.random() < 0.4:
        lines.insert(rng.randrange(len(lines)), rng.choice(lines))
    return "\n".join(lines)


@pytest.mark.parametrize("path", FACTS, ids=lambda path: path.name)
def test_mutants_are_read_or_refused_cleanly(path):
    rng, text = random.Random(path.name), re.sub(" *!!.*", "", path.read_text())
    others = [*"()[],=:*%&'\";#!./\t$é", "::", "=>", "4H", "#define x", "end", "type", "entry"]
    for _ in range(60):
        try:
            parse(mutated(text, others, rng), "fortran", file=path.name)
        except InputError as error:
            assert error.position.line
            assert not error.message.startswith("block "), "the front end made a malformed program"


@pytest.mark.parametrize(
    "declaration", ["REALTYPE, intent(inout) :: a", "REALTYPE a", "FLOATING a"]
)
def test_a_type_that_only_a_macro_would_give_may_be_any(declaration):
    text = f"subroutine s(a, c)\n {declaration}\n double precision c\n a = 1\n print *, c\nend"
    program = parse(text, "fortran")
    assert not safe_aliases(analyze(program)["s"]).pair("a", "c").safe
    assert "cannot read" in program.warnings[0].message
