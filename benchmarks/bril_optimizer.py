"""The instructions that Bril's benchmarks execute after `examples/bril_passes.py`.

Bril's own interpreter counts them, and every output must stay the same. Each row is a geometric
mean of the share of the original's count. The SSA form is that of Bril's `to_ssa.py`.

Usage: python benchmarks/bril_optimizer.py BRIL_CHECKOUT [INTERPRETER ...]    (by default, brili)
"""

import json
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

from bril_programs import benchmarks, example, module_in


def main(checkout: Path, interpreter: list[str]) -> int:
    bril, passes = example("bril"), example("bril_passes")
    to_ssa = module_in(checkout / "examples", "to_ssa").to_ssa

    def written_back(program):
        return bril.to_bril(bril.from_bril(program), program)

    def optimized(program):
        return bril.to_bril(passes.optimized(bril.from_bril(program)), program)

    def run(program, arguments):
        command = [*interpreter, "-p", *arguments]
        done = subprocess.run(command, input=json.dumps(program), capture_output=True, text=True)
        return (None, 0) if done.returncode else (done.stdout, int(done.stderr.split()[-1]))

    forms = {
        "written back with no pass": written_back,
        "optimized": optimized,
        "SSA form": to_ssa,
        "SSA form, optimized": lambda program: optimized(to_ssa(program)),
    }
    shares = {form: [] for form in forms}
    broken = {form: [] for form in forms}
    for name, text, arguments in benchmarks(checkout):
        expected, before = run(json.loads(text), arguments)
        if expected is None:
            print(f"{name} is left out, since the interpreter fails on the original")
            continue
        for form, make in forms.items():
            output, after = run(make(json.loads(text)), arguments)
            if output == expected:
                shares[form].append(after / before)
            else:
                broken[form].append(name)
    print(f"{'':26} same output  instructions  worst")
    for form, kept in shares.items():
        figures = f"{len(kept):11} {geometric_mean(kept):13.3f} {max(kept):6.2f}"
        print(f"{form:26} {figures}  {' '.join(broken[form])}")
    return any(broken.values())


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:] or ["brili"]))
