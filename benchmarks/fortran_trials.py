"""Holds the answers on generated Fortran programs against their compiled runs.

Usage: python benchmarks/fortran_trials.py FIRST_SEED COUNT [OPTIMIZATION]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.fortran_programs import generate
from tests.support.fortran_trials import Batch

BATCH = 100


def main(first: int, count: int, optimization: str = "-O0") -> int:
    counts: Counter[str] = Counter()
    for start in range(first, first + count, BATCH):
        programs = [generate(seed) for seed in range(start, min(start + BATCH, first + count))]
        with tempfile.TemporaryDirectory() as folder:
            batch = Batch(programs, Path(folder), optimization)
            for program in programs:
                for contradiction in batch.contradictions(program):
                    print(f"seed {program.seed}: {contradiction}", flush=True)
                    counts["contradictions"] += 1
        counts += batch.counts + Counter(programs=len(programs))
    print(", ".join(f"{counts[kind]:,} {kind}" for kind in sorted({*counts, "contradictions"})))
    return bool(counts["contradictions"])


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), *sys.argv[3:]))
