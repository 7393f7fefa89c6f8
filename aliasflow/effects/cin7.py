"""The formulas and algorithms of "Compiler Implementation Notes #7: Summary Data Flow Analysis".

Formula (1) is Barth's first and (2) his fourth. Algorithm 1 is in `propagation`.
"""

from aliasflow.effects import barth
from aliasflow.effects.complete_graph import CLASS_LEVEL, CompleteGraph
from aliasflow.effects.direct import Direct
from aliasflow.effects.matrices import Relation, bits
from aliasflow.effects.propagation import algorithm_1, by_level
from aliasflow.effects.scoping import Scoping


def formula_1(direct: Direct, mod0: Relation, scope: Scoping) -> Relation:
    """(1) MOD = CALLS* MOD0, where a call of a parameter is one of all that is bound to it."""
    return barth.formula_1(direct.call | direct.call_binds, mod0, scope)


def formula_2(direct: Direct, mod0: Relation, scope: Scoping) -> Relation:
    """(2) MOD = (CALLS* (MOD0 and SCOPE)) and SCOPE, which a nested routine as a value defeats."""
    return barth.formula_4(direct.call | direct.call_binds, mod0, scope)


def formula_3(direct: Direct, mod0: Relation, scope: Scoping) -> Relation:
    """(3) MOD = ((CALLS* (MOD0 and SCOPE)) and SCOPE) or (CALLS* BINDS (CALLS or BINDS)* MOD0)"""
    return barth.formula_4(direct.call, mod0, scope) | through_bindings(direct, mod0)


def formula_4(direct: Direct, mod0: Relation, scope: Scoping) -> Relation:
    """(4) The same, with MOD0 and SCOPE in its second term."""
    through_values = through_bindings(direct, mod0 & scope.relation)
    return barth.formula_4(direct.call, mod0, scope) | through_values


def through_bindings(direct: Direct, mod0: Relation) -> Relation:
    """CALLS* BINDS (CALLS or BINDS)* MOD0: the chains in which a routine is called as a value."""
    calls, binds = direct.call, direct.call_binds
    if not any(row.any() for row in binds.rows):
        return binds @ mod0
    return calls.star() @ binds @ (calls | binds).star() @ mod0


def formula_5(graph: CompleteGraph, mod0: Relation, scope: Scoping) -> Relation:
    """(5) MOD = CALLS* (MOD0 and SCOPE), on the complete graph."""
    return graph.matrix.star() @ (mod0 & scope.for_levels(graph.levels))


def algorithm_2(graph: CompleteGraph, mod0: Relation, scope: Scoping) -> Relation:
    """Formula (5) by Algorithm 1, with R = CALLS and F = MOD0 and SCOPE."""
    return algorithm_1(graph.calls, mod0 & scope.for_levels(graph.levels))


def algorithm_3(graph: CompleteGraph, mod0: Relation, scope: Scoping) -> Relation:
    """MOD, precise up to symbolic execution where there are no classes."""
    levels, nothing = graph.levels, bits(mod0.width)
    # A class has the outermost level, so this leaves out every chain that has one.
    mod = by_level(graph.calls, levels, mod0, scope.at_level)
    # CLASSMOD0(p) is the union of MOD(q) over the q that a class p calls.
    classmod0 = [
        mod.union(called) if level == CLASS_LEVEL else nothing
        for called, level in zip(graph.calls, levels, strict=True)
    ]
    # Scope says nothing of a chain before its last class.
    classmod = algorithm_1(graph.calls, Relation(classmod0, mod0.width))
    return mod | classmod
