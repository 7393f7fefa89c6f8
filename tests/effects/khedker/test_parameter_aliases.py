"""PVA, VPA and the parameter binding graph."""

from itertools import permutations

import networkx as nx

from aliasflow import parse
from aliasflow.effects.khedker import ParameterAliases, binding_graph, pva
from aliasflow.optimize import Observer
from aliasflow.tables.model import figure
from tests.support.random_programs import random_program, random_run


def test_the_binding_graph_has_an_edge_from_each_formal_to_each_inherited_actual():
    edges = {x.name + y.name for x, y in binding_graph(figure("khedker-8.6.flow")).edges}
    assert edges == {"wa", "xb", "wx", "xy", "yz", "mw", "nx"}


def test_pva_is_the_set_of_paths_of_the_binding_graph():
    for seed in range(100):
        program = parse(random_program(seed))
        paths = nx.transitive_closure(binding_graph(program), reflexive=False)
        assert {(found.formal, found.variable) for found in pva(program)} == set(paths.edges)


def test_aliased_formals_pass_their_aliasing_on():
    aliases = ParameterAliases(
        parse("""
        proc main()
          local a, b
          call p(a, a, b)
        end
        proc p(x, y, z)
          call q(z, y, x)
        end
        proc q(u, v, w)
        end""")
    )
    found = {x: [y.name for y in aliases.vpa("q", x)] for x in "uvw"}
    assert found == {"u": [], "v": ["w"], "w": ["v"]}


def test_vpa_has_every_formal_that_is_an_alias_in_a_run():
    class Pairs(Observer):
        def enter(self, frame):
            for x, y in permutations((*program.globals, *frame.procedure.formals), 2):
                if y.by_reference and frame.cell(x) is frame.cell(y):
                    seen.append(y in aliases.vpa(frame.procedure.name, x))

    seen = []
    for seed in range(200):
        program = parse(random_program(seed))
        aliases = ParameterAliases(program)
        random_run(program, seed, observer=Pairs())
    assert len(seen) > 200
    assert all(seen)


def test_a_long_chain_of_calls_needs_no_recursion():
    chain = "".join(f"proc p{n}(x, y)\n call p{n + 1}(y, x)\nend\n" for n in range(1500))
    program = parse(f"global g\nproc main()\n call p0(g, g)\nend\n{chain}proc p1500(x, y)\nend")
    assert len(ParameterAliases(program).vpa("p1500", "g")) == 2
