"""Environments in a backward problem: a name's value says what will be asked of its storage."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from aliasflow.cfg import Call, Expression, Variable
from aliasflow.cfg.expressions import variables_read
from aliasflow.functional.environments import (
    Crossing,
    Environment,
    Environments,
    Values,
    alike,
    without,
)
from aliasflow.functional.routes import Step
from aliasflow.functional.views import View


class Backward(Environments):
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
        state = without(state, self._view.killed([block.defines]))
        self._demand(state, block.uses, demands)
        return state

    def _past_call(self, call: Crossing, state: Environment) -> Environment:
        return without(state, call.killed) | dict.fromkeys(call.affected, self._bottom)

    def _demand(
        self, state: Environment, used: Iterable[Variable], demands: Mapping[Variable, Any]
    ) -> None:
        for variable in used:
            value = demands.get(variable, self._bottom)
            for name in (variable, *self._view.partners.get(variable, ())):
                asked = value if self._values.is_set or alike(variable, name) else self._bottom
                if asked != self._top:
                    state[name] = self._meet(state[name], asked) if name in state else asked

    def _prepare(self, step: Step) -> Crossing:
        affected = self._view.reached(effect.used for effect in step.effects)
        killed = self._view.killed(effect.killed for effect in step.effects)
        if step.link is None:
            return Crossing(affected, killed, [], [], [])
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
        followed = self._view.followed
        return {
            name: state.get(actual, self._bottom)
            for name, actual in self._call(step).entering
            if actual in state or actual not in followed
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
