"""Replacing a leaf of a program of 2,000 procedures, beside analysing the program afresh.

One edit keeps the leaf's summary. The other reads one more formal, which its callers must learn.

Usage: python benchmarks/updating.py
"""

import random
from collections.abc import Iterator

from measure import cpu_seconds

from aliasflow import Program, analyze, parse

PROCEDURES = 2000
GLOBALS = "global g0, g1, g2, g3\n"
LEAF = "proc leaf(x, y)\n local t\n t = x + 1\n y = t\n{}end\n"
EDITS = {"the same summary": " t = x * 2\n", "one more formal read": " t = y * 2\n"}


def procedures() -> Iterator[str]:
    rng = random.Random(0)
    names = ["x", "y", "t", "g0", "g1", "g2", "g3"]
    for number in range(PROCEDURES - 1):
        yield f"proc p{number}(x, y)\n local t"
        for _ in range(8):
            yield f" {rng.choice(names)} = {rng.choice(names)} + 1"
        for _ in range(2):
            later = rng.randint(number + 1, PROCEDURES + 50)
            callee = f"p{later}" if later < PROCEDURES - 1 else "leaf"
            yield f" call {callee}({rng.choice(names)}, {rng.choice(names)})"
        yield "end"


def main() -> None:
    program = parse(GLOBALS + LEAF.format("") + "\n".join(procedures()))
    copies = [Program(program, program.globals) for _ in range(3)]
    analysis = analyze(program).solve()
    full = cpu_seconds(lambda: analyze(copies.pop()).solve(), repeats=3)
    print(f"full run: {full * 1000:.0f} ms")
    for kind, statement in EDITS.items():
        edited = parse(GLOBALS + LEAF.format(statement))["leaf"]
        update = cpu_seconds(lambda leaf=edited: analysis.replace(leaf).solve(), repeats=3)
        count = len(analysis.replace(edited).solved_again)
        print(f"{kind}: {count} solved again in {update * 1000:.1f} ms, {update / full:.2%}")


if __name__ == "__main__":
    main()
