"""`summary`, `reach`, `uses`, `tailor`, `dump`, `layout` and `tables`."""

from pathlib import Path

from tests.support.command_line import aliasflow, as_json

FIGURES = Path(__file__).parents[2] / "aliasflow" / "tables" / "figures"
FIG5, FIG86 = FIGURES / "lomet-fig5.flow", FIGURES / "khedker-8.6.flow"

SCALE = """\
      SUBROUTINE SCALE(N, A, X, UNUSED)
      REAL X(N)
      COMMON /C/ CALLS, OTHER
      CALLS = CALLS + 1
      DO 10 I = 1, N
         X(I) = A*X(I)
   10 CONTINUE
      END
"""


def test_summary_lists_every_formal_and_the_touched_globals(tmp_path):
    (source := tmp_path / "scale.f").write_text(SCALE)
    (procedure,) = as_json("summary", source, "--proc", "SCALE")["procedures"]
    assert (procedure["name"], procedure["file"], procedure["line"]) == ("scale", str(source), 1)
    fields = ("name", "role", "defined", "preserved", "used")
    assert [tuple(map(variable.get, fields)) for variable in procedure["variables"]] == [
        ("n", "formal", False, True, True),
        ("a", "formal", False, True, True),
        ("x", "formal", True, False, True),
        ("unused", "formal", False, True, False),
        ("calls", "global", True, False, True),
    ]


def test_summary_can_assume_unknown_callers():
    def defined(*options):
        (p,) = as_json("summary", FIG86, "--proc", "p", *options)["procedures"]
        return [variable["name"] for variable in p["variables"] if variable["defined"]]

    assert (defined(), defined("--callers", "unknown")) == (["n"], ["m", "n"])


def test_reach_takes_a_condition_and_says_whether_it_is_exact():
    query = ("reach", FIG5, "--var", "G1", "--after", "7", "--aliased", "P2,P3")
    found = as_json(*query)
    assert (found["condition"], found["exact"]) == ("E({P2, P3})", False)
    assert [at["variable"] + at["block"] for at in found["definitions"]] == [
        "P23",
        "P33",
        "P24",
        "P36",
    ]
    assert aliasflow(*query, "--precision", "exact").stdout.endswith("\nexact\n")


def test_uses_finds_the_procedure_from_a_source_line():
    found = as_json("uses", FIG86, "--var", "y", "--before", "khedker-8.6.flow:13")
    assert (found["procedure"], [at["line"] for at in found["uses"]]) == ("q", [14, 15])


def test_tailor_shows_the_condition_the_effects_and_the_changed_uses(tmp_path):
    text = "proc main()\n local v\n call p(v, v)\nend\nproc p(a, b)\n def a\n use b\nend\n"
    (source := tmp_path / "p.flow").write_text(text)
    (call,) = as_json("tailor", source, "--call", "p.flow:3")["calls"]
    (difference,) = call["differences"]
    assert (call["condition"], call["exact"], call["variables"][0]["used"]) == (
        "E({a, b})",
        True,
        False,
    )
    assert (difference["line"], difference["tailored"][0]["line"]) == (7, 6)
    assert "a at line 6" in aliasflow("tailor", source, "--call", ":3").stdout


def test_a_dump_of_fortran_has_the_same_summaries(tmp_path):
    (source := tmp_path / "scale.f").write_text(SCALE)
    (copy := tmp_path / "scale.flow").write_text(aliasflow("dump", source).stdout)
    original, dumped = (as_json("summary", at)["procedures"][0] for at in (source, copy))
    assert original["variables"] == dumped["variables"]
    assert as_json("dump", source)["flow"] == copy.read_text()


def test_layout_prints_any_procedure_as_the_paper_does():
    text = aliasflow("layout", FIG5, "--var", "G1,G2,P1,P2,P3").stdout
    assert "the 41 bits of C" in text
    assert "R(7) 11011 01011 11111 10010 11111 11101 11011 01100 1" in " ".join(text.split())


def test_no_table_of_any_paper_has_a_mismatch():
    tables = as_json("tables")["tables"]
    assert {table["name"].partition("-")[0] for table in tables} == {
        "lomet",
        "barth",
        "cin7",
        "khedker",
    }
    assert [table["name"] for table in tables if table["mismatches"] or not table["cells"]] == []
    assert "R(6) bit 7 is 0, printed 1" in aliasflow("tables", "lomet-2").stdout


def test_summary_names_the_callees_whose_effects_it_assumes(tmp_path):
    text = "extern f\nproc p()\n call q()\nend\nproc q()\n call f()\nend\nproc r()\nend\n"
    (source := tmp_path / "p.flow").write_text(text)
    assert [at["assumed"] for at in as_json("summary", source)["procedures"]] == [["f"], ["f"], []]
    assert "with no source: f" in aliasflow("summary", source, "--proc", "p").stdout


def test_tailor_says_when_it_leaves_unknown_callers_out(tmp_path):
    (source := tmp_path / "p.flow").write_text(
        "proc p(x, y)\n c: call q(x, y)\nend\nproc q(a, b)\nend"
    )
    assert "see --callers" in aliasflow("tailor", source, "--call", "c").stdout
    unknown = aliasflow("tailor", source, "--call", "c", "--callers", "unknown").stdout
    assert "under M({a, b})" in unknown
    assert "see --callers" not in unknown


def test_a_flow_file_states_the_effects_of_a_fortran_external(tmp_path):
    (tmp_path / "p.f90").write_text("subroutine p(x, y)\n call ext(x, y)\nend\n")
    (tmp_path / "ext.flow").write_text("proc ext(a, b) @external\n use a maydef b\nend\n")
    (p,) = as_json("summary", tmp_path)["procedures"]
    assert [variable["defined"] for variable in p["variables"]] == [False, True]
