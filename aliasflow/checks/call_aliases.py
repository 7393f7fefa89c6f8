"""The aliases that one call creates, and what comes of each."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from aliasflow.cfg import (
    UNSEEN_PART,
    Call,
    Intent,
    Part,
    Procedure,
    Reference,
    Role,
    Section,
    Variable,
    base_of,
    subscripts_of,
    variables_read,
)
from aliasflow.checks.reaching_parts import extent_within, part_reached
from aliasflow.checks.switches import hangs_on_a_switch
from aliasflow.conditions import Aliasing, Binding, Overlap, polynomial, references
from aliasflow.dataflow import (
    Access,
    AccessSite,
    CallContext,
    FlowGraph,
    is_read_after,
    placeholders,
)
from aliasflow.reach import Analysis, Conflict, Conflicts, Harm
from aliasflow.sections import CallOffsets, Meeting

# Following every call with two offsets into a large callee would treble the time of `check`.
_LARGEST_FOR_SHIFTS = 100

_Names = tuple[Variable, Variable]
_Passed = Mapping[Variable, Reference]


class CallAlias(NamedTuple):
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
        return self.overlap.certain and bool(self.conflict.harm)


class CallAliases:
    """What the caller inherits is left out: that is the concern of the call that created it."""

    def __init__(self, analysis: Analysis, conflicts: Conflicts, *, undecided: bool) -> None:
        self._analysis, self._program = analysis, analysis.program
        self._callers = analysis.callers(unknown_callers=False)
        self._conflicts = conflicts
        self._search, self._mod_refs = conflicts.search, conflicts.search.mod_refs
        self._offsets = CallOffsets(analysis.nests)
        self.made_by = cache(self._worst_in)
        self._undecided = undecided

    def lesser(self, name: str) -> list[CallAlias]:
        """Those of a procedure's aliases that are made by calls with no hazard."""
        broken = {alias.block for alias in self.made_by(name) if alias.is_hazard}
        return [alias for alias in self.made_by(name) if alias.block not in broken]

    def _worst_in(self, name: str) -> list[CallAlias]:
        """The worst alias of each variable at each call, unless the variable is a placeholder."""
        graph = self._search.source.graph(name)
        made = [
            (binding, alias)
            for block, binding in graph.bindings()
            for alias in self._at_call(graph.procedure, block, binding)
        ]
        repeated = [
            (alias.block, alias.actuals[0])
            for _, alias in made
            if alias.actuals[0] is alias.actuals[1]
            and not graph.procedure.language.addresses_bytes
            and (alias.overlap.certain or self._undecided)
            and all(formal.owner == alias.callee for formal in alias.conflict.names)
            and self._is_private(graph, alias.block, alias.actuals[0])
        ]
        unused = placeholders(self._search.source, name, repeated) if repeated else ()
        worst: dict[tuple[int, frozenset[Variable]], CallAlias] = {}
        for binding, whole in made:
            key = whole.block, frozenset(whole.actuals)
            is_moot = (whole.block, whole.actuals[0]) in unused or (
                key in worst
                and _gravity(worst[key]) >= _gravity(whole)
                and not _is_shift(binding, whole.conflict.names)
            )
            if not is_moot and (alias := self._by_elements(name, binding, whole)):
                worst[key] = max(worst.get(key, alias), alias, key=_gravity)
        return list(worst.values())

    def _by_elements(self, caller: str, binding: Binding, alias: CallAlias) -> CallAlias | None:
        """What is left of an alias, given the call's offsets, strides and guards."""
        block, _, overlap, conflict = alias
        if binding.callee.language.addresses_bytes:
            return self._by_bytes(caller, binding, alias)
        has_parts = any(name.aggregate for name in conflict.names)
        if overlap.certain and not has_parts:
            return alias
        meeting = self._offsets.meeting(caller, block, binding, *conflict.names)
        if (
            meeting is Meeting.HARMFUL
            and not overlap.certain
            and _is_shift(binding, conflict.names)
        ):
            overlap = Overlap.OVERLAPPING
        if meeting is Meeting.HARMLESS and has_parts and conflict.harm is not Harm.DISCARDED:
            conflict = conflict._replace(harm=Harm.NONE)
        is_left = meeting is not Meeting.APART and (
            overlap.certain or (self._undecided and conflict.harm)
        )
        return alias._replace(overlap=overlap, conflict=conflict) if is_left else None

    def _by_bytes(self, caller: str, binding: Binding, alias: CallAlias) -> CallAlias | None:
        """The same where aliases are legal. A harmless one stays only if it breaks `restrict`."""
        block, actuals, overlap, conflict = alias
        is_restricted = any(name.restrict for name in conflict.names)
        if not (conflict.harm or is_restricted):
            return None
        meeting = self._offsets.meeting(caller, block, binding, *conflict.names)
        is_scratch = meeting is Meeting.BOTH_WRITTEN and not is_read_after(
            self._search.source, caller, block, actuals[0]
        )
        if meeting is Meeting.HARMLESS or is_scratch:
            harmless = conflict._replace(harm=Harm.NONE)
            return (
                alias._replace(overlap=Overlap.OVERLAPPING, conflict=harmless)
                if is_restricted
                else None
            )
        if meeting in (Meeting.HARMFUL, Meeting.BOTH_WRITTEN):
            return alias._replace(overlap=overlap if overlap.certain else Overlap.OVERLAPPING)
        is_left = meeting is Meeting.UNDECIDED and self._undecided and conflict.harm
        return alias._replace(overlap=Overlap.UNKNOWN) if is_left else None

    def _is_private(self, graph: FlowGraph, block: int, variable: Variable) -> bool:
        """Whether no value comes into the variable, or leaves it, except within the procedure."""
        if variable.role in (Role.LOCAL, Role.TEMPORARY):
            return variable.owner == graph.procedure.name
        if variable.role is not Role.GLOBAL or not graph.procedure.main:
            return False
        # A main program's global may have an initial value, which matters if the callee uses it.
        return not any(
            self._analysis[binding.callee.name].summary(name).used
            for call, binding in graph.bindings()
            if call == block
            for name in binding.all_names(variable)
        )

    def _at_call(self, caller: Procedure, block: int, binding: Binding) -> Iterator[CallAlias]:
        """The certain aliases of which one name is written, and the undecided ones that do harm."""
        call = caller.blocks[block]
        assert isinstance(call, Call)
        candidates = list(self._candidates(caller, binding))
        passed = dict(references(call, binding.callee)) if candidates else {}
        # A component whose declaration is missing may be a pointer that leads elsewhere.
        unseen = {
            name
            for name, one in passed.items()
            if isinstance(one, Part) and one.aspect == UNSEEN_PART
        }
        candidates = [names for names in candidates if unseen.isdisjoint(names)]
        if not self._undecided:
            candidates = [names for names in candidates if not _unrelated(passed, names)]
        if not candidates:
            return
        aliasing = self._callers.at_call(Aliasing(self._program, caller), call, binding.callee.name)
        outside, partners = CallContext(caller.name), cache(aliasing.partners)
        for names in candidates:
            overlap = _overlap(partners(names[0]), passed, names)
            is_shift = overlap is Overlap.UNKNOWN and _is_shift(binding, names)
            if overlap is Overlap.APART or not (overlap.certain or is_shift or self._undecided):
                continue
            if not self._search.can_run(outside, block):
                return
            context = self._search.callee(outside, block, binding)
            for degree, conflict in self._outcomes(context, passed, names, overlap):
                if degree.certain and self._is_switched(caller, block, conflict):
                    degree = Overlap.UNKNOWN
                if degree.certain or ((self._undecided or is_shift) and conflict.harm):
                    one, other = (base_of(passed.get(name, name)) for name in conflict.names)
                    yield CallAlias(block, (one, other), degree, conflict)

    def _is_switched(self, caller: Procedure, block: int, conflict: Conflict) -> bool:
        """Whether a string or a real constant may switch off a write to an outer variable."""
        context, written, _ = conflict.pair
        if written.owner == context.name:
            return False
        chain = self._search.first(context, written, Access.WRITE)
        return hangs_on_a_switch(self._search, [AccessSite(caller.name, block, written), *chain])

    def _candidates(self, caller: Procedure, binding: Binding) -> Iterator[_Names]:
        """The pairs of names that lie in one variable, or in two that overlap, with one written."""
        callee = binding.callee.name
        read, written = self._mod_refs[callee].read, self._mod_refs[callee].written
        overlaps = self._program.scope(caller).overlaps

        def names(variable: Variable) -> list[Variable]:
            return [
                name
                for name in binding.all_names(variable)
                if name.role is Role.REFERENCE or name.owner != callee
                if name.owner == callee or name in read or name in written
            ]

        for actual in {**binding.whole, **binding.parts}:
            # Only variables with known storage can overlap for certain.
            others = overlaps.get(actual, ()) if self._undecided or actual.storage else ()
            if len(binding.all_names(actual)) < 2 and not others:
                continue
            own = names(actual)
            near = [name for other in others for name in names(other)]
            formals = [name for name in own if name.owner == callee]
            for pair in (*combinations(own, 2), *product(formals, near)):
                if any(name in written or name.intent is Intent.OUT for name in pair):
                    yield pair

    def _outcomes(
        self, context: CallContext, passed: _Passed, names: _Names, overlap: Overlap
    ) -> Iterator[tuple[Overlap, Conflict]]:
        """What certainly comes of an alias, given the call's constants, and what may."""
        for name, other in (names, names[::-1]):
            accesses = [kind for kind in Access if name in self._mod_refs[context.name].of(kind)]
            if accesses and not any(self._search.first(context, name, kind) for kind in accesses):
                # An argument that the constants switch off is a placeholder, as in a workspace
                # query, unless the callee updates the same variable by its other name.
                is_updated = all(self._search.first(context, other, kind) for kind in Access)
                if accesses == [Access.READ] and is_updated and overlap is Overlap.SAME:
                    conflict = self._conflicts.witnessed(context, *names)
                    yield from [(overlap, conflict)] if conflict and not conflict.harm else ()
                return
        reached = self._parts_reached(context, passed, names)
        apart = {key for key in reached if reached[key] is Overlap.APART}
        unsure = {key for key in reached if not reached[key].certain}
        for degree, ignored in ((overlap, unsure), (Overlap.UNKNOWN, apart)):
            conflict = self._conflicts.witnessed(context, *names, ignoring=ignored)
            # To write a part is no fault while the whole is used only for its other parts.
            if conflict and (
                conflict.harm is not Harm.NONE or not reached or ignored != {*reached}
            ):
                yield degree, conflict
            if unsure == apart:
                return

    def _parts_reached(
        self, context: CallContext, passed: _Passed, names: _Names
    ) -> dict[tuple[Variable, Access], Overlap]:
        """If one name is the whole and the other a part, how each access of the whole meets it."""
        for whole, formal in (names, names[::-1]):
            part = passed.get(formal)
            if isinstance(part, Part) and (
                extent := extent_within(part, formal, passed.get(whole, whole), whole)
            ):
                return {
                    (whole, access): part_reached(self._search, context, whole, access, extent)
                    for access in Access
                }
        return {}


def _gravity(alias: CallAlias) -> tuple[bool, bool, Harm]:
    return alias.is_hazard, alias.overlap.certain, alias.conflict.harm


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


def _is_shift(binding: Binding, names: _Names) -> bool:
    """Whether a small callee is given one vector twice, at a constant distance."""
    passed = {
        name: one
        for name in names
        if isinstance(one := binding.arguments.get(name), Variable | Part)
    }
    ranks = [len(variable.shape) for variable in set(map(base_of, passed.values()))]
    is_small = len(binding.callee.blocks) <= _LARGEST_FOR_SHIFTS
    if not (is_small and len(passed) == 2 and ranks == [1]) or _unrelated(passed, names):
        return False
    starts = [
        next(subscripts_of(one), 0) if isinstance(one, Part) else 0 for one in passed.values()
    ]
    return (polynomial(starts[0]) - polynomial(starts[1])).constant is not None


def _unrelated(passed: _Passed, names: _Names) -> bool:
    """A quick test for two arguments at no fixed distance, such as `w(i)` and `w(j)`."""
    first, second = (passed.get(name, name) for name in names)
    located: list[set[Variable]] = []
    for reference in (first, second):
        if isinstance(reference, Variable):
            if first == second:
                return False
            located.append(set())
        elif len(reference.selectors) != 1 or any(
            isinstance(subscript, Section) for subscript in reference.selectors[0]
        ):
            return False
        else:
            located.append(set(variables_read(*subscripts_of(reference))))
    return located[0] != located[1]
