"""What each command costs on one program, beside `check`.

Usage: python benchmarks/commands.py [COMMAND,...] PATH_OR_OPTION ...
"""

import os
import sys

from measure import ALIASFLOW, process_cost

from aliasflow.frontends.loading import source_files

COMMANDS = {
    "summary": [],
    "aliases": ["--format", "json"],
    "intents": [],
    "effects": [],
    "solve": ["--analysis", "live"],
    "dump": [],
    "graph": ["--kind", "calls"],
    "report": ["-o", os.devnull],
    "optimize": [],
}


def main(arguments: list[str]) -> None:
    chosen = arguments[0].split(",")
    is_named = set(chosen) <= {"check", *COMMANDS}
    sources = arguments[is_named:]
    files = source_files([one for one in sources if one[0] != "-"], (), with_c=False)
    lines = sum(file.read_bytes().count(b"\n") for file in files)
    check = process_cost([*ALIASFLOW, "check", *sources])
    print(
        f"check of {lines:,} lines: {check}; {1e6 * check.seconds / lines:.0f} µs a line",
        flush=True,
    )
    for name in filter(COMMANDS.__contains__, chosen if is_named else COMMANDS):
        cost = process_cost([*ALIASFLOW, name, *sources, *COMMANDS[name]])
        print(f"{name}: {cost}; {cost.seconds / check.seconds:.1f} times check", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
