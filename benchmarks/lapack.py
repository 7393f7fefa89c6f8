"""`summary` and `check` of all LAPACK beside other tools, and the documented intents.

Usage: python benchmarks/lapack.py CHECKOUT [OTHER]
OTHER is a checkout of another version of aliasflow, to compare with.
"""

import json
import re
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from lapack_files import lapack_files
from measure import ALIASFLOW, Cost, process_cost, total

# Read here, not by the front end, so that the comparison does not rest on the product.
_DOCUMENTED = re.compile(r"^[*!]>\s*\\param\[(in|out)\]\s+(\w+)", re.MULTILINE)


def gfortran(files: list[Path], *flags: str) -> Cost:
    """A process a file. Modules go first, since the others need their .mod files."""
    ordered = sorted(files, key=lambda file: not file.name.startswith("la_"))
    with tempfile.TemporaryDirectory() as scratch:
        command = ("gfortran", "-fsyntax-only", *flags)
        return total(process_cost([*command, file], cwd=scratch) for file in ordered)


def intents(procedures: list[dict]) -> None:
    """How often the summaries agree with the `\\param` comments."""
    agree: Counter[tuple[str, bool]] = Counter()
    for procedure in procedures:
        text = Path(procedure["file"]).read_text(encoding="latin-1")
        documented = {name.lower(): intent for intent, name in _DOCUMENTED.findall(text)}
        for variable in procedure["variables"]:
            if variable["role"] == "formal" and variable["name"] in documented:
                intent = documented[variable["name"]]
                agree[intent, variable["defined"] == (intent == "out")] += 1
    for intent, outcome in (("in", "unwritten"), ("out", "written")):
        count = agree[intent, True] + agree[intent, False]
        share = agree[intent, True] / count
        print(f"[{intent}] arguments {outcome}: {agree[intent, True]} of {count}, {share:.2%}")


def beside(other: str, files: list[Path]) -> None:
    """`python -m` takes the package from the folder that it runs in."""
    for command in ("summary", "check"):
        theirs = process_cost([*ALIASFLOW, command, *files], cwd=other)
        print(f"{command} of the other version: {theirs}")
        for options in ([], ["-j1"]):
            ours = process_cost([*ALIASFLOW, command, *files, *options])
            cpu, wall = ours.seconds / theirs.seconds, ours.wall / theirs.wall
            print(
                f"  ours {' '.join(options)}: {ours}; ×{cpu:.2f} CPU, ×{wall:.2f} wall", flush=True
            )


def main(checkout: str, other: str = "") -> None:
    files = lapack_files(Path(checkout).resolve())
    if other:
        beside(other, files)
    with tempfile.TemporaryFile("w+") as output:
        summary = process_cost([*ALIASFLOW, "summary", *files, "--format", "json"], output=output)
        check = process_cost([*ALIASFLOW, "check", *files])
        output.seek(0)
        procedures = json.load(output)["procedures"]
    print(f"{len(files)} files, {len(procedures)} procedures")
    intents(procedures)
    print("without the procedures that lead to a callee with no source:")
    intents([procedure for procedure in procedures if not procedure["assumed"]])
    print(f"aliasflow summary: {summary}\naliasflow check: {check}")
    for flags in ((), ("-Wall", "-Wextra")) if shutil.which("gfortran") else ():
        peer = gfortran(files, *flags)
        ratios = [cost.seconds / peer.seconds for cost in (summary, check)]
        print(f"gfortran -fsyntax-only {' '.join(flags)}: {peer.seconds:.2f} s")
        print(f"  summary takes {ratios[0]:.2f} of that, and check {ratios[1]:.2f}")
    if shutil.which("ftnchek"):
        fixed_form = [file for file in files if file.suffix == ".f"]
        print(f"ftnchek, on the .f files: {process_cost(['ftnchek', *fixed_form]).seconds:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else sys.exit(__doc__)
