"""Holds generated C programs, after `optimize` and -O3, against their runs at -O0.

Usage: python benchmarks/optimize_trials.py FIRST_SEED COUNT
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.c_optimizing import trial

BATCH = 10


def main(first: int, count: int) -> int:
    counts: Counter[str] = Counter()
    for start in range(first, first + count, BATCH):
        seeds = range(start, min(start + BATCH, first + count))
        with tempfile.TemporaryDirectory() as folder:
            differing, changes = trial(seeds, Path(folder))
        for seed in differing:
            print(f"seed {seed} prints something else", flush=True)
        counts += changes + Counter(programs=len(seeds), differ=len(differing))
    print(", ".join(f"{counts[kind]:,} {kind}" for kind in sorted({*counts, "differ"})))
    return bool(counts["differ"])


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
