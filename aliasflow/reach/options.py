"""The choices that one analysis is made with."""

from dataclasses import dataclass
from typing import Literal, get_args

from aliasflow.cfg.diagnostics import unknown_name

Precision = Literal["unaliased", "pairwise", "exact"]
Recursion = Literal["optimistic", "pessimistic"]

PRECISIONS: tuple[Precision, ...] = get_args(Precision)
STRATEGIES: tuple[Recursion, ...] = get_args(Recursion)
SET_BUDGET = 256


@dataclass(frozen=True, slots=True)
class Options:
    """See `analyze`."""

    precision: Precision = "pairwise"
    recursion: Recursion = "optimistic"
    budget: int = SET_BUDGET
    rr1: bool = True
    rr2: bool = True
    fills: bool = True

    def __post_init__(self) -> None:
        if self.precision not in PRECISIONS:
            raise unknown_name("precision", self.precision, PRECISIONS)
        if self.recursion not in STRATEGIES:
            raise unknown_name("recursion strategy", self.recursion, STRATEGIES)
