"""What is known at a loop's header, in whichever turn."""

from aliasflow.conditions.polynomials import constant, symbol
from aliasflow.sections.frames import Activation, State, Values
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.loops import Loop
from aliasflow.sections.symbols import is_older


def at_header(
    frame: Activation, loop: Loop, before: State, counter: int
) -> tuple[Values, Inequalities]:
    """An induction variable is start + step * counter. All else that it changes is unknown."""
    symbols, values = frame.symbols, dict(before.values)
    frame.forget(loop.changes, values)
    steps = {
        variable: [frame.value(value, values) - values[variable] for value in assigned]
        for variable, assigned in loop.steps.items()
        if variable not in frame.aliased(loop.changes)
    }
    steps = {
        one: steps[one] for one in steps if all(is_older(step, counter) for step in steps[one])
    }
    for variable, each in steps.items():
        moved = symbols.product(sum(each, constant(0)), symbol(counter))
        values[variable] = symbols.binary("+", frame.value(variable, before.values), moved)
    if loop.last_test is None:
        return values, before.facts
    # The turn before passed the test. That bounds every turn, if it also holds for the first.
    test, truth, done = loop.last_test
    then = {one: values[one] - sum(steps[one][done.get(one, 0) :], constant(0)) for one in steps}
    passed = Inequalities(symbols).assuming(frame.value(test, values | then), truth)
    bounds = [
        bound
        for bound in (passed.nonnegative if passed else ())
        if is_older(bound, counter + 1)
        and bound.split(counter)[0].constant
        and before.facts.proves(bound.split(counter)[1])
    ]
    return values, before.facts.plus(*bounds)
