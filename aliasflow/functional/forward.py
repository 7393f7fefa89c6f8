"""Environments in a forward problem: a name's value says what its storage holds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from aliasflow.cfg import Branch, Call, Expression, Role, Variable
from aliasflow.functional.environments import (
    Environment,
    Environments,
    Values,
    alike,
    without,
)
from aliasflow.functional.routes import Transition
from aliasflow.functional.views import View


class ForwardEnvironments(Environments):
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

    def across(self, step: Transition, state: Environment) -> Environment | None:
        block = step.block
        if isinstance(block, Call):
            return without(state, self._defined(step))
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
                if same and len(written) == 1 and block.defines and alike(variable, other):
                    self._set(state, other, value)
                elif other in state:
                    self._weaken(state, other, value if alike(variable, other) else self._bottom)
        return state

    def _set(self, state: Environment, variable: Variable, value: Any) -> None:
        if value == self._bottom:
            state.pop(variable, None)
        else:
            state[variable] = value

    def _weaken(self, state: Environment, variable: Variable, value: Any) -> None:
        self._set(state, variable, self._meet(state.get(variable, self._bottom), value))

    def _defined(self, step: Transition) -> frozenset[Variable]:
        return self._view.reached(effect.defined for effect in step.effects)

    def enter(self, step: Transition, state: Environment) -> Environment:
        link = step.link
        assert link is not None
        entered = {variable: state[variable] for variable in link.callee.outer.intersection(state)}
        for actual, formals in link.binding.whole.items():
            for formal in formals if actual in state else ():
                # A function's result starts with no value, whatever the caller's variable holds.
                if formal.role is not Role.RESULT and formal.aggregate == actual.aggregate:
                    entered[formal] = state[actual]
        for assignment, flow in self._copies(step, link):
            (formal,) = assignment.defines
            self._set(entered, formal, flow(self._reader(state)).get(formal, self._bottom))
        return entered

    def leave(self, step: Transition, state: Environment, result: Environment) -> Environment:
        assert step.link is not None
        defined = self._defined(step)
        state = without(state, defined)
        for actual, name in step.link.names(defined):
            if name in result and name.aggregate == actual.aggregate:
                state[actual] = result[name]
        return state
