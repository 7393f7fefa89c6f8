"""Tailoring one more call, beside solving its callee again under the call's E condition.

Both give each formal's summary, and the definitions of it that reach the callee's exit. The callee
has 500 blocks and 8 formals. Solving again uses the same engine, on a copy of the callee in which
the aliased formals are one name.

Usage: python benchmarks/tailoring.py
"""

import random
from itertools import combinations

from measure import cpu_seconds

from aliasflow import ProcedureFlow, Tailored, analyze, parse

BLOCKS = 500
FORMALS = [f"f{number}" for number in range(8)]
PAIRS = list(combinations(FORMALS, 2))


def callee(merged: tuple[str, str] = ("", "")) -> str:
    rng = random.Random(0)
    local = [f"v{number}" for number in range(20)]
    names = [merged[0] if name == merged[1] else name for name in FORMALS + local]
    lines = [f"proc p({', '.join(FORMALS)})", f"local {', '.join(local)}"]
    for block in range(BLOCKS):
        jump = (
            f" -> s{block + 1}, s{block + rng.choice([-4, min(4, BLOCKS - block)])}"
            if block % 5 == 4
            else ""
        )
        lines.append(f"s{block}: {rng.choice(names)} = {rng.choice(names)} + 1{jump}")
    return "\n".join([*lines, f"s{BLOCKS}: skip", "end\n"])


def caller() -> str:
    calls = (
        f"c{number}: call p({', '.join(first if at == second else at for at in FORMALS)})"
        for number, (first, second) in enumerate(PAIRS)
    )
    return "\n".join(["proc main()", f"local {', '.join(FORMALS)}", *calls, "end\n"])


def ask(flow: ProcedureFlow | Tailored) -> None:
    for formal in FORMALS:
        flow.summary(formal)
        flow.reach(formal, before="return")


def main() -> None:
    main_flow = analyze(parse(caller() + callee())).solve()["main"]
    ask(main_flow.tailor("c0"))
    calls = [f"c{number}" for number in range(1, len(PAIRS))]
    copies = [parse(callee(pair)) for pair in PAIRS[1:]]
    tailored = cpu_seconds(lambda: [ask(main_flow.tailor(call)) for call in calls]) / len(calls)
    solved = cpu_seconds(lambda: [ask(analyze(copy)["p"]) for copy in copies]) / len(copies)
    print(f"tailoring: {tailored * 1000:.2f} ms a call; solving again: {solved * 1000:.2f} ms")
    print(f"tailoring is {solved / tailored:.0f} times faster")


if __name__ == "__main__":
    main()
