"""Inputs on which a simple method would take time that grows much faster than they do.

Usage: python benchmarks/cliffs.py
"""

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import ALIASFLOW, cpu_seconds, process_cost
from reaching import VARIABLES, graph

from aliasflow import analyze, parse

PROCEDURES = 1500


def reach_of_all(size: int) -> float:
    lines = [f"proc p()\n local {', '.join(f'v{number}' for number in range(VARIABLES))}"]
    for block, (variable, following) in enumerate(zip(*graph(size), strict=True)):
        targets = ", ".join(f"s{to}" for to in following) or "return"
        lines.append(f" s{block}: def v{variable} -> {targets}")
    program = parse("\n".join([*lines, "end"]))

    def work() -> None:
        flow = analyze(program)["p"]
        for variable in flow.procedure.locals:
            flow.reach(variable, before="return")

    return cpu_seconds(work, 2)


def cycle(globals: int) -> Iterator[str]:
    """Each procedure passes its formals, or else a formal and a global, on to the next."""
    rng, names = random.Random(0), [f"g{number}" for number in range(globals)]
    yield f"global {', '.join(names)}\nproc main()\n call p0(g0, g1)\nend"
    for number in range(PROCEDURES):
        following, own = f"p{(number + 1) % PROCEDURES}", names[number % globals]
        yield f"proc p{number}(a, b)\n a = b + {own} -> one, two, return"
        yield f" one: call {following}(b, a) -> return\n two: call {following}({own}, a)"
        yield f" {rng.choice(names)} = a\nend"


def cycle_cost(command: list[str], globals: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "p.flow")).write_text("\n".join(cycle(globals)))
        return process_cost([*ALIASFLOW, *command, path]).seconds


def main() -> None:
    small, large = reach_of_all(5000), reach_of_all(50_000)
    print(f"REACH of 200 variables, 5,000 blocks to 50,000: {large:.1f} s, ×{large / small:.1f}")
    for command in (["summary"], ["check"], ["solve", "--analysis", "live"]):
        few, many = cycle_cost(command, 5), cycle_cost(command, 200)
        print(f"{command[0]} of a cycle, 5 globals to 200: {many:.1f} s, ×{many / few:.1f}")


if __name__ == "__main__":
    main()
