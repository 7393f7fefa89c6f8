"""`aliasflow graph`."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from aliasflow import analyze, load, tables
from tests.support.command_line import aliasflow, as_json
from tests.support.random_programs import EVERYTHING, random_program
from tests.support.views import AWKWARD_NAMES, awkward_program, needs_graphviz

FIGURES = Path(tables.__file__).parent / "figures"
FIG_5, FIG_8_6 = FIGURES / "lomet-fig5.flow", FIGURES / "khedker-8.6.flow"


def drawn(*arguments):
    return as_json("graph", *arguments)


def sets_on(drawing, source, target):
    (edge,) = (at for at in drawing["edges"] if (at["source"], at["target"]) == (source, target))
    return {
        found["variable"]: {(at["variable"], at["block"]) for at in found["definitions"]}
        for found in edge["reaching"]
    }


def arrows(drawing):
    return {(edge["source"], edge["target"]): edge["notes"] for edge in drawing["edges"]}


def written(tmp_path, text, name="p.flow"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def test_the_arcs_of_fig_5_carry_the_papers_sets():
    drawing = drawn(FIG_5, "--var", "G1", "--aliased", "P2,P3")
    assert len(drawing["edges"]) == 11
    assert sets_on(drawing, "1", "3") == {"G1": {("G1", "1")}}
    assert sets_on(drawing, "7", "return") == {
        "G1": {("P2", "3"), ("P3", "3"), ("P2", "4"), ("P3", "6")}
    }


def test_dot_marks_what_the_condition_adds_and_takes_away():
    dot = aliasflow("graph", FIG_5, "--var", "G1", "--aliased", "P2,P3").stdout
    (arc,) = (line for line in dot.splitlines() if '"4" -> "7"' in line)
    assert dot.startswith("digraph") and "under E({P2, P3})" in dot
    assert "+d(P2, 4)" in arc and "−d(G1, entry)" in arc


def test_without_a_variable_the_names_of_a_condition_are_aliases_of_one_another():
    sets = sets_on(drawn(FIG_5, "--aliased", "P2,P3"), "5", "6")
    assert sets["P2"] == sets["P3"] == {("P3", "5")}
    assert sets["G1"] == {("G1", "entry")}


def test_with_many_variables_an_arc_shows_those_read_where_it_ends():
    drawing = drawn(FIG_8_6, "--proc", "q")
    assert sets_on(drawing, "_1", "_2") == {"x": {("x", "_1")}, "y": {("y", "entry")}}
    assert "read where it ends" in drawing["notes"][0]


def test_each_exit_of_a_call_has_its_own_set(tmp_path):
    text = "proc p(x)\n c: call q(x) -> a, fail: b\n a: skip -> return\n b: skip\nend\n"
    text += "proc q(y)\n skip -> s, return fail\n s: def y\nend\n"
    drawing = drawn(written(tmp_path, text), "--proc", "p")
    assert sets_on(drawing, "c", "a") == {"x": {("x", "c")}}
    assert sets_on(drawing, "c", "b") == {"x": {("x", "entry")}}


def test_each_block_of_one_line_has_its_own_set(tmp_path):
    text = "program m; label 1; var x: integer; begin\n1: x := 1; x := 2\nend."
    drawing = drawn(written(tmp_path, text, "m.pas"))
    assert sets_on(drawing, "1", "_2") == {"x": {("x", "1")}}


@pytest.mark.parametrize("seed", range(8))
def test_every_arc_agrees_with_the_library(tmp_path, seed):
    file = written(tmp_path, random_program(seed, exits=False))
    flow = analyze(load(file))["p1"]
    drawing = drawn(file, "--proc", "p1", "--var", "g0", "--callers", "unknown")
    for edge in drawing["edges"]:
        expected = flow.reach("g0", after=edge["source"], under=flow.worst_case())
        found = sets_on(drawing, edge["source"], edge["target"])
        assert found == {"g0": {(at.variable, at.block) for at in expected}}


def test_the_call_graph_shows_which_calls_pass_aliases():
    assert arrows(drawn(FIG_8_6, "--kind", "calls")) == {
        ("main", "q"): [],
        ("main", "p"): ["E({m, n})"],
        ("q", "q"): [],
        ("q", "p"): [],
    }
    around = arrows(drawn(FIG_8_6, "--kind", "calls", "--proc", "p"))
    assert set(around) == {("main", "p"), ("q", "p")}


def test_the_binding_graph_is_the_books():
    expected = "q::w ::a, q::x ::b, q::w q::x, q::x q::y, q::y q::z, p::m q::w, p::n q::x"
    found = arrows(drawn(FIG_8_6, "--kind", "bindings"))
    assert set(found) == {tuple(pair.split()) for pair in expected.split(", ")}


@needs_graphviz
def test_the_suffix_picks_the_format(tmp_path):
    for suffix, mark in {"png": b"\x89PNG", "svg": b"<svg", "gv": b"digraph"}.items():
        assert aliasflow("graph", FIG_5, "-o", tmp_path / f"c.{suffix}").exit_code == 0
        assert mark in (tmp_path / f"c.{suffix}").read_bytes()[:400]


@needs_graphviz
@pytest.mark.parametrize("kind", ["cfg", "calls", "bindings"])
def test_graphviz_accepts_every_construct(tmp_path, kind):
    file = written(tmp_path, random_program(3, **EVERYTHING))
    result = aliasflow("graph", file, "--kind", kind, "--proc", "p1", "--format", "svg")
    assert ElementTree.fromstring(result.stdout_bytes).tag.endswith("svg")


@needs_graphviz
@pytest.mark.parametrize("name", [*AWKWARD_NAMES, "\x1b[2J", "\uffff"])
def test_names_stay_text_in_a_picture(tmp_path, name):
    file = written(tmp_path, awkward_program(name))
    shown = name if name.isprintable() else ascii(name)[1:-1]
    for kind, nodes in (("cfg", 4), ("calls", 2), ("bindings", 3)):
        result = aliasflow("graph", file, "--kind", kind, "--proc", name, "--format", "svg")
        picture = ElementTree.fromstring(result.stdout_bytes)
        assert any(shown in at.text for at in picture.iterfind(".//{*}text"))
        assert len(picture.findall(".//{*}g[@class='node']")) == nodes


def test_without_graphviz_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = aliasflow("graph", FIG_5, "-o", tmp_path / "c.svg")
    assert result.exit_code == 2 and "apt install graphviz" in result.stderr
    assert not (tmp_path / "c.svg").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--var", "G3"], "did you mean"),
        (["--aliased", "P1"], "give --var"),
        (["--kind", "calls", "--var", "G1"], "are for --kind cfg"),
        (["-o", "c.jpeg"], "needs one of the suffixes"),
        (["-o", "c.flow", "--format", "dot"], "source file"),
        (["-o", "missing/c.dot"], "no folder"),
    ],
)
def test_bad_options_are_refused_with_their_cause(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    result = aliasflow("graph", FIG_5, *arguments)
    assert result.exit_code == 2 and cause in result.stderr
    assert not list(tmp_path.iterdir())
