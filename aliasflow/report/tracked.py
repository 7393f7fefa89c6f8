"""The variables that a view of one procedure follows.

A callee with no source may touch every global. Among thousands, a view keeps to the variables that
the procedure declares or names, and says so.
"""

from collections.abc import Iterable

from aliasflow.cfg import Block, Call, Role, Variable
from aliasflow.conditions import Aliasing
from aliasflow.dataflow.tracked_variables import tracked_among
from aliasflow.reach import ProcedureFlow, Summary
from aliasflow.reach.queries.alias_query import AliasQuery
from aliasflow.reach.queries.procedure_queries import Queries
from aliasflow.report.text import counted

MOST_PLACES_SHOWN = 16


class TrackedVariables:
    """The procedure's variables and the outer ones that it touches, but no temporaries."""

    def __init__(self, flow: ProcedureFlow, also: Iterable[str] = ()) -> None:
        self.flow = flow
        self.queries = Queries(flow.analysis.engine, flow.procedure)
        procedure, touched = flow.procedure, self.queries.mod_ref.touched.outer
        outer = tracked_among(procedure, touched)
        self.left_out = len(touched) - len(outer)
        chosen = [*outer, *procedure.variables, *map(self.queries.scope.__getitem__, also)]
        ordered = flow.analysis.program.in_order(procedure, chosen)
        name_of = self.queries.scope.name_of
        self.names = {one: name_of(one) for one in ordered if one.role is not Role.TEMPORARY}
        self.outer = [variable for variable in self.names if variable.owner != procedure.name]

    @property
    def notice(self) -> str:
        """What is left out, if anything is."""
        others = counted(self.left_out, "other outer variable")
        told = f"Only the variables that it names are followed. It may also touch {others}."
        return told if self.left_out else ""

    def effects(self, block: Block) -> dict[str, Summary]:
        """Def, Pre and Use of one block, for the followed variables that it may touch."""
        if not (self.left_out and isinstance(block, Call)):
            scope, effects = self.queries.scope, self.flow.effects(block.label)
            return {name: effects[name] for name in effects if scope[name] in self.names}
        arcs = self.queries.graph.leaving[self.flow.procedure.index[block.label]]
        return {
            name: self.queries.across(AliasQuery(frozenset([variable])), arcs)
            for variable, name in self.names.items()
        }

    def worst_case(self) -> Aliasing:
        """M over all compatible pairs, of the followed variables if some are left out."""
        whole = self.flow.worst_case()
        return whole.restricted(self.names.__contains__) if self.left_out else whole

    def summarised(self) -> list[Variable]:
        """The formals, and then the outer variables, each with the first of its places."""
        scope, wholes = self.queries.scope, (*self.flow.procedure.formals, *self.outer)
        names = (
            name
            for whole in wholes
            for name in (scope.name_of(whole), *self.flow.places(whole)[:MOST_PLACES_SHOWN])
        )
        return list(map(scope.__getitem__, names))
