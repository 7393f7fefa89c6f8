"""Which assignments some use can see, in their own procedure or after it returns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from aliasflow.cfg import Assign, Part, Procedure, Role, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.checks.accesses import Access, Accesses, actuals_of
from aliasflow.reach import Analysis
from aliasflow.reach.arcs import ArcEffects
from aliasflow.reach.body import Body
from aliasflow.reach.folded import FoldedLayout
from aliasflow.reach.recursion import closure, iterate
from aliasflow.reach.rows import ANYWHERE, NOBODY, Effect, Row, Rows
from aliasflow.reach.vectors import Backward


class Liveness:
    """Exposed uses in the folded form, from callers down to callees.

    Aliasing is taken as M: a use of a possible alias sees a variable, and only its own kills hide
    it. `also_used(name, block)` are variables that a call counts as using, whatever it does.
    """

    def __init__(
        self,
        analysis: Analysis,
        accesses: Accesses,
        also_used: Callable[[str, int], Sequence[Variable]],
    ) -> None:
        self._analysis = analysis
        self._engine = analysis.engine
        self._program = program = analysis.program
        self._accesses = accesses
        self._also_used = also_used
        values = program.procedure_values
        # A closure's writes are to generations of its hosts that its call does not tell.
        closures = {name for at in program for call in at.calls for name in values.closures(call)}
        self._open = values.open | closures
        self._seen_after: dict[str, set[Variable]] = {}
        """The formals and outer variables that some caller reads after a call."""
        self._dead: dict[str, set[int]] = {}

    def dead_stores(self, name: str) -> set[int]:
        """The blocks of `stores` whose value nothing reads."""
        if name not in self._dead:
            graph = self._program.call_graph

            def callers(callee: str) -> Iterable[str]:
                above = () if callee in self._open else graph.callers(callee)
                return (caller for caller in above if caller not in self._dead)

            iterate(graph, closure([name], callers), self._update, top_down=True)
        return self._dead[name]

    def _update(self, name: str) -> bool:
        body = self._engine.body(name)
        assigned = dict(stores(body))
        passed = dict(self._written_by_callees(body))
        wanted = [*assigned.values(), *(at for names in passed.values() for at in names.values())]
        rows = list(dict.fromkeys(wanted))
        # Aliases only add uses, and working them out is dear, so first see if they can matter.
        live_after = self._solve(body, rows, {})
        dead = {at for at in assigned if not live_after(body.leaving[at][0], [assigned[at]])}
        suspects = list(dict.fromkeys(wanted if passed else map(assigned.__getitem__, dead)))
        if any((partners := self._partners(body.procedure, suspects)).values()):
            live_after = self._solve(body, suspects, partners)
            dead = {
                at for at in sorted(dead) if not live_after(body.leaving[at][0], [assigned[at]])
            }
        self._dead[name] = dead
        changed = False
        for arc, names in passed.items():
            binding = body.arcs[arc].binding
            assert binding is not None
            seen, live = (
                self._seen_after.setdefault(binding.callee.name, set()),
                live_after(arc, names.values()),
            )
            new = {inner for inner, actual in names.items() if actual in live} - seen
            seen |= new
            changed |= bool(new)
        return changed

    def _written_by_callees(self, body: Body) -> Iterator[tuple[int, dict[Variable, Variable]]]:
        """For each return from a callee whose callers are all known, what it may have written."""
        for number in body.call_arcs:
            _, exit_name, _, binding = body.arcs[number]
            if binding and exit_name != ANYWHERE and binding.callee.name not in self._open:
                written = self._accesses(binding.callee.name, Access.WRITE)
                names = {name: at for name, at in actuals_of(binding).items() if name in written}
                names.update((name, name) for name in written.outer)
                if names:
                    yield number, names

    def _partners(
        self, procedure: Procedure, variables: Sequence[Variable]
    ) -> dict[Variable, Iterable[Variable]]:
        """The touched names that some caller may have made one with each variable."""
        overlaps = self._program.scope(procedure).overlaps
        shared = [at for at in variables if not _is_private(procedure, at) or at in overlaps]
        if not shared:
            return {}
        aliasing = self._analysis[procedure.name].any_caller()
        footprint = self._engine.footprint(procedure.name)
        touched = footprint.own.touched | footprint.outer.touched
        return {variable: aliasing.partners(variable, touched) for variable in shared}

    def _solve(
        self, body: Body, rows: Sequence[Variable], partners: dict[Variable, Iterable[Variable]]
    ) -> Callable[[int, Iterable[Variable]], set[Variable]]:
        """A function that tells which of some variables are live at the end of an arc."""
        procedure = body.procedure
        layout = FoldedLayout(rows, self._effects(body, partners), uses=True)
        overlaps = self._program.scope(procedure).overlaps
        for bit, variable in enumerate(rows):
            names = (variable, *overlaps.get(variable, ()))
            layout.boundary[bit] = any(self._outlives(procedure, name) for name in names)
        backward, index, size = Backward(body, layout), layout.index, len(rows)

        def live_after(arc: int, variables: Iterable[Variable]) -> set[Variable]:
            vector = backward.after(arc)
            return {at for at in variables if vector[index[at]] or vector[size + index[at]]}

        return live_after

    def _effects(self, body: Body, partners: dict[Variable, Iterable[Variable]]) -> ArcEffects:
        name = body.procedure.name
        of_arc = list(self._engine.effects(name).of_arc)
        seen_by: dict[Row, list[Variable]] = {}
        for variable, others in partners.items():
            for other in others:
                seen_by.setdefault(other, []).append(variable)

        @cache
        def through_aliases(used: Rows) -> Effect:
            return Effect(tuple({at for row in used if row in seen_by for at in seen_by[row]}))

        if seen_by:
            of_arc = [(*parts, *(through_aliases(at.used) for at in parts)) for parts in of_arc]
        for arc in body.call_arcs:
            if more := self._also_used(name, body.arcs[arc].block):
                of_arc[arc] = (*of_arc[arc], Effect(tuple(more)))
        return ArcEffects(of_arc, NOBODY)

    def _outlives(self, procedure: Procedure, variable: Variable) -> bool:
        if _is_private(procedure, variable):
            return False
        if variable.role is Role.RESULT or (procedure.name in self._open and not procedure.main):
            return True
        return variable in self._seen_after.get(procedure.name, ())


def _is_private(procedure: Procedure, variable: Variable) -> bool:
    return variable.owner == procedure.name and not variable.by_reference


def stores(body: Body) -> Iterator[tuple[int, Variable]]:
    """The live assignments that the source spells out, in the order of the body's runs."""
    procedure = body.procedure
    for index in (index for run in body.runs for index in run):
        block = procedure.blocks[index]
        if not isinstance(block, Assign) or block.implicit:
            continue
        destination, variable = block.destination, base_of(block.destination)
        # A part that is not located, or is of storage that others share, may be anything at all.
        located = not isinstance(destination, Part) or (
            destination.selectors and _is_private(procedure, variable)
        )
        if located and variable.role is not Role.TEMPORARY:
            yield index, variable
