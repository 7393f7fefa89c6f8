"""What a procedure calls each variable, and which variable a name means there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from aliasflow.cfg.diagnostics import InputError, unknown_name
from aliasflow.cfg.places import ConstantSelector, Place, place_in, readings
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.variables import Role, Variable, types_can_overlap

Overlaps = Mapping[Variable, tuple[Variable, ...]]


def overlap_table(pairs: Iterable[tuple[Variable, Variable]]) -> Overlaps:
    """Both directions of some pairs. A variable is never its own partner."""
    table: dict[Variable, dict[Variable, None]] = {}
    for one, other in pairs:
        if one is not other:
            table.setdefault(one, {})[other] = None
            table.setdefault(other, {})[one] = None
    return {one: tuple(others) for one, others in table.items()}


class _Both(Overlaps):
    """Two tables as one, with no copy of the larger."""

    def __init__(self, small: Overlaps, large: Overlaps) -> None:
        self._merged = {one: tuple(dict.fromkeys(large.get(one, ()) + small[one])) for one in small}
        self._large = large
        self._added = [one for one in small if one not in large]

    def __getitem__(self, variable: Variable) -> tuple[Variable, ...]:
        return self._merged.get(variable) or self._large[variable]

    def __contains__(self, variable: object) -> bool:
        return variable in self._merged or variable in self._large

    def __iter__(self) -> Iterator[Variable]:
        yield from self._large
        yield from self._added

    def __len__(self) -> int:
        return len(self._large) + len(self._added)


def global_names(variables: Sequence[Variable]) -> Mapping[str, Variable]:
    """Each global by its qualified name, and by its plain name unless that is ambiguous."""
    namesakes: dict[str, list[Variable]] = {}
    for variable in variables:
        namesakes.setdefault(variable.name, []).append(variable)
    names = {name: found[0] for name, found in namesakes.items() if len(found) == 1}
    names.update((variable.name, variable) for variable in variables if not variable.group)
    names.update((variable.qualified_name, variable) for variable in variables)
    return names


def _check_place(
    whole: Variable, selectors: Sequence[ConstantSelector], text: str, within: Procedure
) -> None:
    first, rank = selectors[0], len(whole.shape)
    if not whole.aggregate and whole.type is not None:
        raise InputError(f"{whole.name} has no parts, so there is no {text} in {within.name}")
    if rank and (isinstance(first, str) or len(first) != rank):
        raise InputError(
            f"{whole.name} takes {rank} in a list of subscripts, so there is no {text}"
        )
    named = selectors[bool(rank) :][:1]
    known = [component.partition(".")[0] for component in whole.components]
    if known and named and named[0] not in known:
        raise unknown_name("component", named[0], known, within=whole.name)


class Scope:
    """The variables that one procedure can name: its own, its hosts' and the globals.

    >>> from aliasflow.cfg import RETURN, Primitive, Program
    >>> local, shadowed = Variable("x", Role.LOCAL, "p"), Variable("x")
    >>> p = Procedure("p", locals=(local,), blocks=(Primitive(1, (RETURN,)),))
    >>> scope = Program([p], [shadowed]).scope(p)
    >>> scope["x"], scope.name_of(shadowed)
    (<local p::x>, '::x')
    """

    def __init__(
        self, chain: Sequence[Procedure], globals: Mapping[str, Variable], overlaps: Overlaps
    ) -> None:
        self.chain = chain
        """The procedure, then those that enclose it, from the inside out."""
        self._depth: dict[str | None, int] = {None: 0}
        self._depth.update((host.name, len(chain) - at) for at, host in enumerate(chain))
        self._globals = globals
        self._global_overlaps = overlaps

    def __getitem__(self, name: str | Variable) -> Variable:
        """The variable that a name means here, or the `Place`, such as `r.x` or `a[2]`."""
        procedure = self.chain[0]
        if isinstance(name, Place):
            return place_in(self[name.whole], name.selectors)
        if isinstance(name, Variable):
            name = name.qualified_name
        variable = self.get(name)
        if variable is None and procedure.language.ignores_case:
            variable = self.get(name.lower())
        if variable is None and (variable := self.place(name)) is None:
            name = next(reversed([name, *(start for start, _ in readings(name))]))
            tables = (self._globals, *(host.names for host in self.chain))
            known = [name for table in tables for name in table if not name.startswith("::")]
            raise unknown_name("variable", name, known, within=procedure.name)
        return variable

    def place(self, text: str) -> Variable | None:
        """The place that some text spells, if it is one in a variable."""
        folded = text.lower() if self.chain[0].language.ignores_case else text
        for name, selectors in readings(folded):
            if (whole := self.get(text[: len(name)]) or self.get(name)) is not None:
                if whole.layout is not None:
                    if (span := whole.layout.bytes_of(selectors)) is None:
                        raise InputError(
                            f"{whole.name} has no such part as {text} in {self.chain[0].name}"
                        )
                    return place_in(whole, [(span,)])
                _check_place(whole, selectors, text, self.chain[0])
                return place_in(whole, selectors)
        return None

    def get(self, name: str) -> Variable | None:
        """The variable with exactly this plain or qualified name, if there is one."""
        for procedure in self.chain:
            if name in procedure.names:
                return procedure.names[name]
        return self._globals.get(name)

    def sees(self, variable: Variable) -> bool:
        """Whether the variable exists here, even if its plain name is shadowed."""
        return variable.owner in self._depth

    def outlives(self, variable: Variable) -> bool:
        """Whether the variable's storage is still there when the procedure has returned."""
        return variable.by_reference or variable.owner != self.chain[0].name

    def can_alias(self, first: Variable, second: Variable) -> bool:
        """Whether some well-typed call can make two of these variables one."""
        if first is second or not types_can_overlap(first.type, second.type):
            return False
        return self.can_stand_for(first, second) or self.can_stand_for(second, first)

    def can_stand_for(self, formal: Variable, other: Variable) -> bool:
        """Whether `formal` is by reference, and `other` is its like or is older than the call."""
        if formal.role is not Role.REFERENCE:
            return False
        return other.role is Role.REFERENCE or self._depth[other.owner] < self._depth[formal.owner]

    def name_of(self, variable: Variable) -> str:
        """The name that means the variable here: the source's own, unless that is shadowed."""
        if isinstance(variable, Place):
            return self.name_of(variable.whole) + variable.suffix
        if variable.owner == self.chain[0].name:
            return variable.name
        synonyms = (host.spellings[variable] for host in self.chain if variable in host.spellings)
        name = next(synonyms, variable.name)
        return name if self.get(name) is variable else variable.qualified_name

    @cached_property
    def overlaps(self) -> Overlaps:
        """For each variable, those that may share its storage by local aliasing."""
        own, everywhere = self.own_overlaps, self._global_overlaps
        return _Both(own, everywhere) if own and everywhere else own or everywhere

    @cached_property
    def own_overlaps(self) -> Overlaps:
        """The same, without the pairs of globals that hold in the whole program."""
        return overlap_table(pair for procedure in self.chain for pair in procedure.overlaps)
