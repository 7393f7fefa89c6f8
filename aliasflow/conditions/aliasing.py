"""Which of a procedure's names share storage, in one call of it or in several."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from itertools import combinations

from aliasflow.cfg import Call, Procedure, Program, Role, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.cfg.variables import types_can_overlap
from aliasflow.conditions.algebra import Condition, notation
from aliasflow.conditions.binding import bind, references
from aliasflow.conditions.overlap import Overlap
from aliasflow.conditions.parts import Argument, CallSite, laid_out_alike

Pair = tuple[Variable, Variable]

# A formal that calls bind to more globals than this is taken to be any of their type.
_MOST_GLOBALS_LISTED = 100


class Aliasing:
    """A condition for every variable of a procedure at once. Any query takes it as `under`.

    >>> from aliasflow import analyze, parse
    >>> flow = analyze(parse("proc main()\\n local c\\n call p(c, c)\\nend\\nproc p(m, n)\\nend"))
    >>> aliasing = flow["p"].actual_callers()
    >>> aliasing, aliasing.condition("m")
    (E({m, n}), E({n}))
    """

    def __init__(
        self,
        program: Program,
        procedure: Procedure,
        pairs: Iterable[tuple[Pair, Overlap]] = (),
        loose: Mapping[Variable, str | None] | None = None,
    ) -> None:
        self._program = program
        self.procedure = procedure
        self._scope = program.scope(procedure)
        self._partners: dict[Variable, dict[Variable, Overlap]] = {}
        for (one, other), overlap in pairs:
            if overlap is not Overlap.APART and one is not other:
                self._partners.setdefault(one, {})[other] = overlap
                self._partners.setdefault(other, {})[one] = overlap
        # Formals that an unknown caller may have bound to anything of some type. Listing their
        # pairs instead would take formals × globals of space.
        self._loose = dict(loose or {})

    @classmethod
    def worst_case(cls, program: Program, procedure: Procedure) -> Aliasing:
        """M over all compatible formals and globals: safe for any well-typed caller."""
        formals = (formal for host in program.scope(procedure).chain for formal in host.formals)
        loose = {formal: formal.type for formal in formals if formal.role is Role.REFERENCE}
        return cls(program, procedure, (), loose)

    def __bool__(self) -> bool:
        return bool(self._partners or self._loose)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Aliasing):
            return NotImplemented
        return (self._partners, self._loose) == (other._partners, other._loose)

    def __hash__(self) -> int:
        return hash((frozenset(self._partners), frozenset(self._loose)))

    def __repr__(self) -> str:
        classes: dict[Variable, list[Variable]] = {}
        possible = []
        for (one, other), overlap in self.pairs():
            if overlap is not Overlap.SAME:
                possible.append(("M", [one, other]))
            elif one not in classes and other not in classes:
                classes[one] = classes[other] = [one, other]
            elif other not in classes:
                classes[other] = classes[one]
                classes[one].append(other)
        certain = [("E", names) for first, names in classes.items() if first is names[0]]
        name_of = self._scope.name_of
        return notation((kind, list(map(name_of, names))) for kind, names in certain + possible)

    def overlap(self, first: str | Variable, second: str | Variable) -> Overlap:
        """How two variables are related, counting local aliasing too."""
        one, other = self._scope[first], self._scope[second]
        if one is other:
            return Overlap.SAME
        near = self._near(one)
        if other in near:
            return near[other]
        loosely = any(
            self._loosely(a, b) for a in (one, *near) for b in (other, *self._near(other))
        )
        return Overlap.UNKNOWN if loosely else Overlap.APART

    def partners(
        self, variable: Variable, among: Iterable[Variable] | None = None
    ) -> dict[Variable, Overlap]:
        """The variables that may share storage with one, counting local aliasing too.

        What an unknown caller may add is sought only `among` some, by default all that are seen.
        """
        near = self._near(variable)
        if not self._loose:
            return near
        overlaps = self._scope.overlaps
        names = [variable, *near]
        if loose := [name for name in names if name in self._loose]:
            for other in self._visible() if among is None else among:
                storage = (other, *overlaps.get(other, ()))
                if any(self._loosely(name, at) for name in loose for at in storage):
                    near.setdefault(other, Overlap.UNKNOWN)
        for formal in self._loose:
            if any(self._loosely(formal, name) for name in names):
                for other in (formal, *overlaps.get(formal, ())):
                    near.setdefault(other, Overlap.UNKNOWN)
        near.pop(variable, None)
        return near

    def condition(self, variable: str | Variable) -> Condition:
        """The condition on one variable. Local aliasing is left out: every answer includes that."""
        subject = self._scope[variable].whole
        partners, given = self.partners(subject), self._partners.get(subject, ())
        for local in self._scope.overlaps.get(subject, ()):
            if local not in given:
                del partners[local]
        names = {self._scope.name_of(other): overlap for other, overlap in partners.items()}
        same = frozenset(name for name in names if names[name] is Overlap.SAME)
        return Condition(aliased=same, may_aliased=frozenset(names) - same)

    def pairs(self) -> Iterator[tuple[Pair, Overlap]]:
        """Each pair that a caller may have made share storage, in the order of declaration."""
        candidates = self._visible() if self._loose else self._partners
        ordered = self._program.in_order(self.procedure, candidates)
        place = {variable: index for index, variable in enumerate(ordered)}
        for one in ordered:
            found = dict(self._partners.get(one, {}))
            for other in ordered if one in self._loose else self._loose:
                if self._loosely(one, other):
                    found.setdefault(other, Overlap.UNKNOWN)
            for other in sorted(found, key=place.__getitem__):
                if place[one] < place[other]:
                    yield (one, other), found[other]

    def restricted(self, keep: Callable[[Variable], bool]) -> Aliasing:
        """The aliasing among only some of the variables."""
        pairs = [(pair, overlap) for pair, overlap in self.pairs() if all(map(keep, pair))]
        return Aliasing(self._program, self.procedure, pairs)

    def join(self, *others: Aliasing) -> Aliasing:
        """What is safe whichever of some aliasings holds."""
        ways = [self, *(other for other in others if other != self)]
        if len(ways) == 1:
            return self
        verdicts: dict[Pair, list[Overlap]] = {}
        kinds: dict[Variable, set[str | None]] = {}
        for way in ways:
            for pair, overlap in way._stated():
                verdicts.setdefault(pair, []).append(overlap)
            for formal, kind in way._loose.items():
                kinds.setdefault(formal, set()).add(kind)
        pairs = {
            pair: reduce(Overlap.either, found) if len(found) == len(ways) else Overlap.UNKNOWN
            for pair, found in verdicts.items()
        }
        globals_of = Counter(one for one, other in pairs if other.owner is None)
        for one, other in pairs:
            if globals_of[one] > _MOST_GLOBALS_LISTED and one.role is Role.REFERENCE:
                kinds.setdefault(one, set()).add(other.type)
        loose = {formal: kind.pop() if len(kind) == 1 else None for formal, kind in kinds.items()}
        implied = Aliasing(self._program, self.procedure, (), loose)._loosely
        kept = [(at, kind) for at, kind in pairs.items() if kind.certain or not implied(*at)]
        return Aliasing(self._program, self.procedure, kept, loose)

    def through(
        self,
        call: Call,
        callee: Procedure,
        is_settled: Callable[[Variable], bool] = lambda variable: False,
    ) -> Aliasing:
        """The aliasing in a callee, when one of this procedure's calls is made under this one.

        `is_settled` tells which variables are never defined, and so still give an array's bounds.
        """
        binding = bind(self._program, call, callee)
        arguments = [Argument(*reference) for reference in references(call, callee)]
        passed = dict(zip(callee.formals, call.arguments, strict=True))
        site = CallSite(passed, self.procedure.language.passes_sequences, is_settled)
        pairs = list(self._among_arguments(site, arguments))
        loose = {name: kind for name, kind in self._loose.items() if binding.shares(name)}
        for argument in arguments:
            actual = base_of(argument.actual)
            near = {actual: Overlap.SAME, **self._near(actual)}
            for other in filter(binding.shares, near):
                overlap = _compare(site, argument, Argument(other, other), near[other])
                pairs.append(((argument.formal, other), overlap))
            if kinds := {self._loose[name] for name in near if name in self._loose}:
                loose[argument.formal] = kinds.pop() if len(kinds) == 1 else None
        if binding.hosts:
            pairs += [item for item in self._stated() if all(map(binding.shares, item[0]))]
        if callee.parent and call.through:
            # The value's hosts may be any generation, entered by any call.
            scope = self._program.scope(callee)
            hosts = [variable for host in scope.chain[1:] for variable in host.variables]
            loose |= {name: name.type for name in hosts if name.role is Role.REFERENCE}
            pairs += [
                ((formal, other), Overlap.UNKNOWN)
                for formal, _ in arguments
                for other in hosts
                if scope.can_alias(formal, other)
            ]
        return Aliasing(self._program, callee, pairs, loose)

    def _among_arguments(
        self, site: CallSite, arguments: list[Argument]
    ) -> Iterator[tuple[Pair, Overlap]]:
        within: dict[Variable, list[Argument]] = {}
        for argument in arguments:
            within.setdefault(base_of(argument.actual), []).append(argument)
        for actual, found in within.items():
            for one, other in combinations(found, 2):
                yield (one.formal, other.formal), site.compare(one, other)
            near = self._near(actual)
            outer = actual.owner != self.procedure.name
            if self._loose and (outer or actual in self._scope.own_overlaps):
                # Two loose formals need no pair, but one bound to a global, or to what overlaps
                # a global, is not loose.
                near = self.partners(actual, within)
            for partner in filter(within.__contains__, near):
                for one in found:
                    for other in within[partner]:
                        yield (one.formal, other.formal), _compare(site, one, other, near[partner])

    def _near(self, variable: Variable) -> dict[Variable, Overlap]:
        """The stated partners of a variable, and all that local aliasing adds to either."""
        near = dict(self._partners.get(variable, ()))
        # A formal's stated partners already take in the overlaps among globals.
        overlaps = self._scope.own_overlaps
        for other in [other for name in (variable, *near) for other in overlaps.get(name, ())]:
            for further in (other, *self._partners.get(other, ())):
                near.setdefault(further, Overlap.UNKNOWN)
        for other in self._scope.overlaps.get(variable, ()):
            near.setdefault(other, Overlap.UNKNOWN)
        near.pop(variable, None)
        return near

    def _loosely(self, one: Variable, other: Variable) -> bool:
        for formal, partner in ((one, other), (other, one)):
            if formal in self._loose and formal is not partner:
                older = partner in self._loose or partner.owner != formal.owner
                kind = self._loose.get(partner, partner.type)
                if older and types_can_overlap(self._loose[formal], kind):
                    return partner in self._loose or self._scope.can_stand_for(formal, partner)
        return False

    def _stated(self) -> Iterator[tuple[Pair, Overlap]]:
        for one, partners in self._partners.items():
            yield from (((one, other), overlap) for other, overlap in partners.items())

    def _visible(self) -> list[Variable]:
        own = (variable for host in self._scope.chain for variable in host.variables)
        return [*self._program.globals, *own]


def _compare(site: CallSite, first: Argument, second: Argument, bases: Overlap) -> Overlap:
    """How two arguments overlap, given how the variables that they lie in do."""
    one, other = base_of(first.actual), base_of(second.actual)
    if bases is Overlap.SAME and laid_out_alike(one, other):
        return site.compare(first, second)
    if bases.certain and isinstance(first.actual, Variable) and isinstance(second.actual, Variable):
        whole = all(site.compare(at, _whole(at)) is Overlap.SAME for at in (first, second))
        if whole or bases is Overlap.SAME:
            return bases if whole else Overlap.OVERLAPPING
    return site.compare_placed(first, second)


def _whole(argument: Argument) -> Argument:
    variable = base_of(argument.actual)
    return Argument(variable, variable)
