"""The formulas of Barth, "An Interprocedural Data Flow Analysis Algorithm" (1977).

Each gives MOD from DIRMOD, and USE from DIRUSE. With GENSCOPE for SCOPE, and followed by
`Sharing.apply`, each is also the paper's form with sharing.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from aliasflow.effects.direct import Direct
from aliasflow.effects.matrices import Relation, bits
from aliasflow.effects.propagation import by_level
from aliasflow.effects.scoping import Scoping

Formula: TypeAlias = Callable[[Relation, Relation, Scoping], Relation]


def formula_1(call: Relation, dirmod: Relation, scope: Scoping) -> Relation:
    """MOD = CALL* DIRMOD"""
    return call.star() @ dirmod


def formula_2(call: Relation, dirmod: Relation, scope: Scoping) -> Relation:
    """MOD = CALL* (DIRMOD ∧ SCOPE)"""
    return call.star() @ (dirmod & scope.relation)


def formula_3(call: Relation, dirmod: Relation, scope: Scoping) -> Relation:
    """MOD = (CALL* DIRMOD) ∧ SCOPE"""
    return (call.star() @ dirmod) & scope.relation


def formula_4(call: Relation, dirmod: Relation, scope: Scoping) -> Relation:
    """MOD = (CALL* (DIRMOD ∧ SCOPE)) ∧ SCOPE"""
    return (call.star() @ (dirmod & scope.relation)) & scope.relation


def formula_5(call: Relation, dirmod: Relation, scope: Scoping) -> Relation:
    """p MOD x if some q has p CALL* q, q DIRMOD x, and MAXCHAIN(p, q) > level(x)."""
    mod = Relation([bits(dirmod.width)] * call.width, dirmod.width)
    for level, deeper in maxchain(call, scope.levels):
        of_level = Relation([scope.at_level[level]] * call.width, dirmod.width)
        mod |= deeper @ (dirmod & of_level)
    return mod


def maxchain(call: Relation, levels: list[int]) -> Iterator[tuple[int, Relation]]:
    """For each level n, from the innermost out, the pairs (p, q) with MAXCHAIN(p, q) > n.

    A chain's level is that of its outermost procedure. So Warshall's algorithm, if it takes its
    pivots from the inside out, finds the best chains first.
    """
    paths, nobody = call.reflexive(), bits(call.width)
    for level in reversed(range(max(levels, default=0))):
        paths = paths.paths_through(p for p, found in enumerate(levels) if found == level + 1)
        inner = bits(call.width, (p for p, found in enumerate(levels) if found > level))
        ends = Relation([inner if found > level else nobody for found in levels], call.width)
        yield level, paths & ends


def must_define(direct: Direct) -> Relation:
    """The variables that are certainly assigned before a procedure returns. PRE is the rest.

    The paper gives no formula. A call that is made on every path passes a kill on to its caller
    only if it is of the same generation, which is just what formula 5 asks:

        OUTER = formula 5, with MUSTCALL for CALL and DIRNOTPRE for DIRMOD
        MUSTDEF = DIRNOTPRE ∨ MUSTCALL OUTER

    A row also has the procedure's own variables, of its new generation.
    """
    mustcall, dirnotpre = direct.must
    callees = [list(row.search(1)) for row in mustcall.rows]
    # Set propagation gives the same as formula 5, with no matrix to close.
    outer = by_level(callees, direct.levels, dirnotpre, Scoping(direct, ()).at_level)
    return dirnotpre | mustcall @ outer
