"""The order of precision that the papers state, and the methods that must agree."""

from functools import cache
from pathlib import Path

import pytest

from aliasflow.effects import side_effects
from aliasflow.frontends import load, parse
from tests.support.random_programs import EVERYTHING, random_program

EXAMPLE_4 = Path(__file__).parents[2] / "aliasflow/tables/figures/barth-example-4.pas"
NESTED = {"nesting": True, "procedures": 8, "statements": 4}


@cache
def programs(kind):
    switches = {
        "any": {**EVERYTHING, **NESTED},
        "no values": NESTED,
        "no sharing": {**NESTED, "formals": 0},
        "flat": {"procedures": 6},
    }[kind]
    found = [parse(random_program(seed, **switches)) for seed in range(50)]
    # Chance seldom makes a program that tells formula 4 from MAXCHAIN.
    return found if kind == "flat" else [*found, load(EXAMPLE_4)]


@cache
def pairs(method, kind):
    """All the (program, place, relation, variable) that a method cannot rule out."""
    found = set()
    for index, program in enumerate(programs(kind)):
        effects = side_effects(program, method)
        for procedure in program:
            answers = {call.label: effects.at(procedure.name, call) for call in procedure.calls}
            for label, effect in {None: effects[procedure.name], **answers}.items():
                place = index, procedure.name, label
                found.update((*place, "mod", variable) for variable in effect.mod)
                found.update((*place, "use", variable) for variable in effect.use)
    return found


@pytest.mark.parametrize(
    ("finer", "coarser"),
    [
        ("barth-2", "barth-1"),
        ("barth-3", "barth-1"),
        ("barth-4", "barth-2"),
        ("barth-4", "barth-3"),
        ("barth-maxchain", "barth-4"),
        ("cin7-4", "cin7-3"),
        ("cin7-3", "cin7-1"),
        ("cin7-4", "cin7-5"),
        ("cin7-algorithm-3", "cin7-algorithm-2"),
    ],
)
def test_the_finer_method_never_has_more_and_sometimes_has_less(finer, coarser):
    assert pairs(finer, "any") < pairs(coarser, "any")


def test_lomet_is_finer_than_the_best_relation_where_there_are_no_procedure_values():
    exact, pairwise, unaliased = (
        pairs(f"lomet-{precision}", "no values") for precision in ("exact", "pairwise", "unaliased")
    )
    assert exact <= pairwise <= unaliased < pairs("barth-maxchain", "no values")


@pytest.mark.parametrize("kind", ["no values", "no sharing"])
def test_algorithm_3_equals_maxchain_where_there_are_no_procedure_values(kind):
    assert pairs("cin7-algorithm-3", kind) == pairs("barth-maxchain", kind)


def test_algorithm_2_computes_formula_5():
    assert pairs("cin7-algorithm-2", "any") == pairs("cin7-5", "any")


def test_cin7s_formula_4_is_barths_made_safe_for_procedure_values():
    assert pairs("cin7-4", "any") == pairs("barth-4", "any")
    assert pairs("cin7-2", "no values") == pairs("barth-4", "no values")


@pytest.mark.parametrize("formula", ["1", "2", "3", "4", "maxchain"])
def test_sharing_changes_nothing_where_there_are_no_reference_formals(formula):
    assert pairs(f"barth-{formula}", "no sharing") == pairs(
        f"barth-{formula}-unshared", "no sharing"
    )


def test_formula_2_is_as_precise_as_maxchain_where_procedures_do_not_nest():
    assert pairs("barth-2", "flat") == pairs("barth-maxchain", "flat")
