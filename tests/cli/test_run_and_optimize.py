"""`aliasflow run` and `aliasflow optimize`."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.command_line import aliasflow, as_json

EXAMPLE = Path(__file__).parents[2] / "examples" / "tailoring.flow"


@pytest.fixture
def divide(tmp_path):
    path = tmp_path / "divide.flow"
    path.write_text("global a, b\nproc main()\n def a\n use a\n def b\n a = a / b\n use a\nend\n")
    return path


def test_input_comes_from_standard_input_or_from_the_option(divide):
    assert aliasflow("run", divide, input=" -12\n\n+4 ignored").stdout == "-12\n-3\n"
    assert aliasflow("run", divide, "--input", "-12, 4", input="1 1").stdout == "-12\n-3\n"


def test_output_is_printed_before_later_input_is_read(divide):
    command = [sys.executable, "-m", "aliasflow", "run", divide]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True, bufsize=1) as child:
        child.stdin.write("12\n")
        assert child.stdout.readline() == "12\n"
        assert child.communicate("4\n")[0] == "3\n"


def test_a_run_as_json(divide):
    found = as_json("run", divide, "--input", "12,4")
    assert found == {"output": [12, 3], "exit": "return", "steps": 5, "assignments": 1}


@pytest.mark.parametrize(
    ("options", "given", "message"),
    [
        ((), "12", "divide.flow:6:2: error: division by zero"),
        ((), "12 1.5", "divide.flow:5:2: error: <stdin> has '1.5', which cannot be read as an"),
        ((), "12 " + "9" * 5000, "cannot be read as an integer"),
        ((), b"12 \xff", "cannot be read as an integer"),
        (("--step-limit", 2), "12", "past its limit of 2 steps"),
    ],
    ids=["division", "fraction", "huge", "not text", "step limit"],
)
def test_a_failed_run_keeps_its_output_and_says_where_it_stopped(divide, options, given, message):
    result = aliasflow("run", divide, *options, input=given)
    assert (result.exit_code, result.stdout) == (2, "12\n")
    assert message in result.stderr


def test_a_bad_option_is_refused_before_the_run(divide):
    result = aliasflow("run", divide, "--input", "12,x")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "--input has 'x'" in result.stderr


def test_the_optimized_program_runs_and_its_changes_are_on_standard_error(tmp_path):
    result = aliasflow("optimize", EXAMPLE)
    (tmp_path / "optimized.flow").write_text(result.stdout)
    assert aliasflow("run", tmp_path / "optimized.flow").stdout == "3\n2\n4\n"
    assert "reset_1: cloned from reset for the calls under E({x, y})" in result.stderr


def test_optimize_as_json():
    found = as_json("optimize", EXAMPLE, "--budget", 0)
    assert found["flow"] == aliasflow("optimize", EXAMPLE, "--budget", 0).stdout
    (change,) = found["changes"]
    assert (change["kind"], change["procedure"], change["line"]) == ("folded", "reset", 12)


@pytest.mark.parametrize("command", ["run", "optimize"])
def test_nothing_is_done_with_part_of_a_program(tmp_path, command):
    (tmp_path / "bad.flow").write_text("proc p(\n")
    result = aliasflow(command, EXAMPLE, tmp_path / "bad.flow")
    assert (result.exit_code, result.stdout) == (2, "")
