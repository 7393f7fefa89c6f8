"""Which pairs are safe in place, and what `check` makes of offsets, strides and guards."""

import json

import pytest

from aliasflow import analyze, parse
from aliasflow.checks import check, safe_aliases
from tests.support.command_line import aliasflow

LIBRARY = """
subroutine copy(n, x, incx, y, incy)
  real x(*), y(*)
  ix = 1; iy = 1
  if (incx < 0) ix = (1 - n)*incx + 1
  if (incy < 0) iy = (1 - n)*incy + 1
  do i = 1, n
    y(iy) = x(ix); ix = ix + incx; iy = iy + incy
  end do
end
subroutine swap(a, b)
  t = a; a = b; b = t
end
"""
STRIDES = ["incx == incy", "incx != 0"]


def verdict(declarations, body):
    text = f"subroutine p(x, y, n, incx, incy)\n{declarations}\n{body}\nend\n{LIBRARY}"
    pair = safe_aliases(analyze(parse(text, "fortran"))["p"]).pair("x", "y")
    return "safe" if pair.safe else "in place" if pair.in_place else pair.in_place_if or "unsafe"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("t = x(1); y(1) = t", "safe"),
        ("do i = 1, n; y(i) = 2*x(i); end do", "in place"),
        ("do i = 1, n; y(i) = x(i + 1); end do", "in place"),
        ("do i = 2, n; y(i) = x(i - 1); end do", "unsafe"),
        ("do i = n, 2, -1; y(i) = x(i - 1); end do", "in place"),
        ("do i = 1, n; y(i) = x(n - i + 1); end do", "unsafe"),
        ("do i = 1, n; y(i) = 0; y(i) = y(i) + x(i); end do", "unsafe"),
        ("do j = 1, 2; do i = 1, n; y(i) = x(i) + 1; end do; end do", "unsafe"),
        ("do i = 1, n; y(2*i) = 0; x(2*i - 1) = 1; end do", "in place"),
        ("do i = 1, n; y(i) = 0; x(i) = 1; end do", "unsafe"),
        ("y = sqrt(x) + 1", "in place"),
        ("y(1:n) = x(1:n)", "in place"),
        ("y = x(n:1:-1)", "unsafe"),
        ("y = x/x(1)", "unsafe"),
        ("y = cshift(x, 1)", "unsafe"),
        ("call copy(n, x, 1, y, 1)", "in place"),
        ("call copy(n, x, incx, y, incy)", STRIDES),
    ],
)
def test_two_vectors(body, expected):
    assert verdict("real x(n), y(n)", body) == expected


def test_two_matrices_need_one_leading_dimension():
    body = "do j = 1, n; do i = 1, n; y(i, j) = x({}); end do; end do"
    assert verdict("real x(incx, *), y(incy, *)", body.format("i, j")) == ["incx == incy"]
    assert verdict("real x(n, n), y(n, n)", body.format("j, i")) == "unsafe"


def test_two_records_are_safe_in_place_component_by_component():
    declarations = "type pair; real a, b; end type; type(pair) x, y"
    assert verdict(declarations, "y%a = x%a; y%b = x%b") == "in place"
    assert verdict(declarations, "y%a = x%b; y%b = x%a") == "unsafe"


def test_intent_out_is_never_safe_in_place():
    assert verdict("real x(n), y(n); intent(out) y", "y = x") == "unsafe"


def test_the_command_tells_the_four_verdicts_apart(tmp_path):
    (path := tmp_path / "copy.f90").write_text(LIBRARY)
    assert "safe in place if incx == incy and incx != 0" in aliasflow("aliases", path).output
    copy, _ = json.loads(aliasflow("aliases", path, "--format", "json").output)["procedures"]
    verdicts = {(one["safe"], one["in_place"], *one["in_place_if"]) for one in copy["pairs"]}
    assert verdicts == {(True, True), (False, False, *STRIDES)}


@pytest.mark.parametrize(
    ("call", "rules"),
    [
        ("call copy(n, v, 1, v, 1)", ["alias-nonconforming"]),
        ("call copy(n, v, 1, v, -1)", ["alias-hazard"]),
        ("call copy(n, v(1), 1, v(2), 1)", ["alias-hazard"]),
        ("call copy(8, v(1), 1, v(5), 1)", ["alias-hazard"]),
        ("call copy(4, v(1), 1, v(5), 1)", []),
        ("call copy(n, v(2), 1, v(1), 1)", []),
        ("call copy(n, v(1), 1, v(n + 1), 1)", []),
        ("call copy(n, v(1), 2, v(2), 2)", []),
        ("call copy(n, v(i), 1, v(j), 1)", ["alias-possible"]),
        ("call swap(v(i), v(j))", ["alias-possible"]),
        ("if (i /= j) call swap(v(i), v(j))", []),
        ("do k = i + 1, n; call swap(v(i), v(k)); end do", []),
        ("call copy(n, m(1, 1), ld, m(1, 1), 1)", ["alias-nonconforming"]),
        ("if (i /= j) call copy(n, m(i, 1), ld, m(j, 1), ld)", []),
    ],
)
def test_a_call_is_judged_by_its_offsets_strides_and_guards(call, rules):
    text = f"subroutine p(v, m, ld, n, i, j)\nreal v(*), m(ld, *)\n{call}\nend\n{LIBRARY}"
    assert [one.rule for one in check(analyze(parse(text, "fortran")), notes=True)] == rules
