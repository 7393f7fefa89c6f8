"""Each rule's page, taken from the docstring of its module."""

from textwrap import dedent
from typing import NamedTuple

from aliasflow.checks.findings import Rule
from aliasflow.checks.rules import MODULES, chosen_rules


class RulePage(NamedTuple):
    """What a rule finds, why that matters, an example, and the fix.

    >>> rule_page("dead-store").fix
    'remove the assignment, or use its value.'
    """

    rule: Rule
    paragraphs: list[str]
    example: str
    fix: str
    language: str


def rule_page(name: str) -> RulePage:
    """The page of the rule of some name.

    >>> print(rule_page("dead-store").example.splitlines()[0])
    subroutine scale(x)
    """
    chosen_rules([name], (), notes=False)
    module = next(module for module in MODULES if name == module.RULE.name)
    *prose, example, fix = (module.__doc__ or "\n\n").strip("\n").split("\n\n")
    paragraphs = [" ".join(paragraph.split()) for paragraph in prose]
    return RulePage(
        module.RULE,
        paragraphs,
        dedent(example),
        " ".join(fix.split()[1:]),
        getattr(module, "LANGUAGE", "fortran"),
    )
