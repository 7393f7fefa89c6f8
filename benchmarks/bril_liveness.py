"""Live variables of all Bril's benchmarks: Bril's `df.py`, and aliasflow through its builder.

Both go from JSON text to the printed sets at the ends of each of Bril's blocks, in one process.
`df.py` looks at one function at a time. aliasflow also validates the program, finds where
pointers lead, and carries liveness across calls.

Usage: python benchmarks/bril_liveness.py BRIL_CHECKOUT
"""

import io
import json
import sys
from contextlib import redirect_stdout
from pathlib import Path

from bril_programs import benchmarks, example, module_in
from measure import cpu_seconds

from aliasflow.functional import solve

REPEATS = 7


def main(checkout: Path) -> None:
    texts = [benchmark.json for benchmark in benchmarks(checkout)]
    df, from_bril = module_in(checkout / "examples", "df"), example("bril").from_bril
    form_blocks = module_in(checkout / "examples", "form_blocks").form_blocks

    def theirs():
        for text in texts:
            df.run_df(json.loads(text), df.ANALYSES["live"])

    def building():
        for text in texts:
            from_bril(json.loads(text))

    def ours():
        for text in texts:
            bril = json.loads(text)
            solution = solve(from_bril(bril), "live")
            for function in bril["functions"]:
                live, first = solution[function["name"]], 0
                for block in form_blocks(function["instrs"]):
                    for facts in (live.before(first), live.after(first + len(block) - 1)):
                        print(", ".join(sorted(facts or ())))
                    first += len(block)

    with redirect_stdout(io.StringIO()):
        base, built, whole = (cpu_seconds(work, REPEATS) for work in (theirs, building, ours))
    print(f"{len(texts)} programs; the least CPU time of {REPEATS} runs")
    for name, seconds in (("df.py", base), ("building alone", built), ("aliasflow", whole)):
        print(f"{name:15} {seconds:6.3f} s  {seconds / base:5.1f} times")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
