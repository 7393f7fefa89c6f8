"""Reaching definitions on 10,000 blocks and 200 variables, with loops three deep.

The peers are a bare bitarray loop in reverse postorder and, if it is installed, miasm. Each starts
from its own form of the graph, and all must give the same result.

Usage: python benchmarks/reaching.py
"""

import random
from collections.abc import Callable
from importlib.util import find_spec

from bitarray.util import ones, zeros
from measure import cpu_seconds

from aliasflow import analyze
from aliasflow.cfg import RETURN, Builder

BLOCKS, VARIABLES, DEPTH = 10_000, 200, 3

# The blocks whose definition of a variable reaches the start of a block.
Result = Callable[[int, int], set[int]]


def graph(size: int = BLOCKS) -> tuple[list[int], list[list[int]]]:
    """The variable that each block defines, and its successors. Blocks are in reverse postorder."""
    rng = random.Random(0)
    successors = [[block + 1] for block in range(size - 1)] + [[]]
    for depth in range(DEPTH):
        length = 1000 // 7**depth
        for outer in range(0, size, 1000):
            for head in range(outer, outer + 1000 - length + 1, length):
                successors[head + length - 2 - depth].append(head + depth)
    for block in range(0, size - 5, 7):
        successors[block].append(block + rng.randint(2, 4))
    return [rng.randrange(VARIABLES) for _ in range(size)], successors


def bare_loop(defined: list[int], successors: list[list[int]]) -> Callable[[], Result]:
    predecessors: list[list[int]] = [[] for _ in defined]
    for block, following in enumerate(successors):
        for successor in following:
            predecessors[successor].append(block)

    def solve() -> Result:
        keep = [ones(BLOCKS) for _ in range(VARIABLES)]
        for block, variable in enumerate(defined):
            keep[variable][block] = 0
        out = [zeros(BLOCKS)] * BLOCKS
        changed = True
        while changed:
            changed = False
            for block, variable in enumerate(defined):
                vector = zeros(BLOCKS)
                for predecessor in predecessors[block]:
                    vector |= out[predecessor]
                vector &= keep[variable]
                vector[block] = 1
                if vector != out[block]:
                    out[block], changed = vector, True
        return lambda variable, block: {
            source for at in predecessors[block] for source in (out[at] & ~keep[variable]).search(1)
        }

    return solve


def aliasflow(defined: list[int], successors: list[list[int]]) -> Callable[[], Result]:
    builder = Builder()
    procedure = builder.procedure("p", locals=[f"v{number}" for number in range(VARIABLES)])
    for block, variable in enumerate(defined):
        procedure.block(block, defines=[f"v{variable}"], to=successors[block] or RETURN)
    program = builder.build()

    def solve() -> Result:
        flow = analyze(program)["p"]
        for variable in range(VARIABLES):
            flow.reach(f"v{variable}", before=BLOCKS - 1)
        return lambda variable, block: (
            {found.block for found in flow.reach(f"v{variable}", before=block)} - {"entry"}
        )

    return solve


def miasm(defined: list[int], successors: list[list[int]]) -> Callable[[], Result]:
    from miasm.analysis.data_flow import ReachingDefinitions
    from miasm.core.locationdb import LocationDB
    from miasm.expression.expression import ExprId, ExprInt
    from miasm.ir.ir import IRCFG, AssignBlock, IRBlock

    locations = LocationDB()
    keys = [locations.add_location() for _ in defined]
    numbers = {key: block for block, key in enumerate(keys)}
    cfg = IRCFG(ExprId("IRDst", 32), locations)
    for key, variable in zip(keys, defined, strict=True):
        assignment = AssignBlock({ExprId(f"v{variable}", 32): ExprInt(0, 32)})
        cfg.blocks[key] = IRBlock(locations, key, [assignment])
    for key, following in zip(keys, successors, strict=True):
        for successor in following:
            cfg.add_uniq_edge(key, keys[successor])

    def solve() -> Result:
        found = ReachingDefinitions(cfg)
        return lambda variable, block: {
            numbers[key] for key, _ in found[keys[block], 0].get(ExprId(f"v{variable}", 32), ())
        }

    return solve


def main() -> None:
    defined, successors = graph()
    rng = random.Random(1)
    places = [(rng.randrange(VARIABLES), rng.randrange(BLOCKS)) for _ in range(20_000)]
    times, answers = {}, {}
    for tool in (bare_loop, aliasflow, *([miasm] if find_spec("miasm") else [])):
        solve, results = tool(defined, successors), []
        repeats = 1 if tool is miasm else 5
        times[tool] = cpu_seconds(lambda s=solve, r=results: r.append(s()), repeats)
        answers[tool] = [results[-1](*place) for place in places]
        assert answers[tool] == answers[bare_loop], f"{tool.__name__} gives other results"
        print(f"{tool.__name__}: {times[tool] * 1000:,.0f} ms")
    print(f"all agree at {len(places):,} random places")
    print(f"aliasflow takes {times[aliasflow] / times[bare_loop]:.1f} times the bare loop")
    if miasm in times:
        print(f"aliasflow is {times[miasm] / times[aliasflow]:.0f} times faster than miasm")


if __name__ == "__main__":
    main()
