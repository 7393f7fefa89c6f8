"""Holds the answers on random programs with arrays and records against their runs.

Usage: python benchmarks/element_trials.py FIRST_SEED COUNT
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.element_trials import Trial


def main(first: int, count: int) -> int:
    counts: Counter[str] = Counter(programs=count, contradictions=0)
    for seed in range(first, first + count):
        trial = Trial(seed).hold()
        counts.update(trial.counts, contradictions=len(set(trial.faults)))
        if trial.faults:
            print(trial.faults[0], flush=True)
    print("\n".join(f"{counts[kind]:>10,} {kind}" for kind in sorted(counts)))
    return bool(counts["contradictions"])


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
