"""Findings as a SARIF 2.1.0 log."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from aliasflow import __version__
from aliasflow.cfg import Position
from aliasflow.checks import RULES, Finding, Rule, Severity
from aliasflow.report.queries import Json

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def sarif_log(findings: Sequence[Finding], *, successful: bool = True) -> Json:
    """A log of one run. It is not `successful` if some of the input was left out."""
    driver = {"name": "aliasflow", "version": __version__, "rules": [*map(_rule, RULES.values())]}
    run = {
        "tool": {"driver": driver},
        "invocations": [{"executionSuccessful": successful}],
        "columnKind": "unicodeCodePoints",
        "results": [_result(finding) for finding in findings],
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _rule(rule: Rule) -> Json:
    configuration = {"level": str(rule.severity), "enabled": rule.severity is not Severity.NOTE}
    return {
        "id": rule.name,
        "shortDescription": _message(rule.summary),
        "defaultConfiguration": configuration,
    }


def _result(finding: Finding) -> Json:
    result: Json = {
        "ruleId": finding.rule,
        "ruleIndex": list(RULES).index(finding.rule),
        "level": str(finding.severity),
        "message": _message(finding.message),
        "locations": [_location(finding.position, finding.procedure)],
    }
    steps = [
        {"location": {**_location(step.position, step.procedure), "message": _message(step.note)}}
        for step in finding.trace
    ]
    if steps:
        result["codeFlows"] = [{"threadFlows": [{"locations": steps}]}]
    return result


def _message(text: str) -> Json:
    """Viewers read `[text](target)` as a link, so a user's name must not spell one."""
    return {"text": re.sub(r"[\\\[\]]", r"\\\g<0>", text) if "](" in text else text}


def _location(position: Position, procedure: str) -> Json:
    location: Json = {"logicalLocations": [{"name": procedure, "kind": "function"}]}
    if position.file:
        path = Path(position.file)
        uri = path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
        physical: Json = {"artifactLocation": {"uri": uri}}
        if position.line:
            column = {"startColumn": position.column} if position.column else {}
            physical["region"] = {"startLine": position.line, **column}
        location["physicalLocation"] = physical
    return location
