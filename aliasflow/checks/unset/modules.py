"""The variables of modules that a whole program reads before anything has set them."""

from functools import cache

from aliasflow.cfg import (
    Call,
    Origin,
    Part,
    Place,
    Procedure,
    Variable,
    base_of,
    place_in,
    values_read,
)
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import step_at
from aliasflow.checks.explain.unset import UnsetTrace
from aliasflow.checks.findings import Step
from aliasflow.dataflow import CallContext
from aliasflow.fixpoint import closure


class UnsetGlobals:
    """Goes down the calls from each main program, with the globals that no definition reaches.

    A callee with no source may set them all. A read that a test guards counts only if nothing in
    the program ever sets what it reads, since the test may be of whether that has happened.
    """

    def __init__(self, evidence: Evidence) -> None:
        self._search, self._source = evidence.search, evidence.analysis.dataflow
        self._unavoidable = cache(lambda name: self._source.graph(name).unavoidable())
        self._undefined = evidence.unset.summaries.undefined
        self._reported: set[Variable] = set()
        self.traces: dict[str, list[UnsetTrace]] = {}
        """By the procedure that has the read."""
        program = evidence.program
        unset = frozenset(one for one in program.globals if one.origin is Origin.UNSET)
        for main in (procedure for procedure in program if procedure.main and unset):
            self._from(main, unset)
            self._never_written(main, unset)

    def _from(self, main: Procedure, unset: frozenset[Variable]) -> None:
        pending, seen = (
            [(CallContext(main.name), unset, list[Step]())],
            dict[str, frozenset[Variable]](),
        )
        for context, variables, calls in pending:
            graph = self._source.graph(context.name)
            before, blocks = self._undefined(context.name, variables), graph.procedure.blocks
            for block in self._unavoidable(context.name):
                if variables.isdisjoint(blocks[block].uses) and not isinstance(blocks[block], Call):
                    continue
                left = frozenset(before(block))
                for variable in left.intersection(map(base_of, values_read(blocks[block]))):
                    self._report(graph.procedure, block, variable, calls)
                for arc in graph.leaving[block] if left else ():
                    if (binding := graph.arcs[arc].binding) and not binding.callee.external:
                        name, done = binding.callee.name, seen.get(binding.callee.name, frozenset())
                        read = self._search.mod_refs[name].read
                        new = frozenset(
                            one
                            for one in left - done
                            if one in read and one not in binding.actuals.values()
                        )
                        if new:
                            seen[name] = done | new
                            call = step_at(graph.procedure, block, f"'{name}' is called here")
                            pending.append((CallContext(name), new, [*calls, call]))

    def _never_written(self, main: Procedure, unset: frozenset[Variable]) -> None:
        program, written = self._source.program, self._source.mod_refs[main.name].written
        shown = self._search.mod_refs[main.name].written
        candidates = {
            one for one in unset if one not in written or (one.components and one in shown)
        }
        is_whole_program = not program.without_source(main.name)
        for name in closure([main.name], program.call_graph.callees) if candidates else ():
            graph = self._source.graph(name)
            for block in graph.reachable():
                statement = graph.procedure.blocks[block]
                for part in () if candidates.isdisjoint(statement.uses) else values_read(statement):
                    whole = base_of(part)
                    selectors = part.selectors if isinstance(part, Part) else ()
                    names = [step for step in selectors if isinstance(step, str)]
                    place = place_in(whole, names if whole in written else ())
                    if (
                        whole in candidates
                        and (
                            whole not in written
                            or (
                                is_whole_program
                                and isinstance(place, Place)
                                and not self._search.paths.written.by_procedure(main.name, place)
                            )
                        )
                        and self._search.can_run(CallContext(name), block)
                    ):
                        self._report(graph.procedure, block, place, [])

    def _report(
        self, procedure: Procedure, block: int, variable: Variable, calls: list[Step]
    ) -> None:
        if variable not in self._reported and variable.whole not in self._reported:
            self._reported.add(variable)
            trace = UnsetTrace(procedure, variable, step_at(procedure, block, ""), calls[:])
            read = trace.place._replace(note=f"'{trace.name}' is read here")
            start = Step(variable.position, f"'{trace.name}' has no initial value", procedure.name)
            trace = trace._replace(place=read, steps=[*calls, read], start=start)
            self.traces.setdefault(procedure.name, []).append(trace)
