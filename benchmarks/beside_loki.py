"""Parsing and data flow of 40 LAPACK files, beside Loki (`pip install loki-ifs`).

Usage: python benchmarks/beside_loki.py CHECKOUT
"""

import random
import sys
from functools import partial
from pathlib import Path

from lapack_files import lapack_files
from loki import Sourcefile
from loki.analyse import dataflow_analysis_attached
from measure import cpu_seconds

from aliasflow import analyze, load

FILES = 40


def ours(files: list[Path]) -> None:
    for flow in analyze(load(files)):
        flow.summaries()


def loki(file: Path) -> None:
    for routine in Sourcefile.from_file(file).all_subroutines:
        with dataflow_analysis_attached(routine):
            _ = routine.body.defines_symbols, routine.body.uses_symbols


def main(checkout: str) -> None:
    candidates = [file for file in lapack_files(Path(checkout)) if file.suffix == ".f"]
    # Neither is charged for importing its parser.
    loki(candidates[0])
    ours(candidates[:1])
    random.Random(0).shuffle(candidates)
    times: dict[Path, float] = {}
    while len(times) < FILES:
        file = candidates.pop()
        try:
            times[file] = cpu_seconds(partial(loki, file))
        except ValueError:
            print(f"Loki cannot read {file.name}, which is left out")
    lines = sum(file.read_bytes().count(b"\n") for file in times)
    theirs, mine = sum(times.values()), cpu_seconds(partial(ours, list(times)))
    for name, seconds in (("Loki", theirs), ("aliasflow", mine)):
        print(f"{name}: {seconds:.2f} s, {lines / seconds:,.0f} lines a second")
    print(f"aliasflow is {theirs / mine:.0f} times faster")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 2 else sys.exit(__doc__)
