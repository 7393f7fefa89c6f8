"""`aliasflow explain`."""

import click

from aliasflow.cli.options import example, format_option
from aliasflow.cli.output import write_json, write_lines


@click.command(epilog=example("explain alias-hazard", "explain"))
@click.argument("rule", required=False)
@format_option("markdown")
def explain(rule: str | None, output_format: str) -> None:
    """Say what a rule of `check` finds, why it matters, and how to fix it.

    With no RULE, it lists them all.
    """
    from aliasflow.checks import RULES, rule_page
    from aliasflow.report import rule_pages as views

    pages = [rule_page(name) for name in (RULES if rule is None else [rule])]
    if output_format == "json":
        write_json({"rules": [*map(views.page_json, pages)]})
    elif output_format == "markdown":
        write_lines(views.manual_page() if rule is None else [views.page_markdown(pages[0])])
    else:
        write_lines(views.rules_text() if rule is None else views.page_text(pages[0]))
