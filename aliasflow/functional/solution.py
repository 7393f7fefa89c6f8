"""`solve`, and the solution of one analysis on a whole program."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any, Literal, TypeAlias, get_args
from warnings import warn

from aliasflow.cfg import ENTRY, RETURN, Block, Exit, InputError, Label, Notice, Procedure, Program
from aliasflow.cfg.diagnostics import unknown_name
from aliasflow.cfg.gc_pause import collect_young, gc_paused
from aliasflow.functional.analyses import ready_framework
from aliasflow.functional.backward import BackwardEnvironments
from aliasflow.functional.bit_vectors import BitVectors
from aliasflow.functional.closed_form import ClosedForm
from aliasflow.functional.enumeration import CONTEXT_BUDGET, Enumeration
from aliasflow.functional.environments import checked, values_of
from aliasflow.functional.fact_index import fact_indexes
from aliasflow.functional.facts import FactMap, FactSet, Names
from aliasflow.functional.forward import ForwardEnvironments
from aliasflow.functional.frameworks import AnyFramework, BitVectorFramework, Framework
from aliasflow.functional.network import AliasingOf, CallEffects, Network
from aliasflow.functional.transfer import SolvedView, Transfer, points_of
from aliasflow.functional.views import View
from aliasflow.reach import Analysis, analyze
from aliasflow.reach.queries.program_point import checked_exit

Method: TypeAlias = Literal["closed-form", "enumerated"]
Facts: TypeAlias = FactSet | FactMap

# The facts at every block are kept for this many procedures. Others are replayed when asked for.
_REMEMBERED = 32


@gc_paused()
def solve(
    program: Program | Analysis,
    analysis: str | AnyFramework,
    *,
    method: Method | None = None,
    budget: int = CONTEXT_BUDGET,
    aliasing: AliasingOf | None = None,
    calls: CallEffects | None = None,
    all_variables: bool = False,
) -> Solution:
    """Solve an analysis on a whole program, by the functional approach.

    `analysis` is `"live"`, `"available"`, `"faint"`, `"linear-constants"`, `"constants"`,
    `"conditional-constants"`, or a framework of your own. The `method` is `"closed-form"` where
    there is one, or `"enumerated"`, with at most `budget` separate contexts in a procedure.

    Each call has the aliases that it passes, unless `aliasing(flow)` gives those of each procedure.
    With `calls(caller, call)`, which gives the variables that a call may modify and those that it
    may use, no facts pass into callees or out of them. A procedure has facts about the outer
    variables that it or its callees name, or with `all_variables` about all that it can see.

    >>> from aliasflow import parse
    >>> program = parse('''
    ...     proc main()
    ...       local a, b, c
    ...       call set(a, b)
    ...       call set(c, c)
    ...     end
    ...     proc set(x, y)
    ...       x = 1
    ...       y = x + 1
    ...     end''')
    >>> solve(program, "constants")["main"].before("return")
    {a: 1, b: 2, c: 2}
    """
    collect_young()
    flow = analyze(program) if isinstance(program, Program) else program
    framework = ready_framework(analysis, flow.program) if isinstance(analysis, str) else analysis
    method = method or ("enumerated" if isinstance(framework, Framework) else "closed-form")
    if method not in get_args(Method):
        raise unknown_name("method", method, get_args(Method))
    if method == "closed-form" and isinstance(framework, Framework):
        raise InputError("this analysis has no closed form; it can only be enumerated")
    if budget < 1:
        raise InputError(f"the budget of contexts must be at least 1, not {budget}")
    network = Network(
        flow,
        backward=framework.direction == "backward",
        splits_tests=isinstance(framework, Framework) and framework.splits_tests,
        aliasing=aliasing,
        calls=calls,
        all_variables=all_variables,
    )
    mistakes: dict[Notice, None] = {}
    transfers = transfers_for(
        network, framework, None if isinstance(analysis, str) else mistakes.setdefault
    )
    if method == "closed-form":
        closed = ClosedForm(network, transfers)
        closed.run()
        values, warnings = closed.values, network.warnings
    else:
        widens = isinstance(framework, Framework) and framework.lattice.widen is not None
        tables = Enumeration(network, transfers, budget, widens=widens)
        tables.run()
        values, warnings = tables.values, (*network.warnings, *tables.warnings.values())
    # A mistake in the user's own code must be heard even by one who never reads `warnings`.
    for mistake in islice(mistakes, 1):
        warn(str(mistake), RuntimeWarning, stacklevel=2)
    return Solution(network, framework, method, values, (*warnings, *mistakes))


def transfers_for(
    network: Network, framework: AnyFramework, report: Callable[[Notice], object] | None = None
) -> dict[View, Transfer[Any]]:
    """A framework's flow functions in each view. Their mistakes go to `report`."""
    if isinstance(framework, BitVectorFramework):
        facts, recent = fact_indexes(network, framework), deque[BitVectors]()
        return {view: BitVectors(view, framework, facts, recent) for view in network.routes}
    values = values_of(framework)
    if report is not None:
        values = checked(values, report, backward=network.backward)
    return {
        view: (BackwardEnvironments if network.backward else ForwardEnvironments)(view, values)
        for view in network.routes
    }


class Solution:
    """The facts of an analysis: `solution[name]` has one procedure's, and iterating gives all.

    >>> from aliasflow import parse
    >>> solution = solve(parse("proc p()\\nend"), "live")
    >>> list(solution), solution.method, solution.warnings
    ([<facts of p>], 'closed-form', ())
    """

    def __init__(
        self,
        network: Network,
        framework: AnyFramework,
        method: Method,
        values: Callable[[str], list[SolvedView]],
        warnings: tuple[Notice, ...],
    ) -> None:
        self.program = program = network.program
        self.method = method
        self.warnings = warnings
        """Where facts were given up to stay within a limit, or a flow function's were ignored."""

        @lru_cache(_REMEMBERED)
        def facts_of(procedure: Procedure) -> ProcedureFacts:
            names = Names(program.scope(procedure))
            return ProcedureFacts(procedure, framework, names, values(procedure.name))

        self._facts_of = facts_of

    def __repr__(self) -> str:
        return f"<{self.method} solution for {len(self.program)} procedures>"

    def __getitem__(self, name: str) -> ProcedureFacts:
        return self._facts_of(self.program[name])

    def __iter__(self) -> Iterator[ProcedureFacts]:
        return map(self._facts_of, self.program)


class ProcedureFacts:
    """What holds at each point of a procedure, in all its calls. None says that none gets there.

    A place is a block's label, a source line, `"entry"`, `"return"` or an `Exit`. Iterating gives
    each block with the facts before it and after it.

    >>> from aliasflow import parse
    >>> program = parse("proc p(x)\\n set: x = 1 -> return\\n never: x = 2\\nend")
    >>> p = solve(program, "constants")["p"]
    >>> p.before("set"), p.after("set"), p.after("never")
    ({}, {x: 1}, None)
    """

    def __init__(
        self, procedure: Procedure, framework: AnyFramework, names: Names, solved: list[SolvedView]
    ) -> None:
        self.procedure = procedure
        self._framework = framework
        self._names = names
        self._solved = solved
        self._points = points_of(solved)

    def __repr__(self) -> str:
        return f"<facts of {self.procedure.name}>"

    def before(self, place: Label) -> Facts | None:
        """The facts where a block starts."""
        return self._at(place, self._points.before, 0)

    def after(self, place: Label) -> Facts | None:
        """The facts where a block ends. After a call, they hold whichever exit it left by."""
        return self._at(place, self._points.after, -1)

    def is_reachable(self, place: Label) -> bool:
        """Whether control can get to a place. Only some analyses decide tests."""
        return self.before(place) is not None

    def __iter__(self) -> Iterator[tuple[Block, Facts | None, Facts | None]]:
        before, after, _ = self._points
        last: tuple[Any, Facts | None] = None, None
        for index, block in enumerate(self.procedure.blocks):
            # Neighbours mostly have the same state, and then share one set of facts.
            around = []
            for state in (before.get(index), after.get(index)):
                if state != last[0]:
                    last = state, self._facts(state)
                around.append(last[1])
            yield block, around[0], around[1]

    def _at(self, place: Label, states: dict[int, Any], end: int) -> Facts | None:
        procedure = self.procedure
        if place in procedure.index:
            return self._facts(states.get(procedure.index[place]))
        if isinstance(place, Exit):
            return self._facts(self._points.ends.get(checked_exit(procedure, place.name)))
        if place in (ENTRY, RETURN.name):
            return self._facts(self._points.ends.get(str(place)))
        return self._facts(states.get(procedure.locate(place)[end]))

    def _facts(self, state: Any) -> Facts | None:
        if state is None:
            return None
        transfer, framework = self._solved[0].transfer, self._framework
        facts = transfer.facts(state)
        if isinstance(framework, BitVectorFramework):
            return FactSet(facts, self._names, None if framework.must else transfer.follows)
        if framework.lattice.is_set:
            return FactSet(facts, self._names)
        return FactMap(facts, self._names, framework.lattice.bottom)
