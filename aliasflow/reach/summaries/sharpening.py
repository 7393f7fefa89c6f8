"""Where sections make the engine's answers sharper: parts that add up, and places out of reach."""

from collections.abc import Iterable
from functools import cache, lru_cache

from aliasflow.cfg import Call, Notice, Place, Procedure, Variable, limits
from aliasflow.dataflow.effects import Effect
from aliasflow.dataflow.mod_ref import Access
from aliasflow.reach.summaries.rows import Row, RowSummary, split
from aliasflow.reach.summaries.store import Store
from aliasflow.sections.filling import Filling
from aliasflow.sections.loops import Nests

_WALKS_KEPT = 16
# Each statement may touch all the variables that overlap others, as in COMMON with many layouts.
_MOST_OVERLAPPING = 8


class Sharpening:
    """Walks a procedure for a place, or for a variable of known extent that it writes in parts."""

    def __init__(self, nests: Nests, store: Store, *, fills: bool) -> None:
        self._nests, self._store, self._fills = nests, store, fills
        self.fillable = cache(self._find_fillable)
        """The variables of known extent that a procedure writes parts of."""
        # A walk is large, so only what summaries need of it is kept for good.
        self._walked = lru_cache(maxsize=_WALKS_KEPT)(self._walk)
        self._verdict = cache(self._find_verdict)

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
            if (verdict := self._verdict(name, split(row)[0])) is None:
                continue
            alone, (is_exposed, is_written, overwritten) = frozenset([row]), verdict
            for end, (used, defined, killed) in effects.items():
                effects[end] = Effect(
                    used if is_exposed else used - alone,  # type: ignore[operator]
                    defined if is_written else defined - alone,  # type: ignore[operator]
                    killed | alone if end in overwritten else killed,  # type: ignore[operator]
                )
        return summary._replace(effects=effects)

    def _find_verdict(self, name: str, variable: Variable) -> tuple[bool, bool, list[str]] | None:
        """Whether a variable may be read on entry, or written, and the exits that overwrite it."""
        if (filling := self.filling(name, variable)) is None:
            return None
        is_written = variable is variable.whole or filling.may_access(variable, Access.WRITE)
        exits = [
            end for end in self._store.graphs[name].exits if filling.is_overwritten(variable, end)
        ]
        return filling.is_exposed(variable), is_written, exits

    def _find_fillable(self, name: str) -> tuple[Variable, ...]:
        if not self._fills:
            return ()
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
        fillable = [one for one in written if one.is_fillable]
        overlaps = self._nests.program.scope(procedure).overlaps
        if sum(one.owner is None and one in overlaps for one in fillable) > _MOST_OVERLAPPING:
            fillable = [one for one in fillable if one.owner or one not in overlaps]
        return tuple([one for one in fillable if not self.has_too_many_places(procedure, one)])

    def _walk(self, name: str, variables: tuple[Variable, ...]) -> Filling:
        filling, nest = Filling(self._nests, name, variables), self._nests.of(name)
        if nest.limit:
            message = f"{name} {nest.limit}, so no loop in it is taken to fill an array"
            self._store.warnings[f"{name} loops"] = Notice(message, nest.procedure.position)
        self._store.entered.setdefault(name, set()).update(filling.walk.entered - {name})
        return filling


def _is_local(name: str, variable: Variable) -> bool:
    return variable.owner == name and not variable.role.is_formal
