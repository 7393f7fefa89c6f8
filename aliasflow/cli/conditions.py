"""The options that state an aliasing condition."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from aliasflow.cli.options import Command, stacked

if TYPE_CHECKING:
    from aliasflow.conditions import Aliasing, Condition
    from aliasflow.reach import ProcedureFlow

# Not those between the subscripts of a place.
_OUTER_COMMA = re.compile(r",(?![-\d\s,]*[\])])")

callers_option = click.option(
    "--callers",
    type=click.Choice(["actual", "unknown"]),
    help="Assume the aliases that the program's calls pass, or any that are compatible.",
)


def aliasing_for(flow: ProcedureFlow, callers: str | None) -> Aliasing | None:
    """The aliasing that `--callers` asks for."""
    if callers is None:
        return None
    return flow.actual_callers() if callers == "actual" else flow.worst_case()


@dataclass(frozen=True, slots=True)
class ConditionOptions:
    """A condition as the command line states it."""

    stated: Condition
    callers: str | None

    def on(self, flow: ProcedureFlow, variable: str) -> Condition:
        """The whole condition on one variable."""
        aliasing = aliasing_for(flow, self.callers)
        return self.stated if aliasing is None else self.stated & aliasing.condition(variable)


def listed(values: Iterable[str]) -> list[str]:
    """The items of an option that may be repeated, or may list them with commas."""
    return [item.strip() for value in values for item in _OUTER_COMMA.split(value) if item.strip()]


def condition_options(command: Command) -> Command:
    """`--aliased`, `--may-alias`, `--interferes` and `--callers`. The command gets `under`."""

    @wraps(command)
    def with_condition(
        aliased: tuple[str, ...],
        may_alias: tuple[str, ...],
        interferes: tuple[str, ...],
        callers: str | None,
        **others: Any,
    ) -> None:
        from aliasflow.conditions import Aliased, Interferes, MayAliased

        stated = Aliased(*listed(aliased)) & Interferes(*listed(interferes))
        command(under=ConditionOptions(stated & MayAliased(*listed(may_alias)), callers), **others)

    meanings = {
        "--aliased": "E: the variable is also these names.",
        "--may-alias": "M: it may be any of these names.",
        "--interferes": "I: killing these names kills it.",
    }
    options = (
        click.option(flag, multiple=True, metavar="NAME,...", help=meaning)
        for flag, meaning in meanings.items()
    )
    return stacked(with_condition, *options, callers_option)
