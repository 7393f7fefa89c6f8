"""The assignments that random programs execute, after optimizing with each treatment of calls.

The programs are those of the tests' generator, at its default sizes, each run on one random input.
The same passes run in every row, and every result must print what its original prints. A few long
runs make up most of the total, so the share that goes is also given for each program alike.

Usage: python benchmarks/optimizer.py [PROGRAMS]
"""

import sys
from functools import partial
from pathlib import Path
from statistics import mean, median
from time import process_time

from aliasflow import ProcedureFlow, Program, parse
from aliasflow.effects import side_effects
from aliasflow.functional import Solution, solve, worst_case_calls
from aliasflow.optimize import optimize

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.random_programs import executable_program, random_run

STEP_LIMIT = 1_000_000


def worst_case(program: Program, analysis: str) -> Solution:
    calls = worst_case_calls(program)
    return solve(program, analysis, aliasing=ProcedureFlow.worst_case, calls=calls)


def barth(program: Program, analysis: str) -> Solution:
    effects = side_effects(program, "barth-4")

    def calls(caller, call):
        effect = effects.at(caller.name, call)
        return effect.mod, effect.use

    return solve(program, analysis, aliasing=ProcedureFlow.any_caller, calls=calls)


TREATMENTS = {
    "worst-case calls": {"solver": worst_case, "budget": 0},
    "Barth's summaries": {"solver": barth, "budget": 0},
    "M": {"solver": partial(solve, aliasing=ProcedureFlow.any_caller), "budget": 0},
    "each call's condition": {"budget": 0},
    "tailoring": {},
}


def size(programs: list[Program]) -> int:
    return sum(len(procedure.blocks) for program in programs for procedure in program)


def main(count: int = 500) -> None:
    programs = [parse(executable_program(seed)) for seed in range(count)]
    run = partial(random_run, step_limit=STEP_LIMIT)
    before = list(map(run, programs, range(count)))
    total = sum(execution.assignments for execution in before)
    longest = max(execution.assignments for execution in before)
    print(f"{count} programs; the longest run has {longest / total:.0%} of the assignments")
    print(f"{'':22} assignments  removed    mean  median  statements  CPU s")
    print(f"{'unoptimized':22} {total:11,} {'':24} {size(programs):11,}")
    for name, options in TREATMENTS.items():
        start = process_time()
        results = [optimize(program, **options).program for program in programs]
        seconds = process_time() - start
        pairs = list(zip(before, map(run, results, range(count)), strict=True))
        assert all(
            old.exit and (old.output, old.exit) == (new.output, new.exit) for old, new in pairs
        )
        left = sum(new.assignments for _, new in pairs)
        each = [1 - new.assignments / old.assignments for old, new in pairs if old.assignments]
        print(
            f"{name:22} {left:11,} {1 - left / total:8.1%} {mean(each):7.1%} {median(each):7.1%}"
            f" {size(results):11,} {seconds:6.1f}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
