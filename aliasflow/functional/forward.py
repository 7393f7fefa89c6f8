"""Environments in a forward problem: a name's value says what its storage holds."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Any

from aliasflow.cfg import Branch, Call, Expression, InputError, Role, Variable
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
        self._mentions = values.mentions
        self._written: dict[Transition, frozenset[Variable]] = {}
        self._returning: dict[Transition, list[tuple[Variable, Variable]]] = {}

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
            return self._after_writes(state, self._defined(step))
        if isinstance(block, Branch):
            return state if step.outcome is None else self._on_edge(block, step.outcome, state)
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
        return self._unrelated(state, self._view.reached([written])) if self._mentions else state

    def _on_edge(self, test: Branch, outcome: bool, state: Environment) -> Environment | None:
        decide, refine, value_of = self._values.decide, self._values.refine, self._reader(state)
        decided = decide(test.test, value_of) if decide else None
        if decided is not None and bool(decided) != outcome:
            return None
        sharper = refine(test.test, outcome, value_of) if refine else {}
        if not sharper:
            return None if sharper is None else state
        state = state.copy()
        for variable, value in sharper.items():
            if variable not in self._view.followed:
                where = f"block {test.label!r} of {self._view.procedure.name}"
                cause = f"refine gave a value for {variable!r}, which is no Variable that it names"
                raise InputError(f"{where}: {cause}", test.position)
            self._set(state, variable, value)
            for other, same in self._view.partners.get(variable, {}).items():
                if same and other not in sharper and alike(variable, other):
                    self._set(state, other, value)
        return self._unrelated(state, frozenset())

    def _after_writes(self, state: Environment, written: frozenset[Variable]) -> Environment:
        return self._unrelated(without(state, written), written)

    def _unrelated(
        self, state: Environment, written: Set[Variable], within: Set[Variable] | None = None
    ) -> Environment:
        """Without the values that mention a written variable, or one that is not `within` sight."""
        if (mentions := self._mentions) is None:
            return state
        within = self._view.followed if within is None else within
        return {
            variable: value
            for variable, value in state.items()
            if value == self._top
            or all(other in within and other not in written for other in mentions(value))
        }

    def _set(self, state: Environment, variable: Variable, value: Any) -> None:
        if value == self._bottom:
            state.pop(variable, None)
        else:
            state[variable] = value

    def _weaken(self, state: Environment, variable: Variable, value: Any) -> None:
        self._set(state, variable, self._meet(state.get(variable, self._bottom), value))

    def _defined(self, step: Transition) -> frozenset[Variable]:
        if step not in self._written:
            self._written[step] = self._view.reached(effect.defined for effect in step.effects)
        return self._written[step]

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
        # In a recursive call, the callee's own variables are not those that the caller means.
        return (
            self._unrelated(entered, frozenset(), link.callee.outer) if self._mentions else entered
        )

    def leave(self, step: Transition, state: Environment, result: Environment) -> Environment:
        link, defined = step.link, self._defined(step)
        assert link is not None
        if step not in self._returning:
            names = link.names(defined)
            self._returning[step] = [
                pair for pair in names if pair[0].aggregate == pair[1].aggregate
            ]
        state = self._after_writes(state, defined)
        if self._mentions:
            result = self._unrelated(result, frozenset(), link.callee.outer & self._view.followed)
        for actual, name in self._returning[step]:
            if name in result:
                state[actual] = result[name]
        return state
