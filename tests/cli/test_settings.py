"""Settings files, `compile_commands.json`, baselines, and the other habits of a team."""

import json
import random
from pathlib import Path

import pytest

from tests.support.command_line import aliasflow, as_json
from tests.support.mutations import mutated

UNSET = "subroutine {}\n  print *, x\nend\n"
GUARDED = '#include "kinds.h"\nsubroutine s\n#ifdef BROKEN\n  print *, x\n#endif\nend\n'
SETTINGS = """paths = ["src"]
exclude = ["vendor"]
defines = ["N=3"]
ignore = ["dead-store"]
[per-file-ignores]
"src/old/*" = ["unset-use"]
"""


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".git").mkdir()
    for file in ("src/a.f90", "src/vendor/b.f90", "src/old/c.f90"):
        write(file, UNSET.format(Path(file).stem))


def write(file, text):
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_bytes(text.encode())


def reported(*arguments):
    return [finding["procedure"] for finding in as_json("check", *arguments)["findings"]]


@pytest.mark.parametrize(
    ("file", "table"),
    [("aliasflow.toml", ""), ("pyproject.toml", "tool.aliasflow"), ("fpm.toml", "extra.aliasflow")],
)
def test_settings_choose_the_files_and_the_rules(file, table, monkeypatch):
    text = f"[{table}]\n{SETTINGS}".replace("[per", f"[{table}.per") if table else SETTINGS
    write(file, "\ufeff" + text.replace("\n", "\r\n"))
    assert reported() == reported("src") == ["a"]
    assert reported("src/vendor/b.f90") == ["b"]
    assert reported("src", "--isolated") == ["a", "c", "b"]
    monkeypatch.chdir("src/old")
    assert reported() == ["a"]


def test_a_file_of_another_tool_is_left_alone():
    write("pyproject.toml", "[[not toml")
    assert reported("src", "--exclude", "src/old", "--exclude", "b.*") == ["a"]
    assert aliasflow("check").exit_code == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('# exlude\n  exlude = ["a"]', "2:3: error: no setting 'exlude'; did you mean 'exclude'?"),
        (
            'select = ["dead-stores"]',
            "1:12: error: no rule 'dead-stores'; did you mean 'dead-store'?",
        ),
        ('\nexclude = "a"', "2:1: error: exclude must be a list of strings"),
        ("notes = 1", "1:1: error: notes must be true or false"),
        ("paths = [", "error: this is not TOML"),
        ("a = " + "[" * 9000, "1:1: error: this nests too deeply"),
        ("#" * 2**21, "the limit on bytes in a file is 1,048,576"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_setting_gets_its_place_and_cause(text, message):
    write("aliasflow.toml", text)
    result = aliasflow("check", "src")
    assert result.exit_code == 2
    assert result.stderr.startswith("aliasflow.toml:") and message in result.stderr


def test_compile_commands_give_each_file_its_macros_and_folders():
    write("lib/s.F90", GUARDED)
    write("lib/t.F90", GUARDED.replace("subroutine s", "subroutine t"))
    write("my headers/kinds.h", "")
    entries = [
        {"directory": "..", "file": "lib/s.F90", "command": "touch ran; -D BROKEN '-Imy headers'"},
        {"directory": "..", "file": "lib/t.F90", "arguments": ["fc", "-I", "my headers"]},
    ]
    write("build/compile_commands.json", json.dumps(entries))
    assert reported("lib") == ["s"]
    assert "missing" not in aliasflow("check", "lib").stderr and not Path("ran").exists()
    write("build/compile_commands.json", '[\n{"file": "a", "command": ""},\n  {"file": 1}]')
    assert "compile_commands.json:3:3: error: entry 2" in aliasflow("check", "lib").stderr


def test_a_baseline_survives_moved_lines_and_reports_new_findings(monkeypatch):
    assert aliasflow("check", "src", "--write-baseline", "known.json").exit_code == 0
    write("src/a.f90", "\n\n" + UNSET.format("a").replace("  print *, x", "PRINT *,x ! why"))
    assert aliasflow("check", "src", "--baseline", "known.json").exit_code == 0
    write("src/d.f90", UNSET.format("d"))
    monkeypatch.chdir("src")
    assert reported(".", "--baseline", "../known.json") == ["d"]


@pytest.mark.parametrize("file", ["aliasflow.toml", "compile_commands.json", "known.json"])
def test_a_damaged_file_never_gives_a_traceback(file):
    aliasflow("check", "src", "--write-baseline", "known.json")
    commands = [{"directory": ".", "file": "src/a.f90", "command": "fc -DA='b c' -I x"}]
    write("compile_commands.json", json.dumps(commands, indent=1))
    write("aliasflow.toml", SETTINGS)
    sound, refused = Path(file).read_bytes(), 0
    for seed in range(80):
        Path(file).write_bytes(mutated(sound, random.Random(seed)))
        result = aliasflow("check", "src/a.f90", "--baseline", "known.json")
        refused += result.exit_code == 2
        assert result.exit_code != 2 or result.stderr.startswith(f"{file}:"), seed
    assert refused > 20


def test_statistics_exit_zero_and_annotations():
    result = aliasflow("check", "src", "--statistics", "--exit-zero")
    assert (result.exit_code, result.stdout.split()) == (0, ["3", "unset-use", "warning"])
    write("a,b%.f90", UNSET.format("e"))
    assert aliasflow("check", "a,b%.f90", "--format", "github").stdout == (
        "::warning file=a%2Cb%25.f90,line=2,col=3,title=unset-use::"
        "'x' is read before it is set [unset-use]\n"
    )


def test_sarif_has_what_github_asks_for():
    write("p.flow", 'proc p()\n  local "{x}"\n  use "{x}"\nend')

    def run():
        return json.loads(
            aliasflow("check", Path("p.flow").absolute(), "--format", "sarif").stdout
        )["runs"][0]

    before = run()
    (result,), rules = before["results"], before["tool"]["driver"]["rules"]
    assert all(rule["fullDescription"]["text"] and rule["help"]["markdown"] for rule in rules)
    assert result["message"]["text"] == "'{{x}}' is read before it is set"
    place = result["locations"][0]["physicalLocation"]
    assert place["artifactLocation"] == {"uri": "p.flow", "uriBaseId": "%SRCROOT%"}
    assert before["originalUriBaseIds"]["%SRCROOT%"]["uri"] == Path.cwd().as_uri() + "/"
    assert place["region"] == {"startLine": 3, "startColumn": 3, "endLine": 3, "endColumn": 12}
    write("p.flow", "\n" + Path("p.flow").read_text())
    assert run()["results"][0]["partialFingerprints"] == result["partialFingerprints"]


def test_one_cause_gives_one_warning():
    for name in "ab":
        write(f"lib/{name}.F90", f'#include "lost.h"\nsubroutine {name}\nVec :: v\nCHECK(v)\nend\n')
    write("lib/c.fypp", "")
    passed_over, missing = aliasflow("check", "lib", "--format", "line").stderr.splitlines()
    assert passed_over == "lib: warning: 1 .fypp file was passed over, such as lib/c.fypp"
    assert "'lost.h' is missing" in missing and "4 statements cannot be read" in missing


def test_explain_gives_a_page_or_the_nearest_name():
    assert "Fix: pass a copy" in aliasflow("explain", "alias-hazard").stdout
    assert "implicit-save" in aliasflow("explain").stdout
    assert "did you mean 'dead-store'" in aliasflow("explain", "deadstore").stderr


def test_what_is_only_assumed_is_folded_and_keeps_an_input():
    names = ", ".join(f"n{number}" for number in range(30))
    write(
        "s.f90",
        f"subroutine s(a, b, c)\nuse lost, only: {names}\nreal, intent(in) :: a, b\nreal c\n"
        "call n1(a, b, c)\nend\nsubroutine t\nreal x, y, z\ncall s(x, y, z)\nend\n",
    )
    assert len(aliasflow("aliases", "s.f90", "--proc", "s").stdout.splitlines()) < 12
    (matrix,) = as_json("aliases", "s.f90", "--proc", "s")["procedures"]
    assert [pair["safe"] for pair in matrix["pairs"][:2]] == [True, False]
    (inferred,) = as_json("intents", "s.f90", "--proc", "s")["procedures"]
    assert [formal["intent"] for formal in inferred["formals"]] == ["in", "in", "inout"]
    assert "and 22 more" in aliasflow("tailor", "s.f90", "--call", ":9").stdout
    (call,) = as_json("tailor", "s.f90", "--call", ":9")["calls"]
    assert [one["defined"] for one in call["variables"][-3:]] == [False, False, True]
