"""Which aliases occur: each call's aliasing, carried from callers down to callees."""

from collections.abc import Callable, Set
from functools import cache

from aliasflow.cfg import Call, Procedure, Role, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.conditions import Aliasing
from aliasflow.conditions.binding import references
from aliasflow.dataflow.effects import EffectSource
from aliasflow.fixpoint import SummaryTable


class AliasPropagation:
    """The aliasing that is safe for all the calls of each procedure.

    Callers outside the program pass anything compatible if `unknown_callers`, and else no aliases.
    """

    def __init__(self, source: EffectSource, *, unknown_callers: bool) -> None:
        self._source, self._program = source, source.program
        values = source.program.procedure_values
        self._open = values.open if unknown_callers else values.escaped
        # None stands for a procedure that no call has yet been seen to enter.
        self._table = SummaryTable[Aliasing | None](
            source.program.call_graph, lambda _: None, self._join_calls, top_down=True
        )
        self._calls_in = cache(self._index_calls)
        self._defined_in = cache(self._find_defined)
        self._is_called = cache(self._find_caller)

    def __getitem__(self, name: str) -> Aliasing:
        aliasing = self._table[name]
        return (
            Aliasing(self._program, self._program.procedures[name])
            if aliasing is None
            else aliasing
        )

    def at_call(self, inherited: Aliasing, call: Call, callee: str) -> Aliasing:
        """The aliasing in a callee, at one call that is made under the `inherited` aliasing."""
        return inherited.through(
            call, self._program.procedures[callee], self._is_settled(inherited)
        )

    def _is_settled(self, inherited: Aliasing) -> Callable[[Variable], bool]:
        def is_settled(variable: Variable) -> bool:
            if variable.owner != inherited.procedure.name:
                return False
            defined = self._defined_in(inherited.procedure.name)
            return variable not in defined and defined.isdisjoint(inherited.partners(variable))

        return is_settled

    def _join_calls(self, callee: str) -> Aliasing | None:
        graph, old = self._program.call_graph, self._table[callee]
        ways = self._from_outside(callee) if old is None else [old]
        for caller in graph.callers(callee):
            if self._table[caller] is not None or graph.rank[caller] != graph.rank[callee]:
                inherited = self[caller]
                calls = self._calls_that_matter(inherited, callee)
                ways += [self.at_call(inherited, call, callee) for call in calls]
        return Aliasing.join(*ways) if ways else None

    def _calls_that_matter(self, inherited: Aliasing, name: str) -> list[Call]:
        """The worst case already covers each well-typed call, and most calls are."""
        program, caller = self._program, inherited.procedure
        calls = self._calls_in(caller.name).get(name, [])
        if name not in self._open or program.scope(caller).overlaps:
            return calls
        if inherited and inherited != Aliasing.worst_case(program, caller):
            return calls
        return [call for call in calls if not _is_well_typed(call, program.procedures[name])]

    def _from_outside(self, name: str) -> list[Aliasing]:
        program = self._program
        procedure, graph = program.procedures[name], program.call_graph
        if name in self._open:
            return [Aliasing.worst_case(program, procedure)]
        if procedure.main or procedure.public or not self._is_called(graph.rank[name]):
            return [Aliasing(program, procedure)]
        return []

    def _find_caller(self, rank: int) -> bool:
        """Whether a procedure outside a component of the call graph calls into it."""
        graph = self._program.call_graph
        return any(
            graph.rank[caller] != rank and member in self._calls_in(caller)
            for member in graph.components[rank].members
            for caller in graph.callers(member)
        )

    def _index_calls(self, caller: str) -> dict[str, list[Call]]:
        calls: dict[str, list[Call]] = {}
        for call in self._program.procedures[caller].calls:
            for callee in self._program.callees(call):
                calls.setdefault(callee, []).append(call)
        return calls

    def _find_defined(self, name: str) -> Set[Variable]:
        defined = {effect.defined for arc in self._source.arc_effects(name) for effect in arc}
        return self._source.mod_refs.globals.union(*defined)


def _is_well_typed(call: Call, callee: Procedure) -> bool:
    return all(
        formal.type in (None, base_of(actual).type)
        and (formal.role is Role.REFERENCE or base_of(actual).role is Role.TEMPORARY)
        for formal, actual in references(call, callee)
    )
