"""Results display themselves by IPython's protocol."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

from aliasflow import Aliased, analyze, parse
from aliasflow.report import notebook
from aliasflow.tables import compute
from aliasflow.tables.model import figure
from tests.support.views import AWKWARD_NAMES, awkward_program, needs_graphviz


def tree_of(result):
    return ElementTree.fromstring(result._repr_html_())


def rows_of(result):
    return [[cell.text or "" for cell in row] for row in tree_of(result).iter("tr")]


@pytest.fixture
def flow():
    return analyze(figure("khedker-8.6.flow"))


@pytest.fixture
def no_graphviz(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    notebook._svg.cache_clear()


@needs_graphviz
def test_graphs_are_pictures(flow):
    expected = [
        (flow.program, "main"),
        (flow.program["q"], "x = x + 1"),
        (flow["q"], "d(x, c4)"),
        (flow["main"].tailor("c2"), "E({n})"),
    ]
    for result, text in expected:
        bundle = result._repr_mimebundle_(include=None, exclude=None)
        assert text in "".join(ElementTree.fromstring(result._repr_svg_()).itertext())
        assert bundle["image/svg+xml"] in bundle["text/html"]


def test_without_graphviz_they_are_tables(flow, no_graphviz):
    assert flow.program._repr_svg_() is None
    assert ["main", "q, p"] in rows_of(flow.program)
    assert ["_2", "if x < y", "c3 (true), return (false)"] in rows_of(flow.program["q"])
    assert ["n", "formal", "yes", "-", "-", "yes"] in rows_of(flow["p"])


def test_a_large_graph_is_a_table_that_says_where_it_stops():
    procedure = parse("proc p(x)\n" + "def x\n" * 400 + "end")["p"]
    assert procedure._repr_svg_() is None
    assert "102 more rows not shown" in procedure._repr_html_()


def test_answers_and_summaries_are_tables(flow):
    answer = flow["p"].reach("m", before="return", under=Aliased("n"))
    assert rows_of(answer)[1:] == [["d(n, _1)", "khedker-8.6.flow:20"]]
    assert rows_of(flow["main"].may_change("c2"))[1:] == [["c"]]
    assert rows_of(flow["p"].exposed_uses("n", after="entry"))[1:] == [["∅"]]
    assert rows_of(flow["p"].summary("m"))[1] == ["-", "yes", "yes", "yes"]


def test_a_tailored_call_shows_its_differences():
    call = analyze(parse(awkward_program("a")))["main"].tailor("_2")
    assert ["u(b, _2)", "{d(b, entry)}", "{d(a, a)}"] in rows_of(call)


def test_layouts_and_the_papers_tables_are_tables():
    layout = analyze(figure("lomet-fig5.flow"))["C"].layout(["G1", "G2", "P1", "P2", "P3"])
    assert "41 bits" in layout._repr_html_()
    assert "2 cells unlike the print" in compute("lomet-2")[0]._repr_html_()


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_stay_text(name, no_graphviz):
    flow = analyze(parse(awkward_program(name)))
    procedure = flow[name]
    answer = procedure.reach(name, before="return")
    for result in (flow.program, procedure.procedure, procedure, procedure.layout(), answer):
        assert name in "".join(tree_of(result).itertext())


def test_the_views_load_only_when_something_is_shown():
    script = "import sys, aliasflow; aliasflow.analyze; print('aliasflow.report' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
