"""The CPU time of `aliasflow optimize` beside that of `check`, each as a whole process.

Usage: python benchmarks/optimize_cost.py FILE ...    (such as Pascal-P4's pcom.pas)
"""

import sys

from measure import ALIASFLOW, process_cost

REPEATS = 5


def main(files: list[str]) -> None:
    # They take turns, so that a change in the machine's speed falls on both.
    runs = [
        [process_cost([*ALIASFLOW, command, *files]) for command in ("check", "optimize")]
        for _ in range(REPEATS)
    ]
    check, optimize = map(min, zip(*runs, strict=True))
    print(f"the least of {REPEATS} runs")
    print(f"check     {check}")
    print(f"optimize  {optimize}, {optimize.seconds / check.seconds:.1f} times")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
