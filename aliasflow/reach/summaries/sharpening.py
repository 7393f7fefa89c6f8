"""Where sections make the engine's answers sharper: parts that add up, and places out of reach."""

from collections.abc import Iterable
from functools import cache

from aliasflow.cfg import Call, Notice, Place, Procedure, Variable, limits
from aliasflow.dataflow.effects import Effect
from aliasflow.dataflow.flow_graph import ANYWHERE
from aliasflow.dataflow.mod_ref import Access
from aliasflow.reach.summaries.rows import Row, RowSummary, split
from aliasflow.reach.summaries.store import Store
from aliasflow.sections.filling import Filling
from aliasflow.sections.loops import Nests


class Sharpening:
    """Walks a procedure for a place, or for a variable of known extent that it writes in parts."""

    def __init__(self, nests: Nests, store: Store) -> None:
        self._nests, self._store = nests, store
        self.fillable = cache(self._find_fillable)
        """The variables of known extent that a procedure writes parts of."""
        self._walked = cache(self._walk)

    def has_too_many_places(self, procedure: Procedure, whole: Variable) -> bool:
        """Whether a variable is treated as a whole in a procedure. If so, there is a warning."""
        if is_over := len(procedure.places.get(whole, ())) > limits.PLACES:
            message = f"{procedure.name} names over {limits.PLACES} parts of {whole.name}"
            message += ", so that is treated as a whole"
            self._store.warnings[f"{procedure.name} {whole.name}"] = Notice(
                message, procedure.position
            )
        return is_over

    def filling(self, name: str, variable: Variable) -> Filling | None:
        """The walk that can tell more of a variable or a place, if there is one."""
        if variable.whole.is_fillable and variable.whole in self.fillable(name):
            # A summary needs no locals, and each variable draws the walk into more callees.
            is_local = _is_local(name, variable.whole)
            alike = (one for one in self.fillable(name) if _is_local(name, one) == is_local)
            filling = self._walked(name, tuple(alike))
        elif isinstance(variable, Place):
            filling = self._walked(name, (variable.whole,))
        else:
            return None
        return filling if filling.follows(variable) else None

    def sharpened(self, name: str, summary: RowSummary, rows: Iterable[Row]) -> RowSummary:
        """A summary, with what sections say of some of its rows."""
        effects = dict(summary.effects)
        for row in rows:
            variable = split(row)[0]
            if (filling := self.filling(name, variable)) is None:
                continue
            alone, is_exposed = frozenset([row]), filling.is_exposed(variable)
            is_written = variable is variable.whole or filling.may_access(variable, Access.WRITE)
            for end, (used, defined, killed) in effects.items():
                is_killed = end != ANYWHERE and filling.is_overwritten(variable, end)
                effects[end] = Effect(
                    used if is_exposed else used - alone,  # type: ignore[operator]
                    defined if is_written else defined - alone,  # type: ignore[operator]
                    killed | alone if is_killed else killed,  # type: ignore[operator]
                )
        return summary._replace(effects=effects)

    def _find_fillable(self, name: str) -> tuple[Variable, ...]:
        graph, procedure = self._store.graphs[name], self._nests.program.procedures[name]
        written = {
            one: None
            for block in procedure.blocks
            if not isinstance(block, Call)
            for one in block.may_define
        }
        for _, binding in graph.bindings():
            writes = self._nests.mod_refs[binding.callee.name].written
            written.update(
                (actual, None)
                for formal, actual in binding.actuals.items()
                if actual.aggregate and formal in writes
            )
        return tuple(
            [
                one
                for one in written
                if one.is_fillable and not self.has_too_many_places(procedure, one)
            ]
        )

    def _walk(self, name: str, variables: tuple[Variable, ...]) -> Filling:
        filling, nest = Filling(self._nests, name, variables), self._nests.of(name)
        if nest.limit:
            message = f"{name} {nest.limit}, so no loop in it is taken to fill an array"
            self._store.warnings[f"{name} loops"] = Notice(message, nest.procedure.position)
        self._store.entered.setdefault(name, set()).update(filling.walk.entered - {name})
        return filling


def _is_local(name: str, variable: Variable) -> bool:
    return variable.owner == name and not variable.role.is_formal
