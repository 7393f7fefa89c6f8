"""Parsing and data flow of 40 LAPACK files, beside Loki (`pip install loki-ifs`).

Usage: python benchmarks/beside_loki.py CHECKOUT
"""

import random
import sys
from pathlib import Path

from lapack_files import lapack_files
from loki import Sourcefile
from loki.analyse import dataflow_analysis_attached
from measure import cpu_seconds

from aliasflow import analyze, load


def ours(files: list[Path]) -> None:
    for flow in analyze(load(files)):
        flow.summaries()


def loki(files: list[Path]) -> None:
    for file in files:
        for routine in Sourcefile.from_file(file).all_subroutines:
            with dataflow_analysis_attached(routine):
                _ = routine.body.defines_symbols, routine.body.uses_symbols


def main(checkout: str) -> None:
    fixed_form = [file for file in lapack_files(Path(checkout)) if file.suffix == ".f"]
    files = random.Random(0).sample(fixed_form, 40)
    lines = sum(file.read_bytes().count(b"\n") for file in files)
    times = {}
    for tool in (ours, loki):
        tool(files[:1])  # Neither is charged for importing its parser.
        times[tool] = cpu_seconds(lambda tool=tool: tool(files))
        print(f"{tool.__name__}: {times[tool]:.2f} s, {lines / times[tool]:,.0f} lines a second")
    print(f"aliasflow is {times[loki] / times[ours]:.0f} times faster")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 2 else sys.exit(__doc__)
