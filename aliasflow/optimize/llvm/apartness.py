"""Which parameters one call proves `noalias`, and what stands in the way of the others.

That takes more than a verdict of safe. No other name of the callee may reach a parameter's object,
unless both only read it.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from aliasflow.cfg import Call, Part, Role, Variable, base_of
from aliasflow.conditions import Aliasing, Overlap
from aliasflow.frontends.llvm import EditableModule
from aliasflow.reach import Analysis


class Proof(NamedTuple):
    """What one call gives its callee."""

    apart: frozenset[Variable]
    obstacles: dict[Variable, str]
    """For each other parameter that would gain, the reason."""
    is_in_place: bool


class Apartness:
    """A caller's own `noalias` parameters are apart from all else while it runs."""

    def __init__(self, module: EditableModule, analysis: Analysis) -> None:
        self._module, self._analysis, self._program = module, analysis, analysis.program
        self._mod_refs = analysis.dataflow.mod_refs
        self.candidates = cache(self._find_candidates)
        self._local = cache(lambda name: Aliasing(self._program, self._program[name]))

    def _find_candidates(self, name: str) -> tuple[Variable, ...]:
        """The parameters that would gain: there is another name, and one of the two is written."""
        mod_ref, formals = self._mod_refs[name], self._program[name].formals
        pointers = [one for one in formals if one.role is Role.REFERENCE and mod_ref.touches(one)]
        is_alone = len(pointers) < 2 and not mod_ref.touched.outer
        writes = mod_ref.written.outer or any(one in mod_ref.written for one in pointers)
        if is_alone or not writes or not self._module.can_annotate(name):
            return ()
        return tuple(
            one for one in pointers if not self._module.has_attribute(name, one, "noalias")
        )

    def at(self, caller: str, own: frozenset[Variable], call: Call) -> Proof:
        """The proof at a call, where the caller's parameters in `own` are `noalias`."""
        callee = self._program[call.callees[0]]
        actuals = {
            formal: base_of(argument)
            for formal, argument in zip(callee.formals, call.arguments, strict=True)
            if formal.aggregate and formal.by_reference and isinstance(argument, Variable | Part)
        }
        own = own.union(one for one in self._program[caller].formals if one.restrict)
        obstacles, is_in_place = {}, False
        for formal in filter(actuals.__contains__, self.candidates(callee.name)):
            actual = actuals[formal]
            for other, storage in self._rivals(callee.name, formal, actuals):
                aliasing = (
                    self._local(caller)
                    if {actual, storage} & own
                    else self._analysis[caller].any_caller()
                )
                if aliasing.overlap(actual, storage) is not Overlap.APART:
                    is_same = actual is storage and not actual.origin
                    is_in_place |= is_same
                    obstacles[formal] = _obstacle(formal, other, actual, is_same=is_same)
                    break
        apart = frozenset(self.candidates(callee.name)).difference(obstacles)
        return Proof(apart, obstacles, is_in_place)

    def _rivals(
        self, name: str, formal: Variable, actuals: dict[Variable, Variable]
    ) -> Iterator[tuple[Variable, Variable]]:
        """The callee's other names that must be apart from a formal, each with the caller's."""
        mod_ref = self._mod_refs[name]
        rivals = mod_ref.touched if formal in mod_ref.written else mod_ref.written
        yield from (pair for pair in actuals.items() if pair[0] in rivals and pair[0] is not formal)
        # Code with no source touches every global, so the likeliest rivals come first.
        procedure = self._program[name]
        yield from ((one, one) for one in self._program.in_order(procedure, rivals.outer)[::-1])


def _obstacle(formal: Variable, other: Variable, actual: Variable, *, is_same: bool) -> str:
    if other.origin:
        return f"a stored pointer, or code with no source, may reach the object of '{formal.name}'"
    both = f"'{formal.name}' and '{other.name}'"
    if is_same and other is not actual and actual.role is not Role.TEMPORARY:
        return f"{both} are both in '{actual.name}'"
    return f"{both} {'are' if other is actual else 'may be'} one object"
