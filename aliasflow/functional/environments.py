"""States that give each variable a value, and how aliases and parameters act on them.

A name's value is true of its storage, whichever name that is read or written by. So at a call,
any one of the callee's names for a variable answers for it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from aliasflow.cfg import RETURN, Assign, Expression, Notice, Variable
from aliasflow.functional.frameworks import (
    ArgumentCopy,
    Framework,
    Lattice,
    PrimaryFramework,
    Refinement,
    Statement,
)
from aliasflow.functional.pefs import ComponentFunction, Components
from aliasflow.functional.routes import Link, Transition
from aliasflow.functional.views import View

Environment: TypeAlias = dict[Variable, Any]
"""It leaves out the commonest value: ⊥ forward, and ⊤ backward."""
_Flow: TypeAlias = Callable[[Callable[[Variable], Any]], Mapping[Variable, Any]]


class Values(NamedTuple):
    """The lattice that environments map into, and the flow function of each block."""

    lattice: Lattice[Any]
    flow_of: Callable[[Statement], _Flow]
    is_set: bool
    """There are just two values, and they mean the same whatever a variable's type."""
    components: Components | None = None
    """For a closed form, where the values are component functions."""
    decide: Callable[[Expression, Callable[[Variable], Any]], int | None] | None = None
    refine: Refinement[Any] | None = None
    mentions: Callable[[Any], Iterable[Variable]] | None = None


def values_of(framework: Framework[Any] | PrimaryFramework[Any]) -> Values:
    """A framework in the form that environments need."""
    is_set = framework.lattice.is_set
    if isinstance(framework, Framework):
        flow, hooks = framework.flow, (framework.decide, framework.refine, framework.mentions)
        return Values(framework.lattice, lambda at: partial(flow, at), is_set, None, *hooks)
    components, pefs = Components(framework.lattice, framework.bits), framework.pefs

    def flow_of(block: Statement) -> _Flow:
        local: dict[Variable, ComponentFunction] = {}
        for variable, term in pefs(block):
            local[variable] = components.meet(
                local.get(variable, components.top), components.of(term)
            )
        if not local:
            return _nothing_known
        return lambda value_of: {at: components.compose(local[at], value_of) for at in local}

    lattice = Lattice(components.top, components.bottom, components.meet)
    return Values(lattice, flow_of, is_set, components)


def checked(values: Values, report: Callable[[Notice], object], *, backward: bool) -> Values:
    """The same values, with a `report` of each result of a flow function that has to be ignored."""
    verb = "read" if backward else "write"

    def flow_of(block: Statement) -> _Flow:
        flow = values.flow_of(block)
        expected = frozenset(block.uses if backward else block.defines + block.may_define)

        def checked_flow(value_of: Callable[[Variable], Any]) -> Mapping[Variable, Any]:
            found = flow(value_of)
            for key in () if expected.issuperset(found) else found:
                if not isinstance(key, Variable):
                    cause = f"{key!r}, which is no Variable"
                elif key in expected or found[key] in (value_of(key), values.lattice.top):
                    continue
                else:
                    cause = f"{key.name}, which the block does not {verb}"
                message = f"at block {block.label!r}, the flow function gave a value for {cause}"
                report(Notice(f"{message}; it is ignored", block.position))
            return found

        return checked_flow

    return values._replace(flow_of=flow_of)


def _nothing_known(value_of: object) -> Mapping[Variable, Any]:
    return {}


class Environments:
    """What the two directions share of `Transfer`."""

    def __init__(self, view: View, values: Values, omitted: Hashable) -> None:
        self._view = view
        self._values = values
        self._top, self._bottom = values.lattice.top, values.lattice.bottom
        self._meet = values.lattice.meet
        self._omitted = omitted
        self._flows: dict[Transition, _Flow] = {}
        self._assignments: dict[Transition, list[tuple[Assign, _Flow]]] = {}

    def _identity(self, variables: Iterable[Variable]) -> Environment:
        assert self._values.components is not None
        return {variable: self._values.components.identity(variable) for variable in variables}

    def top(self) -> Environment:
        return {}

    def compose(self, second: Environment, first: Environment) -> Environment:
        assert self._values.components is not None
        compose, value_of = self._values.components.compose, self._reader(first)
        return self._sparse((at, compose(second[at], value_of)) for at in second)

    def size(self, state: Environment) -> int:
        return len(state)

    def key(self, value: Environment) -> Hashable:
        return frozenset(value.items())

    def widen(self, old: Environment, new: Environment) -> Environment:
        before, after, widen = self._reader(old), self._reader(new), self._values.lattice.widen
        assert widen is not None
        pairs = ((at, before(at), self._meet(before(at), after(at))) for at in old | new)
        return self._sparse(
            (at, low if high in (low, self._top) else widen(high, low)) for at, high, low in pairs
        )

    def give_up(self, old: Environment, new: Environment) -> Environment:
        before, after = self._reader(old), self._reader(new)
        return self._sparse(
            (at, after(at) if before(at) == after(at) else self._bottom) for at in old | new
        )

    def follows(self, fact: Expression) -> bool:
        return fact in self._view.followed

    def _facts(self, value: Environment, variables: Iterable[Variable]) -> Mapping[Expression, Any]:
        found = ((at, value.get(at, self._omitted)) for at in variables)
        if self._values.components is None:
            return {at: item for at, item in found if item != self._bottom}
        return {at: item.constant for at, item in found if item != self._bottom}

    def _reader(self, state: Environment) -> Callable[[Variable], Any]:
        omitted = self._omitted
        return lambda variable: state.get(variable, omitted)

    def _sparse(self, items: Iterable[tuple[Variable, Any]]) -> Environment:
        omitted = self._omitted
        return {variable: value for variable, value in items if value != omitted}

    def _flow(
        self, step: Transition, block: Statement, state: Environment
    ) -> Mapping[Variable, Any]:
        if step not in self._flows:
            self._flows[step] = self._values.flow_of(block)
        return self._flows[step](self._reader(state))

    def _copies(self, step: Transition, link: Link) -> list[tuple[Assign, _Flow]]:
        """`formal = argument` for each argument that is copied, with its flow function."""
        if step not in self._assignments:
            call = step.block
            copy = partial(ArgumentCopy, call.label, (RETURN,), instruction=call.instruction)
            made = (copy(formal, value, True, call.position) for formal, value in link.copies)
            self._assignments[step] = [(at, self._values.flow_of(at)) for at in made]
        return self._assignments[step]


def without(state: Environment, variables: frozenset[Variable]) -> Environment:
    """A copy of a state in which some variables have the value that is left out."""
    found = state.copy()
    for variable in variables if len(variables) < len(state) else variables.intersection(state):
        found.pop(variable, None)
    return found


def alike(one: Variable, other: Variable) -> bool:
    """Whether what is true of one name's storage means the same under the other name."""
    return one.type == other.type and one.aggregate == other.aggregate
