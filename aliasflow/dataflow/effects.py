"""What an arc does to variables, and where the analyses of this package learn that."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from aliasflow.cfg import Program
from aliasflow.conditions import Aliasing
from aliasflow.dataflow.flow_graph import FlowGraph
from aliasflow.dataflow.variable_set import VariableSet

if TYPE_CHECKING:
    from aliasflow.dataflow.mod_ref import ModRefs


class Effect(NamedTuple):
    """Use, Def and not Pre, of an arc or of a procedure's paths to one exit."""

    used: VariableSet = ()
    defined: VariableSet = ()
    killed: VariableSet = ()


class ArcEffect(tuple[Effect, ...]):
    """The effects that happen together on one arc.

    They stay apart so that all the calls of a procedure can share its effect on the globals.
    """

    __slots__ = ()

    @property
    def own(self) -> Effect:
        """What happens whatever a callee with source does, and under every condition."""
        return self[0]

    @property
    def by_callee(self) -> tuple[Effect, ...]:
        """All the rest."""
        return self[1:]

    def plus(self, *more: Effect) -> ArcEffect:
        """The same, with further effects."""
        return ArcEffect((*self, *more))

    def kills(self, variable: object) -> bool:
        """Whether no path along the arc preserves a variable."""
        return any(variable in effect.killed for effect in self)


class EffectSource(Protocol):
    """The flow graphs of a program, and the effects of their arcs with no aliases.

    >>> from aliasflow import analyze, parse
    >>> source = analyze(parse("proc p(x)\\n def x\\nend")).dataflow
    >>> source.arc_effects("p")[0].own.killed
    (<reference p::x>,)
    """

    program: Program
    mod_refs: ModRefs

    def graph(self, name: str) -> FlowGraph:
        """A procedure's flow graph."""

    def arc_effects(self, name: str) -> Sequence[ArcEffect]:
        """The effect of each arc of that graph."""

    def entry_aliasing(self, name: str) -> Aliasing:
        """The aliasing that is safe for every call of a procedure."""
