"""Builds C by way of `optimize` and -O3, and again at -O0, and compares what the two print."""

import subprocess
import sys
from collections import Counter

from aliasflow.frontends import load_module
from aliasflow.optimize.llvm import optimize_module
from tests.support.c_programs import PRELUDE, generate


def clang(*arguments):
    command = [sys.executable, "-m", "ziglang", "cc", "-w", "-fno-sanitize=all", *arguments]
    subprocess.run(command, check=True)


def output_of(*inputs):
    """What a program prints. The system's compiler links it, since that is the quicker."""
    program = inputs[0].with_suffix(".exe")
    subprocess.run(["cc", "-w", *inputs, "-o", program], check=True)
    return subprocess.run([program], capture_output=True, text=True, timeout=60).stdout.split("\n")


def optimized_output(source):
    """What a file prints after `optimize` and -O3, and the changes."""
    module, ir, built = load_module(source), source.with_suffix(".ll"), source.with_suffix(".o")
    changes = optimize_module(module)
    ir.write_text(module.text())
    clang("-O3", "-fPIC", "-c", ir, "-o", built)
    return output_of(built), changes


def trial(seeds, folder):
    """The seeds whose programs print something else, and the count of each kind of change."""
    text = "".join(generate(seed, with_driver=True).text for seed in seeds)
    calls = "".join(f"run{seed}(); " for seed in seeds)
    source = folder / f"p{seeds[0]}.c"
    source.write_text(f"{PRELUDE}{text}int main(void) {{ {calls}}}\n")
    expected, (found, changes) = output_of(source), optimized_output(source)
    assert len(expected) == len(seeds) + 1
    differing = [seed for seed, line in zip(seeds, expected, strict=False) if line not in found]
    return differing, Counter(change.kind for change in changes)
