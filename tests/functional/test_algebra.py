"""Composition and confluence, against what the functions do to values."""

import random
from itertools import product

import pytest
from bitarray import bitarray

from aliasflow.cfg import Variable
from aliasflow.functional import FLAT, Pef
from aliasflow.functional.genkill import GenKill
from aliasflow.functional.pefs import Components

VECTORS = [bitarray(bits) for bits in product((0, 1), repeat=2)]
FUNCTIONS = [GenKill(gen, kill) for gen, kill in product(VECTORS, repeat=2)]
CASES = list(product(FUNCTIONS, FUNCTIONS, VECTORS))


def image(function, value):
    return (value & ~function.kill) | function.gen


def test_gen_kill_composition_applies_one_after_the_other():
    assert all(image(f.after(g), x) == image(f, image(g, x)) for f, g, x in CASES)


def test_gen_kill_union_is_pointwise():
    assert all(image(f.union(g), x) == image(f, x) | image(g, x) for f, g, x in CASES)


def test_gen_kill_intersection_is_pointwise():
    assert all(image(f.intersection(g), x) == image(f, x) & image(g, x) for f, g, x in CASES)


def test_printed_intersection_fails_only_where_kill_overlaps_gen():
    wrong = [
        (f, g)
        for f, g, x in CASES
        if image(GenKill(f.gen & g.gen, f.kill | g.kill), x) != image(f, x) & image(g, x)
    ]
    assert wrong
    assert all((f.gen & f.kill).any() or (g.gen & g.kill).any() for f, g in wrong)


X, Y = Variable("x"), Variable("y")
COMPONENTS = Components(FLAT, bits=32)
POINTS = [{X: x, Y: y} for x, y in product([None, -1, 0, 1, 2], repeat=2)]


def value_at(component, point):
    value = component.constant
    for source, a, b in component.pefs:
        value = FLAT.meet(value, None if point[source] is None else a * point[source] + b)
    return value


def random_components(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        component = COMPONENTS.top
        for _ in range(rng.choice([1, 1, 2])):
            line = Pef(rng.choice([X, Y]), rng.choice([-1, 1, 2]), rng.randint(-1, 2))
            component = COMPONENTS.meet(component, COMPONENTS.of(rng.choice([line, line, 1, 2])))
        yield component


def test_confluence_of_pefs_is_pointwise():
    for f, g in product(random_components(0, 30), repeat=2):
        met = COMPONENTS.meet(f, g)
        assert all(
            value_at(met, at) == FLAT.meet(value_at(f, at), value_at(g, at)) for at in POINTS
        )


def test_composition_of_pefs_applies_one_after_the_other():
    for seed in range(300):
        second, *first = random_components(seed, 3)
        inner = dict(zip([X, Y], first, strict=True))
        composed = COMPONENTS.compose(second, inner.__getitem__)
        for point in POINTS:
            between = {variable: value_at(inner[variable], point) for variable in inner}
            assert value_at(composed, point) == value_at(second, between)


def test_a_function_has_at_most_one_pef_from_each_source():
    function = COMPONENTS.top
    for scale in range(1, 50):
        function = COMPONENTS.meet(function, COMPONENTS.of(Pef(X, scale, 7)))
    assert function == (7, {Pef(X, 1, 7)})


@pytest.mark.parametrize("pef", [Pef(X, 2**31), Pef(X, 1, -(2**31) - 1)])
def test_a_coefficient_that_overflows_is_unknown(pef):
    assert COMPONENTS.of(pef) == COMPONENTS.bottom
