"""`solve` on all of LAPACK beside `summary`, reading and output included.

Usage: python benchmarks/solve_lapack.py CHECKOUT [ANALYSIS...]
"""

import sys
from pathlib import Path

from lapack_files import lapack_files
from measure import ALIASFLOW, process_cost


def main(checkout: str, *analyses: str) -> None:
    files = lapack_files(Path(checkout).resolve())
    for output_format in ("json", "text"):
        arguments = (*files, "--format", output_format)
        summary = process_cost([*ALIASFLOW, "summary", *arguments])
        print(f"summary, {output_format}: {summary}", flush=True)
        for analysis in analyses or ("live", "linear-constants"):
            cost = process_cost([*ALIASFLOW, "solve", *arguments, "--analysis", analysis])
            ratio = cost.seconds / summary.seconds
            print(f"{analysis}, {output_format}: {cost}, {ratio:.2f} times summary", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) >= 2 else sys.exit(__doc__)
