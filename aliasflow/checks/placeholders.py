"""Variables that are passed only because the callee has formals that the call has no use for."""

from collections.abc import Collection

from aliasflow.cfg import Procedure, Role, Variable
from aliasflow.checks.accesses import names_for
from aliasflow.reach.engine import Engine
from aliasflow.reach.folded import LOCAL, FoldedLayout
from aliasflow.reach.rows import ANYWHERE, NOBODY, ArcEffects, Effect
from aliasflow.reach.vectors import Backward, Forward
from aliasflow.reach.wide_sets import common

Passing = tuple[int, Variable]
"""A call's block, and a variable that it passes more than once."""


def placeholders(
    engine: Engine, procedure: Procedure, repeated: Collection[Passing]
) -> set[Passing]:
    """Those whose variable the caller neither sets before the call nor reads after it.

    The calls that repeat a variable do not themselves count, so a placeholder may serve several.
    """
    private = [at for at in repeated if _is_private(engine, procedure, *at)]
    if not private:
        return set()
    body, rows = engine.body(procedure.name), list({variable: None for _, variable in private})
    followed = frozenset(rows)
    hidden: dict[int, set[Variable]] = {}
    for block, variable in private:
        hidden.setdefault(block, set()).add(variable)
    of_arc = list(engine.effects(procedure.name).of_arc)
    for block, variables in hidden.items():
        for arc in body.leaving[block]:
            of_arc[arc] = [
                Effect(*(frozenset(common(group, followed)) - variables for group in effect))
                for effect in of_arc[arc]
            ]
    effects = ArcEffects(of_arc, NOBODY)
    layouts = [FoldedLayout(rows, effects, uses=uses) for uses in (False, True)]
    definitions, uses = Forward(body, layouts[0]), Backward(body, layouts[1])

    def matters(block: int, variable: Variable) -> bool:
        vectors = [definitions.before(block), *map(uses.after, body.leaving[block])]
        return any(LOCAL in layouts[0].arcs_in(variable, vector) for vector in vectors)

    return {passing for passing in private if not matters(*passing)}


def _is_private(engine: Engine, procedure: Procedure, block: int, variable: Variable) -> bool:
    """Whether no value comes into the variable, or leaves it, except within the procedure."""
    if variable.role in (Role.LOCAL, Role.TEMPORARY):
        return variable.owner == procedure.name
    if variable.role is not Role.GLOBAL or not procedure.main:
        return False
    # A global of the main program may have an initial value, which matters if the callee uses it.
    body = engine.body(procedure.name)
    engine.effects(procedure.name)
    return not any(
        engine.planner.verdict(binding.callee.name, name, NOBODY, ANYWHERE).used
        for arc in body.leaving[block]
        if (binding := body.arcs[arc].binding) is not None
        for name in names_for(binding, variable)
    )
