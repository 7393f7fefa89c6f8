"""Findings: aliases that change a result, broken intents, unset values and dead stores."""

from aliasflow.checks.checker import check
from aliasflow.checks.directions import FormalIntent, intents
from aliasflow.checks.findings import RULES, Finding, Rule, Severity, Step
from aliasflow.checks.matrix import AliasMatrix, AliasPair, safe_aliases

__all__ = [
    "RULES",
    "AliasMatrix",
    "AliasPair",
    "Finding",
    "FormalIntent",
    "Rule",
    "Severity",
    "Step",
    "check",
    "intents",
    "safe_aliases",
]
