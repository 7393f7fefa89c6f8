"""`aliasflow solve`."""

import pytest

from aliasflow.tables.model import figure_text
from tests.support.command_line import aliasflow, as_json

LIBRARY = """\
      SUBROUTINE PAIR(I, J)
      I = 1
      J = I + 1
      RETURN
      J = 0
      END
"""


@pytest.fixture
def written(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return write


def solved(*arguments):
    return as_json("solve", *arguments)


def test_json_has_the_facts_around_each_block(written):
    document = solved(written("a.flow", figure_text("khedker-8.1.flow")), "--analysis", "live")
    main, p, _ = document["procedures"]
    assert (document["analysis"], document["method"]) == ("live", "closed-form")
    assert (main["entry"], p["exits"]) == ([], {"return": ["a", "b", "c", "d"]})
    assert {"block": "n2", "line": 12, "before": ["a", "b"], "after": ["d"]} in main["blocks"]


def test_unreachable_blocks_are_null_and_callers_can_be_chosen(written):
    arguments = written("pair.f", LIBRARY), "--analysis", "linear-constants", "--proc", "PAIR"
    (safe,) = solved(*arguments)["procedures"]
    (actual,) = solved(*arguments, "--callers", "actual")["procedures"]
    assert safe["exits"] == {"return": {"j": 2}}
    assert actual["exits"] == {"return": {"i": 1, "j": 2}}
    assert [block["before"] for block in safe["blocks"] if block["line"] == 5] == [None]


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("liveness", "live"),
        ("Available_Expressions", "available"),
        ("faint-variables", "faint"),
        ("constant-propagation", "constants"),
    ],
)
def test_long_names_are_accepted(written, spelling, name):
    assert solved(written("pair.f", LIBRARY), "--analysis", spelling)["analysis"] == name


def test_the_budget_is_reported_on_standard_error(written):
    path = written("a.flow", figure_text("khedker-8.20.flow"))
    result = aliasflow("solve", path, "--analysis", "constants", "--budget", "4")
    assert "a.flow:9:1: warning: p has more contexts than the budget of 4" in result.stderr
    assert "c0      call p()   x = 10" in result.stdout


def test_odd_names_stay_text(written):
    path = written("a.flow", 'proc p("a\\u001b[31m\\"")\n  use "a\\u001b[31m\\""\nend\n')
    assert solved(path, "--analysis", "live")["procedures"][0]["entry"] == ['a\x1b[31m"']
    assert "\x1b" not in aliasflow("solve", path, "--analysis", "live").stdout


def test_an_unknown_analysis_is_refused_before_any_file_is_read():
    result = aliasflow("solve", "missing.f", "--analysis", "feint")
    assert result.exit_code == 2
    assert "did you mean 'faint'" in result.stderr
