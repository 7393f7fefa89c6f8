"""`safe_aliases`: which of a procedure's names a caller may make one variable."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from aliasflow.cfg import Origin, Role, Variable
from aliasflow.checks.explain.traces import conflict_steps
from aliasflow.checks.findings import Step
from aliasflow.dataflow import (
    CallContext,
)
from aliasflow.reach import AliasPair, ProcedureFlow


@dataclass(frozen=True)
class AliasMatrix:
    """Every compatible pair among a procedure's reference formals and the outer names it touches.

    >>> from aliasflow import analyze, parse
    >>> matrix = safe_aliases(analyze(parse("proc p(a, b)\\n def a\\n use b\\nend"))["p"])
    >>> matrix.pair("b", "a").reason
    "a write of 'a' can reach a read of 'b'"
    >>> [step.note for step in matrix.trace("a", "b")]
    ["'a' is written here", "'b' is read here"]
    """

    procedure: str
    names: tuple[str, ...]
    pairs: tuple[AliasPair, ...]
    assumed: tuple[str, ...]
    """The procedures with no source that it may call. Their assumed effects count."""
    _spelling: Callable[[str], str] = field(repr=False, compare=False)
    _trace: Callable[[AliasPair], tuple[Step, ...]] = field(repr=False, compare=False)
    only_assumed: frozenset[str] = frozenset()
    """The outer names that no statement touches, or whose declarations are missing."""

    def pair(self, first: str, second: str) -> AliasPair | None:
        """The verdict on two names. None if no call can alias them, or one is not in `names`."""
        return self._by_names.get(frozenset(map(self._spelling, (first, second))))

    def trace(self, first: str, second: str) -> tuple[Step, ...]:
        """The statements that make a pair unsafe. A safe pair has none."""
        pair = self.pair(first, second)
        return () if pair is None or pair.safe else self._trace(pair)

    @cached_property
    def _by_names(self) -> dict[frozenset[str], AliasPair]:
        return {frozenset([pair.first, pair.second]): pair for pair in self.pairs}


def safe_aliases(
    flow: ProcedureFlow, *, outer: Iterable[str | Variable] | None = None
) -> AliasMatrix:
    """Which pairs of a procedure's names may be one variable without changing what it computes.

    Each pair has its `ProcedureFlow.alias_verdict`. No unsafe pair is ever called safe.
    The formals are paired with each other, and with the `outer` names: by default, all touched.

    >>> from aliasflow import analyze, parse
    >>> flow = analyze(parse("proc p(a, b, c)\\n use b\\n def a\\n use c\\nend"))["p"]
    >>> [(pair.first, pair.second) for pair in safe_aliases(flow).pairs if not pair.safe]
    [('a', 'c')]
    """
    analysis, procedure = flow.analysis, flow.procedure
    scope, name = analysis.program.scope(procedure), procedure.name
    real, assumed = (analysis.conflicts(assumed=view) for view in (False, True))

    def trace(pair: AliasPair) -> tuple[Step, ...]:
        first, second = scope[pair.first], scope[pair.second]
        shown = real.witnessed(CallContext(name), first, second)
        if shown and shown.harm and shown == real.between(name, first, second):
            return tuple(conflict_steps(real, shown))
        possible = assumed.between(name, first, second, flow.kept_inputs)
        return tuple(conflict_steps(assumed, possible)) if possible else ()

    formals = [formal for formal in procedure.formals if formal.role is Role.REFERENCE]
    touched = analysis.dataflow.mod_refs[name].touched.outer
    chosen = touched if outer is None else set(map(scope.__getitem__, outer)).difference(formals)
    others = analysis.program.in_order(procedure, chosen) if formals else []
    pairs = [
        flow.alias_verdict(formal, other)
        for index, formal in enumerate(formals)
        for other in (*formals[index + 1 :], *others)
        if scope.can_alias(formal, other)
    ]
    paired = {pair.second for pair in pairs}
    names = [
        *map(scope.name_of, formals),
        *filter(paired.__contains__, map(scope.name_of, others)),
    ]
    unseen = analysis.program.without_source(name)
    shown = real.search.mod_refs[name].touched
    doubtful = frozenset(
        scope.name_of(one) for one in others if one.origin is Origin.UNSEEN or one not in shown
    )
    return AliasMatrix(
        name,
        tuple(names),
        tuple(pairs),
        unseen,
        lambda text: scope.name_of(scope[text]),
        trace,
        doubtful,
    )
