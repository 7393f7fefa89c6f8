"""Storage association: COMMON blocks, EQUIVALENCE, and all that a pointer can reach."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, product
from math import inf
from typing import NamedTuple

from aliasflow.cfg import Dimension, Origin, Part, Position, Storage, Variable
from aliasflow.frontends.fortran.names.constants import constant
from aliasflow.frontends.fortran.names.symbols import UNSEEN, NameSupply, ScopingUnit, Type, Value
from aliasflow.frontends.fortran.syntax.headers import UNKNOWN_LABEL
from aliasflow.frontends.fortran.syntax.nodes import Apply, Syntax, Triplet


class Member(NamedTuple):
    """One unit's name for some storage."""

    draft: Variable
    """The variable that it would be if it shared nothing."""
    type: Type

    @property
    def element_size(self) -> float:
        length = self.draft.length if self.type.base == "character" else 1
        return self.type.bytes * length if self.type.bytes and isinstance(length, int) else inf

    @property
    def size(self) -> float:
        """In bytes. A size that is not known is infinite."""
        size = self.element_size
        for dimension in self.draft.shape:
            size *= _extent(dimension)
        return size

    @property
    def layout(self) -> Hashable:
        return self.type, self.draft.shape, self.draft.length


class Offset(NamedTuple):
    """Where a member starts, from `least` to `most`. Compilers differ on padding."""

    least: float = 0
    most: float = 0
    history: int = 0
    """Offsets that are not known are still equal if the same members come before them."""

    def moved(self, distance: float | None) -> "Offset":
        if distance is None:
            return Offset(-inf, inf)
        return self._replace(least=self.least + distance, most=self.most + distance)


@dataclass(slots=True)
class Area:
    """A COMMON block, or a set of equivalenced names. Names that match exactly are one variable."""

    name: str
    adopt: Callable[[Variable], Variable]
    _variables: dict[Hashable, Variable] = field(default_factory=dict)
    _spans: dict[Variable, tuple[float, float]] = field(default_factory=dict)
    _lists: dict[Variable, set[int]] = field(default_factory=dict)
    _histories: dict[Hashable, int] = field(default_factory=dict)
    _declarations: int = 0

    def place(self, member: Member, offset: Offset, *, runs_on: bool = False) -> Variable:
        """The variable for a member at an offset. One that `runs_on` covers all that follows."""
        key = member.draft if offset.least == -inf else (offset, member.layout)
        if key not in self._variables:
            draft, element = member.draft, member.element_size
            end = inf if runs_on else offset.most + member.size
            if offset.least == offset.most and end != inf:
                draft = replace(draft, storage=Storage(self.name, int(offset.least), int(element)))
            self._variables[key] = variable = self.adopt(draft)
            self._spans[variable] = offset.least, end
        return self._variables[key]

    def lay_out(self, members: Sequence[Member]) -> Iterator[Offset]:
        """Place the members of a COMMON statement one after another."""
        self._declarations += 1
        least, most, history = 0.0, 0.0, 0
        for member in members:
            if most != inf:
                most += -most % (member.type.kind or 1)
            history = self._histories.setdefault((history, member.layout), len(self._histories) + 1)
            offset = Offset(least, most, history if least != most else 0)
            # Old code ends a block with `Z(1)`, and indexes all that other units put there.
            runs_on = member is members[-1] and member.draft.shape == (Dimension(1, 1),)
            variable = self.place(member, offset, runs_on=runs_on)
            self._lists.setdefault(variable, set()).add(self._declarations)
            if runs_on:
                self._spans[variable] = least, inf
            yield offset
            least, most = least + (member.size if member.size != inf else 0), most + member.size

    def variables(self) -> list[Variable]:
        return list(self._spans)

    def overlaps(self) -> Iterator[tuple[Variable, Variable]]:
        """The pairs that may share storage. Two members of one COMMON statement never do."""
        earlier: list[Variable] = []
        for variable in sorted(self._spans, key=self._spans.__getitem__):
            start, lists = self._spans[variable][0], self._lists.get(variable, set())
            earlier = [other for other in earlier if self._spans[other][1] > start]
            for other in earlier:
                if lists.isdisjoint(self._lists.get(other, ())):
                    yield other, variable
            earlier.append(variable)


def _extent(dimension: Dimension) -> float:
    lower, upper = dimension.lower, dimension.upper
    if isinstance(lower, int) and isinstance(upper, int):
        return float(max(upper - lower + 1, 1))
    return inf


def offset_within(syntax: Syntax, member: Member, scope: ScopingUnit) -> float | None:
    """How many bytes into a member the element or substring of an EQUIVALENCE starts."""
    offset = 0.0
    while isinstance(syntax, Apply):
        stride = member.element_size
        for index, subscript in enumerate(syntax.arguments):
            if isinstance(subscript, Triplet):
                first = constant(subscript.lower or 1, scope)
                dimension, stride = Dimension(), member.type.bytes or inf
            else:
                first = constant(subscript, scope)
                dimension = (*member.draft.shape[index:], Dimension())[0]
            if first is None or not isinstance(dimension.lower, int) or stride == inf:
                return None
            offset += (first - dimension.lower) * stride
            stride *= _extent(dimension)
        syntax = syntax.base
    return offset


class Globals:
    """The program's globals, and which variables pointers can reach."""

    def __init__(self) -> None:
        self.heap = Variable("heap", aggregate=True, group="pointers")
        """All that pointers lead to. A variable that one can point to overlaps it."""
        self.targets: set[Variable] = set()
        self.volatile: set[Variable] = set()
        self.exposed: dict[Variable, None] = {}
        """The variables that overlap the heap."""
        self._variables: dict[str, Variable] = {}
        self._names = NameSupply()
        self._keyed: dict[Hashable, Variable] = {}
        self._areas: dict[str, Area] = {}
        self._commons_are_exposed = False
        self._labelled: dict[str, dict[Variable | str, None]] = {}

    def __iter__(self) -> Iterator[Variable]:
        return iter(self._variables.values())

    def add(self, draft: Variable) -> Variable:
        """A new global, renamed if its group has another of its name."""
        qualified = self._names.claim(draft.qualified_name)
        if qualified != draft.qualified_name:
            draft = replace(draft, name=qualified.rpartition("::")[2])
        self._variables[qualified] = draft
        return draft

    def saved(self, key: Hashable, draft: Variable) -> Variable:
        """A saved variable. All the entries of a unit ask for it with one key."""
        if key not in self._keyed:
            self._keyed[key] = self.add(draft)
        return self._keyed[key]

    def area(self, name: str) -> Area:
        """A COMMON block, whose name is between slashes, or a saved EQUIVALENCE."""
        if name not in self._areas:
            self._areas[name] = Area(name, self.add)
        return self._areas[name]

    def somewhere(self) -> Part:
        """The target of any pointer."""
        if self.heap.qualified_name not in self._variables:
            self.add(self.heap)
        return Part(self.heap)

    def expose(self, variable: Variable) -> None:
        """Note that a pointer may lead to a variable."""
        if variable is not self.heap:
            self.somewhere()
            self.exposed[variable] = None

    def label(self, label: str, holder: Variable | Area) -> None:
        """Note the binding label of a variable or a COMMON block. One label is one storage."""
        self._labelled.setdefault(label, {})[
            holder.name if isinstance(holder, Area) else holder
        ] = None

    def _sharing_labels(self) -> Iterator[tuple[Variable, Variable]]:
        uncertain = self._labelled.get(UNKNOWN_LABEL, {})
        for label, holders in self._labelled.items():
            # A COMMON block with no label of its own has its name and an underscore.
            block = [f"/{label[:-1]}/"] if label.endswith("_") else []
            members = [
                [at] if isinstance(at, Variable) else self.area(at).variables()
                for at in dict.fromkeys([*holders, *block, *uncertain])
            ]
            for ours, theirs in combinations(members, 2) if label else ():
                yield from product(ours, theirs)

    def expose_commons(self) -> None:
        """Note that a missing include may have further names for any COMMON block."""
        self._commons_are_exposed = True

    def has_unseen(self, name: str) -> bool:
        """Whether a name has been taken to be from a missing include."""
        return (name, False) in self._keyed

    def unseen(self, name: str, module: str, position: Position) -> Value:
        """What a name may be if a `module`, or else an include, is missing."""
        draft = Variable(
            name, aggregate=True, group=module or "include", position=position, origin=Origin.UNSEEN
        )
        variable = self.saved((name, bool(module)), draft)
        if module:
            return Value(Part(variable), UNSEEN, None, vague=True)
        return Value(self.somewhere(), UNSEEN, None, pointer=variable, vague=True)

    def overlaps(self) -> list[tuple[Variable, Variable]]:
        """The pairs of globals that may share storage."""
        for area in self._areas.values():
            if self._commons_are_exposed and area.name.startswith("/"):
                for variable in area.variables():
                    self.expose(variable)
        pairs = [pair for area in self._areas.values() for pair in area.overlaps()]
        pairs += dict.fromkeys(self._sharing_labels())
        return pairs + [(at, self.heap) for at in self.exposed if at.owner is None]
