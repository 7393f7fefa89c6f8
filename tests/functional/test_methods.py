"""The two methods against each other, against Lomet's engine, and at their limits."""

import pytest

from aliasflow import InputError, analyze, parse
from aliasflow.cfg import Assign
from aliasflow.functional import (
    BitVectorFramework,
    Framework,
    Lattice,
    closed_form,
    operations_in,
    solve,
)
from aliasflow.tables.model import figure
from tests.support.random_programs import EVERYTHING, random_program

VERY_BUSY = BitVectorFramework("backward", must=True, facts_in=operations_in)


@pytest.fixture(scope="module")
def flows():
    texts = [random_program(seed, **on) for seed in range(30) for on in ({}, EVERYTHING)]
    return [analyze(parse(text)) for text in texts]


def everywhere(solution):
    return [list(facts) for facts in solution]


@pytest.mark.parametrize("name", ["live", "available", "faint", "linear-constants", VERY_BUSY])
def test_closed_form_and_enumeration_agree(name, flows):
    compared = 0
    for flow in flows:
        enumerated = solve(flow, name, method="enumerated")
        if not enumerated.warnings:
            assert everywhere(enumerated) == everywhere(solve(flow, name))
            compared += 1
    assert compared > 0.9 * len(flows)


@pytest.mark.parametrize(
    ("weaker", "stronger"),
    [("linear-constants", "constants"), ("constants", "conditional-constants")],
)
def test_each_kind_of_constants_finds_those_of_the_last(weaker, stronger, flows):
    for flow in flows:
        found = solve(flow, stronger)
        for few, many in zip(solve(flow, weaker), found, strict=True):
            for (_, some, _), (_, more, _) in zip(few, many, strict=True):
                assert found.warnings or more is None or some.items() <= more.items()


def test_functions_that_are_constructed_again_give_the_same_facts(flows, monkeypatch):
    kept = [everywhere(solve(flow, "faint")) for flow in flows[:20]]
    monkeypatch.setattr(closed_form, "_LARGEST_KEPT", -1)
    assert [everywhere(solve(flow, "faint")) for flow in flows[:20]] == kept


def test_liveness_in_main_is_that_of_exposed_uses():
    unaliased = {"repeated_arguments": False, "global_arguments": False, "recursion": False}
    for seed in range(40):
        flow = analyze(parse(random_program(seed, **unaliased)))
        main = flow["main"]
        for block, live, _ in solve(flow, "live")["main"]:
            assert (live is not None) == main.is_reachable(block.label)
            for variable in main.procedure.locals if live is not None else ():
                assert (variable in live) == bool(main.exposed_uses(variable, before=block.label))


def test_closed_form_finds_that_figure_8_20_leaves_x_unchanged():
    solution = solve(figure("khedker-8.20.flow"), "linear-constants")
    assert solution["main"].after("c0") == {"x": 10}
    assert not solution.warnings


@pytest.mark.parametrize("name", ["constants", "linear-constants"])
def test_enumeration_of_figure_8_20_stops_at_its_budget(name):
    solution = solve(figure("khedker-8.20.flow"), name, method="enumerated", budget=5)
    assert solution["main"].before("c0") == {"x": 10}
    assert solution["main"].after("c0") == solution["p"].after("entry") == {}
    (warning,) = solution.warnings
    assert warning.message.startswith("p has more contexts than the budget of 5")
    assert warning.position.line == 9


def calling_double(times):
    calls = "".join(f" a = {number}\n c{number}: call double(a)\n" for number in range(times))
    return parse(f"proc main()\n local a\n{calls}end\nproc double(x)\n x = x * 2\nend")


def test_contexts_within_the_budget_stay_apart():
    solution = solve(calling_double(5), "constants", budget=3)
    assert [solution["main"].after(f"c{at}").get("a") for at in range(5)] == [0, 2, 4, None, None]
    assert not solve(calling_double(5), "constants", budget=5).warnings


def test_a_procedure_has_the_meet_of_its_contexts():
    program = parse("proc main()\n call p(1, 2)\n call p(1, 3)\nend\nproc p(x, y)\nend")
    assert solve(program, "constants")["p"].after("entry") == {"x": 1}


def test_a_lattice_that_descends_for_ever_is_cut_short():
    def upper_bound(block, value_of):
        if not isinstance(block, Assign):
            return {}
        return {block.destination: 1 + sum(map(value_of, block.uses))}

    bounds = Framework(Lattice(0, float("inf"), max), "forward", upper_bound)
    program = parse("proc main()\n local i, n\n n = 1\n i = 1\n top: i = i + 1 -> top, return\nend")
    solution = solve(program, bounds)
    assert solution["main"].before("return") == {"n": 1}
    assert "do not settle" in solution.warnings[0].message


@pytest.mark.parametrize("name", ["constants", "linear-constants"])
def test_integers_cannot_grow_without_bound(name):
    squarings = " x = x * x\n" * 200
    doublings = "".join(
        f"proc p{n}(x)\n call p{n + 1}(x)\n call p{n + 1}(x)\nend\n" for n in range(60)
    )
    main = f"proc main()\n local x, y\n x = 3\n{squarings} y = 1\n call p0(y)\nend\n"
    program = parse(f"{main}{doublings}proc p60(x)\n x = x * 3\nend")
    assert solve(program, name)["main"].before("return") == {}


@pytest.mark.parametrize("name", ["live", "constants"])
def test_call_chains_may_be_deeper_than_the_python_stack(name):
    chain = "".join(f"proc p{n}(x)\n call p{n + 1}(x)\nend\n" for n in range(1100))
    main = "proc main()\n local a\n a = 1\n c: call p0(a)\n use a\nend\n"
    solution = solve(parse(f"{main}{chain}proc p1100(x)\n x = x + 1\nend"), name)
    assert list(solution["p1100"].before("return")) == ["x"]
    assert list(solution["main"].after("c")) == ["a"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"analysis": "constant"}, "did you mean 'constants'"),
        ({"analysis": "constants", "method": "closed-form"}, "no closed form"),
        ({"analysis": "live", "method": "enumerate"}, "did you mean 'enumerated'"),
        ({"analysis": "constants", "budget": 0}, "at least 1"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(parse("proc p()\nend"), **arguments)
