"""No method rules out anything that happens in a real run, unless it has given a warning."""

from functools import cache

import pytest

from aliasflow.effects import METHODS, side_effects
from aliasflow.effects.methods import DEFAULT_METHOD
from aliasflow.frontends import parse
from tests.support.observed_effects import losses, observe
from tests.support.random_programs import EVERYTHING, random_program

NESTED = {"nesting": True, "procedures": 6, "statements": 4, "stops": False}
KINDS = (
    EVERYTHING,
    {**EVERYTHING, **NESTED, "loops": False},
    {**NESTED, "procedure_parameters": True},
    {**NESTED, "formals": 0},
)
ALWAYS_SAFE = [
    name
    for name in METHODS
    if name.startswith(("barth", "cin7", "lomet"))
    and not name.endswith(("unshared", "simplified", "cin7-2"))
]


@cache
def observed():
    programs = [parse(random_program(seed, **KINDS[seed % len(KINDS)])) for seed in range(100)]
    return [(program, observe(program, range(4))) for program in programs]


@pytest.mark.parametrize("method", METHODS)
def test_a_method_that_gives_no_warning_loses_nothing(method):
    checked = 0
    for seed, (program, observations) in enumerate(observed()):
        effects = side_effects(program, method)
        assert not (effects.warnings and method in ALWAYS_SAFE)
        if not effects.warnings:
            assert not list(losses(effects, observations)), seed
            checked += len(observations)
    assert checked > 100


def test_the_default_is_safe_on_any_program():
    assert DEFAULT_METHOD in ALWAYS_SAFE


@pytest.mark.parametrize("method", ["barth-4-unshared", "cin7-algorithm-3-simplified"])
def test_the_runs_catch_a_method_whose_assumption_is_broken(method):
    assert any(any(losses(side_effects(program, method), seen)) for program, seen in observed())


@pytest.mark.parametrize("method", ["cin7-algorithm-2-simplified", "cin7-algorithm-3-simplified"])
def test_the_simplified_methods_are_safe_where_their_assumptions_hold(method):
    checked = 0
    for seed, (program, observations) in enumerate(observed()):
        if program.overlaps or any(procedure.overlaps for procedure in program):
            continue

        def holds(extent, program=program):
            chain = program.scope(program[extent.procedure]).chain
            has_parameter = any(at.holds_procedure for host in chain for at in host.formals)
            return not (extent.aliased or has_parameter)

        within = [found for found in observations if holds(found[0])]
        assert not list(losses(side_effects(program, method), within)), seed
        checked += len(within)
    assert checked > 500
