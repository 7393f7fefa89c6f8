"""The compiler takes the two to be apart, and may reorder their accesses or keep one in a register.

    void negate(int *restrict to, const int *from) { *to = -*from; }
    void flip(int *x) { negate(x, x); }

Fix: pass a copy, or take `restrict` away.
"""

from collections.abc import Iterator
from dataclasses import replace

from aliasflow.cfg import Procedure
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.aliases import alias_finding
from aliasflow.checks.findings import Finding, Rule, Severity

RULE = Rule(
    "broken-restrict",
    Severity.ERROR,
    "A call lets a `restrict` parameter share bytes with another name, and they are written.",
)
LANGUAGE = "c"


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each pair once, at the call that creates the alias."""
    for alias in (
        evidence.aliases.made_by(procedure.name) if procedure.language.addresses_bytes else ()
    ):
        restricted = [name for name in alias.conflict.names if name.restrict]
        if restricted and alias.overlap.certain:
            finding = alias_finding(RULE, evidence.conflicts, procedure, alias)
            meeting = finding.message.rpartition(" in this call: ")[0]
            yield replace(
                finding, message=f"{meeting} in this call, but '{restricted[0].name}' is restrict"
            )
