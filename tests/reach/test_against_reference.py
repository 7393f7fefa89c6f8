"""Every precision, held against plain sets on random programs."""

import random
from collections import Counter
from functools import cache
from itertools import combinations

import pytest

from aliasflow import Aliased, Interferes, MayAliased, analyze, parse
from tests.support.random_programs import random_program
from tests.support.reference import Reference

SEEDS = range(150)
QUERIES_PER_PROCEDURE = 8


def expected_facts(ask, certain, interfering, possible):
    """M is taken at its word: the union over every subset of the possible aliases."""
    facts = set()
    for size in range(len(possible) + 1):
        for chosen in combinations(possible, size):
            names = {*certain, *chosen}
            facts |= {(name.name, at) for name, at in ask(names | interfering) if name in names}
    return facts


def expected_summary(reference, procedure, exit_name):
    def ask(names):
        exits, anywhere = reference.summary(procedure, names)
        chosen = [exits[name] for name in exits if exit_name in (None, name)]
        used = anywhere if exit_name is None else {name for found in chosen for name in found[2]}
        facts = {(name, "used") for name in used}
        facts |= {(name, "defined") for found in chosen for name in found[1]}
        return facts | {(name, "preserved") for name in names if any(at[0] for at in chosen)}

    return ask


def random_query(rng, program, procedure, reference):
    """(method, variable, keywords, expected) for up to four names."""
    variables = [*program.globals, *procedure.variables]
    variable, *others = rng.sample(variables, min(len(variables), rng.randint(1, 4)))
    groups = {kind: set() for kind in "EIM"}
    kinds = rng.choice(["E", "E", "I", "M", "EIM"])
    for other in others:
        groups[rng.choice(kinds)].add(other)
    aliased, interfering, possible = ([at.name for at in groups[kind]] for kind in "EIM")
    under = Aliased(*aliased) & Interferes(*interfering) & MayAliased(*possible)
    names = {variable, *groups["E"]}, groups["I"], groups["M"]
    method = rng.choice(["reach", "exposed_uses", "summary"])
    if method == "summary":
        exit_name = rng.choice([None, *procedure.exits])
        facts = expected_facts(expected_summary(reference, procedure, exit_name), *names)
        return method, variable.name, {"under": under, "exit": exit_name}, {at for _, at in facts}
    label, side = rng.choice(procedure.blocks).label, rng.choice(["before", "after"])
    search = getattr(reference, method)
    facts = expected_facts(lambda group: search(procedure, group, label, side == "after"), *names)
    return method, variable.name, {"under": under, side: label}, facts


@cache
def case(seed):
    program = parse(random_program(seed, formals=4, statements=9))
    rng, reference = random.Random(seed), Reference(program)
    queries = [
        (procedure.name, *random_query(rng, program, procedure, reference))
        for procedure in program
        for _ in range(QUERIES_PER_PROCEDURE)
    ]
    return program, queries


def answers(**options):
    """(description, answer as a set, whether it is marked exact, expected) for every query."""
    for seed in SEEDS:
        program, queries = case(seed)
        flow = analyze(program, **options)
        for name, method, variable, keywords, expected in queries:
            answer = getattr(flow[name], method)(variable, **keywords)
            if method == "summary":
                found = {at for at in ("defined", "preserved", "used") if getattr(answer, at)}
            else:
                found = {(fact.variable, fact.block) for fact in answer}
            yield (seed, name, method, variable, keywords), found, answer.exact, expected


@pytest.mark.parametrize("recursion", ["optimistic", "pessimistic"])
@pytest.mark.parametrize("precision", ["unaliased", "pairwise", "exact"])
def test_nothing_is_lost_and_what_is_marked_exact_is_equal(precision, recursion):
    for query, found, exact, expected in answers(precision=precision, recursion=recursion):
        assert found >= expected, query
        assert not exact or found == expected, query


def test_exact_precision_is_always_equal():
    for query, found, exact, expected in answers(precision="exact"):
        assert (found, exact) == (expected, True), query


def test_pairwise_is_equal_on_99_percent_of_queries():
    equal = Counter(found == expected for _, found, _, expected in answers())
    assert equal[True] / equal.total() >= 0.99


def test_past_its_budget_exact_precision_is_still_safe():
    outcomes = list(answers(precision="exact", budget=1))
    assert not all(exact for _, _, exact, _ in outcomes)
    for query, found, exact, expected in outcomes:
        assert found == expected if exact else found >= expected, query


@pytest.mark.parametrize("precision", ["pairwise", "exact"])
@pytest.mark.parametrize(("rr1", "rr2"), [(False, True), (True, False), (False, False)])
def test_sharing_bits_changes_no_answer(precision, rr1, rr2):
    shared = answers(precision=precision)
    assert list(answers(precision=precision, rr1=rr1, rr2=rr2)) == list(shared)
