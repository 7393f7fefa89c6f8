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
        key, nest = (name, vector), self._nests.of(name)
        if key not in self._known:
            is_vector = vector.owner == name and [axis.lower for axis in vector.shape] == [1]
            scalars = [one for one in nest.procedure.formals if one in nest.scalars]
            is_recursive = name in self._nests.program.call_graph.callees(name)
            trials = [[one] for one in scalars] if is_recursive else [[]]
            proved: list[Variable] = []
            for assumed in trials if is_vector and nest.is_walkable else ():
                attempt = partial(self._prove, name, vector, assumed or scalars, proved)
                provisionally([(self._known, key, assumed)], attempt)
            self._known[key] = proved
        return self._known[key]

    def _prove(
        self, name: str, vector: Variable, lengths: list[Variable], proved: list[Variable]
    ) -> None:
        symbols = Symbols()
        frame = Activation(symbols, self._nests.of(name), frozenset())
        frame.watched[vector] = [(vector, ())]
        walk = Walk(self._nests, symbols, _BUDGET, lengths=self)
        walk.run(frame, Inequalities(symbols).plus(*map(frame.entry, self._known[name, vector])))
        subscripts = [(touch.location.path[1:2], touch.moment.facts) for touch in walk.log.touches]
        for length in lengths:
            if all(
                path
                and isinstance(path[0], Polynomial)
                and facts.proves(frame.entry(length) - path[0])
                for path, facts in subscripts
            ):
                proved.append(length)
