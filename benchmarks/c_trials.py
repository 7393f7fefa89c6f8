"""Holds the answers on generated C programs against their compiled runs.

Usage: python benchmarks/c_trials.py FIRST_SEED COUNT
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.c_programs import generate
from tests.support.c_trials import Library

BATCH = 10


def main(first: int, count: int) -> int:
    counts: Counter[str] = Counter()
    for start in range(first, first + count, BATCH):
        programs = [generate(seed) for seed in range(start, min(start + BATCH, first + count))]
        with tempfile.TemporaryDirectory() as folder:
            library = Library(programs, Path(folder))
            for program in programs:
                for contradiction in library.contradictions(program):
                    print(contradiction, flush=True)
                    counts["contradictions"] += 1
        counts += library.counts + Counter(programs=len(programs))
    print(", ".join(f"{counts[kind]:,} {kind}" for kind in sorted({*counts, "contradictions"})))
    return bool(counts["contradictions"])


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
