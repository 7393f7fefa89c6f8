"""Findings as a SARIF 2.1.0 log."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from aliasflow import __version__
from aliasflow.cfg import Position
from aliasflow.checks import RULES, Finding, Rule, Severity, rule_page
from aliasflow.report.baseline import fingerprints
from aliasflow.report.queries import Json
from aliasflow.report.rule_pages import page_markdown
from aliasflow.report.sources import SourceFiles

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_BASE = "%SRCROOT%"


def sarif_log(
    findings: Sequence[Finding], *, successful: bool = True, files: SourceFiles | None = None
) -> Json:
    """A log of one run. It is not `successful` if some of the input was left out.

    Files within the current folder are named from it.
    """
    files = files or SourceFiles()
    driver = {"name": "aliasflow", "version": __version__, "rules": [*map(_rule, RULES.values())]}
    run = {
        "tool": {"driver": driver},
        "invocations": [{"executionSuccessful": successful}],
        "originalUriBaseIds": {_BASE: {"uri": Path.cwd().as_uri().rstrip("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "results": [
            {**_result(finding, files), "partialFingerprints": {"aliasflow/v1": fingerprint}}
            for finding, fingerprint in zip(findings, fingerprints(findings, files), strict=True)
        ],
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _rule(rule: Rule) -> Json:
    configuration = {"level": str(rule.severity), "enabled": rule.severity is not Severity.NOTE}
    page = rule_page(rule.name)
    description = f"{rule.summary} {page.paragraphs[0]}"
    return {
        "id": rule.name,
        "shortDescription": _message(rule.summary),
        "fullDescription": _message(description),
        "help": {
            **_message(f"{description} Fix: {page.fix}"),
            "markdown": _doubled(page_markdown(page)),
        },
        "defaultConfiguration": configuration,
    }


def _result(finding: Finding, files: SourceFiles) -> Json:
    result: Json = {
        "ruleId": finding.rule,
        "ruleIndex": list(RULES).index(finding.rule),
        "level": str(finding.severity),
        "message": _message(finding.message),
        "locations": [_location(finding.position, finding.procedure, files)],
    }
    steps = [
        {"location": {**_location(position, procedure, files), "message": _message(note)}}
        for position, note, procedure in finding.trace
    ]
    if steps:
        result["codeFlows"] = [{"threadFlows": [{"locations": steps}]}]
    return result


def _message(text: str) -> Json:
    """Viewers read `[text](target)` as a link, so a user's name must not spell one."""
    return {"text": _doubled(re.sub(r"[\\\[\]]", r"\\\g<0>", text) if "](" in text else text)}


def _doubled(text: str) -> str:
    """A single brace would begin a placeholder."""
    return text.replace("{", "{{").replace("}", "}}")


def _location(position: Position, procedure: str, files: SourceFiles) -> Json:
    location: Json = {"logicalLocations": [{"name": procedure, "kind": "function"}]}
    if position.file:
        physical: Json = {"artifactLocation": _artifact(Path(position.file))}
        if position.line:
            first = position.column or 1
            end = {"endLine": position.line, "endColumn": max(len(files.code(position)), first) + 1}
            physical["region"] = {"startLine": position.line, "startColumn": first, **end}
        location["physicalLocation"] = physical
    return location


def _artifact(path: Path) -> Json:
    if path.is_absolute() and not path.is_relative_to(Path.cwd()):
        return {"uri": path.as_uri()}
    relative = path.relative_to(Path.cwd()) if path.is_absolute() else path
    return {"uri": quote(os.fsencode(relative.as_posix())), "uriBaseId": _BASE}
