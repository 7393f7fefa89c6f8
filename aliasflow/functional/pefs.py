"""Component functions as meets of primitive entity functions, with composition and confluence."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cache
from typing import Any, NamedTuple

from aliasflow.cfg import Variable
from aliasflow.functional.frameworks import Lattice, Pef, fits


class ComponentFunction(NamedTuple):
    """One variable's value in the canonical form of (8.16): φ_z ⊓ one pef from each source."""

    constant: Hashable
    pefs: frozenset[Pef] = frozenset()


class Components:
    """The lattice of component functions over a lattice of values."""

    def __init__(self, values: Lattice[Any], bits: int) -> None:
        self._values = values
        self._bits = bits
        self.top = ComponentFunction(values.top)
        self.bottom = ComponentFunction(values.bottom)
        self.identity = cache(lambda variable: self.of(Pef(variable)))

    def of(self, term: Pef | Hashable) -> ComponentFunction:
        """The component that is one pef, or φ_z for a value z."""
        if not isinstance(term, Pef):
            return ComponentFunction(term)
        if not (fits(term.scale, self._bits) and fits(term.offset, self._bits)):
            return self.bottom
        return (
            ComponentFunction(self._values.top, frozenset([term]))
            if term.scale
            else self.of(term.offset)
        )

    def meet(self, first: ComponentFunction, second: ComponentFunction) -> ComponentFunction:
        """(8.14) and (8.15): the confluence, source by source. It keeps the pefs of `first`."""
        if first == second:
            return first
        meet = self._values.meet
        constant = meet(first.constant, second.constant)
        added = second.pefs - first.pefs
        if added and first.pefs:
            kept = {pef.source: pef for pef in first.pefs}
            for pef in [pef for pef in added if pef.source in kept]:
                constant = meet(constant, self._crossing(kept[pef.source], pef))
                added -= {pef}
        if constant == self._values.bottom:
            return self.bottom
        return ComponentFunction(constant, first.pefs | added)

    def _crossing(self, one: Pef, other: Pef) -> Hashable:
        """The z for which φ_ab ⊓ φ_cd = φ_ab ⊓ φ_z: two lines agree only where they cross.

        The book takes ⊥, which is safe, but finds less than enumeration does.
        """
        rise, slope = other.offset - one.offset, one.scale - other.scale
        return (
            self._applied(one, rise // slope) if slope and not rise % slope else self._values.bottom
        )

    def compose(
        self, second: ComponentFunction, first: Callable[[Variable], ComponentFunction]
    ) -> ComponentFunction:
        """(8.13) f₃^x = ⊓ f₂^(y→x) ∘ f₁^(z→y) over all y and z, where `first(y)` is f₁^y."""
        if not second.pefs:
            return second
        found = None if second.constant == self._values.top else ComponentFunction(second.constant)
        for outer in second.pefs:
            inner = first(outer.source)
            if outer.scale != 1 or outer.offset:
                inner = self._scaled(outer, inner)
            found = inner if found is None else self.meet(found, inner)
        return self.top if found is None else found

    def _scaled(self, outer: Pef, inner: ComponentFunction) -> ComponentFunction:
        found = ComponentFunction(self._applied(outer, inner.constant))
        _, a, b = outer
        for source, c, d in inner.pefs:
            # φ_ab ∘ φ_cd = φ_mn, where m = a × c and n = a × d + b
            found = self.meet(found, self.of(Pef(source, a * c, a * d + b)))
        return found

    def _applied(self, pef: Pef, value: Hashable) -> Hashable:
        if not isinstance(value, int):
            return value
        # φ_ab ∘ φ_z = φ_y, where y = a × z + b
        result = pef.scale * value + pef.offset
        return result if fits(result, self._bits) else self._values.bottom
