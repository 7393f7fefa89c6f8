"""The rules on values that were never set: of locals, of results and of outputs."""

from collections.abc import Iterator

from aliasflow.cfg import Intent, Procedure, Role, Variable
from aliasflow.checks.accesses import Access, Accesses, Site
from aliasflow.checks.findings import Finding, Step
from aliasflow.checks.traces import access_steps, declaration, path_steps, step_at
from aliasflow.checks.unset import Unset, is_output, is_scalar, may_be_absent
from aliasflow.reach import Analysis
from aliasflow.reach.paths import shortest_path


class UnsetValues:
    """Reports each variable once: at its first bad read, or else at a return."""

    def __init__(
        self, analysis: Analysis, accesses: Accesses, unset: Unset, *, notes: bool
    ) -> None:
        self._analysis = analysis
        self._engine = analysis.engine
        self._accesses = accesses
        self._unset = unset
        self._notes = notes

    def findings(self, procedure: Procedure) -> Iterator[Finding]:
        """`unset-use`, `maybe-unset-use`, `intent-out-read` and `intent-out-unset`."""
        for variable in procedure.variables:
            if is_output(variable):
                found = self._of_output(procedure, variable)
            elif variable.role in (Role.LOCAL, Role.RESULT):
                found = self._of_local(procedure, variable)
            else:
                continue
            if found is not None:
                yield found

    def _of_local(self, procedure: Procedure, variable: Variable) -> Finding | None:
        exposure, name = self._unset[procedure.name], variable.name
        start = declaration(procedure, variable, f"'{name}' has no value on entry")
        if variable in exposure.always:
            return self._read("unset-use", f"'{name}' is read before it is set", start, variable)
        # A return reads the result. An aggregate may have parts that need no assignment.
        returned = variable.role is Role.RESULT and is_scalar(variable)
        if returned and variable not in exposure.defined:
            message = f"the result of '{procedure.name}' is never set"
            return self._return("unset-use", message, start, variable)
        if not self._notes or not is_scalar(variable):
            return None
        if variable in exposure.sometimes:
            message = f"'{name}' may be read before it is set"
            return self._read("maybe-unset-use", message, start, variable)
        message = f"the result of '{procedure.name}' is not set on every path"
        return self._return("maybe-unset-use", message, start, variable) if returned else None

    def _of_output(self, procedure: Procedure, variable: Variable) -> Finding | None:
        exposure = self._unset[procedure.name]
        promise = f"'{variable.name}' is {stated(variable, Intent.OUT)}"
        start = declaration(procedure, variable, promise)
        found = None
        if variable in exposure.sometimes:
            verb = "is" if variable in exposure.always else "may be"
            message = f"{promise}, but {verb} read before it is set"
            found = self._read("intent-out-read", message, start, variable)
        elif variable not in exposure.defined:
            found = self._return(
                "intent-out-unset", f"{promise}, but is never set", start, variable
            )
        elif not may_be_absent(variable):
            message = f"{promise}, but is not set on every path"
            found = self._return("intent-out-unset", message, start, variable)
        return None if found is None or self._set_by_alias(procedure, variable) else found

    def _set_by_alias(self, procedure: Procedure, variable: Variable) -> bool:
        """Whether every caller makes it one with a name that is written: the alias is the fault."""
        partners = self._analysis[procedure.name].any_caller().partners(variable, ())
        written = self._accesses(procedure.name, Access.WRITE)
        return any(overlap.certain and name in written for name, overlap in partners.items())

    def _read(self, rule: str, message: str, start: Step, variable: Variable) -> Finding:
        program = self._analysis.program
        procedure, exposure = program.procedures[start.procedure], self._unset[start.procedure]
        always = variable in exposure.always
        site: Site = (exposure.always if always else exposure.sometimes)[variable]
        trace = [start]
        if not always:
            trace += path_steps(self._engine.body(procedure.name), self._path(site))
        trace += access_steps(program, self._unset.chain(site, always=always), Access.READ)
        position = procedure.blocks[site.block].position
        return Finding(rule, position, procedure.name, (variable.name,), message, tuple(trace))

    def _return(self, rule: str, message: str, start: Step, variable: Variable) -> Finding | None:
        body = self._engine.body(start.procedure)
        procedure, unset = body.procedure, self._unset[start.procedure].unset
        exits = [at for at, name in enumerate(procedure.exits) if variable in unset.get(name, ())]
        if not exits:
            return None
        path = self._path(Site(procedure.name, len(procedure.blocks) + exits[0], variable))
        end = step_at(
            procedure, path[-2], f"'{procedure.name}' returns with '{variable.name}' unset"
        )
        trace = (start, *path_steps(body, path[:-1]), end)
        return Finding(rule, end.position, procedure.name, (variable.name,), message, trace)

    def _path(self, goal: Site) -> list[int]:
        """A shortest path from the entry that leaves a variable unset."""
        body = self._engine.body(goal.procedure)
        path = shortest_path(
            body, [0], goal.block, lambda arc: not self._unset.settled_by(body, arc, goal.variable)
        )
        assert path is not None
        return path


def stated(formal: Variable, intent: Intent) -> str:
    """How a formal comes to have an intent, as in "'x' is declared intent(in)"."""
    return f"declared intent({intent})" if formal.intent is intent else f"documented as [{intent}]"
