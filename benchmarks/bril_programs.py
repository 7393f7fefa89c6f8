"""The benchmarks of a Bril checkout, read by Bril's own parser."""

import json
import re
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple


class Benchmark(NamedTuple):
    name: str
    json: str
    arguments: list[str]


def module_in(folder: Path, name: str) -> ModuleType:
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(folder))
    return import_module(name)


def example(name: str) -> ModuleType:
    """One of our own examples."""
    return module_in(Path(__file__).parents[1] / "examples", name)


def benchmarks(checkout: Path) -> list[Benchmark]:
    parse = module_in(checkout / "bril-txt", "briltxt").parse_bril
    found = []
    for path in sorted((checkout / "benchmarks").rglob("*.bril")):
        text = path.read_text("utf-8")
        arguments = re.search(r"ARGS:(.*)", text)
        compact = json.dumps(json.loads(parse(text)))
        found.append(Benchmark(path.stem, compact, arguments[1].split() if arguments else []))
    if not found:
        sys.exit(f"{checkout} has no Bril benchmarks")
    return found
