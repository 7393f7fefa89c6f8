"""The views of a program that control can reach, each with its route, linked by their calls."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache, partial
from typing import TypeAlias

from aliasflow.cfg import (
    ENTRY,
    STOP,
    Block,
    Branch,
    Call,
    Expression,
    Part,
    Procedure,
    Program,
    Variable,
    collect_young,
)
from aliasflow.cfg.expressions import subexpressions, subscripts_of
from aliasflow.conditions import Aliasing
from aliasflow.conditions.binding import Binding
from aliasflow.dataflow import CallContext
from aliasflow.dataflow.call_context import aliases_context
from aliasflow.dataflow.effects import Effect
from aliasflow.dataflow.flow_graph import ANYWHERE, FlowGraph
from aliasflow.fixpoint import closure
from aliasflow.functional.routes import Link, Route, Transition, route_of
from aliasflow.functional.tracking import named_variables, visible_variables
from aliasflow.functional.views import Partners, View
from aliasflow.reach import Analysis, ProcedureFlow

AliasingOf: TypeAlias = Callable[[ProcedureFlow], Aliasing]
CallEffects: TypeAlias = Callable[[Procedure, Call], tuple[Iterable[Variable], Iterable[Variable]]]

# Past this many in a procedure, further calls share the view that is safe for all of them.
_TAILORED_VIEWS = 8


def worst_case_calls(program: Program) -> CallEffects:
    """For `solve(calls=...)`: every call may modify and use all that a callee could name.

    >>> from aliasflow import parse
    >>> from aliasflow.functional import solve
    >>> program = parse("global g\\nproc main()\\n g = 1\\n c: call p()\\nend\\nproc p()\\nend")
    >>> solve(program, "constants", calls=worst_case_calls(program))["main"].after("c")
    {}
    """
    everything = frozenset(program.globals)
    hosts = {procedure.parent for procedure in program}

    def effects(caller: Procedure, call: Call) -> tuple[frozenset[Variable], frozenset[Variable]]:
        chain = program.scope(caller).chain
        shared = (variable for host in chain if host.name in hosts for variable in host.variables)
        reached = everything.union(shared, call.passed)
        return reached, reached

    return effects


class Network:
    """What the solvers need of a program, with its parameters and aliases worked out."""

    def __init__(
        self,
        analysis: Analysis,
        *,
        backward: bool,
        splits_tests: bool = False,
        aliasing: AliasingOf | None = None,
        calls: CallEffects | None = None,
        all_variables: bool = False,
    ) -> None:
        self.program = program = analysis.program
        self.backward = backward
        tracked = visible_variables(program) if all_variables else named_variables(analysis.engine)
        self.variables = tracked.variables
        self.warnings = tracked.warnings(program)
        self._thinned = frozenset(tracked.thinned)
        self.views: dict[str, list[View]] = {}
        """By the name of the procedure. One that nothing runs is absent."""
        self.routes: dict[View, Route] = {}
        self.roots: dict[View, bool] = {}
        """The views that are entered with no facts: True by unknown code, False as the program."""
        self._splits_tests = splits_tests
        self._analysis = analysis
        self._engine = analysis.engine
        self._aliasing = aliasing
        self._calls = calls
        self._samples = list({variable.type: variable for variable in program.globals}.values())
        self._general = cache(self._general_view)
        self._tailored = cache(self._tailored_view)
        self._by_context: dict[CallContext, View] = {}
        self._partners: dict[Hashable, Partners] = {}
        self._stopping = frozenset(closure(self._stoppers(), program.call_graph.callers))
        self._pending: list[View] = []
        for procedure in program:
            is_open = procedure.name in program.procedure_values.open
            if procedure.main or is_open:
                self._enter_blind(procedure.name, unknown=is_open)
        self._plain_steps: dict[str, dict[int, list[Transition]]] = {}
        for view in self._pending:
            collect_young()
            graph = self._engine.graph(view.procedure.name)
            self.routes[view] = route_of(graph, partial(self._steps, view, graph), backward)
        for table in (self._plain_steps, self._by_context, self._partners):
            table.clear()
        self._tailored.cache_clear()

    def _stoppers(self) -> Iterator[str]:
        program = self.program
        for procedure in program:
            called = (name for call in procedure.calls for name in program.callees(call))
            stops = STOP in procedure.ends
            if stops or not all(map(program.__contains__, called)):
                yield procedure.name

    def _enter_blind(self, name: str, *, unknown: bool = True) -> None:
        view = self._general(name)
        self.roots[view] = unknown or self.roots.get(view, False)

    def _context(self, aliasing: Aliasing) -> CallContext:
        """Equal for two aliasings of a procedure that no analysis can tell apart."""
        scope, name = self.program.scope(aliasing.procedure), aliasing.procedure.name
        return aliases_context(aliasing, scope, self.variables[name], self._samples)

    def _view(self, aliasing: Aliasing, context: CallContext) -> View:
        if context not in self._by_context:
            scope, variables = self.program.scope(aliasing.procedure), self.variables[context.name]
            view = View(aliasing, scope, variables, context, self._partners)
            self._by_context[context] = view
            self.views.setdefault(context.name, []).append(view)
            self._pending.append(view)
        return self._by_context[context]

    def _general_view(self, name: str) -> View:
        """The view that is safe for every call."""
        aliasing = (self._aliasing or ProcedureFlow.any_caller)(self._analysis[name])
        return self._view(aliasing, self._context(aliasing))

    def _tailored_view(self, name: str, aliasing: Aliasing) -> View:
        context = self._context(aliasing)
        if len(self.views.get(name, ())) < _TAILORED_VIEWS or context in self._by_context:
            return self._view(aliasing, context)
        return self._general(name)

    def _callee_view(self, caller: View, call: Call, name: str) -> View:
        # Where unknown callers may have aliased anything, tailoring costs much and gains little.
        vague = caller.aliasing and caller.procedure.name in self.program.procedure_values.open
        # A context says nothing of the globals that are not tracked, so one view must serve all.
        if vague or self._aliasing is not None or name in self._thinned:
            return self._general(name)
        callers = self._analysis.callers(unknown_callers=True)
        return self._tailored(name, callers.at_call(caller.aliasing, call, name))

    def _steps(self, view: View, graph: FlowGraph, index: int) -> list[Transition]:
        block = view.procedure.blocks[index]
        if isinstance(block, Call):
            return self._call_steps(view, index, block)
        # Only calls differ from one view of a procedure to the next.
        known = self._plain_steps.setdefault(view.procedure.name, {})
        if index not in known:
            known[index] = self._steps_of_primitive(graph, index, block)
        return known[index]

    def _steps_of_primitive(self, graph: FlowGraph, index: int, block: Block) -> list[Transition]:
        successors = graph.arcs[graph.leaving[index][0]].successors
        stops = STOP in graph.procedure.ends and STOP in block.targets
        if not (self._splits_tests and isinstance(block, Branch)):
            return [Transition(index, block, successors, stops)]
        steps = []
        nodes = (successors[:1], successors[-1:])
        for outcome, target, node in zip((True, False), block.targets, nodes, strict=True):
            steps.append(step := Transition(index, block, () if target == STOP else node, stops))
            step.outcome = outcome
        return steps

    def _call_steps(self, view: View, index: int, block: Call) -> list[Transition]:
        engine, name = self._engine, view.procedure.name
        graph = engine.graph(name)
        closures = self.program.procedure_values.closures(block)
        for callee in closures:
            self._enter_blind(callee)
        steps = []
        for number, anywhere in self._ways(name, index):
            arc = graph.arcs[number]
            binding = arc.binding
            stops = STOP in block.following(arc.exit) or bool(closures)
            stops |= binding is None or binding.callee.name in self._stopping
            steps.append(step := Transition(index, block, arc.successors, stops))
            step.comes_out = arc.exit != ANYWHERE
            if self._calls is not None:
                modified, used = self._calls(view.procedure, block)
                arguments = Effect(block.uses + (binding.copied if binding else ()))
                step.effects = [arguments, Effect(frozenset(used), frozenset(modified))]
            else:
                of_arc = engine.effects(name).of_arc
                if binding is not None and not closures:
                    callee_view = self._callee_view(view, block, binding.callee.name)
                    step.link = self._link(block, binding, callee_view, arc.exit)
                # A link carries the call's own effect, as copies and locators.
                returning, using = (
                    of_arc[one].by_callee if step.link else of_arc[one]
                    for one in (number, anywhere)
                )
                step.effects = [
                    *(one._replace(used=()) for one in returning),
                    *(Effect(one.used) for one in using),
                ]
            if binding is not None and step.link is None:
                self._enter_blind(binding.callee.name)
        return steps

    def _ways(self, name: str, index: int) -> Iterator[tuple[int, int]]:
        """The arcs that a call's steps follow, each with the arc that has all its callee's uses."""
        graph = self._engine.graph(name)
        by_callee: list[list[int]] = []
        for number in graph.leaving[index]:
            arc = graph.arcs[number]
            if arc.exit == ANYWHERE:
                by_callee.append([number])
            elif (
                arc.binding is None or arc.exit in self._engine.graph(arc.binding.callee.name).exits
            ):
                by_callee[-1].append(number)
        for anywhere, *returning in by_callee:
            yield from ((number, anywhere) for number in returning or [anywhere])

    def _link(self, call: Call, binding: Binding, callee: View, exit_name: str) -> Link:
        copies = [
            (formal, argument)
            for formal, argument in zip(binding.callee.formals, call.arguments, strict=True)
            if argument is not None
            and not (formal.by_reference and isinstance(argument, Variable | Part))
        ]
        given = subexpressions(filter(None, call.arguments), subscripts=False)
        locators: list[Expression] = [call.through] if call.through else []
        locators += (
            term for part in given if isinstance(part, Part) for term in subscripts_of(part)
        )
        start, end = (exit_name, ENTRY) if self.backward else (ENTRY, exit_name)
        return Link(callee, binding, start, end, copies, locators)
