"""The bit matrices, the direct relations and set propagation, against plain references."""

import random

import networkx as nx
import pytest

from aliasflow.effects import METHODS, side_effects
from aliasflow.effects.barth import maxchain
from aliasflow.effects.complete_graph import CompleteGraph
from aliasflow.effects.direct import Direct
from aliasflow.effects.matrices import Relation
from aliasflow.effects.propagation import algorithm_1
from aliasflow.frontends import parse


def members(relation):
    return [set(row.search(1)) for row in relation.rows]


def random_graph(seed):
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(rng.randint(1, 12), rng.random() / 3, seed, directed=True)
    return graph, [list(graph[node]) for node in graph], rng


@pytest.mark.parametrize("seed", range(40))
def test_warshall_and_algorithm_1_both_propagate_sets_along_all_paths(seed):
    graph, successors, rng = random_graph(seed)
    sets = [set(rng.sample(range(20), 2)) for _ in graph]
    expected = [sets[p].union(*(sets[q] for q in nx.descendants(graph, p))) for p in graph]
    f = Relation.of(sets, 20)
    assert members(algorithm_1(successors, f)) == expected
    assert members(Relation.of(successors, len(graph)).star() @ f) == expected
    assert members(f) == sets
    assert f.transposed().transposed() == f


def test_algorithm_1_takes_a_chain_of_any_depth():
    size = 20_000
    f = Relation.of([[]] * (size - 1) + [[0]], 1)
    chain = [[p + 1] for p in range(size - 1)] + [[]]
    assert members(algorithm_1(chain, f)) == [{0}] * size


@pytest.mark.parametrize("seed", range(40))
def test_maxchain_is_the_level_of_the_best_chain(seed):
    graph, successors, rng = random_graph(seed)
    levels = [rng.randint(1, 4) for _ in graph]
    for level, deeper in maxchain(Relation.of(successors, len(graph)), levels):
        inner = graph.subgraph(p for p in graph if levels[p] > level)
        expected = [{p, *nx.descendants(inner, p)} if p in inner else set() for p in graph]
        assert members(deeper) == expected


@pytest.mark.parametrize("seed", range(3))
def test_mod_of_barths_embedding_is_the_transitive_closure(seed):
    rng, size = random.Random(seed), 12
    graph = nx.DiGraph((i, j) for i in range(size) for j in range(i) if rng.random() < 0.2)
    graph.add_nodes_from(range(size))
    text = f"program closure; var {', '.join(f'x{i}' for i in range(size))}: integer;"
    for i in range(size):
        text += f"procedure p{i}; begin x{i} := 0; {'; '.join(f'p{j}' for j in graph[i])} end;"
    program, closure = parse(text + "begin end.", "pascal"), nx.transitive_closure(graph, True)
    for method in METHODS:
        effects = side_effects(program, method)
        for i in range(size):
            assert {at.name for at in effects[f"p{i}"].mod} == {f"x{j}" for j in closure[i]}, method


def test_the_direct_relations_ignore_what_callees_do():
    direct = Direct(
        parse("""
        global a, b, c
        proc p(x)
          if a < 1 -> one, two
          one: def x, b -> join
          two: def x
               call r()
          join: call q(c, b)
        end
        proc q(y, value n)
          def y
        end
        proc r()
        end""")
    )

    def variables(relation):
        return {direct.variables[column].name for column in members(relation)[0]}

    mustcall, dirnotpre = direct.must
    assert (members(direct.call)[0], members(mustcall)[0]) == ({1, 2}, {1})
    assert (variables(direct.dirmod), variables(direct.diruse)) == ({"x", "b"}, {"a", "b"})
    assert variables(dirnotpre) == {"x"}
    assert [(formal.name, actual.name) for formal, actual in direct.affect] == [("y", "c")]


CLASSES = """
global v: "proc(int)"
proc main()
  v = &stored
  call apply(&passed)
  call *v(1)
end
proc apply(value f: "proc()")
  call *f()
end
proc passed()
  call ?()
end
proc stored(n) @public
end
"""


def edges(graph):
    return {graph.names[p]: {graph.names[q] for q in to} for p, to in enumerate(graph.calls)}


def test_the_complete_call_graph_has_the_seven_kinds_of_edge():
    graph = CompleteGraph(Direct(parse(CLASSES)), simplified=True)
    assert edges(graph) == {
        "main": {"apply", "passed", "<proc(int)>", "<extern>"},
        "apply": set(),
        "passed": {"<extern>"},
        "stored": set(),
        "<extern>": {"stored", "<proc>", "<proc(int)>", "<proc()>"},
        "<proc>": {"stored", "<extern>"},
        "<proc(int)>": {"stored", "<extern>"},
        "<proc()>": {"passed", "<extern>"},
    }


def test_without_the_assumptions_a_call_of_a_parameter_is_an_edge_to_its_class():
    assert edges(CompleteGraph(Direct(parse(CLASSES))))["apply"] == {"<proc()>"}
