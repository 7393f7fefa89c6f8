"""The alias rules. A hazard is reported once, at the call that creates the alias."""

from collections.abc import Iterator

from aliasflow.cfg import Call, Procedure, Role, Variable
from aliasflow.checks.accesses import bound_arcs
from aliasflow.checks.call_aliases import Alias, CallAliases
from aliasflow.checks.conflicts import Conflicts, Harm
from aliasflow.checks.findings import Finding
from aliasflow.checks.placeholders import placeholders
from aliasflow.checks.traces import call_step, name_in
from aliasflow.checks.witnesses import Site
from aliasflow.conditions import Overlap
from aliasflow.reach import Analysis


class Hazards:
    """Finds the aliases that each procedure's own calls create, even the `undecided` if asked."""

    def __init__(self, analysis: Analysis, conflicts: Conflicts, *, undecided: bool) -> None:
        self._engine = analysis.engine
        self._program = analysis.program
        self._conflicts = conflicts
        self._at_call = CallAliases(analysis, conflicts, undecided=undecided)
        self._found: dict[str, list[Alias]] = {}

    def aliases(self, name: str) -> list[Alias]:
        """The worst alias of each variable at each call, unless the variable is a placeholder."""
        if name not in self._found:
            self._found[name] = self._find(self._program.procedures[name])
        return self._found[name]

    def findings(self, procedure: Procedure) -> Iterator[Finding]:
        """`alias-hazard`; and at calls with none, `alias-nonconforming` and `alias-possible`."""
        aliases = self.aliases(procedure.name)
        broken = {alias.block for alias in aliases if alias.is_hazard}
        for alias in aliases:
            if alias.is_hazard:
                yield self._finding("alias-hazard", procedure, alias)
            elif alias.block in broken:
                continue
            elif not alias.overlap.certain:
                yield self._finding("alias-possible", procedure, alias)
            elif procedure.language.forbids_written_aliases:
                yield self._finding("alias-nonconforming", procedure, alias)

    def _find(self, procedure: Procedure) -> list[Alias]:
        worst: dict[tuple[int, frozenset[Variable]], Alias] = {}
        for arc, binding in bound_arcs(self._engine.body(procedure.name)):
            for alias in self._at_call(procedure, arc.block, binding):
                key = alias.block, frozenset(alias.actuals)
                worst[key] = max(worst.get(key, alias), alias, key=_gravity)
        repeated = [
            (alias.block, alias.actuals[0])
            for alias in worst.values()
            if alias.actuals[0] is alias.actuals[1]
            and all(name.owner == alias.callee for name in alias.conflict.names)
        ]
        unused = placeholders(self._engine, procedure, repeated)
        return [alias for alias in worst.values() if (alias.block, alias.actuals[0]) not in unused]

    def _finding(self, rule: str, caller: Procedure, alias: Alias) -> Finding:
        program, conflict = self._program, alias.conflict
        call = caller.blocks[alias.block]
        assert isinstance(call, Call)
        actuals = tuple(
            name_in(program, caller.name, actual)
            for actual in dict.fromkeys(alias.actuals)
            if actual.role is not Role.TEMPORARY
        )
        first, second = (name_in(program, alias.callee, name) for name in conflict.names)
        storage = " and ".join(f"'{actual}'" for actual in actuals) or "one variable"
        if not alias.overlap.certain:
            relation = f"may overlap in {storage}"
        elif alias.overlap is not Overlap.SAME:
            relation = f"overlap in {storage}"
        elif alias.actuals[0] not in call.arguments:
            relation = f"are the same part of {storage}"
        else:
            relation = "are one variable" if {first, second} & {*actuals} else f"are both {storage}"
        message = f"'{first}' and '{second}' of '{alias.callee}' {relation} in this call"
        sites = [
            Site(caller.name, alias.block, actual, (conflict.pair.context, name))
            for actual, name in zip(alias.actuals, conflict.names, strict=True)
        ]
        return Finding(
            rule,
            call.position,
            caller.name,
            actuals,
            f"{message}: {self._conflicts.reason(conflict)}",
            (call_step(program, sites), *self._conflicts.trace(conflict)),
        )


def _gravity(alias: Alias) -> tuple[bool, bool, Harm]:
    return alias.is_hazard, alias.overlap.certain, alias.conflict.harm
