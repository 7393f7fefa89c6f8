"""Findings: aliases that change a result, broken intents, unset values and dead stores."""

from aliasflow.checks.alias_matrix import AliasMatrix, safe_aliases
from aliasflow.checks.checker import check
from aliasflow.checks.findings import Finding, Rule, Severity, Step
from aliasflow.checks.intent_inference import FormalIntent, intents
from aliasflow.checks.rule_pages import RulePage, rule_page
from aliasflow.checks.rules import RULES
from aliasflow.reach import AliasPair

__all__ = [
    "RULES",
    "AliasMatrix",
    "AliasPair",
    "Finding",
    "FormalIntent",
    "Rule",
    "RulePage",
    "Severity",
    "Step",
    "check",
    "intents",
    "rule_page",
    "safe_aliases",
]
