"""The finding that tells of an unset value."""

from typing import NamedTuple

from aliasflow.cfg import Intent, Procedure, Variable
from aliasflow.checks.explain.traces import declaration, stated
from aliasflow.checks.findings import Finding, Rule, Step


class UnsetTrace(NamedTuple):
    """The step at which a variable is found unset, and all the steps up to its statement."""

    procedure: Procedure
    variable: Variable
    place: Step
    steps: list[Step]
    start: Step | None = None
    """Where it is left with no value, if that is not on entry."""

    @property
    def name(self) -> str:
        """The variable or the component, as the source spells it."""
        is_fortran = self.procedure.language.name == "fortran"
        return self.variable.name.replace(".", "%") if is_fortran else self.variable.name

    def finding(self, rule: Rule, message: str) -> Finding:
        """The finding. That of an output begins with its promise."""
        procedure, whole, place = self.procedure, self.variable.whole, self.place
        note = f"'{self.name}' has no value on entry"
        if rule.name.startswith("intent-"):
            note = f"'{whole.name}' is {stated(whole, Intent.OUT)}"
            message = f"{note}, but {'' if whole is self.variable else f'{self.name!r} '}{message}"
        trace = (self.start or declaration(procedure, whole, note), *self.steps)
        return Finding(rule.name, place.position, place.procedure, (self.name,), message, trace)
