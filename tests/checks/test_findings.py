"""Each program in `findings/` gives what its first line says."""

import re
from pathlib import Path

import pytest

from aliasflow import analyze, load
from aliasflow.checks import RULES, check

CASES = sorted((Path(__file__).parent / "findings").iterdir())


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_program_gives_what_its_first_line_says(path):
    first = next(path.rglob("main.f90")) if path.is_dir() else path
    expected = first.read_text().partition("\n")[0].removeprefix("! expect: ")
    analysis = analyze(load(path))
    if expected == "nothing":
        assert (
            check(
                analysis,
                select=[
                    *(name for name in RULES if RULES[name].severity != "note"),
                    "maybe-unset-use",
                ],
            )
            == []
        )
    elif expected.startswith("no "):
        assert check(analysis, select=[expected.removeprefix("no ")]) == []
    else:
        rule, line = re.fullmatch(r"(\S+) at line (\d+)", expected).groups()
        findings = check(analysis, notes=RULES[rule].severity == "note")
        assert [(finding.rule, finding.position.line) for finding in findings] == [
            (rule, int(line))
        ]
