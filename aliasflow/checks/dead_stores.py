"""The rule `dead-store`."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from aliasflow.cfg import Assign, Intent, Position, Procedure, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.checks.accesses import actuals_of, bound_arcs, unsolved
from aliasflow.checks.findings import Finding, Step
from aliasflow.checks.hazards import Hazards
from aliasflow.checks.liveness import Liveness, stores
from aliasflow.checks.traces import name_in, step_at
from aliasflow.checks.witnesses import successors
from aliasflow.fixpoint import iterate
from aliasflow.reach import Analysis
from aliasflow.reach.body import Body

# How far the trace looks for the statement that overwrites a dead value.
_SEARCHED_BLOCKS = 200


class DeadStores:
    """Reports the assignments that no use sees, unless a hazard or an assumption is the cause."""

    def __init__(self, analysis: Analysis, hazards: Hazards) -> None:
        self._engine = analysis.engine
        self._program = analysis.program
        self._hazards = hazards
        self._at_risk: dict[str, dict[int, set[Variable]]] = {}
        """For each call, the variables that a hazard or an assumed kill at or below it is about."""
        self._escaping: dict[str, set[Variable]] = {}
        self._liveness = Liveness(analysis, self._in_hazard)

    def findings(self, procedure: Procedure) -> Iterator[Finding]:
        """`dead-store`."""
        dead = self._liveness.dead_stores(procedure.name)
        body = self._engine.body(procedure.name)
        for block, variable in stores(body) if dead else ():
            if block in dead and self._is_dead_in_every_copy(procedure, block):
                name = name_in(self._program, procedure.name, variable)
                write = step_at(procedure, block, f"'{name}' is written here")
                message = f"the value assigned to '{name}' is never read"
                trace = (write, *self._fate(body, block, variable, name))
                yield Finding("dead-store", write.position, procedure.name, (name,), message, trace)

    def _is_dead_in_every_copy(self, procedure: Procedure, block: int) -> bool:
        """A statement is several blocks if it is included twice, or has several entries above."""
        position = procedure.blocks[block].position
        copies = self._copies[position] if position.line else []
        name = _assigned(procedure, block)
        return all(
            at in self._liveness.dead_stores(other.name)
            for other, at in copies
            if _assigned(other, at) == name and self._engine.body(other.name).leaving[at]
        )

    @cached_property
    def _copies(self) -> dict[Position, list[tuple[Procedure, int]]]:
        found: dict[Position, list[tuple[Procedure, int]]] = {}
        for procedure in self._program:
            for index, block in enumerate(procedure.blocks):
                if isinstance(block, Assign) and not block.implicit:
                    found.setdefault(block.position, []).append((procedure, index))
        return found

    def _fate(self, body: Body, block: int, variable: Variable, name: str) -> list[Step]:
        """The nearest statement that overwrites the value, or else the nearest end of a path."""
        procedure, effects = body.procedure, self._engine.effects(body.procedure.name).of_arc
        pending = successors(body, block)
        seen, last = set(pending), block
        for node in pending:
            if node >= len(body.leaving) or len(seen) > _SEARCHED_BLOCKS:
                continue
            if any(variable in at.killed for arc in body.leaving[node] for at in effects[arc]):
                return [step_at(procedure, node, f"'{name}' is overwritten here")]
            following = successors(body, node)
            if last == block and all(to >= len(body.leaving) for to in following):
                last = node
            pending += [to for to in following if to not in seen]
            seen.update(following)
        if last == block:
            return []
        return [step_at(procedure, last, f"nothing reads '{name}' from here on")]

    def _in_hazard(self, name: str, block: int) -> Sequence[Variable]:
        if name not in self._at_risk:
            graph = self._program.call_graph
            fresh = unsolved(graph, name, self._at_risk)
            self._escaping.update((at, set()) for at in fresh)
            iterate(graph, fresh, self._update_risks)
        return tuple(self._at_risk[name].get(block, ()))

    def _update_risks(self, name: str) -> bool:
        risks: dict[int, set[Variable]] = {}
        for alias in self._hazards.aliases(name):
            if alias.is_hazard:
                risks.setdefault(alias.block, set()).update(alias.actuals)
        for arc, binding in bound_arcs(self._engine.body(name)):
            if inner := self._escaping[binding.callee.name]:
                actuals = actuals_of(binding)
                outside = (
                    actuals.get(at, at) for at in inner if at in actuals or binding.shares(at)
                )
                risks.setdefault(arc.block, set()).update(outside)
        self._at_risk[name] = risks
        old, procedure = self._escaping[name], self._program.procedures[name]
        self._escaping[name] = {
            at for found in risks.values() for at in found if at.by_reference or at.owner != name
        }
        if procedure.external:  # that it overwrites an INTENT(OUT) argument unread is only assumed
            self._escaping[name].update(at for at in procedure.formals if at.intent is Intent.OUT)
        return self._escaping[name] != old


def _assigned(procedure: Procedure, block: int) -> str:
    statement = procedure.blocks[block]
    assert isinstance(statement, Assign)
    return base_of(statement.destination).name
