"""Environments in a backward problem: a name's value says what will be asked of its storage."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from aliasflow.cfg import Call, Expression, Variable
from aliasflow.cfg.expressions import variables_read
from aliasflow.functional.environments import (
    Environment,
    Environments,
    Values,
    alike,
    without,
)
from aliasflow.functional.routes import Transition
from aliasflow.functional.views import View


class BackwardEnvironments(Environments):
    """`Transfer` for a backward problem."""

    def __init__(self, view: View, values: Values) -> None:
        super().__init__(view, values, omitted=values.lattice.top)

    def identity(self) -> Environment:
        identity = self._identity(filter(self._view.outlives, self._view.variables))
        return identity | dict.fromkeys(self._view.lasting_locals, self._bottom)

    def boundary(self, *, unknown: bool) -> Environment:
        outer = filter(self._view.outlives, self._view.variables)
        return dict.fromkeys((*outer, *self._view.lasting_locals) if unknown else (), self._bottom)

    def meet(self, first: Environment, second: Environment) -> Environment:
        if first == second:
            return first
        found = second | first
        for variable, value in second.items():
            if found[variable] is not value:
                found[variable] = self._meet(found[variable], value)
        return found

    def facts(self, value: Environment) -> Mapping[Expression, Any]:
        return self._facts(value, self._view.variables)

    def across(self, step: Transition, state: Environment) -> Environment:
        block = step.block
        if isinstance(block, Call):
            return self._at_worst(step, state)[0]
        demands = self._flow(step, block, state) if block.uses else {}
        state = without(state, self._view.killed([block.defines]))
        self._demand(state, block.uses, demands)
        return state

    def _at_worst(
        self, step: Transition, state: Environment
    ) -> tuple[Environment, frozenset[Variable]]:
        """The state before a call if it demands all of what it may use, and those variables."""
        used = self._view.reached(effect.used for effect in step.effects)
        killed = self._view.killed(effect.killed for effect in step.effects)
        return without(state, killed) | dict.fromkeys(used, self._bottom), used

    def _demand(
        self, state: Environment, used: Iterable[Variable], demands: Mapping[Variable, Any]
    ) -> None:
        for variable in used:
            value = demands.get(variable, self._bottom)
            for name in (variable, *self._view.partners.get(variable, ())):
                asked = value if self._values.is_set or alike(variable, name) else self._bottom
                if asked != self._top:
                    state[name] = self._meet(state[name], asked) if name in state else asked

    def enter(self, step: Transition, state: Environment) -> Environment:
        assert step.link is not None
        callee, binding, *_ = step.link
        entered = dict.fromkeys(
            (*callee.outer - self._view.followed, *callee.lasting_locals), self._bottom
        )
        entered.update((variable, state[variable]) for variable in callee.outer.intersection(state))
        for bound in (binding.whole, binding.parts):
            for actual in filter(state.__contains__, bound):
                entered.update(dict.fromkeys(bound[actual], state[actual]))
        return entered

    def leave(self, step: Transition, state: Environment, result: Environment) -> Environment:
        link = step.link
        assert link is not None
        state, used = self._at_worst(step, state)
        for actual, name in link.names(used):
            if name in result:
                state[actual] = result[name]
            else:
                del state[actual]
        for assignment, flow in self._copies(step, link):
            formal = {at: result[at] for at in assignment.defines if at in result}
            self._demand(state, assignment.uses, flow(self._reader(formal)))
        self._demand(state, variables_read(*link.locators), {})
        return state
