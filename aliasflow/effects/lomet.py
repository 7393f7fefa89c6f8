"""Lomet's Def, Pre and Use as MOD, PRE and USE, under the aliasing that really occurs."""

from collections.abc import Mapping

from aliasflow.cfg import Call, Procedure, Program, Variable
from aliasflow.effects.results import Answers, Sets
from aliasflow.effects.sharing import passed_by_outside_code
from aliasflow.reach.analysis import analyze
from aliasflow.reach.answers import Summary
from aliasflow.reach.options import Precision


def lomet(precision: Precision, program: Program) -> Answers:
    """The answers of the flow-sensitive engine at one of its precisions."""
    analysis = analyze(program, precision).solve()
    public = (program.procedures[str(at.owner)].public for at in passed_by_outside_code(program))
    callers = analysis.callers(unknown_callers=any(public))

    def of_procedure(procedure: Procedure) -> Sets:
        flow, aliasing = analysis[procedure.name], callers[procedure.name]
        variables = {formal for formal in procedure.formals if formal.by_reference}
        variables.update(analysis.engine.mod_refs[procedure.name].touched.outer)
        variables.update(*map(aliasing.partners, list(variables)))
        existing = (at for at in variables if at.by_reference or at.owner != procedure.name)
        return _sets({at: flow.summary(at, under=aliasing) for at in existing})

    def of_call(caller: Procedure, call: Call) -> Sets:
        scope = program.scope(caller)
        effects = analysis[caller.name].effects(call.label, under=callers[caller.name])
        return _sets({scope[name]: summary for name, summary in effects.items()})

    return Answers(of_procedure, of_call)


def _sets(summaries: Mapping[Variable, Summary]) -> Sets:
    return Sets(
        mod=[variable for variable, found in summaries.items() if found.defined],
        use=[variable for variable, found in summaries.items() if found.used],
        # Where control does not pass, nothing is preserved, but nothing is defined either.
        must_define=[
            at for at, found in summaries.items() if found.defined and not found.preserved
        ],
    )
