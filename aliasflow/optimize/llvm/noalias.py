"""Gives parameters `noalias`: in a function whose calls all prove it, or else in a clone."""

from collections.abc import Iterable, Iterator
from operator import and_
from typing import NamedTuple

from aliasflow.cfg import Call, Variable
from aliasflow.fixpoint import closure, solve
from aliasflow.frontends.llvm import EditableModule
from aliasflow.optimize import Change, ClonedCall
from aliasflow.optimize.llvm.apartness import Apartness, Proof
from aliasflow.reach import Analysis

MOST_CLONES = 4
"""Of one function."""
_Formals = frozenset[Variable]


class _Version(NamedTuple):
    """A function, or with a `number` above 0, a clone of it. Callers come before callees."""

    rank: int
    name: str
    number: int = 0


class _Route(NamedTuple):
    call: Call
    proof: Proof
    target: _Version


def add_noalias(module: EditableModule, analysis: Analysis, budget: int) -> Iterator[Change]:
    """Clones may add `budget` blocks."""
    return _Versions(module, analysis, budget).edit()


class _Versions:
    """Carries `noalias` down from the functions that outside code may call.

    A version has the parameters that all its calls prove. A call that works in place, or that finds
    no room for a clone, goes to the original.
    """

    def __init__(self, module: EditableModule, analysis: Analysis, budget: int) -> None:
        self._module, self._program, self._budget = module, analysis.program, budget
        self._apartness = Apartness(module, analysis)
        self._clones: dict[str, dict[_Formals, int]] = {}
        self._routes: dict[_Version, list[_Route]] = {}
        roots = [self._version(one.name) for one in self._program if one.public]
        self._apart = solve(dict.fromkeys(roots, frozenset[Variable]()), self._flow, and_)
        # A call may have moved on from a clone, as its caller lost a parameter.
        self._live = sorted(closure(roots, lambda one: (at.target for at in self._routes[one])))

    def _version(self, name: str, number: int = 0) -> _Version:
        return _Version(-self._program.call_graph.rank[name], name, number)

    def _flow(self, version: _Version, own: _Formals) -> list[tuple[_Version, _Formals]]:
        self._routes[version] = routes = []
        for call in self._program[version.name].calls:
            if self._module.can_redirect(version.name, call.label):
                proof = self._apartness.at(version.name, own, call)
                routes.append(_Route(call, proof, self._target(call.callees[0], proof)))
        return [(route.target, route.proof.apart) for route in routes]

    def _target(self, name: str, proof: Proof) -> _Version:
        clones, size = self._clones.setdefault(name, {}), len(self._program[name].blocks)
        if proof.is_in_place or not proof.apart or not self._module.can_clone(name):
            return self._version(name)
        # The first version of a static function may well be its only one.
        cost = size if clones or self._program[name].public else 0
        if proof.apart not in clones and len(clones) < MOST_CLONES and cost <= self._budget:
            clones[proof.apart] = len(clones) + 1
            self._budget -= cost
        return self._version(name, clones.get(proof.apart, 0))

    def edit(self) -> Iterator[Change]:
        """Make the clones, add the attributes, and send each call to its version."""
        names: dict[_Version, str] = {}
        originals: dict[str, _Version] = {}
        for version in sorted(self._live, key=lambda one: (one.number > 0, len(self._apart[one]))):
            originals.setdefault(version.name, version)
        for version in self._live:
            is_original = self._apart[version] == self._apart[originals[version.name]]
            names[version] = (
                version.name if is_original else self._module.clone(version.name, "noalias")
            )
        kept = {names[version]: version for version in (*self._live, *originals.values())}
        changes: dict[Change, None] = {}
        for name, version in kept.items():
            formals = self._in_order(version)
            for formal in formals:
                self._module.add_attribute(name, formal, "noalias")
            if formals and name == version.name:
                message = f"noalias on {_listed(formals)}: every call proves it"
                changes[Change("noalias", name, self._program[name].position, message)] = None
            for route in self._routes[version]:
                self._module.redirect(name, route.call.label, names[route.target])
                changes.update(dict.fromkeys(self._remarks(name, route, names[route.target])))
        return iter(changes)

    def _in_order(self, version: _Version) -> list[Variable]:
        return [one for one in self._program[version.name].formals if one in self._apart[version]]

    def _remarks(self, caller: str, route: _Route, reached: str) -> Iterator[Change]:
        call, proof, target = route
        if reached != target.name:
            formals = _listed(self._in_order(target))
            message = f"a clone of {target.name} for this call, which proves noalias on {formals}"
            clone = ClonedCall(caller, call.label, call.position)
            yield Change("cloned", reached, call.position, message, None, target.name, (clone,))
        if proof.obstacles:
            kept = f"this call keeps {_listed(proof.obstacles)} of {target.name} from noalias"
            reason = next(iter(proof.obstacles.values()))
            yield Change("missed", caller, call.position, f"{kept}: {reason}", call.label)
        if not proof.is_in_place and proof.apart - self._apart[target]:
            reason = (
                "the budget is spent"
                if self._module.can_clone(target.name)
                else "it takes the address of a label"
            )
            message = f"this call proves noalias, but {target.name} is not cloned: {reason}"
            yield Change("missed", caller, call.position, message, call.label)


def _listed(formals: Iterable[Variable]) -> str:
    return ", ".join(f"'{formal.name}'" for formal in formals)
