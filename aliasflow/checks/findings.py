"""What a rule is, and what a finding holds."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from aliasflow.cfg import Position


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

    >>> from aliasflow.checks import RULES
    >>> print(RULES["dead-store"].severity)
    warning
    """

    name: str
    severity: Severity
    summary: str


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
    raised: bool = False
    """Its rule is a note, but this one is plain enough to be a warning."""

    @property
    def severity(self) -> Severity:
        """The severity of its rule, unless it is `raised`."""
        from aliasflow.checks.rules import RULES  # each rule imports this module

        return Severity.WARNING if self.raised else RULES[self.rule].severity

    def __str__(self) -> str:
        place = str(self.position) or self.procedure
        return f"{place}: {self.severity}: {self.message} [{self.rule}]"
