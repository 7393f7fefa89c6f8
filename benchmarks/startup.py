"""How much longer `import aliasflow` and `aliasflow --help` take than an empty Python.

Usage: python benchmarks/startup.py
"""

import sys

from measure import ALIASFLOW, process_cost

COMMANDS = {
    "import aliasflow": (sys.executable, "-c", "import aliasflow"),
    "aliasflow --help": (*ALIASFLOW, "--help"),
}


def milliseconds(command: tuple[str, ...]) -> float:
    return 1000 * min(process_cost(command).seconds for _ in range(15))


def main() -> None:
    empty = milliseconds((sys.executable, "-c", "pass"))
    for name, command in COMMANDS.items():
        print(f"{name}: {milliseconds(command) - empty:.0f} ms more than python -c pass")


if __name__ == "__main__":
    main()
