"""Sets methods side by side on one program."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import filterfalse
from time import process_time

from aliasflow.cfg import Call, InputError, Notice, Procedure, Program, Variable
from aliasflow.effects.methods import METHODS, side_effects
from aliasflow.effects.results import SideEffect, SideEffects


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


@dataclass(frozen=True, slots=True)
class Disagreement:
    """One set of a procedure, or of a `call` in it, on which two methods disagree.

    >>> from aliasflow import parse
    >>> program = parse("global g\\nproc p()\\n  g = 1\\n  use g\\nend")
    >>> (found,) = differences(side_effects(program, "barth-4"), side_effects(program))
    >>> found.relation, found.only_first, found.only_second
    ('use', (<global g>,), ())
    """

    procedure: Procedure
    call: Call | None
    relation: str
    """`mod`, `use` or `must_define`."""
    only_first: tuple[Variable, ...]
    only_second: tuple[Variable, ...]


def differences(
    first: SideEffects,
    second: SideEffects,
    procedures: Iterable[Procedure] | None = None,
    *,
    calls: bool = False,
) -> Iterator[Disagreement]:
    """Where two methods disagree on one program: for each procedure, and with `calls` each call.

    >>> from aliasflow import parse
    >>> effects = side_effects(parse("proc p(x)\\n  def x\\nend"))
    >>> list(differences(effects, effects))
    []
    """
    if first.program is not second.program:
        raise InputError("only the side effects of one program can be compared")
    for procedure in first.program if procedures is None else procedures:
        for call in (None, *(procedure.calls if calls else ())):
            one, other = (
                effects[procedure.name] if call is None else effects.at(procedure.name, call)
                for effects in (first, second)
            )
            for relation in ("mod", "use", "must_define"):
                ours, theirs = getattr(one, relation), getattr(other, relation)
                if ours != theirs:
                    only = _without(ours, theirs), _without(theirs, ours)
                    yield Disagreement(procedure, call, relation, *only)


def _without(variables: Iterable[Variable], others: Iterable[Variable]) -> tuple[Variable, ...]:
    return tuple(filterfalse(set(others).__contains__, variables))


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
