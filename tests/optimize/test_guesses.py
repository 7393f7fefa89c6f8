"""A run of source code computes rightly, or warns at the place where it cannot."""

from pathlib import Path

import pytest

from aliasflow import dump, load, parse
from aliasflow.optimize import run
from tests.support.command_line import aliasflow

LEDGER = Path(__file__).parents[2] / "examples/ledger.f90"


def test_initial_values_are_modelled():
    for program in (load(LEDGER), parse(dump(load(LEDGER)))):
        execution = run(program)
        assert (execution.output, execution.warnings) == ((200, 200), ())


@pytest.mark.parametrize(
    ("declaration", "statement"),
    [
        ("", "x = 1.5"),
        ("", "n = abs(-3)"),
        ("", "print *, 'done'"),
        ("", "print *, k + 1"),
        ("", "print *, k, k"),
        ("", "write (7, *) k"),
        ("logical :: b = .true.", "print *, b"),
        ("", "call system_clock(n)"),
        ("", "n = 2147483647 + k"),
        ("data m /5/", "n = m"),
        ("integer :: a(2) = [3, 4]", "n = a(2)"),
        ("", "n = unset"),
        ("integer, pointer :: p", "p = 1"),
        ("integer a(2); equivalence (n, a(2))", "n = 1"),
        ("integer a(0:3)", "call set(a)"),
        ("integer a(9)", "call set(a(2))"),
        ("", "goto (10), k"),
    ],
)
def test_what_is_not_modelled_gets_a_warning_at_its_place(declaration, statement):
    lines = ("program p", declaration, "k = 1", statement, "j = 0", "10 end")
    callee = "subroutine set(v); integer v(4); v(1) = 1; end"
    execution = run(parse("\n".join([*lines, callee]), "fortran"))
    assert {notice.position.line for notice in execution.warnings} == {4}


def test_a_flow_program_is_its_own_model():
    program = parse("global g\nproc main()\n  use g -> a, b\n  a: skip\n  b: g = ?\nend")
    assert [notice.position.line for notice in run(program).warnings] == [5]


def test_the_command_shows_the_warnings(tmp_path):
    (tmp_path / "p.pas").write_text("program p(output);\nbegin\n  writeln('one')\nend.")
    assert "p.pas:3:3: warning: only the variables" in aliasflow("run", tmp_path).stderr
