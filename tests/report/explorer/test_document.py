"""What `aliasflow report` stores in the page, held against the library."""

import json

import pytest

from aliasflow import analyze, load
from aliasflow.report.explorer import chains
from aliasflow.report.graphs.calls import tailored_calls
from tests.support.command_line import aliasflow
from tests.support.random_programs import EVERYTHING, random_program
from tests.support.views import awkward_program, page_data, report_data


def stored_links(procedure, aliasing=None):
    """Each (line, variable) of a use, with those of the definitions that it sees. Entry is 0."""

    def spelt(fact):
        statement, variable = fact
        line = procedure["statements"][statement][1] if statement > 1 else statement
        return line, procedure["variables"][variable][0]

    changed = {} if aliasing is None else procedure["aliasings"][aliasing]["sees"]
    return {
        spelt(use): {
            spelt(procedure["definitions"][at])
            for at in procedure["sets"][changed.get(str(number), procedure["sees"][number])][1:]
        }
        for number, use in enumerate(procedure["uses"])
        if use[0] > 1
    }


def as_lines(answer):
    return {(0 if at.block == "entry" else at.position.line, at.variable) for at in answer}


@pytest.mark.parametrize("seed", range(20))
def test_every_choice_of_the_selector_has_the_engines_answers(tmp_path, seed):
    (file := tmp_path / "p.flow").write_text(random_program(seed, **EVERYTHING if seed % 2 else {}))
    analysis = analyze(load(file))
    for procedure in report_data(file)["procedures"]:
        flow = analysis[procedure["name"]]
        calls = [at for caller in analysis for at in tailored_calls(caller, {procedure["name"]})]
        choices = [(None, None), (procedure["worstCase"], flow.worst_case())]
        choices += [
            (at[3], call.aliasing) for at, call in zip(procedure["calls"], calls, strict=True)
        ]
        touched = set(flow.summaries()) | {variable.name for variable in flow.procedure.locals}
        for number, aliasing in choices:
            for (line, name), seen in stored_links(procedure, number).items():
                expected = as_lines(flow.reach(name, before=f":{line}", under=aliasing))
                # The entry values of names that the procedure never touches are left out.
                assert seen <= expected
                assert all(at == 0 and other not in touched for at, other in expected - seen)


@pytest.mark.parametrize("seed", range(10))
def test_read_backwards_the_links_are_the_engines_exposed_uses(tmp_path, seed):
    (file := tmp_path / "p.flow").write_text(random_program(seed))
    analysis = analyze(load(file))
    for procedure in report_data(file)["procedures"]:
        links, flow = stored_links(procedure), analysis[procedure["name"]]
        for line, name in set().union(*links.values()):
            reached = {use for use, seen in links.items() if (line, name) in seen}
            assert reached == as_lines(flow.uses_of(name, at=f":{line}" if line else "entry"))


def test_equal_sets_and_equal_calls_are_stored_once(tmp_path):
    text = "proc main()\n local v\n def v\n" + " call p(v, v)\n" * 5 + "end\n"
    (file := tmp_path / "p.flow").write_text(
        text + "proc p(a, b)\n def a\n" + " use a\n" * 9 + "end"
    )
    _, p = report_data(file)["procedures"]
    assert (len(p["uses"]), len(set(p["sees"]))) == (11, 2)
    assert (len(p["calls"]), len(p["aliasings"])) == (5, 2)
    assert len(p["aliasings"][p["calls"][0][3]]["sees"]) == 1


def mentions(tmp_path, name, text):
    """The words that can be clicked in each line, with `<` if read and `>` if written."""
    (tmp_path / name).write_text(text, encoding="utf-8")
    data, found = report_data(tmp_path / name), {}
    for procedure in data["procedures"]:
        for stretch in procedure["stretches"]:
            for line, start, end, _, _, roles in stretch["mentions"]:
                units = data["files"][stretch["place"][0]]["lines"][line - 1].encode("utf-16-le")
                word = units[2 * start : 2 * end].decode("utf-16-le")
                found.setdefault(line, []).append(word + ["", "<", ">", "<>"][roles])
    return {line: " ".join(words) for line, words in found.items()}


def test_pascal_words_are_tied_to_their_statements(tmp_path):
    text = """program m(output);
var x, y: integer; r: record x: integer end;
function f(var a: integer): integer;
begin f := a; a := 0 end;
begin
  X := 1; { x 😀 } y := x + r.x;
\ty := f(x) +
    y; writeln('x', y)
end."""
    found = mentions(tmp_path, "m.pas", text)
    assert [found[line] for line in (2, 4, 6, 7, 8)] == [
        "x> y> r>",
        "f> a< a>",
        "X> y> x< r<",
        "y> f x<>",
        "y< y<",
    ]


def test_fortran_words_are_tied_to_their_statements(tmp_path):
    text = """      SUBROUTINE S(A, N, C)
      REAL A(N), C
C     A AND N ARE NOT READ HERE
      DO 10 I = 1, N
         IF (C.EQ.0) C = C +  ! NOR N
     C      A(I)
   10 CONTINUE
      END
"""
    found = mentions(tmp_path, "s.f", text)
    assert 3 not in found
    assert [found[line] for line in (1, 4, 5, 6)] == ["A> N> C>", "I<> N<", "C< C> C<", "A< I<"]


def chain_of_procedures(tmp_path, count, faulty=()):
    bodies = [" local t\n use t\n" if at in faulty else " use x\n" for at in range(count)]
    text = "".join(f"proc p{at}(x)\n{body}end\n" for at, body in enumerate(bodies))
    (tmp_path / "p.flow").write_text(text)
    return tmp_path / "p.flow"


@pytest.mark.parametrize(
    ("faulty", "options", "covered", "notice"),
    [
        ([2], [], range(6), ""),
        ([2], ["--proc", "p4"], [4], "1 of 6 procedures: those chosen"),
        ([2, 5], ["--limit", "3"], [2, 5], "2 of 6 procedures: the 2 with findings"),
        ([1, 2, 5], ["--limit", "2"], [1, 2], "2 of the 3 with findings"),
        ([], ["--limit", "2"], [0, 1], "as none has findings"),
    ],
)
def test_a_page_says_which_procedures_it_covers(tmp_path, faulty, options, covered, notice):
    result = aliasflow("report", chain_of_procedures(tmp_path, 6, faulty), *options, "-o", "-")
    data = page_data(result.stdout)
    assert [at["name"] for at in data["procedures"]] == [f"p{at}" for at in covered]
    assert notice in data["coverage"] and data["coverage"] in result.stderr
    assert bool(notice) == bool(result.stderr)


def test_an_errors_trace_is_covered_before_any_warning(tmp_path):
    file = chain_of_procedures(tmp_path, 3, faulty=[0, 1])
    file.write_text(file.read_text().replace("proc p0", awkward_program("q") + "proc p0"))
    data = report_data(file, "--limit", "2")
    assert [procedure["name"] for procedure in data["procedures"]] == ["main", "q"]
    assert {finding["procedure"] for finding in data["findings"]} >= {"main", "p0", "p1"}


def test_among_very_many_globals_only_the_named_ones_are_followed(tmp_path):
    text = f"extern far\nglobal {', '.join(f'g{at}' for at in range(300))}\n"
    (file := tmp_path / "p.flow").write_text(
        text + "proc p(a)\n def a\n call far()\n use a, g7\nend"
    )
    (p,) = report_data(file)["procedures"]
    assert "299 other outer variables" in p["notice"]
    assert stored_links(p)[6, "g7"] == {(0, "g7"), (5, "g7")}
    assert stored_links(p, p["worstCase"])[6, "a"] == {(4, "a"), (5, "g7")}
    assert {name for name, _ in p["variables"]} == set(p["matrix"]["names"]) == {"a", "g7"}


def test_a_procedure_with_too_many_links_keeps_the_rest_of_its_page(tmp_path, monkeypatch):
    monkeypatch.setattr(chains, "MOST_LINKS", 1)
    result = aliasflow("report", chain_of_procedures(tmp_path, 1), "-o", "-")
    (procedure,) = page_data(result.stdout)["procedures"]
    assert result.exit_code == 0 and "it has no marks" in result.stderr
    assert "limit" in procedure["omitted"] and procedure["summaries"]


def test_the_result_says_what_was_written(tmp_path):
    file, page = chain_of_procedures(tmp_path, 2, [1]), tmp_path / "r.html"
    result = aliasflow("report", file, "-o", page, "--format", "json")
    receipt = {"file": str(page), "procedures": ["p0", "p1"], "left_out": 0, "findings": 1}
    assert (result.exit_code, json.loads(result.stdout)) == (0, receipt)
    assert page_data(page.read_text(encoding="utf-8"))["findings"][0]["rule"] == "unset-use"
