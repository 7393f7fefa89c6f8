"""A view's graph in the direction of flow: straight chains of steps, and the edges between them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from aliasflow.cfg import ENTRY, Block, Expression, Variable
from aliasflow.conditions.binding import Binding
from aliasflow.dataflow.effects import Effect
from aliasflow.dataflow.flow_graph import ANYWHERE, FlowGraph
from aliasflow.functional.views import View


class Link(NamedTuple):
    """Where the facts of a call enter its callee, and where they come back from."""

    callee: View
    binding: Binding
    start: str
    end: str
    """Forward, `start` is `ENTRY` and `end` an exit. Backward, it is the other way round."""
    copies: Sequence[tuple[Variable, Expression]]
    """The formals that get a value, not the caller's storage."""
    locators: Sequence[Expression]
    """What is evaluated only to find the callee, or a part that is passed."""

    def names(self, variables: frozenset[Variable]) -> Iterator[tuple[Variable, Variable]]:
        """Each of some of the caller's variables that the callee has a name for, with one name."""
        outer, whole = self.callee.outer, self.binding.whole
        yield from ((variable, variable) for variable in variables & outer)
        yield from ((at, whole[at][-1]) for at in whole if at in variables and at not in outer)


class Transition:
    """One way through a block. A call has one for each exit of each callee."""

    __slots__ = ("block", "comes_out", "effects", "index", "link", "outcome", "stops", "successors")

    def __init__(self, index: int, block: Block, successors: Sequence[int], stops: bool) -> None:
        self.index = index
        self.block = block
        self.successors = successors
        self.stops = stops
        """Whether the program may end in it, or just after it."""
        self.comes_out = True
        """False for a call that never returns."""
        self.outcome: bool | None = None
        """For a test that the analysis may decide, which of its two ways this is."""
        self.effects: Sequence[Effect] = ()
        """For a call, a bound on what it does. With a `link`, the arguments are left out."""
        self.link: Link | None = None
        """None where no facts pass to a callee."""


class Route(NamedTuple):
    """Chains are numbered in the order for the solver. The entry and the exits are empty ones."""

    chains: Sequence[Sequence[Transition]]
    following: Sequence[Sequence[int]]
    starts: Mapping[str, int]
    ends: Mapping[str, int]
    backward: bool


def exits_of(graph: FlowGraph) -> list[str]:
    """A procedure's live exits. One that never returns is given an exit that nothing leads to."""
    return list(graph.exits) or [ANYWHERE]


def route_of(
    graph: FlowGraph, steps_of: Callable[[int], Sequence[Transition]], backward: bool
) -> Route:
    """Cut a body's runs wherever a block has several steps."""
    chains: list[list[Transition]] = [[]]
    heads: dict[int, list[int]] = {}
    for run in graph.basic_blocks:
        continues = False
        for index in run:
            steps = steps_of(index)
            if continues and len(steps) == 1:
                chains[-1] += steps
            else:
                heads[index] = list(range(len(chains), len(chains) + len(steps)))
                chains += ([step] for step in steps)
            continues = len(steps) == 1 and steps[0].comes_out
    procedure = graph.procedure
    exits = {name: len(chains) + at for at, name in enumerate(exits_of(graph))}
    for at, name in enumerate(procedure.exits, len(procedure.blocks)):
        heads[at] = [exits[name]] if name in exits else []
    following = [heads[0]]
    following += ([to for at in chain[-1].successors for to in heads[at]] for chain in chains[1:])
    for _ in exits:
        chains.append([])
        following.append([])
    route = Route(chains, following, {ENTRY: 0}, exits, backward=False)
    return _reversed(route) if backward else route


def _reversed(route: Route) -> Route:
    last = len(route.chains) - 1
    following: list[list[int]] = [[] for _ in route.chains]
    for source, targets in enumerate(route.following):
        for target in targets:
            following[last - target].append(last - source)
    starts, ends = ({name: last - at[name] for name in at} for at in (route.ends, route.starts))
    chains = [tuple(chain[::-1]) for chain in route.chains[::-1]]
    return Route(chains, list(map(tuple, following)), starts, ends, True)
