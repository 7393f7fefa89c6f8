"""Barth's claim: summarising a Pascal compiler takes less time than compiling it.

    python benchmarks/pascal_effects.py

The program is that of `pascal_program.py`. The analysis is formula 4 with sharing, from the parsed
program to MOD, USE and PRE of every procedure, and then of every call too. The compiler is
`fpc -Miso`. Each figure is a median CPU time.
"""

import argparse
import gc
import shutil
import tempfile
from pathlib import Path
from statistics import median
from time import process_time

from measure import process_cost
from pascal_program import compiler_sized_program

from aliasflow import load
from aliasflow.effects import side_effects


def compile_once(source: Path, *options: str) -> float:
    """The CPU time of the compiler, with any linker that it starts."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copy(source, folder))
        cost = process_cost(["fpc", "-Miso", *options, copy], cwd=folder)
        if not copy.with_suffix(".o").exists():
            raise SystemExit(f"fpc cannot compile {source}")
        return cost.seconds


def analyse_once(source: Path) -> tuple[float, float, float]:
    """The CPU time to parse, then to summarise the procedures, and to do that and the calls."""
    start = process_time()
    program = load(source)
    gc.collect()  # or the analysis would pay for sweeping what the parser left
    parsed = process_time()
    effects = side_effects(program, "barth-4")
    _ = [effects[procedure.name].pre for procedure in program]
    summarised = process_time()
    _ = [effects.at(caller.name, call).pre for caller in program for call in caller.calls]
    return parsed - start, summarised - parsed, process_time() - parsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=7)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "sized.pas")
        source.write_text(text := compiler_sized_program())
        program = load(source)
        calls = sum(len(procedure.calls) for procedure in program)
        print(f"{len(text.splitlines()):,} lines, {len(program)} procedures, {calls:,} calls")
        runs = [
            (*analyse_once(source), compile_once(source), compile_once(source, "-Cn"))
            for _ in range(arguments.runs)
        ]
    names = ("parsing", "formula 4", "formula 4, every call", "fpc -Miso", "fpc -Miso, no linking")
    medians = dict(zip(names, map(median, zip(*runs, strict=True)), strict=True))
    for name, seconds in medians.items():
        print(f"{name:22} {seconds * 1000:6.0f} ms  {seconds / medians['fpc -Miso']:5.2f} of fpc")


if __name__ == "__main__":
    main()
