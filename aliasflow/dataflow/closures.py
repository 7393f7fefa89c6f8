"""The effects of nested procedures that are called as values, generation by generation.

A value of a nested procedure carries the generation of its hosts that made it. So its effects on
their variables count where the value is passed or called, as possible effects that never kill.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence, Set
from functools import cache, cached_property, lru_cache

from aliasflow.cfg import Call, Procedure, ProcedureValue, Program, Variable
from aliasflow.cfg.expressions import leaves_of
from aliasflow.conditions.binding import binding_edges
from aliasflow.dataflow.variable_set import NOBODY, GlobalIndex, common
from aliasflow.fixpoint import closure


class Closures:
    """Translates effects on a procedure value's hosts into the variables of a caller."""

    def __init__(self, program: Program) -> None:
        self.program, self.globals = program, GlobalIndex(program.globals)
        self.exist = program.procedure_values.has_closures
        self._namesakes = cache(self._find_namesakes)
        self._hosted = cache(self._find_hosted)
        self._by_stored = lru_cache(maxsize=64)(self._find_by_stored)
        self._seen = lru_cache(maxsize=64)(self._find_seen)

    def reached(
        self, caller: Procedure, call: Call, affected: Callable[[str], Set[Variable]]
    ) -> frozenset[Variable]:
        """The caller's variables that a call may reach through closures.

        `affected(name)` are the outer variables that the procedure of that name has the effect on.
        """
        if not self.exist:
            return NOBODY
        values = self.program.procedure_values
        reached: set[Variable] = set()
        for name, holder in self._sources(call):
            for variable in self._hosted(name, affected(name)):
                if holder is None or self._may_be_current(variable, holder):
                    reached.add(variable)
                if holder is not None:
                    reached |= self._namesakes(variable)
        # Any call may run the stored closures, so that part is worked out once for a caller.
        stored = self._by_stored(tuple(map(affected, values.stored_closures)))
        seen = self._seen(caller, stored)
        return seen.union(filter(self.program.scope(caller).sees, reached)) if reached else seen

    def _find_hosted(self, name: str, effects: Set[Variable]) -> list[Variable]:
        hosts = self.program.scope(self.program.procedures[name]).chain[1:]
        return [one for host in hosts for one in host.variables if one in effects]

    def _find_by_stored(self, effects: tuple[Set[Variable], ...]) -> frozenset[Variable]:
        names = self.program.procedure_values.stored_closures
        hosted = {one for pair in zip(names, effects, strict=True) for one in self._hosted(*pair)}
        # The namesakes of many variables are mostly the same, so one search finds them all.
        actuals_of, formals_of = self._bindings
        return frozenset(closure(closure(hosted, actuals_of.__getitem__), formals_of.__getitem__))

    def _find_seen(self, caller: Procedure, variables: frozenset[Variable]) -> frozenset[Variable]:
        own = (one for host in self.program.scope(caller).chain for one in host.variables)
        return variables.intersection([*own, *common(variables, self.globals.bit)])

    def _sources(self, call: Call) -> Iterator[tuple[str, Variable | None]]:
        """Each closure that a call is given, with its variable, or None if it is made here."""
        values, procedures = self.program.procedure_values, self.program.procedures
        passed = [item for item in (call.through, *call.arguments) if item is not None]
        for leaf in leaves_of(passed):
            names: Sequence[str]
            if isinstance(leaf, ProcedureValue):
                names, holder = (leaf.name,), None
            elif isinstance(leaf, Variable) and leaf.holds_procedure:
                names, holder = values.held_by(leaf), leaf
            else:
                continue
            nested = (one for one in names if one in procedures and procedures[one].parent)
            yield from ((name, holder) for name in nested)

    def _may_be_current(self, variable: Variable, holder: Variable) -> bool:
        """A formal is bound before its procedure's variables exist, so it cannot capture them."""
        if not holder.role.is_formal or holder.owner is None:
            return True
        older = self.program.scope(self.program.procedures[holder.owner]).chain[1:]
        return any(host.name == variable.owner for host in older)

    def _find_namesakes(self, variable: Variable) -> set[Variable]:
        """The other names that some generation of a variable may have, anywhere."""
        actuals_of, formals_of = self._bindings
        names = set(closure(closure([variable], actuals_of.__getitem__), formals_of.__getitem__))
        # Another generation of a reference formal may be bound to the same storage.
        is_bound = actuals_of[variable] or formals_of[variable]
        return names if variable.by_reference and is_bound else names - {variable}

    @cached_property
    def _bindings(self) -> tuple[dict[Variable, set[Variable]], dict[Variable, set[Variable]]]:
        pairs = (pair for holder in (self.program, *self.program) for pair in holder.overlaps)
        shared = (edge for pair in pairs for edge in (pair, pair[::-1]))
        actuals_of, formals_of = defaultdict(set), defaultdict(set)
        for formal, actual in (*binding_edges(self.program), *shared):
            actuals_of[formal].add(actual)
            formals_of[actual].add(formal)
        return actuals_of, formals_of
