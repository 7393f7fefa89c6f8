"""What the rules share in one run, so that each thing is worked out once."""

from collections.abc import Callable
from typing import Any, Self, TypeVar

from aliasflow.checks.call_aliases import CallAliases
from aliasflow.checks.unset.paths import UnsetPaths
from aliasflow.reach import Analysis

_Kept = TypeVar("_Kept")


class Evidence:
    """An analysis, by what its source shows. Aliases that are `undecided` are found if asked."""

    def __init__(self, analysis: Analysis, *, undecided: bool) -> None:
        self.analysis, self.program = analysis, analysis.program
        self.conflicts = analysis.conflicts(assumed=False)
        self.search = self.conflicts.search
        self.aliases = CallAliases(analysis, self.conflicts, undecided=undecided)
        self.unset = UnsetPaths(analysis, self.search)
        self._kept: dict[object, Any] = {}

    def once(self, make: Callable[[Self], _Kept]) -> _Kept:
        """Something of one rule's own, which it keeps from procedure to procedure."""
        if make not in self._kept:
            self._kept[make] = make(self)
        kept: _Kept = self._kept[make]
        return kept
