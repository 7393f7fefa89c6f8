"""What the two methods need of a framework, and the walk along a chain that they share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from aliasflow.cfg import Expression
from aliasflow.functional.routes import Route, Transition

State = TypeVar("State")
Callee: TypeAlias = Callable[[Transition, State], State | None]
"""For a linked step and the state that reaches it, the state at the far end of the callee."""
_NARROWING_SWEEPS = 2


class Transfer(Protocol[State]):
    """One framework's flow functions in one view.

    A state is a function of the values at the view's boundary, and a value is a constant function.
    So the same operations construct summaries and apply them. No state is changed in place.
    """

    def identity(self) -> State:
        """φ_id, for the variables that cross the boundary."""

    def top(self) -> State:
        """φ_⊤. Only backward problems need it."""

    def boundary(self, *, unknown: bool) -> State:
        """The value where the program starts or ends, or where `unknown` code takes over."""

    def meet(self, first: State, second: State) -> State:
        """The confluence. It equals `first` if that is below `second`."""

    def compose(self, second: State, first: State) -> State:
        """`second` ∘ `first`."""

    def across(self, step: Transition, state: State) -> State | None:
        """The state on the far side of a step that has no link, or None if it is not taken."""

    def enter(self, step: Transition, state: State) -> State:
        """The state at the near end of a step's callee, in the callee's names."""

    def leave(self, step: Transition, state: State, result: State) -> State:
        """The state on the far side of a linked step, given that at the callee's far end."""

    def size(self, state: State) -> int:
        """How many objects a state holds."""

    def key(self, value: State) -> Hashable:
        """What tells one value from another."""

    def widen(self, old: State, new: State) -> State:
        """A value at or below the meet, by the lattice's own widening."""

    def give_up(self, old: State, new: State) -> State:
        """A value with ⊥ wherever two differ."""

    def facts(self, value: State) -> Mapping[Expression, Any]:
        """What a value says, in the order of declaration."""

    def follows(self, fact: Expression) -> bool:
        """Whether states say anything of a variable or an operation."""


def along(
    transfer: Transfer[State],
    chain: Iterable[Transition],
    state: State,
    callee: Callee[State],
    backward: bool,
) -> Iterator[State]:
    """The state at the start of a chain, and after each step for as long as any is known."""
    yield state
    for step in chain:
        if (beyond := _past(transfer, step, state, callee, backward)) is None:
            return
        yield (state := beyond)


def _past(
    transfer: Transfer[State], step: Transition, state: State, callee: Callee[State], backward: bool
) -> State | None:
    if step.link is None:
        return transfer.across(step, state)
    if (result := callee(step, state)) is not None:
        return transfer.leave(step, state, result)
    # A callee with no summary yet is φ_⊤. Forward, having no state at all stands for that.
    return transfer.top() if backward else None


def onward(
    transfer: Transfer[State], route: Route, chain: int, state: State, callee: Callee[State]
) -> list[tuple[int, State]]:
    """What flows from one chain to those that follow it."""
    for step in route.chains[chain]:
        if (beyond := _past(transfer, step, state, callee, route.backward)) is None:
            return []
        state = beyond
    return [(to, state) for to in route.following[chain]]


def seeds(transfer: Transfer[State], route: Route, start: str, state: State) -> dict[int, State]:
    """A state at one boundary. Backward, uses count even on paths that do not lead there."""
    everywhere = dict.fromkeys(range(len(route.chains)), transfer.top()) if route.backward else {}
    return everywhere | {route.starts[start]: state}


class SolvedView(NamedTuple):
    """The states where the chains of a view start, from one boundary."""

    transfer: Transfer[Any]
    route: Route
    states: Mapping[int, Any]
    callee: Callee[Any]


def narrowed(solved: SolvedView) -> SolvedView:
    """Win back what widening overshot. Each sweep from a safe solution gives another."""
    transfer, route, _, callee = solved
    arriving: dict[int, dict[int, Any]] = {chain: {} for chain in range(len(route.chains))}
    states = dict(solved.states)
    for sweep in range(_NARROWING_SWEEPS + 1):
        for chain, sources in arriving.items():
            # The first sweep only finds what each edge carries.
            if sweep and chain not in route.starts.values():
                states.pop(chain, None)
                if sources:
                    states[chain] = reduce(transfer.meet, sources.values())
            for to in route.following[chain]:
                arriving[to].pop(chain, None)
            if chain in states:
                for to, state in onward(transfer, route, chain, states[chain], callee):
                    arriving[to][chain] = state
    return solved._replace(states=states)


class Points(NamedTuple):
    """The states around each block, by its index, and at the entry and the exits, by name."""

    before: dict[int, Any]
    after: dict[int, Any]
    ends: dict[str, Any]


def points_of(solutions: Sequence[SolvedView]) -> Points:
    """Replay the chains of some solutions for one procedure, and take the meet at each point."""
    points = Points({}, {}, {})
    for transfer, route, states, callee in solutions:
        found: list[tuple[dict[Any, Any], object, Any]] = []
        for name, chain in (*route.starts.items(), *route.ends.items()):
            if chain in states:
                found.append((points.ends, name, states[chain]))
        for chain, state in states.items():
            steps = route.chains[chain]
            passed = list(along(transfer, steps, state, callee, route.backward))
            before, after = (passed[1:], passed) if route.backward else (passed, passed[1:])
            found += ((points.before, at.index, to) for at, to in zip(steps, before, strict=False))
            leaving = zip(steps, after, strict=False)
            found += ((points.after, at.index, to) for at, to in leaving if at.comes_out)
        for table, place, state in found:
            table[place] = transfer.meet(table[place], state) if place in table else state
    return points
