"""`memcpy` may copy in any order, so it may read bytes that it has already overwritten.

The two parts lie in one object at a constant distance. A length that is not constant counts if two
of its elements would span that distance.

    #include <string.h>
    void drop_first(int *a, int n) { memcpy(a, a + 1, (n - 1) * sizeof *a); }

Fix: call `memmove`.
"""

from collections.abc import Iterator
from math import gcd

from aliasflow.cfg import Part, Primitive, Procedure, Reference, Section, Variable
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import name_in, step_at
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.conditions import Polynomial, polynomial

RULE = Rule("overlapping-copy", Severity.ERROR, "`memcpy` is given two parts that overlap.")
LANGUAGE = "c"


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each such call."""
    graph = evidence.analysis.dataflow.graph(procedure.name)
    for index in graph.reachable() if procedure.language.addresses_bytes else ():
        block = procedure.blocks[index]
        if type(block) is not Primitive or not block.disjoint:
            continue
        uses, defines, may_define = block.references
        source, target = (
            next(filter(None, map(_span, some)), None)
            for some in (uses[:1], (*defines, *may_define))
        )
        if source and target and source[0] is target[0]:
            distance, length = (source[1] - target[1]).constant, source[2]
            least = (
                length.constant if length.constant is not None else 2 * gcd(*length.terms.values())
            )
            if distance is not None and abs(distance) < least:
                name = name_in(evidence.program, procedure.name, source[0])
                how = f"begin {abs(distance)} bytes apart" if distance else "are the same bytes"
                step = step_at(procedure, index, f"'{name}' is copied onto itself here")
                message = (
                    f"the source and the destination of this copy overlap in '{name}': they {how}"
                )
                yield Finding(RULE.name, step.position, procedure.name, (name,), message, (step,))


def _span(reference: Reference) -> tuple[Variable, Polynomial, Polynomial] | None:
    """A part's variable, its first byte and its length."""
    match reference:
        case Part(variable, ((Section(first, last),), *_)) if (
            first is not None and last is not None
        ):
            return variable, polynomial(first), polynomial(last) - polynomial(first) + 1
    return None
