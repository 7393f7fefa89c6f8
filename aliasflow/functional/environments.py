"""States that give each variable a value, and how aliases and parameters act on them.

A name's value is true of its storage, whichever name that is read or written by. Forward it says
what the storage holds, and backward what will be asked of it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from aliasflow.cfg import RETURN, Assign, Branch, Call, Expression, Role, Variable
from aliasflow.cfg.expressions import variables_read
from aliasflow.functional.frameworks import Framework, Lattice, Pef, PrimaryFramework, Statement
from aliasflow.functional.pefs import Component, Components
from aliasflow.functional.routes import Step
from aliasflow.functional.views import View

Environment: TypeAlias = dict[Variable, Any]
"""It leaves out the commonest value: ⊥ forward, and ⊤ backward."""
_Flow: TypeAlias = Callable[[Callable[[Variable], Any]], Mapping[Variable, Any]]


class Values(NamedTuple):
    """The lattice that environments map into, and the flow function of each block."""

    lattice: Lattice[Any]
    flow_of: Callable[[Statement], _Flow]
    components: Components | None = None
    """For a closed form, where the values are component functions."""
    decide: Callable[[Expression, Callable[[Variable], Any]], int | None] | None = None


def values_of(framework: Framework[Any] | PrimaryFramework[Any]) -> Values:
    """A framework in the form that environments need."""
    if isinstance(framework, Framework):
        flow = framework.flow
        return Values(framework.lattice, lambda block: partial(flow, block), None, framework.decide)
    components, pefs = Components(framework.lattice, framework.bits), framework.pefs

    def flow_of(block: Statement) -> _Flow:
        local: dict[Variable, Component] = {}
        for variable, term in pefs(block):
            local[variable] = components.meet(
                local.get(variable, components.top), components.of(term)
            )
        if not local:
            return _nothing_known
        return lambda value_of: {at: components.compose(local[at], value_of) for at in local}

    return Values(Lattice(components.top, components.bottom, components.meet), flow_of, components)


def _nothing_known(value_of: object) -> Mapping[Variable, Any]:
    return {}


class _Call(NamedTuple):
    """A call, with its aliases and parameters worked out."""

    affected: frozenset[Variable]
    """Forward, what it may define. Backward, what it may use."""
    killed: frozenset[Variable]
    entering: list[tuple[Variable, Variable]]
    """The callee's variables that take the value of one of the caller's, with that one."""
    leaving: list[tuple[Variable, Variable]]
    """The affected variables that the callee has a name for, with that name."""
    copies: list[tuple[Assign, _Flow]]


class _Environments:
    """What the two directions share of `Transfer`."""

    def __init__(self, view: View, values: Values, omitted: Hashable) -> None:
        self._view = view
        self._values = values
        self._top, self._bottom = values.lattice.top, values.lattice.bottom
        self._meet = values.lattice.meet
        self._omitted = omitted
        self._flows: dict[Step, _Flow] = {}
        self._calls: dict[Step, _Call] = {}

    def _identity(self, variables: Iterable[Variable]) -> Environment:
        assert self._values.components is not None
        return {variable: self._values.components.of(Pef(variable)) for variable in variables}

    def top(self) -> Environment:
        return {}

    def compose(self, second: Environment, first: Environment) -> Environment:
        assert self._values.components is not None
        compose, value_of = self._values.components.compose, self._reader(first)
        return self._sparse((at, compose(second[at], value_of)) for at in second)

    def key(self, value: Environment) -> Hashable:
        return frozenset(value.items())

    def widen(self, old: Environment, new: Environment) -> Environment:
        before, after = self._reader(old), self._reader(new)
        return self._sparse(
            (at, after(at) if before(at) == after(at) else self._bottom) for at in old | new
        )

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

    def _flow(self, step: Step, block: Statement, state: Environment) -> Mapping[Variable, Any]:
        if step not in self._flows:
            self._flows[step] = self._values.flow_of(block)
        return self._flows[step](self._reader(state))

    def _call(self, step: Step) -> _Call:
        if step not in self._calls:
            self._calls[step] = self._prepare(step)
        return self._calls[step]

    def _prepare(self, step: Step) -> _Call:
        raise NotImplementedError

    def _linked(
        self,
        step: Step,
        affected: frozenset[Variable],
        killed: frozenset[Variable],
        bound: Iterable[tuple[Variable, Variable]],
        whole: Callable[[Variable, Variable], bool],
    ) -> _Call:
        """`bound` formals take their actuals' values, and the `whole` ones give theirs back."""
        assert step.link is not None
        callee, binding, *_ = step.link
        entering = [*bound, *((at, at) for at in callee.variables if binding.shares(at))]
        leaving = {at: name for name, at in entering if at in affected and whole(name, at)}
        block = step.block
        assignments = (
            Assign(block.label, (RETURN,), formal, argument, True, block.position)
            for formal, argument in step.link.copies
        )
        copies = [(assignment, self._values.flow_of(assignment)) for assignment in assignments]
        return _Call(affected, killed, entering, list(leaving.items()), copies)


class Forward(_Environments):
    """`Transfer` for a forward problem."""

    def __init__(self, view: View, values: Values) -> None:
        super().__init__(view, values, omitted=values.lattice.bottom)
        self._place = {variable: at for at, variable in enumerate(view.variables)}

    def identity(self) -> Environment:
        unset = (Role.LOCAL, Role.TEMPORARY, Role.RESULT)
        name = self._view.procedure.name
        return self._identity(
            at for at in self._view.variables if at.owner != name or at.role not in unset
        )

    def boundary(self, *, unknown: bool) -> Environment:
        return {}

    def meet(self, first: Environment, second: Environment) -> Environment:
        if first == second:
            return first
        meet, bottom, found = self._meet, self._bottom, {}
        for variable, value in first.items():
            other = second.get(variable, bottom)
            if other is value or (other is not bottom and (value := meet(value, other)) != bottom):
                found[variable] = value
        return found

    def facts(self, value: Environment) -> Mapping[Expression, Any]:
        return self._facts(value, sorted(value, key=self._place.__getitem__))

    def across(self, step: Step, state: Environment) -> Environment | None:
        block = step.block
        if isinstance(block, Call):
            return _without(state, self._call(step).affected)
        if isinstance(block, Branch) and self._values.decide is not None:
            outcome = self._values.decide(block.test, self._reader(state))
            return state if outcome is None or bool(outcome) == step.outcome else None
        if not (written := block.defines + block.may_define):
            return state
        values = self._flow(step, block, state)
        state = state.copy()
        for variable in block.defines:
            self._set(state, variable, values.get(variable, self._bottom))
        for variable in written:
            value = values.get(variable, self._bottom)
            if variable in block.may_define:
                self._weaken(state, variable, value)
            for other, same in self._view.partners.get(variable, {}).items():
                if same and len(written) == 1 and block.defines and _alike(variable, other):
                    self._set(state, other, value)
                elif other in state:
                    self._weaken(state, other, value if _alike(variable, other) else self._bottom)
        return state

    def _set(self, state: Environment, variable: Variable, value: Any) -> None:
        if value == self._bottom:
            state.pop(variable, None)
        else:
            state[variable] = value

    def _weaken(self, state: Environment, variable: Variable, value: Any) -> None:
        self._set(state, variable, self._meet(state.get(variable, self._bottom), value))

    def _prepare(self, step: Step) -> _Call:
        affected = self._view.reached(effect.defined for effect in step.effects)
        if step.link is None:
            return _Call(affected, frozenset(), [], [], [])
        whole = step.link.binding.whole
        bound = [
            (at, actual)
            for actual in whole
            for at in whole[actual]
            if at.aggregate == actual.aggregate
        ]
        call = self._linked(step, affected, frozenset(), bound, lambda name, actual: True)
        # A function's result starts with no value, whatever the caller's variable holds.
        name = step.link.callee.procedure.name
        entering = [
            at for at in call.entering if at[0].role is not Role.RESULT or at[0].owner != name
        ]
        return call._replace(entering=entering)

    def enter(self, step: Step, state: Environment) -> Environment:
        call = self._call(step)
        entered = {name: state[actual] for name, actual in call.entering if actual in state}
        for assignment, flow in call.copies:
            (formal,) = assignment.defines
            self._set(entered, formal, flow(self._reader(state)).get(formal, self._bottom))
        return entered

    def leave(self, step: Step, state: Environment, result: Environment) -> Environment:
        call = self._call(step)
        returned = {actual: result[name] for actual, name in call.leaving if name in result}
        return _without(state, call.affected) | returned


class Backward(_Environments):
    """`Transfer` for a backward problem."""

    def __init__(self, view: View, values: Values) -> None:
        super().__init__(view, values, omitted=values.lattice.top)

    def identity(self) -> Environment:
        return self._identity(filter(self._view.outlives, self._view.variables))

    def boundary(self, *, unknown: bool) -> Environment:
        outer = filter(self._view.outlives, self._view.variables)
        return dict.fromkeys(outer if unknown else (), self._bottom)

    def meet(self, first: Environment, second: Environment) -> Environment:
        found = second | first
        for variable, value in second.items():
            if found[variable] is not value:
                found[variable] = self._meet(found[variable], value)
        return found

    def facts(self, value: Environment) -> Mapping[Expression, Any]:
        return self._facts(value, self._view.variables)

    def across(self, step: Step, state: Environment) -> Environment:
        block = step.block
        if isinstance(block, Call):
            return self._past_call(self._call(step), state)
        demands = self._flow(step, block, state) if block.uses else {}
        state = _without(state, self._view.killed(block.defines))
        self._demand(state, block.uses, demands)
        return state

    def _past_call(self, call: _Call, state: Environment) -> Environment:
        return _without(state, call.killed) | dict.fromkeys(call.affected, self._bottom)

    def _demand(
        self, state: Environment, used: Iterable[Variable], demands: Mapping[Variable, Any]
    ) -> None:
        for variable in used:
            if (value := demands.get(variable, self._bottom)) != self._top:
                for name in (variable, *self._view.partners.get(variable, ())):
                    asked = value if _alike(variable, name) else self._bottom
                    state[name] = self._meet(state[name], asked) if name in state else asked

    def _prepare(self, step: Step) -> _Call:
        affected = self._view.reached(effect.used for effect in step.effects)
        killed = self._view.killed(at for effect in step.effects for at in effect.killed)
        if step.link is None:
            return _Call(affected, killed, [], [], [])
        binding = step.link.binding
        bound = [
            (formal, actual)
            for formals in (binding.whole, binding.parts)
            for actual in formals
            for formal in formals[actual]
        ]
        return self._linked(
            step, affected, killed, bound, lambda at, actual: at in binding.names(actual)
        )

    def enter(self, step: Step, state: Environment) -> Environment:
        return {
            name: state[actual] for name, actual in self._call(step).entering if actual in state
        }

    def leave(self, step: Step, state: Environment, result: Environment) -> Environment:
        assert step.link is not None
        call = self._call(step)
        state = self._past_call(call, state)
        for actual, name in call.leaving:
            if name in result:
                state[actual] = result[name]
            else:
                del state[actual]
        for assignment, flow in call.copies:
            formal = self._sparse((at, result.get(at, self._top)) for at in assignment.defines)
            self._demand(state, assignment.uses, flow(self._reader(formal)))
        self._demand(state, variables_read(*step.link.locators), {})
        return state


def _without(state: Environment, variables: frozenset[Variable]) -> Environment:
    found = state.copy()
    for variable in variables if len(variables) < len(state) else variables.intersection(state):
        found.pop(variable, None)
    return found


def _alike(one: Variable, other: Variable) -> bool:
    """Whether what is true of one name's storage means the same under the other name."""
    return one.type == other.type and one.aggregate == other.aggregate
