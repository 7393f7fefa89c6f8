"""The context of a call: what one call fixes about a run of its callee."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from aliasflow.cfg import Scope, Variable
from aliasflow.conditions import Aliasing, Overlap
from aliasflow.dataflow.value_ranges import ANYTHING, FALSE, TRUE, Comparison, Range, presence
from aliasflow.dataflow.variable_set import common


class CallContext(NamedTuple):
    """A procedure, with the values and the aliases that a call gives it. Results are kept by this.

    >>> CallContext("p").constants
    ()
    """

    name: str
    constants: tuple[tuple[Variable | Comparison, Range], ...] = ()
    """The formals whose values are constant or bounded, and the `presence` of optional ones."""
    aliases: frozenset[tuple[Variable, Variable | None, bool]] = frozenset()
    """Each pair that may share storage, once, and whether it must. None is some global."""

    def given(self, formal: Variable) -> bool | None:
        """Whether an optional formal has an argument, if that is known."""
        return dict(self.constants).get(presence(formal), ANYTHING).truth

    def assuming_given(self, formal: Variable, is_given: bool) -> CallContext:
        """The same context, where a formal has an argument, or has none."""
        constants = {**dict(self.constants), presence(formal): TRUE if is_given else FALSE}
        return self._replace(constants=tuple(constants.items()))


def aliases_context(
    aliasing: Aliasing, scope: Scope, tracked: Sequence[Variable], samples: Iterable[Variable]
) -> CallContext:
    """The part of an aliasing that an analysis of some variables can tell.

    `samples` are one global of each type. They stand for those that are not tracked.
    """
    among = list(filter(scope.outlives, (*tracked, *samples)))
    order = {variable: number for number, variable in enumerate(tracked)}
    aliases: set[tuple[Variable, Variable | None, bool]] = set()
    # Every pair has one of these in it, so the many other globals need not be asked.
    for variable in (one for one in tracked if one.by_reference or one in scope.overlaps):
        partners = aliasing.partners(variable, among)
        for other in common(partners.keys(), order.keys()):
            same = partners[other] is Overlap.SAME
            is_first = order[variable] < order[other]
            aliases.add((variable, other, same) if is_first else (other, variable, same))
        # A call's effects already take in the overlaps among globals.
        is_local = variable.by_reference or variable in scope.own_overlaps
        if is_local and any(other.owner is None for other in partners):
            aliases.add((variable, None, False))
    return CallContext(aliasing.procedure.name, aliases=frozenset(aliases))
