"""Answers hold whether or not OpenMP's and OpenACC's directives are compiled."""

import pytest

from aliasflow import analyze, parse
from aliasflow.checks import check
from aliasflow.functional import solve


def fortran(*lines, file="s.f90"):
    return parse("\n".join(lines), "fortran", file=file)


def known_at_the_end(program):
    return dict(solve(program, "conditional-constants")["s"].before("return"))


@pytest.mark.parametrize("sentinel", ["C$", "*$", "!$", "c$"])
def test_fixed_form_has_its_own_sentinels(sentinel):
    program = fortran(
        "      subroutine s",
        "      j = 1",
        "      k = 1",
        "      m = 1",
        f"{sentinel}   &  + 1",
        "      n = 1",
        f"{sentinel} 10 j = 2",
        f"{sentinel}OMP PARALLEL",
        f"{sentinel}OMP+PRIVATE(k)",
        "      call set(k)",
        f"{sentinel}OMP END PARALLEL",
        f"{sentinel} Abstract: this is prose, n = 2",
        "      end",
        "      subroutine set(i)",
        "      i = 2",
        "      end",
        file="s.f",
    )
    assert (known_at_the_end(program), program.warnings) == ({"n": 1}, ())


@pytest.mark.parametrize(
    ("directive", "is_read"),
    [
        ("omp parallel do num_threads(n + 1)", True),
        ("omp parallel do if(parallel: n > 0)", True),
        ("omp do schedule(dynamic, n)", True),
        ("omp parallel do firstprivate(n)", True),
        ("omp parallel do reduction(max: n)", True),
        ("omp simd linear(i: n)", True),
        ("omp target teams distribute map(to: a(1:n))", True),
        ("omp target teams distribute map(from: a(1:n))", True),
        ("acc parallel loop vector_length(n)", True),
        ("acc kernels loop copyin(n)", True),
        ("omp parallel do private(n)", False),
        ("omp parallel do default(none) shared(n)", False),
        ("omp target teams distribute map(from: n)", False),
    ],
)
def test_a_clause_reads_its_variables(directive, is_read):
    loop = ("do i = 1, 9", "a(i) = 0", "end do")
    program = fortran("subroutine s(a, n)", "real a(9)", f"!${directive}", *loop, "end")
    assert analyze(program)["s"].summary("n").used == is_read
    assert [variable.name for variable in program["s"].locals] == ["i"]


def test_a_region_ends_with_its_loop_or_its_end_directive():
    program = fortran(
        "subroutine s(j, k, m)",
        "!$omp parallel",
        "!$omp do",
        "do 10 i = 1, 2",
        "10 j = 1",
        "k = 1",
        "!$omp end parallel",
        "m = 1",
        "end",
    )
    assert known_at_the_end(program) == {"m": 1}


def test_a_callee_does_not_kill_the_private_copy_of_a_global():
    program = fortran(
        "module m; integer g; contains; subroutine set; g = 2; end; end",
        "subroutine s",
        "use m",
        "!$omp parallel private(g)",
        "g = 1",
        "call set",
        "print *, g",
        "!$omp end parallel",
        "end",
    )
    assert 5 in {found.position.line for found in analyze(program)["s"].reach("g", before=7)}


def test_each_thread_has_its_own_common_block():
    lines = ("subroutine s", "common /c/ n", "!$omp threadprivate(/c/)", "n = 1", "end")
    assert known_at_the_end(fortran(*lines)) == {}


@pytest.mark.parametrize("macro", ["_OPENMP", "_OPENACC"])
def test_a_constant_that_differs_between_builds_is_unknown(macro):
    program = fortran(
        "subroutine s(j, k)",
        f"#ifdef {macro}",
        "integer, parameter :: threads = 4",
        "#else",
        "integer, parameter :: threads = 1",
        "#endif",
        "j = threads",
        "k = 3",
        "end",
    )
    assert known_at_the_end(program) == {"k": 3}


def test_text_for_one_of_the_two_standards_alone_may_run():
    chosen = ("#if defined(_OPENMP) && !defined(_OPENACC)", "n = 2", "#endif")
    assert known_at_the_end(fortran("subroutine s(n)", "n = 1", *chosen, "end")) == {}


def test_an_output_that_each_build_sets_gives_no_finding():
    program = fortran(
        "subroutine s(n)",
        "!$ use omp_lib",
        "implicit none",
        "integer, intent(out) :: n",
        "#ifdef _OPENMP",
        "n = omp_get_max_threads()",
        "#else",
        "n = 1",
        "#endif",
        "end",
    )
    assert (check(analyze(program)), program.warnings) == ([], ())


def test_builds_whose_structures_differ_are_read_as_one_with_a_warning():
    headers = ("#ifdef _OPENMP", "recursive subroutine s", "#else", "subroutine s", "#endif")
    (warning,) = fortran(*headers, "end").warnings
    assert "answers hold only with OpenMP" in warning.message


def test_a_variant_may_do_anything_in_place_of_its_base():
    variant = "!$omp declare variant(other) match(construct={parallel})"
    program = fortran("subroutine s(n)", variant, "n = 1", "end")
    assert known_at_the_end(program) == {}
    assert program.warnings[0].position.line == 2


def test_a_region_of_one_standard_may_follow_one_of_the_other():
    first = ("!$acc parallel", "i = 1", "!$acc end parallel")
    second = ("!$omp parallel private(k)", "k = 2", "!$omp end parallel")
    assert known_at_the_end(fortran("subroutine s", "k = 1", *first, *second, "end")) == {}


def test_statements_that_differ_between_builds_may_follow_each_other():
    sum_, test = ("j = 1 &", "!$ + 1 &", "+ 0"), ("if (.false. &", "!$ .or. .true. &", ") then")
    program = fortran("subroutine s", "k = 1", *sum_, *test, "k = 2", "end if", "end")
    assert known_at_the_end(program) == {}
