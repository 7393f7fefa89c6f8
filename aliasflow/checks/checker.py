"""`check`: runs the rules over a program."""

from collections.abc import Callable, Iterable

from aliasflow.cfg import collect_young, gc_paused
from aliasflow.checks.evidence import Evidence
from aliasflow.checks.findings import Finding
from aliasflow.checks.rules import MODULES, RULES, chosen_rules, maybe_unset_use
from aliasflow.reach import Analysis


@gc_paused()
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
    select, ignore = ([names] if isinstance(names, str) else [*names] for names in (select, ignore))
    rules, program = chosen_rules(select, ignore, notes), analysis.program
    chosen = list(program) if procedures is None else [program[name] for name in procedures]
    evidence = Evidence(analysis, undecided="alias-possible" in rules)
    finders = [module.find for module in MODULES if module.RULE.name in rules]
    if not select and maybe_unset_use.RULE.name in chosen_rules((), ignore, True) - rules:
        finders.append(maybe_unset_use.find_raised)
    findings: dict[object, Finding] = {}
    for done, procedure in enumerate(chosen, start=1):
        collect_young()
        for finder in () if procedure.external else finders:
            for finding in finder(evidence, procedure):
                # A statement that several entries share is reported for the first of them.
                place = finding.position if finding.position.line else len(findings)
                findings.setdefault((place, finding.rule, finding.variables), finding)
        if progress is not None:
            progress(done, len(chosen))
    order = {name: index for index, name in enumerate(RULES)}
    return sorted(findings.values(), key=lambda finding: (finding.position, order[finding.rule]))
