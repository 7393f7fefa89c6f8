"""Summary flow functions in closed form, and the facts that follow: sections 8.3.3 and 8.3.4."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Generic, NamedTuple

from aliasflow.fixpoint import iterate, solve
from aliasflow.functional.network import Network
from aliasflow.functional.routes import Transition
from aliasflow.functional.transfer import SolvedView, State, Transfer, onward, seeds
from aliasflow.functional.views import View

# A view, and one of its boundaries. Backward, each exit has a summary function of its own.
_Start = tuple[View, str]

# Where states are larger than this on average, they are constructed again rather than kept.
_LARGEST_KEPT = 48


class _Functions(NamedTuple, Generic[State]):
    """Φ where each chain starts, and where each linked call is reached."""

    at_chains: dict[int, State]
    at_calls: dict[Transition, State]


class ClosedForm(Generic[State]):
    """Builds each Φ from the bottom of the call graph up, and each BI from the top down."""

    def __init__(self, network: Network, transfers: Mapping[View, Transfer[State]]) -> None:
        self._network = network
        self._transfers = transfers
        self._summaries: dict[_Start, dict[str, State]] = {}
        """Φ at each far end."""
        self._kept: dict[_Start, _Functions[State]] = {}
        self._boundaries: dict[_Start, State] = {}

    def run(
        self,
        observe: Callable[[str], Any] = id,
        order: Callable[[str], int] | None = None,
    ) -> None:
        """Solve. `observe` is told of each visit that works on a procedure's summary."""

        def update(name: str) -> bool:
            changed = [self._summarise(start) for start in self._starts(name)]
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

    def _construct(self, start: _Start) -> _Functions[State]:
        """Φ_v = ⊓ f_(u→v) ∘ Φ_u over the neighbours u of v, with φ_id at the boundary."""
        view, boundary = start
        transfer, route = self._transfers[view], self._network.routes[view]
        at_calls: dict[Transition, State] = {}

        def callee(step: Transition, state: State) -> State | None:
            at_calls[step] = state
            return self._applied(transfer, step, state)

        at_chains = solve(
            seeds(transfer, route, boundary, transfer.identity()),
            lambda chain, state: onward(transfer, route, chain, state, callee),
            transfer.meet,
        )
        return _Functions(at_chains, at_calls)

    def _summarise(self, start: _Start) -> bool:
        transfer, route = self._transfers[start[0]], self._network.routes[start[0]]
        found = self._kept[start] = self._construct(start)
        states = found.at_chains
        if sum(map(transfer.size, states.values())) > _LARGEST_KEPT * len(states):
            del self._kept[start]
        old = self._summaries.get(start, {})
        new = {name: states[end] for name, end in route.ends.items() if end in states}
        # One function has several forms. Keeping the old one lets the iteration see no change.
        self._summaries[start] = new | {name: transfer.meet(old[name], new[name]) for name in old}
        return self._summaries[start] != old

    def _functions(self, start: _Start) -> _Functions[State]:
        return self._kept.get(start) or self._construct(start)

    def _applied(self, transfer: Transfer[State], step: Transition, state: State) -> State | None:
        """The callee's summary, composed with the state that enters it."""
        assert step.link is not None
        callee, _, start, end, *_ = step.link
        summary = self._summaries.get((callee, start), {}).get(end)
        if summary is None:
            return None
        return self._transfers[callee].compose(summary, transfer.enter(step, state))

    def _hand_down(self, name: str) -> bool:
        """(8.17) BI_r = ⊓ Φ_c(BI_s), over the calls c of r in each caller s."""
        changed = False
        for start in filter(self._boundaries.__contains__, self._starts(name)):
            transfer = self._transfers[start[0]]
            for step, function in self._functions(start).at_calls.items():
                assert step.link is not None
                callee = step.link.callee, step.link.start
                value = transfer.enter(step, transfer.compose(function, self._boundaries[start]))
                if (old := self._boundaries.get(callee)) is not None:
                    value = self._transfers[step.link.callee].meet(old, value)
                changed |= value != old
                self._boundaries[callee] = value
        return changed

    def functions(self, name: str) -> list[SolvedView]:
        """The summary flow functions of a procedure, as they stand."""
        return [
            self._solved(start, self._functions(start).at_chains) for start in self._starts(name)
        ]

    def values(self, name: str) -> list[SolvedView]:
        """(8.18) x_u = Φ_u(BI), in each view of a procedure."""
        found = []
        for start in filter(self._boundaries.__contains__, self._starts(name)):
            compose, boundary = self._transfers[start[0]].compose, self._boundaries[start]
            functions = self._functions(start).at_chains
            states = {chain: compose(phi, boundary) for chain, phi in functions.items()}
            found.append(self._solved(start, states))
        return found

    def _solved(self, start: _Start, states: Mapping[int, State]) -> SolvedView:
        transfer, route = self._transfers[start[0]], self._network.routes[start[0]]
        return SolvedView(
            transfer, route, states, lambda step, at: self._applied(transfer, step, at)
        )
