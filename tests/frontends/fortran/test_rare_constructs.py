"""Constructs that gfortran 12 cannot run, or that need code with no source."""

import pytest

from aliasflow import analyze, load, parse
from aliasflow.checks import safe_aliases
from aliasflow.functional import solve
from aliasflow.optimize.dead_code import remove_dead_code

FINALIZED = """\
module m
  integer :: g
  type t
    integer :: unit
  contains
    final :: shut
  end type
contains
  subroutine shut(x); type(t) :: x; g = 2; end
  type(t) function made(); made%unit = 5; end
  pure integer function unit_of(x); type(t), intent(in) :: x; unit_of = x%unit; end
end"""


def fortran(*lines):
    return parse("\n".join(lines), "fortran")


def known_at_the_end(program):
    return dict(solve(program, "constants")["s"].before("return"))


@pytest.mark.parametrize(
    "jump",
    [
        "read (unit_of(made()), *, err=10)",
        "goto (10), unit_of(made())",
        "if (unit_of(made())) 10, 10, 10",
        "if (unit_of(made()) > 0) then; g = 1; goto 10; end if",
        "if (unit_of(made()) > 0) then; g = 1; return; end if",
    ],
)
def test_a_result_is_finalized_when_its_statement_jumps(jump):
    program = fortran(FINALIZED, "subroutine s", "use m", "g = 1", jump, "stop", "10 end")
    assert "g" not in known_at_the_end(program)
    assert analyze(program)["s"].is_reachable("10") or "return" in jump


@pytest.mark.parametrize("statement", ["x = y", "continue"])
def test_a_type_with_no_source_may_be_finalized_or_assigned_by_any_code(statement):
    declarations = ("use missing, only: t", "common g", "integer g", "type(t) :: x, y")
    program = fortran("subroutine s", *declarations, "g = 1", statement, "end")
    assert known_at_the_end(program) == {}


@pytest.mark.parametrize(
    "other", ["integer, bind(c, name='one') :: b", "common /c/ b; bind(c, name='one') /c/"]
)
def test_one_binding_label_is_one_storage(other):
    program = fortran(
        "module m; integer, bind(c, name='one') :: a; end",
        f"module n; {other}; end",
        "subroutine s; use m; use n; a = 1; b = 2; end",
    )
    assert "a" not in known_at_the_end(program)


@pytest.mark.parametrize("label", ["'SET'", "prefix // 'set'"])
def test_a_label_that_is_not_certainly_the_procedure_s_has_no_source(label):
    interface = f"interface; subroutine set(n) bind(c, name={label}); end; end interface"
    program = fortran(
        "subroutine set(n) bind(c); n = 1; end", "subroutine s(n)", interface, "call set(n)", "end"
    )
    assert known_at_the_end(program) == {}


def test_an_own_procedure_may_lose_to_an_intrinsic_whose_effects_are_not_listed():
    program = fortran("subroutine umask(n); n = 1; end", "subroutine s(n); call umask(n); end")
    assert known_at_the_end(program) == {}
    assert "declare it EXTERNAL" in program.warnings[0].message


def test_external_settles_that_the_own_procedure_is_called():
    lines = (
        "subroutine sleep(n); n = 1; end",
        "subroutine s(n); external sleep; call sleep(n); end",
    )
    assert known_at_the_end(fortran(*lines)) == {"n": 1}


def test_a_generic_of_unknown_kinds_may_be_the_intrinsic_that_it_extends():
    program = fortran(
        "module m; use iso_c_binding",
        "interface system_clock; module procedure mine; end interface",
        "contains; subroutine mine(n); integer(c_long) n; common k; k = 1; end; end",
        "subroutine s(n); use m; common k; k = 2; call system_clock(n); end",
    )
    assert known_at_the_end(program) == {}


def test_a_later_call_may_finish_an_asynchronous_transfer():
    lines = ("integer, asynchronous :: n", "call start(n)", "n = 1", "call finish", "k = n")
    assert "k" not in known_at_the_end(fortran("subroutine s(k)", *lines, "end"))


def test_the_last_element_of_a_common_block_is_not_all_that_follows_it():
    program = fortran("subroutine s; common z(1); z = 0; end")
    assert analyze(program)["s"].summary("z").preserved


def test_a_structure_constructor_may_be_built_in_its_target():
    type = "type t; sequence; integer u, v; end type; type(t) a, b"
    (pair,) = safe_aliases(
        analyze(fortran("subroutine s(a, b)", type, "a = t(b%v, b%u)", "end"))["s"]
    ).pairs
    assert not pair.safe


def test_reach_shows_that_an_array_assignment_reads_its_own_writes():
    program = fortran(
        "subroutine s(a, b)",
        "real a(3), b(3)",
        "a = b(3:1:-1)",
        "end",
        "real x(3)",
        "call s(x, x)",
        "end",
    )
    (difference,) = analyze(program)["main"].tailor(6).differences
    assert (difference.use.variable, difference.use.position.line) == ("b", 3)


def test_a_carriage_return_in_a_string_ends_no_line(tmp_path):
    (tmp_path / "s.f90").write_bytes(b"subroutine s(n)\nn = iachar('a\r')\nend\n")
    assert known_at_the_end(load(tmp_path)) == {"n": 97}


def test_a_procedure_of_a_missing_module_may_move_a_pointer():
    declarations = ("use missing, only: move", "integer, target :: a", "integer, pointer :: q")
    program = fortran("subroutine s", *declarations, "q => a", "call move(q)", "q = 9", "end")
    assert known_at_the_end(program) == {}


def test_an_interface_may_finalize_its_output():
    interface = "interface; subroutine e(x); use m; type(t), intent(out) :: x; end; end interface"
    program = fortran(FINALIZED, "subroutine s(y); use m; type(t) y", interface, "call e(y)", "end")
    assert analyze(program)["s"].summary("y").used


def test_an_array_assignment_through_a_local_pointer_is_a_loop():
    declarations = ("real, target :: a(3), c(3)", "real b(3)", "real, pointer :: p(:)")
    statements = ("p => a", "if (n > 0) p => c", "p = b(3:1:-1)")
    flow = analyze(fortran("subroutine s(a, b, c, n)", *declarations, *statements, "end"))["s"]
    assert not safe_aliases(flow).pair("a", "b").safe


def test_an_allocation_stays_for_a_statement_that_only_a_later_call_needs():
    program = fortran(
        *("character(:), allocatable :: text", "text = 'abc'", "call inner", "text = 'de'"),
        *("call inner", "print *, text", "contains", "subroutine inner", "text(1:1) = 'q'"),
        *("end subroutine", "end"),
    )
    assert list(remove_dead_code(program)) == []


def test_a_write_through_one_pointer_is_read_through_another_with_known_targets():
    program = fortran(
        *("type t", "integer, pointer :: onto", "end type", "type(t) r", "integer, target :: a, b"),
        *(
            "integer, pointer :: q",
            "r%onto => a",
            "q => b",
            "q => a",
            "r%onto = 3",
            "print *, q",
            "end",
        ),
    )
    assert [edit for edit in remove_dead_code(program) if edit.old.position.line == 10] == []
