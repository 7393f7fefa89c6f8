"""How two arguments within one variable overlap."""

import random

import pytest

from aliasflow import Overlap, analyze, parse

SAME, OVERLAPPING, UNKNOWN, APART = Overlap


def overlap(arguments, formals="a, b", before="", caller="w[10], m[10, 10], r[]"):
    program = parse(f"""
        language fortran
        proc main(i, j, k, ld, z[ld, *])
          local {caller}
          {before}
          c: call s({arguments})
        end
        proc s(n, {formals})
        end""")
    return analyze(program)["main"].tailor("c").aliasing.overlap("a", "b")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("0, i, i", SAME),
        ("0, i, j", APART),
        ("0, i, (i)", APART),
        ("0, w[1], w[1]", SAME),
        ("0, w[1], w[2]", APART),
        ("0, w[i], w[j]", UNKNOWN),
        ("0, w[i + 1], w[1 + i]", SAME),
        ("0, w[i], w[i + 1]", APART),
        ("0, w[2 * i], w[i + i - 1]", APART),
        ("0, w[w[i]], w[w[i]]", SAME),
        ("0, w[?(i)], w[?(i)]", UNKNOWN),
        ("0, m[i, j], m[i + 1, k]", APART),
        ("0, m[i, j], m[i, k]", UNKNOWN),
        ("0, r.x, r.y", APART),
        ("0, r.x, r.x", SAME),
        ("0, r, r.x", OVERLAPPING),
        ("0, r[i].x, r[j].y", APART),
        ("0, r.x[i], r.x[j]", UNKNOWN),
        ("0, r[], r.x", UNKNOWN),
        ("0, r[], r", OVERLAPPING),
    ],
)
def test_elements_and_components(arguments, expected):
    assert overlap(arguments) is expected


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("0, w[1..5], w[6..10]", APART),
        ("0, w[1..5], w[5..9]", OVERLAPPING),
        ("0, w[..k], w[k + 1..]", APART),
        ("0, w[1..k], w[1..k]", SAME),
        ("0, w[1..9 by 2], w[2..10 by 2]", APART),
        ("0, w[1..i], w[j..10]", UNKNOWN),
        ("0, w[10..1 by -1], w[1..5]", UNKNOWN),
        ("0, m[.., 1], m[.., 2]", APART),
        ("0, m[.., 1], m[2, ..]", OVERLAPPING),
        ("0, w, w[2..3]", OVERLAPPING),
    ],
)
def test_sections(arguments, expected):
    assert overlap(arguments, "a[..], b[..]") is expected


@pytest.mark.parametrize(
    ("arguments", "formals", "expected"),
    [
        ("5, w[1], w[6]", "a[n], b[n]", APART),
        ("5, w[2], w[1]", "a[n], b[n]", OVERLAPPING),
        ("5, w, w[6]", "a[n], b[n]", APART),
        ("6, w, w[6]", "a[n], b[n]", OVERLAPPING),
        ("k, w[1], w[k + 1]", "a[n], b[n]", APART),
        ("k, w[1], w[2]", "a[n], b[n]", UNKNOWN),
        ("5, w[1], w[6]", "a[*], b[*]", UNKNOWN),
        ("5, w[1], w[6]", "a[1], b[1]", UNKNOWN),
        ("5, w, w[6]", "a[*], b[*]", UNKNOWN),
        ("5, w, w", "a[*], b[*]", SAME),
        ("5, w[i], w[i]", "a[*], b[*]", OVERLAPPING),
        ("5, w[i], w[i + 1]", "a, b[*]", APART),
        ("5, w[i + 1], w[i]", "a, b[*]", UNKNOWN),
        ("10, m[1, j], m[1, j + 1]", "a[n], b[n]", APART),
        ("11, m[1, j], m[1, j + 1]", "a[n], b[n]", OVERLAPPING),
        ("ld, z[1, 1], z[1, 2]", "a[n], b[n]", APART),
        ("10, m[1, 1], m[6, 1]", "a[n, 2], b[n, 2]", UNKNOWN),
    ],
)
def test_sequences_with_declared_extents(arguments, formals, expected):
    assert overlap(arguments, formals) is expected


def test_a_bound_that_was_assigned_no_longer_gives_the_extent():
    assert overlap("ld, z[1, 1], z[1, 2]", "a[n], b[n]", before="ld = ld + 1") is UNKNOWN


@pytest.mark.parametrize(
    ("arguments", "formals", "expected"),
    [
        ("0, w, x", "a[10], b", OVERLAPPING),
        ("0, w[2], x", "a, b", OVERLAPPING),
        ("0, w[3], x", "a, b", APART),
        ("0, w[i], x", "a, b", UNKNOWN),
        ("3, w[3], x", "a[n], b", APART),
        ("0, w, y", "a[10], b", UNKNOWN),
    ],
)
def test_local_aliasing_is_certain_where_offsets_are_known(arguments, formals, expected):
    caller = "w[10] @area(e) @offset(0) @element(4), x @area(e) @offset(4) @element(4), y"
    assert overlap(arguments, formals, "overlap w, x\n overlap w, y", caller) is expected


def test_constant_sequences_agree_with_the_sets_of_their_elements():
    rng = random.Random(0)
    for _ in range(200):
        starts = [(rng.randint(1, 10), rng.randint(1, 2)) for _ in "ab"]
        extents = [rng.randint(2, 12) for _ in "ab"]
        first, second = (
            set(range(row + 10 * column, row + 10 * column + extent))
            for (row, column), extent in zip(starts, extents, strict=True)
        )
        arguments = ", ".join(f"m[{row}, {column}]" for row, column in starts)
        expected = SAME if first == second else OVERLAPPING if first & second else APART
        assert overlap(f"0, {arguments}", "a[{}], b[{}]".format(*extents)) is expected
