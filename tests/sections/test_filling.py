"""Loops and callees that fill an array kill it."""

import pytest

from aliasflow import analyze, parse
from aliasflow.checks import intents


def fortran(declaration, *lines):
    text = "\n".join(["subroutine p(a, n, k)", f"real {declaration}", *lines, "end"])
    helper = (
        "subroutine fill(v, m)\nreal v(*)\nif (m <= 0) return\ndo i = 1, m\nv(i) = 0\nend do\nend"
    )
    return analyze(parse(f"{text}\n{helper}", "fortran"))["p"]


FILLS = [
    ("a(n)", "do i = 1, n; a(i) = 0; end do"),
    ("a(n)", "do i = n, 1, -1; a(i) = 0; end do"),
    ("a(0:n)", "a(0) = 1; do i = 1, n; a(i) = a(i - 1); end do"),
    ("a(8)", "do i = 1, 8, 2; a(i) = 0; a(i + 1) = 0; end do"),
    ("a(n, k)", "do j = 1, k; do i = 1, n; a(i, j) = 0; end do; end do"),
    ("a(n, k)", "do j = 1, k; a(:, j) = 0; end do"),
    ("a(:)", "do i = 1, size(a); a(i) = 0; end do"),
    ("a(n)", "do i = 1, n; if (i > k) then; a(i) = 0; else; a(i) = 1; end if; end do"),
    ("a(n)", "call fill(a, n)"),
    ("a(6)", "call fill(a, 2); call fill(a(3), 4)"),
    ("a(3)", "a(3) = 0; a(1:2) = 1"),
]
GAPS = [
    ("a(n)", "do i = 1, n - 1; a(i) = 0; end do"),
    ("a(n)", "do i = 1, n, 2; a(i) = 0; end do"),
    ("a(n)", "do i = 1, n; if (i == k) cycle; a(i) = 0; end do"),
    ("a(n)", "do i = 1, n; if (i == k) exit; a(i) = 0; end do"),
    ("a(n, n)", "do i = 1, n; a(i, i) = 0; end do"),
    ("a(*)", "do i = 1, n; a(i) = 0; end do"),
    ("a(n)", "n = n - 1; call fill(a, n)"),
    # A caller may have made k and n one variable.
    ("a(n)", "k = 0; do i = 1, n; a(i) = 0; end do"),
]


@pytest.mark.parametrize(("declaration", "body"), FILLS)
def test_a_fill_kills_and_makes_an_output(declaration, body):
    p = fortran(declaration, body, "print *, a")
    assert (p.summary("a").preserved, p.summary("a").used) == (False, False)
    assert "entry" not in {definition.block for definition in p.reach("a", before=4)}
    assert intents(p)[0].inferred == "out"


@pytest.mark.parametrize(("declaration", "body"), GAPS)
def test_what_may_leave_a_gap_does_not_kill(declaration, body):
    assert fortran(declaration, body).summary("a").preserved


def test_a_fill_of_one_to_n_leaves_the_next_element_unset():
    p = fortran("a(11)", "call fill(a, 10)")
    assert (p.summary("a[10]").preserved, p.summary("a[11]").defined) == (False, False)


@pytest.mark.parametrize(("last", "intent"), [("n", "out"), ("n + 1", "inout")])
def test_a_work_array_is_an_output_if_only_what_is_written_is_read(last, intent):
    p = fortran("a(*)", "k = 0", "call fill(a, n)", f"do i = 1, {last}; print *, a(i); end do")
    assert intents(p)[0].inferred == intent


def test_a_pascal_loop_fills():
    text = """program t; type row = array [1..4] of integer; var g: row;
    procedure p(var a: row); var i: integer; begin for i := 4 downto 1 do a[i] := i end;
    begin p(g) end."""
    assert not analyze(parse(text, "pascal"))["t"].summary("g").preserved


def test_a_nest_twenty_deep_is_walked_once():
    loops = [f"do i{depth} = 1, n" for depth in range(20)]
    subscripts = ", ".join(f"i{depth}" for depth in range(13, 20))
    p = fortran(f"a({', '.join('n' * 7)})", *loops, f"a({subscripts}) = 0", *["end do"] * 20)
    assert p.summary("a").defined and not p.summary("a").used
