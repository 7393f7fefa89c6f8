"""A record of known findings, so that only new ones are reported. It holds no line numbers."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from aliasflow.cfg import InputError, Position
from aliasflow.checks import Finding
from aliasflow.frontends.source import read_json, read_source
from aliasflow.report.sources import SourceFiles

_FORMAT = 1


class Identity(NamedTuple):
    """What tells a finding from others, wherever its line moves and however it is indented."""

    rule: str
    file: str
    procedure: str
    variables: str
    statement: str


def identity(finding: Finding, files: SourceFiles, home: Path) -> Identity:
    """A finding's identity. Its file is named from the folder `home`."""
    file = finding.position.file and Path(os.path.relpath(finding.position.file, home)).as_posix()
    statement = "".join(files.code(finding.position).lower().split())
    # A second procedure of one name is numbered, in an order that depends on the files given.
    procedure = finding.procedure.rpartition("::")[2].partition("~")[0]
    variables = " ".join(name.rpartition("::")[2] for name in finding.variables)
    return Identity(finding.rule, file, procedure, variables, statement)


def fingerprints(findings: Iterable[Finding], files: SourceFiles) -> Iterator[str]:
    """A digest of each identity, and its number among those that are alike."""
    seen = Counter[Identity]()
    for key in (identity(finding, files, Path()) for finding in findings):
        seen[key] += 1
        yield f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:32]}:{seen[key]}"


def write_baseline(path: Path, findings: Iterable[Finding], files: SourceFiles) -> None:
    """Record some findings, one to a line and sorted, so that the file changes little."""
    counts = Counter(identity(finding, files, path.parent) for finding in findings)
    entries = (json.dumps({**key._asdict(), "count": counts[key]}) for key in sorted(counts))
    listed = ",".join(f"\n  {entry}" for entry in entries)
    path.write_text(f'{{"format": {_FORMAT}, "findings": [{listed}\n]}}\n', "ascii")


def read_baseline(path: Path) -> Counter[Identity]:
    """How many findings of each identity a file records."""
    document, counts = read_json(path), Counter[Identity]()
    if (
        not isinstance(document, dict)
        or not isinstance(document.get("findings"), list)
        or "format" not in document
    ):
        raise InputError(
            "this is no baseline; make one with --write-baseline", Position(str(path), 1, 1)
        )
    if document["format"] != _FORMAT:
        cause = f"this baseline has format {document['format']!r:.20}, and only {_FORMAT} is known"
        raise InputError(cause, Position(str(path), 1, 1))
    for number, entry in enumerate(document["findings"], start=1):
        values = (
            [entry.get(name) for name in Identity._fields] if isinstance(entry, dict) else [None]
        )
        if (
            not all(isinstance(value, str) for value in values)
            or type(entry.get("count")) is not int
        ):
            line = min(number + 1, read_source(path).count("\n"))
            cause = f"finding {number} needs a count, and strings for {', '.join(Identity._fields)}"
            raise InputError(cause, Position(str(path), line, 1))
        counts[Identity(*map(str, values))] += entry["count"]
    return counts


def new_findings(
    findings: Sequence[Finding], known: Counter[Identity], files: SourceFiles, home: Path
) -> list[Finding]:
    """Those that a baseline in the folder `home` does not record, or not so many times."""
    left, new = known.copy(), []
    for finding in findings:
        key = identity(finding, files, home)
        left[key] -= 1
        new += [finding] if left[key] < 0 else []
    return new
