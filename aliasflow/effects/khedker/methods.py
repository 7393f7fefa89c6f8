"""The book's analyses as entries of the table of methods."""

from functools import partial

from aliasflow.cfg import Call, Procedure, Program
from aliasflow.effects.khedker.parameters import ParameterAliases
from aliasflow.effects.khedker.properties import Property
from aliasflow.effects.khedker.summaries import Summaries
from aliasflow.effects.results import Answers, Method, Sets


def _answers(program: Program, *, flow_sensitive: bool) -> Answers:
    aliases = ParameterAliases(program)
    summaries = Summaries(program, flow_sensitive=flow_sensitive, aliases=aliases)

    def sets(procedure: Procedure, call: Call | None = None) -> Sets:
        mod, use, must_define = (
            summaries.of(wanted, procedure, call)
            for wanted in (Property.MAY_KILL, Property.MAY_USE, Property.MUST_KILL)
        )
        for table in (mod, use):
            table += aliases.other_names(procedure, table)
        return Sets(mod, use, must_define)

    return Answers(sets, sets)


BOOK_METHODS = (
    Method(
        "khedker-insensitive",
        "MayKill, MayUse and MustKill merged over all blocks, with VPA",
        partial(_answers, flow_sensitive=False),
    ),
    Method(
        "khedker-sensitive",
        "MayKill, MayUse and MustKill by data flow equations, with VPA",
        partial(_answers, flow_sensitive=True),
    ),
)
