"""The findings on LAPACK: the count for each rule, and a seeded sample of each to read.

Usage: python benchmarks/lapack_findings.py CHECKOUT [SEED]
"""

import random
import sys
from pathlib import Path

from lapack_files import lapack_files

from aliasflow import analyze, load
from aliasflow.checks import RULES, Severity, check
from aliasflow.cli.output import write_lines
from aliasflow.report.findings import finding_text
from aliasflow.report.sources import SourceFiles

SAMPLE = 20
# Arguments that are documented as [in], and are known to be written.
KNOWN_FAULTS = [("dgeqp3rk", "abstol"), ("dlasq5", "tau"), ("dlaqp3rk", "nb"), ("dlarrv", "rtol1")]


def main(checkout: Path, seed: int | None) -> None:
    findings = check(analyze(load(lapack_files(checkout))), notes=True)
    by_rule = {rule: [found for found in findings if found.rule == rule] for rule in RULES}
    for rule, found in by_rule.items():
        print(f"{len(found):6,}  {rule}")
    written = {(found.procedure, *found.variables) for found in by_rule["intent-in-written"]}
    print(f"{len(written.intersection(KNOWN_FAULTS))} of the {len(KNOWN_FAULTS)} known faults")
    files = SourceFiles()
    for rule, found in by_rule.items():
        if seed is not None and RULES[rule].severity is not Severity.NOTE:
            print(f"\n== {rule}")
            chosen = random.Random(seed).sample(found, min(SAMPLE, len(found)))
            write_lines(line for finding in chosen for line in finding_text(finding, files))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else None)
