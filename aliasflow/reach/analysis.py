"""`analyze`, and the analysis of a whole program."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from aliasflow.cfg import Notice, Procedure, Program
from aliasflow.cfg.gc_pause import gc_paused
from aliasflow.dataflow import EffectSource
from aliasflow.reach.alias_propagation import AliasPropagation
from aliasflow.reach.conflicts import Conflicts
from aliasflow.reach.options import SET_BUDGET, Options, Precision, Recursion
from aliasflow.reach.procedure_flow import ProcedureFlow
from aliasflow.reach.summaries.engine import Engine
from aliasflow.reach.summaries.updating import updated


def analyze(
    program: Program,
    precision: Precision = "pairwise",
    *,
    recursion: Recursion = "optimistic",
    budget: int = SET_BUDGET,
    rr1: bool = True,
    rr2: bool = True,
    fills: bool = True,
) -> Analysis:
    """Analyse a program by Lomet's method. Each procedure is solved when it is first needed.

    `precision` says what is solved: ∅ only (`"unaliased"`), also I({j}) (`"pairwise"`), or also
    larger sets of names, up to `budget` of them in a procedure (`"exact"`). `recursion` is Rosen's
    `"optimistic"` iteration or Allen's `"pessimistic"` order. `rr1` and `rr2` switch the sharing of
    bits, which changes no answer. Without `fills`, which is quicker, writes of parts never add up
    to a kill of their whole.

    >>> from aliasflow import parse
    >>> analyze(parse("proc p(x)\\n def x\\nend"))["p"].summary("x")
    Summary(defined=True, preserved=False, used=False, exact=True)
    """
    return Analysis(Engine(program, Options(precision, recursion, budget, rr1, rr2, fills)))


class Analysis:
    """The data flow of a program: `flow[name]` is that of one procedure, and iterating gives all.

    >>> from aliasflow import parse
    >>> list(analyze(parse("proc p()\\nend")))
    [<flow of p>]
    """

    def __init__(self, engine: Engine, solved_again: tuple[str, ...] = ()) -> None:
        self.engine = engine
        self.program = engine.program
        self.dataflow: EffectSource = engine
        """Flow graphs and the effects of their arcs, for the analyses of `aliasflow.dataflow`."""
        self.nests = engine.nests
        """Loops, for the walks of `aliasflow.sections`."""
        self.solved_again = solved_again
        """If it came from `replace`, the procedures whose results did not carry over."""
        self._flows: dict[str, ProcedureFlow] = {}
        self._conflicts: dict[bool, Conflicts] = {}

    def __repr__(self) -> str:
        return f"<{self.engine.options.precision} analysis of {len(self)} procedures>"

    def __getitem__(self, name: str) -> ProcedureFlow:
        procedure = self.program[name]
        if procedure.name not in self._flows:
            self._flows[procedure.name] = ProcedureFlow(self, procedure)
        return self._flows[procedure.name]

    def __iter__(self) -> Iterator[ProcedureFlow]:
        return map(self.__getitem__, self.program.procedures)

    def __len__(self) -> int:
        return len(self.program)

    def __contains__(self, name: object) -> bool:
        return name in self.program

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Where `"exact"` has so far run past its budget, or a variable has too many places."""
        return tuple(self.engine.store.warnings.values())

    @gc_paused()
    def solve(self, progress: Callable[[int, int], None] | None = None) -> Analysis:
        """Summarise every procedure now. `progress` is told how many are done, and the total."""
        done = 0
        for component in self.program.call_graph.components:
            self.engine.require((name, None) for name in component.members)
            done += len(component.members)
            if progress is not None:
                progress(done, len(self))
        return self

    def replace(self, procedure: Procedure) -> Analysis:
        """The analysis of the program with one procedure replaced or added. This one stays valid.

        That procedure is solved again, and each other for which something may have changed.
        """
        return self.updated(self.program.replace(procedure))

    def updated(self, program: Program) -> Analysis:
        """The same for a program with any procedures edited, added or removed, as by `apply_edits`.

        A procedure counts as unchanged if it is the same object. If the globals differ, none does.
        """
        if (program.globals, program.overlaps) != (self.program.globals, self.program.overlaps):
            return Analysis(Engine(program, self.engine.options), tuple(program.procedures))
        engine, solved_again = updated(self.engine, program)
        return Analysis(engine, tuple(solved_again))

    def callers(self, *, unknown_callers: bool) -> AliasPropagation:
        """The aliasing on entry to every procedure: all of `actual_callers`, or of `any_caller`."""
        return self.engine.any_caller if unknown_callers else self.engine.actual_callers

    def conflicts(self, *, assumed: bool) -> Conflicts:
        """The verdicts on pairs of names: by all that is `assumed`, or by what the source shows."""
        if assumed not in self._conflicts:
            self._conflicts[assumed] = Conflicts(self.engine, assumed=assumed)
        return self._conflicts[assumed]
