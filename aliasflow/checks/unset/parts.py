"""Which components, elements and allocations of a procedure's variables can be found unset."""

from collections.abc import Iterator
from itertools import pairwise, takewhile

from aliasflow.cfg import (
    Assign,
    Call,
    Part,
    Place,
    Primitive,
    Procedure,
    Reference,
    Role,
    Section,
    Variable,
    base_of,
    place_in,
    place_of,
)
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import step_at
from aliasflow.checks.explain.unset import UnsetTrace
from aliasflow.sections import unwritten_reads


def subjects(procedure: Procedure, variable: Variable) -> list[Variable]:
    """A variable, and if it is a record, the components of it that the procedure names."""
    places = (
        procedure.places.get(variable, ()) if variable.components and not variable.shape else ()
    )
    paths = (
        tuple(takewhile(lambda step: isinstance(step, str), place.selectors))
        for place in places
        if isinstance(place, Place)
    )
    return [variable, *(place_in(variable, path) for path in dict.fromkeys(paths) if path)]


def unfilled(procedure: Procedure) -> list[Variable]:
    """The variables and components that some statement leaves with storage and no value."""
    marked = (
        one for block in procedure.blocks if type(block) is Primitive for one in block.unfilled
    )
    exact = (one for one in marked if not isinstance(one, Part) or _is_component(one))
    return list(dict.fromkeys(map(place_of, exact)))


def _is_component(part: Part) -> bool:
    return bool(part.selectors) and all(isinstance(step, str) for step in part.selectors)


class PartsRead:
    """The reads of elements and components that no write reaches, though others are written."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._last: tuple[Procedure | None, dict[Variable, UnsetTrace]] = None, {}

    def of(self, procedure: Procedure) -> dict[Variable, UnsetTrace]:
        """For each local or output of a procedure that has one, the first such read."""
        if self._last[0] is not procedure:
            self._last = procedure, dict(self._find(procedure))
        return self._last[1]

    def _find(self, procedure: Procedure) -> Iterator[tuple[Variable, UnsetTrace]]:
        program, doubtful = self._evidence.program, _doubtful(procedure)
        found = (
            unwritten_reads(self._evidence.analysis.nests, procedure.name, doubtful)
            if doubtful
            else ()
        )
        for variable, trail, components, span in found:
            part = place_in(variable, ((span,),) if span else components)
            trace = UnsetTrace(procedure, part, step_at(procedure, trail[0][1], ""), [])
            what = f"'{trace.name}'" if components or span else f"an element of '{variable.name}'"
            for (name, block), (callee, _) in pairwise(trail):
                trace.steps.append(
                    step_at(program.procedures[name], block, f"'{callee}' is called here")
                )
            name, block = trail[-1]
            trace.steps.append(
                step_at(
                    program.procedures[name], block, f"{what} is read here, and no write reaches it"
                )
            )
            yield variable, trace._replace(place=trace.steps[0])


def _doubtful(procedure: Procedure) -> list[Variable]:
    """The aggregates that are written in parts and read, here or by way of a record argument."""
    own = {
        one
        for one in procedure.variables
        if one.aggregate
        and not one.is_scalar
        and (one.role in (Role.LOCAL, Role.RESULT) or one.is_output)
    }
    written, read, covered = set[Variable](), set[Variable](), set[Variable]()
    for block in procedure.blocks if own else ():
        if isinstance(block, Call):
            for one in block.passed:
                is_record = one.components or (one.layout and one.layout.fields)
                for group in (written, read) if is_record else (covered,):
                    group.add(one)
        elif isinstance(block, Assign) and _is_all(block.destination):
            covered.add(base_of(block.destination))
        else:
            written.update(block.may_define)
        read.update(block.uses)
    # An array that is assigned whole, or passed on, seldom has a gap that can be proved.
    doubtful = (own & written & read) - covered
    return [one for one in procedure.variables if one in doubtful]


def _is_all(reference: Reference) -> bool:
    selectors = reference.selectors if isinstance(reference, Part) else ()
    return all(subscript == Section() for selector in selectors for subscript in selector)
