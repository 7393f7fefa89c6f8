"""Which of a procedure's formals bound the subscripts of one of its vectors."""

from functools import partial

from aliasflow.cfg import Variable
from aliasflow.conditions.polynomials import Polynomial
from aliasflow.fixpoint import provisionally
from aliasflow.sections.frames import Activation
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.loops import Nests
from aliasflow.sections.symbols import Symbols
from aliasflow.sections.walk import Walk

_BUDGET = 300


class Lengths:
    """A recursive call is taken to keep to the bound that is being proved, by induction."""

    def __init__(self, nests: Nests) -> None:
        self._nests = nests
        self._known: dict[tuple[str, Variable], list[Variable]] = {}

    def __call__(self, name: str, vector: Variable) -> list[Variable]:
        if (name, vector) not in self._known:
            nest = self._nests.of(name)
            is_vector = vector.owner == name and [axis.lower for axis in vector.shape] == [1]
            is_recursive = name in self._nests.program.call_graph.callees(name)
            if not (nest.is_walkable and is_vector and is_recursive):
                return []
            proved: list[Variable] = []
            for length in filter(nest.scalars.__contains__, nest.procedure.formals):
                provisionally(
                    [(self._known, (name, vector), [length])],
                    partial(self._try, name, vector, length, proved),
                )
            self._known[name, vector] = proved
        return self._known[name, vector]

    def _try(self, name: str, vector: Variable, length: Variable, proved: list[Variable]) -> None:
        symbols = Symbols()
        frame, walk = (
            Activation(symbols, self._nests.of(name), frozenset()),
            Walk(self._nests, symbols, _BUDGET, lengths=self),
        )
        frame.watched[vector] = [(vector, ())]
        walk.run(frame, Inequalities(symbols).plus(last := frame.entry(length)))
        subscripts = ((touch.location.path[1:2], touch.moment.facts) for touch in walk.log.touches)
        if all(
            path and isinstance(path[0], Polynomial) and facts.proves(last - path[0])
            for path, facts in subscripts
        ):
            proved.append(length)
