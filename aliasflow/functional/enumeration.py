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
from aliasflow.functional.transfer import SolvedView, State, Transfer, narrowed, onward, seeds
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
    key: tuple[View, str, Hashable]
    states: dict[int, State] = field(default_factory=dict)
    waiting: dict[int, dict[tuple[int, int], None]] = field(default_factory=dict)
    """For each far end, the contexts and chains of the calls that go on from it."""
    called: dict[Transition, _Context[State]] = field(default_factory=dict)
    """The context that each of its calls last entered."""
    users: int = 0
    """How many calls, and boundaries of the program, it now serves."""


class Enumeration(Generic[State]):
    """Solves each procedure once for each value that reaches it, up to `budget` of them.

    A callee is finished before its caller goes on. The value at a call only descends, so a context
    that no call needs any more is lowered or dropped. The book's tables instead show sweeps that
    take callers first, and keep every context: that is `as_printed`.
    """

    def __init__(
        self,
        network: Network,
        transfers: Mapping[View, Transfer[State]],
        budget: int,
        *,
        widens: bool = False,
        as_printed: bool = False,
    ) -> None:
        self.warnings: dict[tuple[str, str], Notice] = {}
        self._network = network
        self._transfers = transfers
        self._budget = budget
        self._widens, self._as_printed = widens, as_printed
        self._contexts: list[_Context[State]] = []
        self._of_procedure: dict[str, list[_Context[State]]] = {}
        self._by_value: dict[tuple[View, str, Hashable], _Context[State]] = {}
        self._visits: Counter[_Node] = Counter()

    def run(self, observe: Callable[[str], Any] | None = None) -> None:
        """Solve. `observe` is told when a sweep of the work list is done with a procedure."""
        first: _Sent[State] = []
        for view, unknown in self._network.roots.items():
            for start in self._network.routes[view].starts:
                self._enter(view, start, self._transfers[view].boundary(unknown=unknown), first)
        previous: list[_Node] = []

        def finish_visit() -> None:
            for _, number, _ in previous:
                assert observe is not None
                observe(self._contexts[number].view.procedure.name)

        def observed(node: _Node, state: State) -> _Sent[State]:
            if previous and (node[0] != previous[0][0] or node <= previous[0]):
                finish_visit()
            previous[:] = [node]
            return self._propagate(node, state)

        if first:
            # The meet is the same in every view.
            meet = self._contexts[0].transfer.meet
            solve(
                dict(first), observed if observe else self._propagate, meet, sweeps=self._as_printed
            )
            finish_visit()

    def _propagate(self, node: _Node, state: State) -> _Sent[State]:
        _, number, chain = node
        context = self._contexts[number]
        if not context.users:
            return []
        if chain in context.states:
            self._visits[node] += 1
            if self._visits[node] >= _PATIENCE + 4 * len(context.view.variables):
                state = context.transfer.give_up(context.states[chain], state)
                self._warn(context.view, "has values that do not settle; they are taken as unknown")
                if state == context.states[chain]:
                    return []
        context.states[chain] = state
        sent: _Sent[State] = []
        self._advance(context, chain, sent)
        # At a far end, the summary has changed, and the calls that use it go on again.
        for caller, call in list(context.waiting.get(chain, ())):
            if self._contexts[caller].users:
                self._advance(self._contexts[caller], call, sent)
        return sent

    def _advance(self, context: _Context[State], chain: int, sent: _Sent[State]) -> None:
        """(8.20) E[Φ_v](x) = E[Φ_v](x) ⊓ f_(u→v)(E[Φ_u](x))."""

        def callee(step: Transition, state: State) -> State | None:
            assert step.link is not None
            view, _, start, end, _, _ = step.link
            value, earlier = context.transfer.enter(step, state), context.called.get(step)
            called = context.called[step] = self._enter(view, start, value, sent, earlier)
            far_end = called.route.ends[end]
            called.waiting.setdefault(far_end, {})[context.number, chain] = None
            return called.states.get(far_end)

        route, states = context.route, context.states
        for to, state in onward(context.transfer, route, chain, states[chain], callee):
            if self._widens and to in states and self._closes_a_cycle(context, chain, to):
                state = context.transfer.widen(states[to], state)
            sent.append(((context.rank, context.number, to), state))

    def _closes_a_cycle(self, context: _Context[State], chain: int, to: int) -> bool:
        """Only what comes round a loop is widened, so an inner one spares an outer counter."""
        graph = self._network.program.call_graph
        is_recursive = graph.components[graph.rank[context.view.procedure.name]].recursive
        return to <= chain or (is_recursive and to in context.route.ends.values())

    def _enter(
        self,
        view: View,
        start: str,
        value: State,
        sent: _Sent[State],
        earlier: _Context[State] | None = None,
    ) -> _Context[State]:
        """(8.19) E[Φ_w] has x ↦ x for each value x that reaches a call.

        `earlier` is the context that the same call entered before.
        """
        transfer, route = self._transfers[view], self._network.routes[view]
        key, merged = (view, start, transfer.key(value)), (view, start, None)
        context = self._by_value.get(key)
        if context is None:
            siblings = self._of_procedure.setdefault(view.procedure.name, [])
            if earlier and earlier.users == 1 and earlier.key != merged and not self._as_printed:
                context = self._by_value[key] = self._by_value.pop(earlier.key)
                context.key = key
            elif len(siblings) >= self._budget or (earlier and earlier.key == merged):
                # All further values go to one context, where the solver takes their meet.
                key, context = merged, self._by_value.get(merged)
                cause = f"has more contexts than the budget of {self._budget}"
                self._warn(view, f"{cause}; the rest are merged, which is safe but may lose facts")
            if context is None:
                order = self._network.program.call_graph.order[view.procedure.name]
                rank = -order if self._as_printed else order
                context = _Context(view, transfer, route, rank, len(self._contexts), key)
                self._by_value[key] = context
                self._contexts.append(context)
                siblings.append(context)
                states = seeds(transfer, route, start, value)
            else:
                first = route.starts[start]
                if self._widens and key == merged and first in context.states:
                    value = transfer.widen(context.states[first], value)
                states = {first: value}
            sent += (((context.rank, context.number, at), state) for at, state in states.items())
        if context is not earlier:
            context.users += 1
            if earlier and not self._as_printed:
                self._release(earlier)
        return context

    def _release(self, context: _Context[State]) -> None:
        """Drop a context that has lost its last user, and then those that only it used."""
        released = [context]
        for context in released:
            context.users -= 1
            if not context.users:
                del self._by_value[context.key]
                self._of_procedure[context.view.procedure.name].remove(context)
                released += context.called.values()
                context.called.clear()

    def _warn(self, view: View, message: str) -> None:
        name, position = view.procedure.name, view.procedure.position
        self.warnings.setdefault((name, message), Notice(f"{name} {message}", position))

    def values(self, name: str) -> list[SolvedView]:
        """A procedure's contexts. (8.21) x_u = ⊓ y over all x ↦ y in E[Φ_u] is their meet."""
        solved = [
            SolvedView(at.transfer, at.route, at.states, partial(self._looked_up, at))
            for at in self._of_procedure.get(name, ())
        ]
        return (
            list(map(narrowed, solved)) if self._widens and not self._network.backward else solved
        )

    def _looked_up(self, context: _Context[State], step: Transition, state: State) -> State | None:
        assert step.link is not None
        if (called := context.called.get(step)) is None:
            # Only a flow function that is not monotone can lead to a call that was never entered.
            return self._transfers[step.link.callee].boundary(unknown=True)
        return called.states.get(called.route.ends[step.link.end])
