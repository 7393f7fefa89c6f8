"""The effects of nested procedures that are called as values, generation by generation.

A value of a nested procedure carries the generation of its hosts that made it. So its effects on
their variables count where the value is passed or called, as possible effects that never kill.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from functools import cache, cached_property

from aliasflow.cfg import Call, Procedure, ProcedureValue, Program, Variable
from aliasflow.cfg.expressions import leaves_of
from aliasflow.conditions.binding import binding_edges
from aliasflow.dataflow.variable_set import NOBODY, GlobalIndex
from aliasflow.fixpoint import closure


class Closures:
    """Translates effects on a procedure value's hosts into the variables of a caller."""

    def __init__(self, program: Program) -> None:
        self.program, self.globals = program, GlobalIndex(program.globals)
        self.exist = program.procedure_values.has_closures
        self._namesakes = cache(self._find_namesakes)

    def reached(
        self, caller: Procedure, call: Call, affected: Callable[[str], Collection[Variable]]
    ) -> frozenset[Variable]:
        """The caller's variables that a call may reach through closures.

        `affected(name)` are the outer variables that the procedure of that name has the effect on.
        """
        closures = self.program.procedure_values.closures(call)
        if not closures:
            return NOBODY
        scope = self.program.scope(caller)
        reached: set[Variable] = set()
        for name, holder in self._sources(call, closures):
            hosts = self.program.scope(self.program.procedures[name]).chain[1:]
            effects = affected(name)
            for variable in (v for host in hosts for v in host.variables if v in effects):
                if holder is None or self._may_be_current(variable, holder):
                    reached.add(variable)
                if holder is not None:
                    reached |= self._namesakes(variable)
        return frozenset(filter(scope.sees, reached))

    def _sources(
        self, call: Call, closures: Collection[str]
    ) -> Iterator[tuple[str, Variable | None]]:
        """Each closure, with the variable that it comes from, or None if it is made here."""
        values = self.program.procedure_values
        passed = [item for item in (call.through, *call.arguments) if item is not None]
        for leaf in leaves_of(passed):
            if isinstance(leaf, ProcedureValue) and leaf.name in closures:
                yield leaf.name, None
            elif isinstance(leaf, Variable) and leaf.holds_procedure:
                yield from ((name, leaf) for name in values.held_by(leaf) if name in closures)
        yield from ((name, _ANYWHERE) for name in values.stored_closures)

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


# Stands for wherever a stored closure is kept.
_ANYWHERE = Variable("stored")
