"""Summary flow functions in closed form, and the facts that follow: sections 8.3.3 and 8.3.4."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Generic

from aliasflow.functional.network import Network
from aliasflow.functional.routes import Step
from aliasflow.functional.transfer import Solved, State, Transfer, onward, seeds
from aliasflow.functional.views import View
from aliasflow.reach.recursion import iterate
from aliasflow.reach.solver import solve

# A view, and one of its boundaries. Backward, each exit has a summary function of its own.
_Start = tuple[View, str]


class ClosedForm(Generic[State]):
    """Builds each Φ from the bottom of the call graph up, and each BI from the top down."""

    def __init__(self, network: Network, transfers: Mapping[View, Transfer[State]]) -> None:
        self._network = network
        self._transfers = transfers
        self._functions: dict[_Start, dict[int, State]] = {}
        """Φ where each chain starts."""
        self._at_calls: dict[_Start, dict[Step, State]] = {}
        self._boundaries: dict[_Start, State] = {}

    def run(
        self,
        observe: Callable[[str], Any] = id,
        order: Callable[[str], int] | None = None,
    ) -> None:
        """Solve. `observe` is told of each visit that works on a procedure's summary."""

        def update(name: str) -> bool:
            changed = [self._construct(start) for start in self._starts(name)]
            observe(name)
            return any(changed)

        network = self._network
        iterate(network.program.call_graph, network.views, update, order=order)
        for view, unknown in network.roots.items():
            for start in network.routes[view].starts:
                self._boundaries[view, start] = self._transfers[view].boundary(unknown=unknown)
        iterate(network.program.call_graph, network.views, self._hand_down, top_down=True)

    def _starts(self, name: str) -> Iterator[_Start]:
        for view in self._network.views.get(name, ()):
            yield from ((view, start) for start in self._network.routes[view].starts)

    def _construct(self, start: _Start) -> bool:
        """Φ_v = ⊓ f_(u→v) ∘ Φ_u over the neighbours u of v, with φ_id at the boundary."""
        view, boundary = start
        transfer, route = self._transfers[view], self._network.routes[view]
        at_calls = self._at_calls[start] = {}

        def callee(step: Step, state: State) -> State | None:
            at_calls[step] = state
            return self._applied(transfer, step, state)

        new = solve(
            seeds(transfer, route, boundary, transfer.identity()),
            lambda chain, state: onward(transfer, route, chain, state, callee),
            transfer.meet,
        )
        old = self._functions.get(start, {})
        for end in route.ends.values():
            # One function has several forms. Keeping the old one lets the iteration see no change.
            if end in old:
                new[end] = transfer.meet(old[end], new[end])
        self._functions[start] = new
        return any(old.get(end) != new.get(end) for end in route.ends.values())

    def _applied(self, transfer: Transfer[State], step: Step, state: State) -> State | None:
        """The callee's summary, composed with the state that enters it."""
        assert step.link is not None
        callee, _, start, end, *_ = step.link
        summary = self._functions.get((callee, start), {}).get(
            self._network.routes[callee].ends[end]
        )
        if summary is None:
            return None
        return self._transfers[callee].compose(summary, transfer.enter(step, state))

    def _hand_down(self, name: str) -> bool:
        """(8.17) BI_r = ⊓ Φ_c(BI_s), over the calls c of r in each caller s."""
        changed = False
        for start in filter(self._boundaries.__contains__, self._starts(name)):
            transfer = self._transfers[start[0]]
            for step, function in self._at_calls[start].items():
                assert step.link is not None
                callee = step.link.callee, step.link.start
                value = transfer.enter(step, transfer.compose(function, self._boundaries[start]))
                if (old := self._boundaries.get(callee)) is not None:
                    value = self._transfers[step.link.callee].meet(old, value)
                changed |= value != old
                self._boundaries[callee] = value
        return changed

    def functions(self, name: str) -> list[Solved]:
        """The summary flow functions of a procedure, as they stand."""
        return [self._solved(start, self._functions[start]) for start in self._starts(name)]

    def values(self, name: str) -> list[Solved]:
        """(8.18) x_u = Φ_u(BI), in each view of a procedure."""
        found = []
        for start in filter(self._boundaries.__contains__, self._starts(name)):
            compose, boundary = self._transfers[start[0]].compose, self._boundaries[start]
            states = {at: compose(phi, boundary) for at, phi in self._functions[start].items()}
            found.append(self._solved(start, states))
        return found

    def _solved(self, start: _Start, states: Mapping[int, State]) -> Solved:
        transfer, route = self._transfers[start[0]], self._network.routes[start[0]]
        return Solved(transfer, route, states, lambda step, at: self._applied(transfer, step, at))
