"""The rules on values that were never set: of locals, of results and of outputs."""

from collections.abc import Container, Iterator

from aliasflow.cfg import Intent, Procedure, Role, Variable
from aliasflow.checks.accesses import Access
from aliasflow.checks.feasibility import Context, Feasibility
from aliasflow.checks.findings import Finding, Step
from aliasflow.checks.traces import access_steps, declaration, path_steps, stated, step_at
from aliasflow.checks.unset import Read, Unset, is_output, is_scalar
from aliasflow.checks.witnesses import Site, Witnesses
from aliasflow.reach import Analysis


class UnsetValues:
    """Reports each variable once: at its first bad read, or else at a return."""

    def __init__(
        self,
        analysis: Analysis,
        unset: Unset,
        witnesses: Witnesses,
        feasibility: Feasibility,
        *,
        notes: bool,
    ) -> None:
        self._analysis = analysis
        self._engine = analysis.engine
        self._unset = unset
        self._witnesses = witnesses
        self._feasibility = feasibility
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
        name = variable.name
        start = declaration(procedure, variable, f"'{name}' has no value on entry")

        def finding(
            rule: str, message: str, steps: tuple[Step, list[Step]] | None
        ) -> Finding | None:
            return _finding(rule, message, variable, start, steps)

        certain = self._read(procedure, variable, always=True)
        found = finding("unset-use", f"'{name}' is read before it is set", certain)
        # A return reads the result. An aggregate may have parts that need no assignment.
        returned = variable.role is Role.RESULT and is_scalar(variable)
        if not found and returned and variable not in self._unset[procedure.name].defined:
            message = f"the result of '{procedure.name}' is never set"
            found = finding("unset-use", message, self._return(procedure, variable))
        if found or not self._notes or not is_scalar(variable):
            return found
        possible = self._read(procedure, variable, always=False)
        found = finding("maybe-unset-use", f"'{name}' may be read before it is set", possible)
        if not found and returned:
            message = f"the result of '{procedure.name}' is not set on every path"
            found = finding("maybe-unset-use", message, self._return(procedure, variable))
        return found

    def _of_output(self, procedure: Procedure, variable: Variable) -> Finding | None:
        promise = f"'{variable.name}' is {stated(variable, Intent.OUT)}"
        rule, fault = "intent-out-read", "is read before it is set"
        steps = self._read(procedure, variable, always=True)
        if not steps and not variable.optional:
            steps, fault = (
                self._read(procedure, variable, always=False),
                "may be read before it is set",
            )
        if not steps:
            rule, fault = "intent-out-unset", "is never set"
            if variable in self._unset[procedure.name].defined:
                if variable.optional:
                    return None  # the paths that leave it alone may be those on which it is absent
                fault = "is not set on every path"
            steps = self._return(procedure, variable)
        if not steps or self._set_by_alias(procedure, variable):
            return None
        start = declaration(procedure, variable, promise)
        return _finding(rule, f"{promise}, but {fault}", variable, start, steps)

    def _set_by_alias(self, procedure: Procedure, variable: Variable) -> bool:
        """Whether every caller makes it one with a name that is written: the alias is the fault."""
        if procedure.name in self._analysis.program.procedure_values.open:
            return False
        partners = self._analysis[procedure.name].any_caller().partners(variable, ())
        written = self._witnesses.accesses(procedure.name, Access.WRITE)
        return any(overlap.certain and name in written for name, overlap in partners.items())

    def _read(
        self, procedure: Procedure, variable: Variable, *, always: bool
    ) -> tuple[Step, list[Step]] | None:
        """The first read that finds a variable unset, `always` or on some path, and its trace."""
        program, body = self._analysis.program, self._engine.body(procedure.name)
        context = Context(procedure.name)
        reads = self._unset.reads(procedure.name, variable, certain=always)
        chains = filter(None, (self._chain(context, read) for read in reads))
        first = next(chains, None)
        if first is None:
            return None
        # Where no definition reaches, the path that control takes explains nothing.
        by_block = {first[0].block: first}
        path = [first[0].block] if always else self._path(procedure, by_block, variable)
        if not path:
            by_block = {chain[0].block: chain for chain in reversed(list(chains))}
            path = self._path(procedure, by_block, variable) if by_block else None
        if not path:
            return None
        steps = access_steps(program, by_block[path[-1]], Access.READ)
        return steps[0], path_steps(body, path) + steps

    def _chain(self, outermost: Context, first: Read) -> list[Site]:
        """The calls from a read down to its statement, where their constants allow one."""
        witnesses = self._witnesses
        came_from: dict[tuple[Context, Variable], tuple[Context, Site] | None] = {}
        came_from[outermost, first.variable] = None
        pending = [(outermost, first)]
        for context, (block, variable, _, inner) in pending:
            if not witnesses.can_run(context, block):
                continue
            if inner is None:
                chain = [Site(context.name, block, variable)]
                while (way := came_from[context, chain[-1].variable]) is not None:
                    context = way[0]
                    chain.append(way[1])
                return chain[::-1]
            entered = witnesses.callee(context, block, inner[0]), inner[1]
            if entered not in came_from:
                came_from[entered] = context, Site(context.name, block, variable, entered)
                below = self._unset.reads(entered[0].name, inner[1], certain=first.certain)
                pending += [(entered[0], read) for read in below]
        return []

    def _return(self, procedure: Procedure, variable: Variable) -> tuple[Step, list[Step]] | None:
        """A return that leaves a variable unset, and its trace."""
        unset = self._unset[procedure.name].unset
        for node, exit_name in enumerate(procedure.exits, start=len(procedure.blocks)):
            if variable in unset.get(exit_name, ()) and (
                path := self._path(procedure, [node], variable)
            ):
                note = f"'{procedure.name}' returns with '{variable.name}' unset"
                end = step_at(procedure, path[-2], note)
                return end, [*path_steps(self._engine.body(procedure.name), path[:-1]), end]
        return None

    def _path(
        self, procedure: Procedure, goals: Container[int], variable: Variable
    ) -> list[int] | None:
        body = self._engine.body(procedure.name)
        return self._feasibility.path(
            procedure.name, goals, self._unset.leaving_unset(body, variable)
        )


def _finding(
    rule: str, message: str, variable: Variable, start: Step, steps: tuple[Step, list[Step]] | None
) -> Finding | None:
    if steps is None:
        return None
    place, trace = steps
    return Finding(
        rule, place.position, place.procedure, (variable.name,), message, (start, *trace)
    )
