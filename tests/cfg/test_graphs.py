from pathlib import Path

import networkx as nx
import pytest

from aliasflow.cfg import RETURN, STOP, InputError, from_networkx, to_networkx
from aliasflow.frontends import load, parse
from aliasflow.optimize import run
from tests.support.random_programs import EVERYTHING, random_program
from tests.support.structure import structure


def test_programs_round_trip():
    sample = load(Path(__file__).parents[1] / "frontends/flow/everything.flow")
    for program in [sample, *(parse(random_program(seed, **EVERYTHING)) for seed in range(60))]:
        again = from_networkx(to_networkx(program))
        assert edges_as_sets(again) == edges_as_sets(program)


def edges_as_sets(program):
    """A graph has no second edge between two nodes, so repeated targets are lost."""
    plain = structure(program)
    for procedure in plain[2]:
        for block in procedure[4]:
            if block[0] != "'Branch'":
                block[2] = list(dict.fromkeys(map(str, block[2])))
            if block[0] == "'Call'":
                block[5] = set(map(str, block[5]))
    return plain


def test_one_procedure_round_trips_with_what_it_mentions():
    program = parse("global g\nextern q\nproc p(x)\ntop: call q(x, g) -> top, fail: stop\nend")
    graph = to_networkx(program["p"])
    assert list(graph) == ["top", STOP]
    assert graph.nodes["top"]["block"] is program["p"].blocks[0]
    assert structure(from_networkx(graph)) == structure(program)


def test_nodes_are_the_users_objects_and_may_describe_themselves():
    read, test, show = object(), object(), object()
    graph = nx.DiGraph()
    graph.add_edge(test, show, when=True)
    graph.add_edge(test, RETURN, when=False)
    graph.add_edge(read, test)
    effects = {read: {"defines": ["n"]}, test: {"test": (">", "n", 0)}, show: {"uses": ["n"]}}
    program = from_networkx(graph, effects.get, name="main", locals=["n"])
    assert [block.label for block in program["main"].blocks] == [read, test, show]
    assert (run(program, [4]).output, run(program, [-4]).output) == ((4,), ())


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"defs": ["x"]}, "block 1 of p: no attribute 'defs'; did you mean 'defines'?"),
        ({"uses": ["x"], "callee": "p"}, "block 1 of p: it has the attributes of both"),
        ({"destination": "x"}, "block 1 of p: an assignment needs a destination and a value"),
        ({"test": "x"}, "block 1 of p: a test needs an edge with when=True and one with"),
        ({"callee": "exit"}, "block 1 of p: no procedure 'exit'"),
    ],
)
def test_a_malformed_node_is_refused(attributes, message):
    graph = nx.DiGraph([(1, 2), (1, 3)], name="p", formals=["x"])
    graph.add_node(1, **attributes)
    with pytest.raises(InputError) as caught:
        from_networkx(graph)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.Graph([(1, 2)], name="p"), "needs a directed graph"),
        (nx.DiGraph([(1, 2)]), "needs a name"),
        (nx.DiGraph(name="p"), "p needs an entry"),
        (nx.DiGraph([(1, 2), (2, 1)], name="p"), "p needs an entry"),
        (nx.DiGraph([(1, 2)], name="p", entry=3), "no node 3 in p"),
        (nx.DiGraph([(1, RETURN), (RETURN, 2)], name="p"), "leaves the exit 'return'"),
    ],
)
def test_a_malformed_graph_is_refused(graph, message):
    with pytest.raises(InputError, match=message):
        from_networkx(graph)
