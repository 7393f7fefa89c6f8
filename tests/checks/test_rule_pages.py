"""Each rule's module is its page. The example there gives that finding, and no other."""

from pathlib import Path

import pytest

from aliasflow import analyze, parse
from aliasflow.checks import RULES, check, rule_page
from aliasflow.report.rule_pages import manual_page

MANUAL = Path(__file__).parents[2] / "docs" / "rule-pages.md"


@pytest.mark.parametrize("name", RULES)
def test_the_example_gives_the_finding(name):
    page = rule_page(name)
    findings = check(analyze(parse(page.example, page.language)), notes=True)
    assert {(finding.rule, finding.severity) for finding in findings} == {RULES[name][:2]}


def test_the_manual_has_what_explain_prints():
    assert MANUAL.read_text("utf-8") == "\n".join(manual_page()) + "\n"
