"""`summary` and `check` of some C files, beside their compilation by clang -O2.

Usage: python benchmarks/beside_clang.py FILE ...
"""

import os
import sys
import tempfile

from measure import ALIASFLOW, process_cost, total

from aliasflow.frontends.llvm.toolchain import package_folder


def main(files: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ZIG_LOCAL_CACHE_DIR"] = os.environ["ZIG_GLOBAL_CACHE_DIR"] = folder
        compiler = [package_folder("ziglang", "") / "zig", "cc", "-O2", "-g0", "-c", "-x", "c"]
        clang = total(process_cost([*compiler, file, "-o", f"{folder}/out.o"]) for file in files)
    print(f"clang -O2: {clang}")
    for command in ("summary", "check"):
        cost = process_cost([*ALIASFLOW, command, *files])
        print(f"{command}: {cost}; {cost.seconds / clang.seconds:.2f} times clang")


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
