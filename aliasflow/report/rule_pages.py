"""Views of the rules: for a terminal, and in Markdown for the manual and for SARIF."""

from collections.abc import Iterator
from textwrap import fill, indent

from aliasflow.checks import RULES, RulePage, rule_page
from aliasflow.report.queries import Json
from aliasflow.report.text import styled, table

_WIDTH = 100


def page_text(page: RulePage) -> Iterator[str]:
    """One rule, for a terminal."""
    yield f"{styled(page.rule.name, 'bold')} ({page.rule.severity})"
    yield from (f"\n{fill(text, _WIDTH)}" for text in (page.rule.summary, *page.paragraphs))
    yield f"\nExample:\n\n{indent(page.example, '    ')}"
    yield "\n" + fill(f"Fix: {page.fix}", _WIDTH)


def page_markdown(page: RulePage) -> str:
    """One rule, without its heading."""
    prose = [fill(text, _WIDTH) for text in (page.rule.summary, *page.paragraphs)]
    fix = fill(f"**Fix:** {page.fix}", _WIDTH)
    return "\n\n".join([*prose, f"```{page.language}\n{page.example}\n```", fix])


def page_json(page: RulePage) -> Json:
    """One rule."""
    details = {"description": page.paragraphs, "example": page.example, "fix": page.fix}
    return {**page.rule._asdict(), **details}


def rules_text() -> Iterator[str]:
    """All the rules, a line each."""
    yield from table(["rule", "severity", "finds"], list(RULES.values()))


def manual_page() -> Iterator[str]:
    """All the rules, as the manual has them."""
    yield "# The rules\n"
    yield "`aliasflow explain --format markdown` makes this page."
    yield "[Findings](rules.md) tells how to run them.\n"
    yield "| Rule | Severity | Finds |\n|---|---|---|"
    for name, severity, summary in RULES.values():
        yield f"| [`{name}`](#{name}) | {severity} | {summary} |"
    yield from (f"\n## {name}\n\n{page_markdown(rule_page(name))}" for name in RULES)
