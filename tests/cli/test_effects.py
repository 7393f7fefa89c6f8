"""`aliasflow effects`, and the other commands on Pascal."""

import json
from pathlib import Path

import pytest

from aliasflow.effects import METHODS
from tests.support.command_line import aliasflow

EXAMPLES = Path(__file__).parents[2] / "examples"
ACCOUNTS, QUEENS = str(EXAMPLES / "accounts.pas"), str(EXAMPLES / "queens.pas")


def test_each_procedure_and_call_has_its_three_sets():
    result = aliasflow("effects", ACCOUNTS, "--proc", "ACCOUNTS", "--calls", "--format", "json")
    document = json.loads(result.stdout)
    (procedure,) = document["procedures"]
    charge = procedure["calls"][1]
    assert (document["method"], document["safe"]) == ("lomet-pairwise", True)
    assert (procedure["use"], procedure["pre"]) == (["output"], ["output"])
    assert (charge["callees"], charge["line"]) == (["charge"], 29)
    assert (charge["mod"], charge["pre"]) == (["checking", "fees"], ["savings", "output"])


def test_a_long_pre_is_shown_by_its_complement(tmp_path):
    path = tmp_path / "many.flow"
    path.write_text(f"global {', '.join('abcdefghijkl')}\nproc p()\n  use b def a\nend")
    lines = aliasflow("effects", str(path)).stdout.splitlines()
    assert lines[1:] == ["  MOD  a", "  USE  b", "  PRE  all but a"]


def test_a_broken_assumption_is_a_warning_on_standard_error():
    result = aliasflow("effects", ACCOUNTS, "--method", "barth-4-unshared", "--format", "json")
    assert (result.exit_code, json.loads(result.stdout)["safe"]) == (0, False)
    assert "accounts.pas:28:3: warning: barth-4-unshared may be unsafe here" in result.stderr


def test_a_comparison_has_every_method_and_marks_the_unsafe_ones():
    result = aliasflow("effects", ACCOUNTS, "--compare", "--format", "json")
    scores = {score["name"]: score for score in json.loads(result.stdout)["methods"]}
    assert list(scores) == list(METHODS)
    assert scores["lomet-exact"]["calls"]["mod"] < scores["barth-4"]["calls"]["mod"]
    assert (scores["barth-4"]["safe"], scores["barth-4-unshared"]["safe"]) == (True, False)
    text = aliasflow("effects", ACCOUNTS, "--compare", "--method", "barth-1-unshared").stdout
    assert "no (1)" in text
    assert "(1) " in text.splitlines()[5]


def test_the_methods_are_listed_without_a_path():
    listed = aliasflow("effects", "--list-methods").stdout.splitlines()[1:]
    assert [line.split()[0] for line in listed] == list(METHODS)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "barth4"], "did you mean 'barth-4'?"),
        (["--method", "barth-1", "--method", "barth-2"], "several methods need --compare"),
        (["--proc", "transfr"], "did you mean 'transfer'?"),
    ],
)
def test_bad_options_are_refused(options, message):
    result = aliasflow("effects", ACCOUNTS, *options)
    assert (result.exit_code, message in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (["summary", "--proc", "Safe"], "column"),
        (["dump"], "in search"),
        (["intents", "--proc", "show"], "b"),
        (["solve", "--analysis", "live", "--proc", "safe"], "column"),
        (["effects", "--calls", "--proc", "place"], "call of show"),
    ],
)
def test_the_commands_read_pascal(command, expected):
    result = aliasflow(*command, QUEENS)
    assert (result.exit_code, expected in result.stdout) == (0, True)


def test_check_finds_the_transfer_from_an_account_to_itself():
    result = aliasflow("check", ACCOUNTS, "--format", "json")
    found = [(at["rule"], at["line"]) for at in json.loads(result.stdout)["findings"]]
    assert found == [("alias-hazard", 30)]


def test_differences_are_those_between_the_two_methods_own_answers():
    def sets(method):
        result = aliasflow("effects", ACCOUNTS, "--method", method, "--calls", "--format", "json")
        return {
            (procedure["name"], entry.get("label"), name, variable)
            for procedure in json.loads(result.stdout)["procedures"]
            for entry in (procedure, *procedure["calls"])
            for name in ("mod", "use", "must_define")
            for variable in entry[name]
        }

    methods = ["--method", "barth-1", "--method", "lomet-exact"]
    options = ["--compare", "--differences", "--calls", "--format", "json"]
    listed = json.loads(aliasflow("effects", ACCOUNTS, *methods, *options).stdout)["differences"]
    first, second = (
        {(at["procedure"], at["call"], at["set"], name) for at in listed for name in at[side]}
        for side in ("only_first", "only_second")
    )
    assert first == sets("barth-1") - sets("lomet-exact") != set()
    assert second == sets("lomet-exact") - sets("barth-1") != set()


def test_differences_need_two_methods():
    result = aliasflow("effects", ACCOUNTS, "--compare", "--differences")
    assert result.exit_code == 2 and "needs --compare and two methods" in result.output
