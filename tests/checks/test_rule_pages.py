"""Each rule's module is its page. The example there gives that finding, and no other."""

import re
from pathlib import Path

import pytest

from aliasflow import analyze, load
from aliasflow.checks import check
from aliasflow.checks.rules import MODULES

MANUAL = Path(__file__).parents[2] / "docs" / "rules.md"


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.RULE.name)
def test_the_example_gives_the_finding(module, tmp_path):
    (tmp_path / "example.f90").write_text("".join(re.findall(r"(?m)^    .*\n", module.__doc__)))
    findings = check(analyze(load(tmp_path)), notes=True)
    assert {finding.rule for finding in findings} == {module.RULE.name}
    assert f"| `{module.RULE.name}` | {module.RULE.severity} |" in MANUAL.read_text("utf-8")
