"""Sets methods side by side on one program."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from time import process_time

from aliasflow.cfg import Notice, Procedure, Program
from aliasflow.effects.methods import METHODS, side_effects
from aliasflow.effects.results import SideEffect


@dataclass(frozen=True, slots=True)
class Pairs:
    """How many (procedure, variable) or (call, variable) pairs each relation has."""

    mod: int
    use: int
    must_define: int


@dataclass(frozen=True, slots=True)
class Score:
    """What one method found, and the CPU time that it took to answer for everything."""

    method: str
    procedures: Pairs
    calls: Pairs
    seconds: float
    warnings: tuple[Notice, ...]


def compare(
    program: Program,
    methods: Iterable[str] = METHODS,
    procedures: Iterable[Procedure] | None = None,
) -> Iterator[Score]:
    """The score of each method, over some procedures and their calls or else over all."""
    chosen = list(program if procedures is None else procedures)
    # These belong to the program, so the first method that needs them should not pay for them.
    _ = program.call_graph, program.procedure_values
    for method in methods:
        start = process_time()
        effects = side_effects(program, method)
        rows = _count(effects[procedure.name] for procedure in chosen)
        calls = _count(effects.at(found.name, call) for found in chosen for call in found.calls)
        yield Score(method, rows, calls, process_time() - start, effects.warnings)


def _count(effects: Iterable[SideEffect]) -> Pairs:
    sizes = [(len(effect.mod), len(effect.use), len(effect.must_define)) for effect in effects]
    return Pairs(*(sum(found[index] for found in sizes) for index in range(3)))
