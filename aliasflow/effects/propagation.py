"""CIN-7's set propagation problem: F' = R* F, in time linear in the size of R."""

from collections.abc import Collection, Sequence

from bitarray import bitarray

from aliasflow.effects.matrices import Relation, bits


def algorithm_1(successors: Sequence[Collection[int]], f: Relation) -> Relation:
    """The least solution of (6): f'(p) = f(p) ∪ the f'(q) of all the successors q of p.

    This is the detailed form, Algorithm 1a. Tarjan's search finishes each component of the
    condensation after all that it leads to, so one union for each edge is enough.
    """
    sets = list(f.rows)
    finished = len(sets) + 1
    lowlink = [0] * len(sets)  # 0 until a vertex is visited; `finished` once it is off the stack
    stack: list[int] = []
    for root in range(len(sets)):
        if lowlink[root] or not successors[root]:
            continue
        stack.append(root)
        lowlink[root] = len(stack)
        # A vertex's height on the stack serves as its DFNUMBER.
        path = [(root, len(stack), iter(successors[root]))]
        while path:
            p, number, remaining = path[-1]
            q = next(remaining, None)
            if q is not None and not lowlink[q]:
                stack.append(q)
                lowlink[q] = len(stack)
                path.append((q, len(stack), iter(successors[q])))
                continue
            if q is None:
                path.pop()
                if lowlink[p] == number:
                    # p is the root of a component, and has gathered the sets of all its members.
                    while len(stack) >= number:
                        member = stack.pop()
                        sets[member], lowlink[member] = sets[p], finished
                if not path:
                    break
                p, q = path[-1][0], p
            lowlink[p] = min(lowlink[p], lowlink[q])
            sets[p] = sets[p] | sets[q]
    return Relation(sets, f.width)


def by_level(
    calls: Sequence[Collection[int]],
    levels: Sequence[int],
    f: Relation,
    at_level: Sequence[bitarray],
) -> Relation:
    """Propagate the variables of each level i only within PPi = {p | LEVEL(p) > i}."""
    nothing = bits(f.width)
    result = Relation([nothing] * len(levels), f.width)
    for i in range(max(levels, default=0)):
        calls_i = [
            [q for q in called if levels[q] > i] if level > i else []
            for called, level in zip(calls, levels, strict=True)
        ]
        vv_i = Relation([at_level[i] if level > i else nothing for level in levels], f.width)
        result |= algorithm_1(calls_i, f & vv_i)
    return result
