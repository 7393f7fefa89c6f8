"""`check`, `aliases` and `intents` on the command line."""

import json
import os
import re
from pathlib import Path

import jsonschema
import pytest

from tests.support.command_line import aliasflow, as_json

CASES = Path(__file__).parent / "cases"
HAZARD = CASES / "write_then_read.f"


def test_a_finding_shows_its_source_lines(monkeypatch):
    monkeypatch.chdir(CASES)
    result = aliasflow("check", HAZARD.name)
    assert (result.exit_code, result.stderr) == (1, "1 error\n")
    assert result.stdout.splitlines()[1:] == [
        "   --> write_then_read.f, in p",
        "   4 |       CALL S(X, X, R)",
        "     |            ^ 's' is called with 'x' as 'a' and 'x' as 'b'",
        "   --> write_then_read.f, in s",
        "   9 |       A = 2.0",
        "     |       - 'a' is written here",
        "  10 |       R = B",
        "     |           - 'b' is read here",
    ]
    assert aliasflow("check", HAZARD.name, "--format", "line").stdout == (
        "write_then_read.f:4:7: error: 'a' and 'b' of 's' are both 'x' in this call:"
        " a write of 'a' can reach a read of 'b' [alias-hazard]\n"
    )


def test_json_has_the_finding_and_its_trace():
    (finding,) = as_json("check", HAZARD)["findings"]
    fields = ("rule", "severity", "file", "line", "procedure", "variables")
    assert [finding[at] for at in fields] == ["alias-hazard", "error", str(HAZARD), 4, "p", ["x"]]
    assert [step["line"] for step in finding["trace"]] == [4, 9, 10]


def test_options_choose_the_rules_and_the_status_follows():
    file = CASES / "set_on_some_paths.f"
    assert aliasflow("check", file).exit_code == 0
    assert aliasflow("check", file, "--notes").exit_code == 1
    assert aliasflow("check", file, "--select", "dead-store,maybe-unset-use").exit_code == 1
    assert aliasflow("check", HAZARD, "--ignore", "alias-hazard").exit_code == 0
    misspelt = aliasflow("check", HAZARD, "--select", "alias-hazzard")
    assert misspelt.exit_code == 2
    assert "did you mean 'alias-hazard'?" in misspelt.stderr


@pytest.mark.parametrize(
    ("name", "text", "silenced"),
    [
        ("p.f90", "x = 1 ! aliasflow: ignore\nend", True),
        ("p.f90", "x = 1 ! why: ALIASFLOW: IGNORE[unset-use, DEAD-STORE]\nend", True),
        ("p.f90", "x = 1 ! aliasflow: ignore[unset-use]\nend", False),
        ("p.f90", "! aliasflow: ignore\nx = 1\nend", True),
        ("p.f90", "continue ! aliasflow: ignore\nx = 1\nend", False),
        ("p.f90", "x = 1; print *, 'a' // '! aliasflow: ignore'\nend", False),
        ("p.f90", "x = 1; print *, c() // '! aliasflow: ignore'\nend", False),
        ("p.f90", "x = 1; print *, '!' ! it's so. aliasflow: ignore\nend", True),
        ("p.f", "C     aliasflow: ignore[dead-store]\n      X = 1\n      END", True),
        ("p.f", f"{'      X = 1':72}! aliasflow: ignore\n      END", True),
        ("p.pas", "program p; var x: char; begin x := '{' { aliasflow: ignore } end.", True),
        ("p.pas", "program p; var x: char; begin x := 'a' (* aliasflow: ignore *) end.", True),
        ("p.pas", "program p; var x: char; begin x := 'a' // aliasflow: ignore\nend.", True),
        ("p.flow", "proc p()\n local x\n x = 1 # aliasflow: ignore\nend", True),
        ("p.flow", "proc p()\n local x\n x = 1 # aliasflow: ignored\nend", False),
    ],
)
def test_a_comment_silences_one_line(name, text, silenced, tmp_path):
    (tmp_path / name).write_text(text + "\n")
    result = aliasflow("check", tmp_path / name)
    assert result.exit_code == (0 if silenced else 1)
    assert ("(1 silenced)" in result.stderr) == silenced


def test_a_misspelt_rule_in_a_comment_silences_nothing_and_is_warned_of(tmp_path):
    (tmp_path / "p.f90").write_text("x = 1 ! aliasflow: ignore[deadstore]\nend\n")
    result = aliasflow("check", tmp_path / "p.f90")
    assert result.exit_code == 1
    assert "p.f90:1: warning: no rule 'deadstore'; did you mean 'dead-store'?" in result.stderr


def test_control_characters_in_the_source_do_not_reach_the_terminal(tmp_path):
    (tmp_path / "p.f90").write_text("\tx = 1 ! \x1b[2J\x07\nend\n")
    output = aliasflow("check", tmp_path / "p.f90").stdout
    assert "1 |     x = 1 ! \\x1b[2J\\x07\n    |     ^ 'x'" in output


def exactly(required, **optional):
    properties = {**required, **optional}
    return {"required": [*required], "properties": properties, "additionalProperties": False}


def sarif_schema():
    """The official schema if SARIF_SCHEMA names a copy, and else its rules for what we write."""
    if "SARIF_SCHEMA" in os.environ:
        return json.loads(Path(os.environ["SARIF_SCHEMA"]).read_text("utf-8"))

    def listing(items, least=1):
        return {"type": "array", "items": items, "minItems": least}

    text, place = {"type": "string"}, {"type": "integer", "minimum": 1}
    message, level = exactly({"text": text}), {"enum": ["note", "warning", "error"]}
    uri = {"type": "string", "pattern": r"^[\w/:%.~-]+$"}
    region = exactly({"startLine": place}, startColumn=place, endLine=place, endColumn=place)
    artifact = exactly({"uri": uri}, uriBaseId=text)
    location = exactly(
        {},
        physicalLocation=exactly({"artifactLocation": artifact}, region=region),
        logicalLocations=listing(exactly({}, name=text, kind=text)),
        message=message,
    )
    thread = exactly({"locations": listing(exactly({}, location=location))})
    result = exactly(
        {"message": message},
        ruleId=text,
        ruleIndex={"type": "integer", "minimum": -1},
        level=level,
        partialFingerprints={"additionalProperties": text},
        locations=listing(location),
        codeFlows=listing(exactly({"threadFlows": listing(thread)})),
    )
    configuration = exactly({}, level=level, enabled={"type": "boolean"})
    rule = exactly(
        {"id": text},
        shortDescription=message,
        fullDescription=message,
        help=exactly({"text": text}, markdown=text),
        defaultConfiguration=configuration,
    )
    driver = exactly({"name": text}, version=text, rules=listing(rule))
    run = exactly(
        {"tool": exactly({"driver": driver})},
        invocations=listing(exactly({"executionSuccessful": {"type": "boolean"}})),
        originalUriBaseIds={"additionalProperties": artifact},
        columnKind={"enum": ["utf16CodeUnits", "unicodeCodePoints"]},
        results=listing(result, least=0),
    )
    return exactly({"version": {"enum": ["2.1.0"]}, "runs": listing(run)}, **{"$schema": text})


@pytest.mark.parametrize("case", sorted(CASES.iterdir()), ids=lambda path: path.name)
def test_sarif_is_valid_and_says_what_json_says(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(name := f"a b#{case.name}").write_text(case.read_text())
    log = json.loads(aliasflow("check", name, "--notes", "--format", "sarif").stdout)
    jsonschema.validate(log, sarif_schema())
    (run,) = log["runs"]
    findings = as_json("check", name, "--notes")["findings"]
    for result, finding in zip(run["results"], findings, strict=True):
        assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == finding["rule"]
        artifact, region = result["locations"][0]["physicalLocation"].values()
        assert artifact == {"uri": f"a%20b%23{case.name}", "uriBaseId": "%SRCROOT%"}
        assert (region["startLine"], region["startColumn"]) == (finding["line"], finding["column"])
        assert len(result["codeFlows"][0]["threadFlows"][0]["locations"]) == len(finding["trace"])


def test_aliases_shows_a_matrix():
    output = aliasflow("aliases", CASES / "read_then_write.f", "--proc", "S", "--trace").stdout
    assert re.search(r"a +b +r\n +a +\. +safe +UNSAFE\n +b +safe +\. +safe\n", output)
    assert "a, r: both 'a' and 'r' are written" in output
    assert "A = 2.0" in output
    (matrix,) = as_json("aliases", CASES / "through_common.f", "--proc", "s")["procedures"]
    verdicts = {(pair["first"], pair["second"]): pair["safe"] for pair in matrix["pairs"]}
    assert verdicts == {("b", "r"): True, ("b", "g"): False, ("r", "g"): False}


def test_intents_warns_of_a_caller_that_aliases():
    file = CASES / "read_then_write.f"
    assert (
        f"intent(out) on 'a' would break the call at {file}:4" in aliasflow("intents", file).stdout
    )
    (procedure,) = as_json("intents", CASES / "quick_return.f")["procedures"]
    assert [
        (at["intent"], at["documented"], at["sometimes_unset"]) for at in procedure["formals"]
    ] == [
        ("in", "in", False),
        ("inout", "in", False),
        ("out", "out", True),
    ]
