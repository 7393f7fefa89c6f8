"""`check`: runs the rules over a program."""

from collections.abc import Callable, Iterable
from functools import partial

from aliasflow.cfg import Procedure
from aliasflow.cfg.collector import collector_paused
from aliasflow.checks.dead_stores import DeadStores
from aliasflow.checks.evidence import evidence_for
from aliasflow.checks.findings import RULES, Finding, chosen_rules
from aliasflow.checks.hazards import Hazards
from aliasflow.checks.unset import Unset
from aliasflow.checks.unset_values import UnsetValues
from aliasflow.checks.written_inputs import written_inputs
from aliasflow.reach import Analysis


@collector_paused()
def check(
    analysis: Analysis,
    *,
    select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    notes: bool = False,
    procedures: Iterable[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Finding]:
    """The findings in a program, or in some of its `procedures`, in the order of their places.

    The rules are those that `select` names, or else all but the notes; `notes` adds those, and
    `ignore` takes rules away. `progress` is told how many procedures are done, and the total.

    >>> from aliasflow import analyze, parse
    >>> program = parse('''
    ... proc main()
    ...   local x
    ...   def x
    ...   call p(x, x)
    ... end
    ... proc p(a, b)
    ...   def a
    ...   use b
    ... end''')
    >>> (finding,) = check(analyze(program))
    >>> finding.rule, [step.position.line for step in finding.trace]
    ('alias-hazard', [5, 8, 9])
    """
    rules, program = chosen_rules(select, ignore, notes), analysis.program
    chosen = list(program) if procedures is None else [program[name] for name in procedures]
    finders = _finders(analysis, rules)
    found: dict[object, Finding] = {}
    for done, procedure in enumerate(chosen, start=1):
        for finder in () if procedure.external else finders:
            for finding in finder(procedure):
                # A statement that several entries share is reported for the first of them.
                place = finding.position if finding.position.line else len(found)
                if finding.rule in rules:
                    found.setdefault((place, finding.rule, finding.variables), finding)
        if progress is not None:
            progress(done, len(chosen))
    order = {name: index for index, name in enumerate(RULES)}
    return sorted(found.values(), key=lambda finding: (finding.position, order[finding.rule]))


def _finders(
    analysis: Analysis, rules: frozenset[str]
) -> list[Callable[[Procedure], Iterable[Finding]]]:
    real, assumed, feasibility = evidence_for(analysis)
    hazards = Hazards(analysis, real, undecided="alias-possible" in rules)
    finders: list[Callable[[Procedure], Iterable[Finding]]] = []
    if rules & {"alias-hazard", "alias-nonconforming", "alias-possible"}:
        finders.append(hazards.findings)
    if "intent-in-written" in rules:
        finders.append(partial(written_inputs, real.witnesses))
    if rules & {"unset-use", "maybe-unset-use", "intent-out-read", "intent-out-unset"}:
        unset = Unset(assumed.ordering)
        notes = "maybe-unset-use" in rules
        finders.append(
            UnsetValues(analysis, unset, real.witnesses, feasibility, notes=notes).findings
        )
    if "dead-store" in rules:
        finders.append(DeadStores(analysis, hazards).findings)
    return finders
