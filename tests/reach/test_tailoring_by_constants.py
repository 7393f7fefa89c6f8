"""A call's constant and absent arguments prune its callee, if that is asked for."""

import pytest

from aliasflow import analyze, parse
from tests.support.command_line import aliasflow

FACTOR = """
module m
contains
subroutine factor(a, work, lwork, trace)
  real a(9), work(9)
  real, optional :: trace
  work(1) = 9
  if (present(trace)) a(2) = trace
  call inner(a, lwork)
end subroutine
subroutine inner(a, lwork)
  real a(9)
  if (lwork == -1) return
  a(1) = 0
end subroutine
subroutine user(a, w, n)
  real a(9), w(9)
  {}
end subroutine
end module
"""


def defines_a(call, **options):
    return (
        analyze(parse(FACTOR.format(call), "fortran"))["user"]
        .tailor(18, **options)
        .effects["a"]
        .defined
    )


@pytest.mark.parametrize(
    ("call", "defined"),
    [
        ("call factor(a, w, -1)", False),
        ("k = -1; call factor(a, w, k)", False),
        ("call factor(a, w, 9)", True),
        ("call factor(a, w, n)", True),
        ("call factor(a, w, -1, 1.0)", True),
    ],
)
def test_a_workspace_query_leaves_the_matrix_alone(call, defined):
    assert defines_a(call, constants=True) == defined
    assert defines_a(call)


def test_a_constant_that_an_alias_may_change_prunes_nothing():
    text = "global g\nproc main()\n local k\n k = 0\n c: call p(k, k)\nend\n"
    text += "proc p(a, b)\n b = 0\n a = 1\n if b -> set, return\n set: def g\nend"
    assert analyze(parse(text))["main"].tailor("c", constants=True).effects["g"].defined


def test_a_call_that_stops_keeps_its_uses_though_an_earlier_one_returns():
    text = "global g\nproc main()\n call p(0)\n c: call p(1)\nend\n"
    text += "proc p(bad)\n if bad -> end1, return\n end1: use g -> stop\nend"
    assert analyze(parse(text))["main"].tailor("c", constants=True).effects["g"].used


def test_the_table_fits_in_100_columns(tmp_path):
    writes = "".join(" maydef second\n maydef first\n" for _ in range(60))
    text = "proc main()\n local v\n c: call p(v, v)\nend\n"
    text += f"proc p(first, second)\n{writes} use first\nend"
    (path := tmp_path / "p.flow").write_text(text)
    lines = aliasflow("tailor", path, "--call", "c", "--constants").output.splitlines()
    assert len(lines) > 20 and max(map(len, lines[1:])) <= 100
