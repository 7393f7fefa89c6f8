"""What `optimize` gains on small C kernels, beside LLVM's Attributor and `restrict` by hand.

Usage: python benchmarks/kernels.py [ROUNDS]
Each figure is the least CPU time of the rounds, as a share of that of plain -O3.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from aliasflow.frontends import load_module
from aliasflow.optimize.llvm import optimize_module

SOURCE = Path(__file__).parent / "kernels" / "main.c"
ELEMENTS, TURNS = 512, 4000
# A loop's place in the cache lines changes its time by more than some of the gains.
COMPILER = [sys.executable, "-m", "ziglang", "cc", "-O3", "-mllvm", "-align-all-functions=6"]


def built(name: str, ir: str, folder: Path, *options: str) -> Path:
    (source := folder / f"{name}.ll").write_text(ir)
    subprocess.run([*COMPILER, "-w", *options, source, "-o", folder / name], check=True)
    return folder / name


def builds(folder: Path) -> dict[str, Path]:
    """All start from the same front end, so that only the attributes differ."""
    module = load_module(SOURCE)
    plain = module.text()
    optimize_module(module)
    return {
        "plain": built("plain", plain, folder),
        "Attributor": built("attributor", plain, folder, "-mllvm", "-attributor-enable=all"),
        "aliasflow": built("aliasflow", module.text(), folder),
        "restrict": built("restrict", load_module(SOURCE, defines={"BY_HAND": "1"}).text(), folder),
    }


def main(rounds: int = 100) -> None:
    least: dict[str, dict[str, list[float]]] = {}
    sums: dict[str, str] = {}
    with tempfile.TemporaryDirectory() as folder:
        for build, program in list(builds(Path(folder)).items()) * rounds:
            output = subprocess.check_output([program, str(ELEMENTS), str(TURNS)], text=True)
            for kernel, *times, total in map(str.split, output.splitlines()):
                assert sums.setdefault(kernel, total) == total, f"{build} changes {kernel}"
                best = least.setdefault(kernel, {}).setdefault(build, [float("inf")] * 2)
                best[:] = map(min, best, map(float, times))
    print("| Kernel | Attributor | aliasflow | `restrict` | Share of its gain | In place |")
    print("|---|---|---|---|---|---|")
    for kernel, of in least.items():
        attributor, ours, by_hand = (of[build][0] / of["plain"][0] for build in list(of)[1:])
        share = f"{(1 - ours) / (1 - by_hand):.0%}" if by_hand < 0.9 else ""
        in_place = of["aliasflow"][1] / of["plain"][1]
        times = f"{attributor:.2f} | {ours:.2f} | {by_hand:.2f}"
        print(f"| `{kernel}` | {times} | {share} | {in_place:.2f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
