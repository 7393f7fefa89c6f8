"""The alias rules. A hazard is reported once, at the call that creates the alias."""

from collections.abc import Collection, Iterator
from itertools import combinations
from typing import NamedTuple

from aliasflow.cfg import Call, Part, Procedure, Reference, Role, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.checks.accesses import Access, Site, bound_arcs, names_for
from aliasflow.checks.conflicts import Conflict, Conflicts, Harm
from aliasflow.checks.findings import Finding
from aliasflow.checks.placeholders import placeholders
from aliasflow.checks.traces import call_step, name_in
from aliasflow.conditions import Aliasing, Overlap
from aliasflow.conditions.binding import Binding, references
from aliasflow.reach import Analysis


class Alias(NamedTuple):
    """Two names of a callee that one call may make one variable, and what comes of that."""

    block: int
    actuals: tuple[Variable, Variable]
    """The caller's variables behind the conflict's two names."""
    overlap: Overlap
    conflict: Conflict

    @property
    def is_hazard(self) -> bool:
        """Whether it certainly occurs, and can change a result."""
        return self.overlap.certain and self.conflict.harm is not Harm.NONE


class Hazards:
    """Finds the aliases that each procedure's own calls create."""

    def __init__(self, analysis: Analysis, conflicts: Conflicts, *, undecided: bool) -> None:
        self._analysis = analysis
        self._program = analysis.program
        self._conflicts = conflicts
        self._accesses = conflicts.accesses
        self._undecided = undecided
        self._found: dict[str, list[Alias]] = {}

    def aliases(self, name: str) -> list[Alias]:
        """The worst alias of each variable at each call, unless the variable is a placeholder."""
        if name not in self._found:
            self._found[name] = self._find(self._program.procedures[name])
        return self._found[name]

    def findings(self, procedure: Procedure) -> Iterator[Finding]:
        """`alias-hazard`, `alias-nonconforming` and `alias-possible`."""
        for alias in self.aliases(procedure.name):
            if alias.is_hazard:
                yield self._finding("alias-hazard", procedure, alias)
            elif not alias.overlap.certain:
                yield self._finding("alias-possible", procedure, alias)
            elif procedure.language.forbids_written_aliases:
                yield self._finding("alias-nonconforming", procedure, alias)

    def _find(self, procedure: Procedure) -> list[Alias]:
        engine = self._analysis.engine
        worst: dict[tuple[int, frozenset[Variable]], Alias] = {}
        for arc, binding in bound_arcs(engine.body(procedure.name)):
            for alias in self._at_call(procedure, arc.block, binding):
                key = alias.block, frozenset(alias.actuals)
                worst[key] = max(worst.get(key, alias), alias, key=_gravity)
        repeated = {
            (alias.block, alias.actuals[0]): None
            for alias in worst.values()
            if alias.actuals[0] is alias.actuals[1]
            and all(name.owner == alias.conflict.procedure for name in alias.conflict[2:])
        }
        unused = placeholders(self._accesses, procedure, repeated) if repeated else set()
        return [alias for alias in worst.values() if (alias.block, alias.actuals[0]) not in unused]

    def _at_call(self, caller: Procedure, block: int, binding: Binding) -> Iterator[Alias]:
        callee, call = binding.callee, caller.blocks[block]
        assert isinstance(call, Call)
        candidates = list(self._candidates(caller, binding))
        if not candidates:
            return
        # What the caller inherits is left out: that is the concern of the call that created it.
        callers = self._analysis.callers(unknown_callers=False)
        aliasing = callers.at_call(Aliasing(self._program, caller), call, callee.name)
        passed = dict(references(call, callee))
        for pair in candidates:
            overlap = aliasing.overlap(*pair)
            if overlap.certain and any(_is_somewhere(passed.get(name, name)) for name in pair):
                overlap = overlap if all(name in passed for name in pair) else Overlap.UNKNOWN
            if overlap.certain or (overlap is Overlap.UNKNOWN and self._undecided):
                conflict = self._conflicts.between(callee.name, *pair)
                if conflict and (overlap.certain or conflict.harm is not Harm.NONE):
                    one, other = (base_of(passed.get(name, name)) for name in conflict[2:])
                    yield Alias(block, (one, other), overlap, conflict)

    def _candidates(
        self, caller: Procedure, binding: Binding
    ) -> Iterator[tuple[Variable, Variable]]:
        """The pairs of names that lie in one variable, or in two that overlap, with one written."""
        read, written = (self._accesses(binding.callee.name, access) for access in Access)
        overlaps = self._program.scope(caller).overlaps

        def names(variable: Variable) -> Collection[Variable]:
            return [
                name
                for name in names_for(binding, variable)
                if name.role is not Role.RESULT or name is variable
                if name.owner == binding.callee.name or name in read or name in written
            ]

        for actual in {**binding.whole, **binding.parts}:
            if len(names_for(binding, actual)) < 2 and actual not in overlaps:
                continue
            own = names(actual)
            near = [name for other in overlaps.get(actual, ()) for name in names(other)]
            formals = [name for name in own if name.owner == binding.callee.name]
            for pair in (*combinations(own, 2), *((one, at) for one in formals for at in near)):
                if any(name in written or name.intent == "out" for name in pair):
                    yield pair

    def _finding(self, rule: str, caller: Procedure, alias: Alias) -> Finding:
        program, conflict = self._program, alias.conflict
        callee = conflict.procedure
        sites = [
            Site(caller.name, alias.block, actual, (callee, name))
            for actual, name in zip(alias.actuals, conflict[2:], strict=True)
        ]
        actuals = tuple(
            name_in(program, caller.name, actual)
            for actual in dict.fromkeys(alias.actuals)
            if actual.role is not Role.TEMPORARY
        )
        first, second = (name_in(program, callee, name) for name in conflict[2:])
        storage = " and ".join(f"'{actual}'" for actual in actuals) or "one variable"
        relation = {
            Overlap.SAME: "are both" if _passed_whole(caller, alias) else "are the same part of",
            Overlap.OVERLAPPING: "overlap in",
            Overlap.UNKNOWN: "may overlap in",
        }[alias.overlap]
        message = (
            f"in this call of '{callee}', '{first}' and '{second}' {relation} {storage}: "
            + self._conflicts.reason(conflict)
        )
        trace = (call_step(program, sites), *self._conflicts.trace(conflict))
        position = caller.blocks[alias.block].position
        return Finding(rule, position, caller.name, actuals, message, trace)


def _gravity(alias: Alias) -> tuple[bool, bool, Harm]:
    return alias.is_hazard, alias.overlap.certain, alias.conflict.harm


def _passed_whole(caller: Procedure, alias: Alias) -> bool:
    call = caller.blocks[alias.block]
    return isinstance(call, Call) and alias.actuals[0] in call.arguments


def _is_somewhere(reference: Reference) -> bool:
    """Whether it is one of a pool of variables, such as the heap, that a single name stands for."""
    if not isinstance(reference, Part):
        return False
    pool = not reference.variable.shape and reference.variable.length is None
    return not reference.selectors or (pool and not isinstance(reference.selectors[0], str))
