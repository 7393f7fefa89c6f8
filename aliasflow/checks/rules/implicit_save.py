"""An initial value in a declaration is given once, and not at each call. It also saves the local.

    integer function pad(width)
      integer, optional :: width
      integer :: w = 2
      if (present(width)) w = width
      pad = w
    end

Fix: assign the value in a statement. If it is meant to last, add SAVE.
"""

from collections.abc import Iterator

from aliasflow.cfg import Origin, Procedure, Variable
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.explain.traces import access_steps, declaration, path_steps
from aliasflow.checks.findings import Finding, Rule, Severity
from aliasflow.dataflow import Access, CallContext, PathQuery

RULE = Rule(
    "implicit-save",
    Severity.NOTE,
    "A value from an earlier call is read, in a local that is saved only by its initial value.",
)


def find(evidence: Evidence, procedure: Procedure) -> Iterator[Finding]:
    """Each such local once, at its first read."""
    search, context = evidence.search, CallContext(procedure.name)
    for saved in evidence.once(_saved_locals).get(procedure.name, ()):
        write = search.first(context, saved, Access.WRITE)
        if not procedure.main and write and evidence.analysis[procedure.name].summary(saved).used:
            if not (path := _path_to_read(evidence, context, saved)):
                continue
            sites = search.sites_in(context, path[-1], saved, Access.READ)
            reading = access_steps(evidence.program, search.chain(sites, Access.READ), Access.READ)
            trace = (
                declaration(procedure, saved, f"'{saved.name}' gets this value only once"),
                *access_steps(evidence.program, write, Access.WRITE),
                *path_steps(search.source.graph(procedure.name), path),
                *reading,
            )
            message = (
                f"'{saved.name}' may hold a value from an earlier call: its initial value saves it"
            )
            yield Finding(
                RULE.name, reading[0].position, procedure.name, (saved.name,), message, trace
            )


def _path_to_read(evidence: Evidence, context: CallContext, saved: Variable) -> list[int]:
    """A path to a read, on which nothing sets the variable, or for an aggregate, any of it."""
    search, subject = evidence.search, evidence.unset.subject(context.name, saved, False)
    sites = search.sites(context, saved, Access.READ)
    reads = {site.block for site in sites if search.chain([site], Access.READ)}
    effects = search.source.arc_effects(context.name)

    def step(phase: int, arc: int, to: int, facts: object) -> int | None:
        is_set = effects[arc].kills(saved) or (not saved.is_scalar and subject.effect(arc)[0])
        return (
            None if is_set or (subject.graph.arcs[arc].block, to) in subject.loop_exits else phase
        )

    return search.paths.find(context, PathQuery(lambda node, *_: node in reads, step))


def _saved_locals(evidence: Evidence) -> dict[str, list[Variable]]:
    by_procedure: dict[str, list[Variable]] = {}
    for variable in evidence.program.globals:
        if variable.origin is Origin.INITIALISED:
            by_procedure.setdefault(variable.group, []).append(variable)
    return by_procedure
