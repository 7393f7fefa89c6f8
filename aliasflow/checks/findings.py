"""The rules, and what a finding holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from aliasflow.cfg import Position
from aliasflow.cfg.diagnostics import unknown_name


class Severity(StrEnum):
    """How much a finding matters. Notes are off unless they are asked for.

    >>> print(Severity.ERROR)
    error
    """

    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


class Rule(NamedTuple):
    """A kind of finding. `RULES` holds them all, by name.

    >>> print(RULES["dead-store"].severity)
    warning
    """

    name: str
    severity: Severity
    summary: str


_SUMMARIES = {
    Severity.ERROR: {
        "alias-hazard": "Two names certainly overlap in a call, and that can change its result.",
    },
    Severity.WARNING: {
        "alias-nonconforming": "Two names certainly overlap in a call, and one is written.",
        "intent-in-written": "A formal that is declared or documented as an input is written.",
        "intent-out-read": "A scalar output is read before it is set.",
        "intent-out-unset": "A scalar output is unset on some return.",
        "unset-use": "No definition reaches a use of a local.",
        "dead-store": "No use sees an assignment.",
    },
    Severity.NOTE: {
        "alias-possible": "Two names may overlap in a call, and that could change its result.",
        "maybe-unset-use": "A definition reaches a use of a local on only some paths.",
    },
}
RULES: Mapping[str, Rule] = {
    name: Rule(name, severity, summary)
    for severity, summaries in _SUMMARIES.items()
    for name, summary in summaries.items()
}


class Step(NamedTuple):
    """One place in the explanation of a finding.

    >>> Step(Position("s.f", 9, 7), "'a' is written here", "s").position.line
    9
    """

    position: Position
    note: str
    procedure: str


@dataclass(frozen=True, slots=True)
class Finding:
    """A fault, and the trace that shows it. `variables` are named as `procedure` names them.

    >>> print(Finding("dead-store", Position("p.f", 3, 7), "p", ("x",), "'x' is never read"))
    p.f:3:7: warning: 'x' is never read [dead-store]
    """

    rule: str
    position: Position
    procedure: str
    variables: tuple[str, ...]
    message: str
    trace: tuple[Step, ...] = ()

    @property
    def severity(self) -> Severity:
        """The severity of its rule."""
        return RULES[self.rule].severity

    def __str__(self) -> str:
        place = str(self.position) or self.procedure
        return f"{place}: {self.severity}: {self.message} [{self.rule}]"


def chosen_rules(select: Iterable[str], ignore: Iterable[str], notes: bool) -> frozenset[str]:
    """The selected rules, or else the default ones; with the notes; without the ignored ones."""
    selected, ignored = _known(select), _known(ignore)
    quiet = set(_SUMMARIES[Severity.NOTE])
    chosen = selected or RULES.keys() - quiet
    return frozenset((chosen | quiet if notes else chosen) - ignored)


def _known(names: Iterable[str]) -> set[str]:
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        if name not in RULES:
            raise unknown_name("rule", name, RULES)
    return set(listed)
