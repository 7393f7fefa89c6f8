"""The aliases that one call creates, and what comes of each."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations
from typing import NamedTuple

from aliasflow.cfg import Call, Intent, Part, Procedure, Reference, Role, Section, Variable
from aliasflow.cfg.expressions import base_of, subscripts_of, variables_read
from aliasflow.checks.accesses import Access, names_for
from aliasflow.checks.conflicts import Conflict, Conflicts, Harm
from aliasflow.checks.feasibility import Context
from aliasflow.checks.reaching_parts import extent_of, laid_out_alike, part_reached
from aliasflow.conditions import Aliasing, Overlap
from aliasflow.conditions.binding import Binding, references
from aliasflow.reach import Analysis

_Names = tuple[Variable, Variable]
_Passed = Mapping[Variable, Reference]


class Alias(NamedTuple):
    """Two names of a callee that one call may make one variable."""

    block: int
    actuals: tuple[Variable, Variable]
    """The caller's variables behind the conflict's two names."""
    overlap: Overlap
    conflict: Conflict

    @property
    def callee(self) -> str:
        """The procedure that has the two names."""
        return self.conflict.pair.context.name

    @property
    def is_hazard(self) -> bool:
        """Whether it certainly occurs, and can change a result."""
        return self.overlap.certain and self.conflict.harm is not Harm.NONE


class CallAliases:
    """What the caller inherits is left out: that is the concern of the call that created it."""

    def __init__(self, analysis: Analysis, conflicts: Conflicts, *, undecided: bool) -> None:
        self._program = analysis.program
        self._callers = analysis.callers(unknown_callers=False)
        self._conflicts = conflicts
        self._witnesses = conflicts.witnesses
        self._accesses = conflicts.accesses
        self._undecided = undecided

    def __call__(self, caller: Procedure, block: int, binding: Binding) -> Iterator[Alias]:
        """The certain aliases of which one name is written, and the undecided ones that do harm."""
        call = caller.blocks[block]
        assert isinstance(call, Call)
        candidates = list(self._candidates(caller, binding))
        passed = dict(references(call, binding.callee)) if candidates else {}
        if not self._undecided:
            candidates = [at for at in candidates if not _unrelated(passed, at)]
        if not candidates:
            return
        aliasing = self._callers.at_call(Aliasing(self._program, caller), call, binding.callee.name)
        outside, partners = Context(caller.name), cache(aliasing.partners)
        for names in candidates:
            overlap = _overlap(partners(names[0]), passed, names)
            if overlap is Overlap.APART or not (overlap.certain or self._undecided):
                continue
            if not self._witnesses.can_run(outside, block):
                return
            context = self._witnesses.callee(outside, block, binding)
            for found, conflict in self._outcomes(context, passed, names, overlap):
                if found.certain or (self._undecided and conflict.harm is not Harm.NONE):
                    one, other = (base_of(passed.get(name, name)) for name in conflict.names)
                    yield Alias(block, (one, other), found, conflict)

    def _candidates(self, caller: Procedure, binding: Binding) -> Iterator[_Names]:
        """The pairs of names that lie in one variable, or in two that overlap, with one written."""
        callee = binding.callee.name
        read, written = self._accesses(callee, Access.READ), self._accesses(callee, Access.WRITE)
        overlaps = self._program.scope(caller).overlaps

        def names(variable: Variable) -> list[Variable]:
            return [
                name
                for name in names_for(binding, variable)
                if name.role is Role.REFERENCE or name.owner != callee
                if name.owner == callee or name in read or name in written
            ]

        for actual in {**binding.whole, **binding.parts}:
            if len(names_for(binding, actual)) < 2 and actual not in overlaps:
                continue
            own = names(actual)
            near = [name for other in overlaps.get(actual, ()) for name in names(other)]
            formals = [name for name in own if name.owner == callee]
            for pair in (*combinations(own, 2), *((one, at) for one in formals for at in near)):
                if any(name in written or name.intent is Intent.OUT for name in pair):
                    yield pair

    def _outcomes(
        self, context: Context, passed: _Passed, names: _Names, overlap: Overlap
    ) -> Iterator[tuple[Overlap, Conflict]]:
        """What certainly comes of an alias, given the call's constants, and what may."""
        for name in names:
            # An argument that the constants switch off is a placeholder, as in a workspace query.
            accesses = [at for at in Access if name in self._accesses(context.name, at)]
            if accesses and not any(self._witnesses.first(context, name, at) for at in accesses):
                return
        reached = self._parts_reached(context, passed, names)
        apart = {key for key in reached if reached[key] is Overlap.APART}
        unsure = {key for key in reached if not reached[key].certain}
        for found, ignored in ((overlap, unsure), (Overlap.UNKNOWN, apart)):
            conflict = self._conflicts.witnessed(context, *names, ignoring=ignored)
            # To write a part is no fault while the whole is used only for its other parts.
            if conflict and (
                conflict.harm is not Harm.NONE or not reached or ignored != {*reached}
            ):
                yield found, conflict
            if unsure == apart:
                return

    def _parts_reached(
        self, context: Context, passed: _Passed, names: _Names
    ) -> dict[tuple[Variable, Access], Overlap]:
        """If one name is the whole and the other a part, how each access of the whole meets it."""
        for whole, formal in (names, names[::-1]):
            actual, part = passed.get(whole, whole), passed.get(formal)
            if not isinstance(part, Part) or part.variable is not actual:
                continue
            if (extent := extent_of(part, formal)) and laid_out_alike(whole, part.variable):
                return {
                    (whole, access): part_reached(self._witnesses, context, whole, access, extent)
                    for access in Access
                }
        return {}


def _overlap(partners: Mapping[Variable, Overlap], passed: _Passed, names: _Names) -> Overlap:
    overlap = partners.get(names[1], Overlap.APART)
    outer = any(name not in passed for name in names)
    pooled = outer and any(_is_in_pool(name, passed.get(name, name)) for name in names)
    return Overlap.UNKNOWN if overlap.certain and pooled else overlap


def _is_in_pool(formal: Variable, argument: Reference) -> bool:
    """Whether an argument is one of many that a single name stands for.

    That is so of the heap, and of a work array from which others are cut at computed offsets.
    """
    if not isinstance(argument, Part):
        return False
    if not argument.selectors or (formal.shape and variables_read(*subscripts_of(argument))):
        return True
    boundless = not argument.variable.shape and argument.variable.length is None
    return boundless and not isinstance(argument.selectors[0], str)


def _unrelated(passed: _Passed, names: _Names) -> bool:
    """A quick test for two arguments at no fixed distance, such as `w(i)` and `w(j)`."""
    first, second = (passed.get(name, name) for name in names)
    located: list[set[Variable]] = []
    for reference in (first, second):
        if isinstance(reference, Variable):
            if base_of(first) is base_of(second):
                return False
            located.append(set())
        elif len(reference.selectors) != 1 or any(
            isinstance(subscript, Section) for subscript in reference.selectors[0]
        ):
            return False
        else:
            located.append(set(variables_read(*subscripts_of(reference))))
    return located[0] != located[1]
