"""The effects of nested procedures that are called as values, generation by generation.

A value of a nested procedure carries the generation of its hosts that made it. So its effects on
their variables count where the value is passed or called, as possible effects that never kill.
"""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from aliasflow.cfg import Call, Procedure, ProcedureValue, Program, Variable
from aliasflow.cfg.expressions import leaves_of
from aliasflow.conditions.binding import binding_edges
from aliasflow.reach.rows import NOBODY, Row
from aliasflow.reach.wide_sets import Universe

if TYPE_CHECKING:
    import networkx as nx


class Closures:
    """Translates effects on a procedure value's hosts into the variables of a caller."""

    def __init__(self, program: Program, universe: Universe) -> None:
        self._program = program
        self._namesakes: dict[Variable, set[Variable]] = {}
        self.exist = program.procedure_values.has_closures
        self.universe = universe

    def reached(
        self, caller: Procedure, call: Call, affected: Callable[[str], Collection[Row]]
    ) -> frozenset[Variable]:
        """The caller's variables that a call may reach through closures.

        `affected(name)` are the outer variables that the procedure of that name has the effect on.
        """
        closures = self._program.procedure_values.closures(call)
        if not closures:
            return NOBODY
        scope = self._program.scope(caller)
        found: set[Variable] = set()
        for name, holder in self._sources(call, closures):
            hosts = self._program.scope(self._program.procedures[name]).chain[1:]
            effects = affected(name)
            for variable in (v for host in hosts for v in host.variables if v in effects):
                if holder is None or self._may_be_current(variable, holder):
                    found.add(variable)
                if holder is not None:
                    found |= self._namesakes_of(variable)
        return frozenset(filter(scope.sees, found))

    def _sources(
        self, call: Call, closures: Collection[str]
    ) -> Iterator[tuple[str, Variable | None]]:
        """Each closure, with the variable that it comes from, or None if it is made here."""
        values = self._program.procedure_values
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
        older = self._program.scope(self._program.procedures[holder.owner]).chain[1:]
        return any(host.name == variable.owner for host in older)

    def _namesakes_of(self, variable: Variable) -> set[Variable]:
        """The other names that some generation of a variable may have, anywhere."""
        import networkx as nx

        if variable not in self._namesakes:
            found: set[Variable] = set()
            if variable in self._bindings:
                for actual in {variable, *nx.descendants(self._bindings, variable)}:
                    found |= {actual, *nx.ancestors(self._bindings, actual)}
            # Another generation of a reference formal may be bound to the same storage.
            self._namesakes[variable] = found if variable.by_reference else found - {variable}
        return self._namesakes[variable]

    @cached_property
    def _bindings(self) -> "nx.DiGraph[Variable]":
        import networkx as nx

        graph: nx.DiGraph[Variable] = nx.DiGraph(binding_edges(self._program))
        for holder in (self._program, *self._program):
            graph.add_edges_from(edge for pair in holder.overlaps for edge in (pair, pair[::-1]))
        return graph


# Stands for wherever a stored closure is kept.
_ANYWHERE = Variable("stored")
