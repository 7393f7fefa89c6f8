"""Summary flow functions as tables from values to values, by work list: section 8.3.5."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic

from aliasflow.cfg import Notice
from aliasflow.fixpoint import solve
from aliasflow.functional.network import Network
from aliasflow.functional.routes import Route, Transition
from aliasflow.functional.transfer import SolvedView, State, Transfer, onward, seeds
from aliasflow.functional.views import View

CONTEXT_BUDGET = 32
# A lattice may have no end to its descent, so a point that changes this often, and four times more
# for each variable, gives up whatever is still changing.
_PATIENCE = 64

# The work list's pair (u, x): a procedure's rank, a context's number, and a chain.
_Node = tuple[int, int, int]
_Sent = list[tuple[_Node, State]]


@dataclass(slots=True, eq=False)
class _Context(Generic[State]):
    """One value x at a boundary, and E[Φ_u](x) where each chain u starts."""

    view: View
    transfer: Transfer[State]
    route: Route
    rank: int
    number: int
    states: dict[int, State] = field(default_factory=dict)
    waiting: dict[int, dict[tuple[int, int], None]] = field(default_factory=dict)
    """For each far end, the contexts and chains of the calls that go on from it."""


class Enumeration(Generic[State]):
    """Solves each procedure once for each value that reaches it, up to `budget` of them."""

    def __init__(
        self, network: Network, transfers: Mapping[View, Transfer[State]], budget: int
    ) -> None:
        self.warnings: dict[tuple[str, str], Notice] = {}
        self._network = network
        self._transfers = transfers
        self._budget = budget
        self._contexts: list[_Context[State]] = []
        self._of_procedure: dict[str, list[_Context[State]]] = {}
        self._by_value: dict[tuple[View, str, Hashable], _Context[State]] = {}
        self._visits: Counter[_Node] = Counter()

    def run(self, observe: Callable[[str], Any] = id) -> None:
        """Solve. `observe` is told when a sweep of the work list is done with a procedure."""
        first: _Sent[State] = []
        for view, unknown in self._network.roots.items():
            for start in self._network.routes[view].starts:
                self._enter(view, start, self._transfers[view].boundary(unknown=unknown), first)
        previous: list[_Node] = []

        def finish_visit() -> None:
            for _, number, _ in previous:
                observe(self._contexts[number].view.procedure.name)

        def flow(node: _Node, state: State) -> _Sent[State]:
            if previous and (node[0] != previous[0][0] or node <= previous[0]):
                finish_visit()
            previous[:] = [node]
            return self._propagate(node, state)

        if first:
            # The meet is the same in every view.
            solve(dict(first), flow, self._contexts[0].transfer.meet)
            finish_visit()

    def _propagate(self, node: _Node, state: State) -> _Sent[State]:
        _, number, chain = node
        context = self._contexts[number]
        self._visits[node] += 1
        if self._visits[node] > _PATIENCE + 4 * len(context.view.variables):
            state = context.transfer.widen(context.states[chain], state)
            self._warn(context.view, "has values that do not settle; they are taken as unknown")
            if state == context.states[chain]:
                return []
        context.states[chain] = state
        sent: _Sent[State] = []
        # At a far end, the summary has changed, and the calls that use it go on again.
        for caller, call in [(number, chain), *context.waiting.get(chain, ())]:
            self._advance(self._contexts[caller], call, sent)
        return sent

    def _advance(self, context: _Context[State], chain: int, sent: _Sent[State]) -> None:
        """(8.20) E[Φ_v](x) = E[Φ_v](x) ⊓ f_(u→v)(E[Φ_u](x))."""

        def callee(step: Transition, state: State) -> State | None:
            assert step.link is not None
            view, _, start, end, *_ = step.link
            called = self._enter(view, start, context.transfer.enter(step, state), sent)
            far_end = called.route.ends[end]
            called.waiting.setdefault(far_end, {})[context.number, chain] = None
            return called.states.get(far_end)

        found = onward(context.transfer, context.route, chain, context.states[chain], callee)
        sent += (((context.rank, context.number, to), state) for to, state in found)

    def _enter(self, view: View, start: str, value: State, sent: _Sent[State]) -> _Context[State]:
        """(8.19) E[Φ_w] has x ↦ x for each value x that reaches a call."""
        transfer, route = self._transfers[view], self._network.routes[view]
        name, key = view.procedure.name, transfer.key(value)
        if (view, start, key) in self._by_value:
            return self._by_value[view, start, key]
        siblings = self._of_procedure.setdefault(name, [])
        if len(siblings) >= self._budget:
            # All further values go to one context, where the solver takes their meet.
            key = None
            cause = f"has more contexts than the budget of {self._budget}"
            self._warn(view, f"{cause}; the rest are merged, which is safe but may lose facts")
        if (context := self._by_value.get((view, start, key))) is not None:
            states = {route.starts[start]: value}
        else:
            rank = -self._network.program.call_graph.order[name]
            context = _Context(view, transfer, route, rank, len(self._contexts))
            self._by_value[view, start, key] = context
            self._contexts.append(context)
            siblings.append(context)
            states = seeds(transfer, route, start, value)
        sent += (((context.rank, context.number, at), state) for at, state in states.items())
        return context

    def _warn(self, view: View, message: str) -> None:
        name, position = view.procedure.name, view.procedure.position
        self.warnings.setdefault((name, message), Notice(f"{name} {message}", position))

    def values(self, name: str) -> list[SolvedView]:
        """A procedure's contexts. (8.21) x_u = ⊓ y over all x ↦ y in E[Φ_u] is their meet."""
        return [
            SolvedView(at.transfer, at.route, at.states, partial(self._looked_up, at.transfer))
            for at in self._of_procedure.get(name, ())
        ]

    def _looked_up(self, transfer: Transfer[State], step: Transition, state: State) -> State | None:
        assert step.link is not None
        view, _, start, end, *_ = step.link
        key = self._transfers[view].key(transfer.enter(step, state))
        called = self._by_value.get((view, start, key)) or self._by_value[view, start, None]
        return called.states.get(called.route.ends[end])
