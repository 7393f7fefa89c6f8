"""Which objects each pointer may lead to, and which objects escape to where any pointer may.

It follows the order of statements, and goes through calls by a summary of each callee. What a
parameter's own pointers lead to counts as that parameter's, so that `a->digits` belongs to `a`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache
from itertools import product
from operator import or_
from typing import NamedTuple, cast

from aliasflow.fixpoint import closure, solve
from aliasflow.frontends.llvm.frames import FURTHER, FunctionFrame
from aliasflow.frontends.llvm.library import Known
from aliasflow.frontends.llvm.linking import Datum, FunctionDefinition, ModuleLinker
from aliasflow.frontends.llvm.syntax.instructions import CALLS, Instruction
from aliasflow.frontends.llvm.syntax.text import IrValue, globals_in
from aliasflow.frontends.llvm.syntax.types import is_pointer


class Base(NamedTuple):
    """A parameter, an alloca or an allocating call, by its name in the IR; or a global."""

    origin: str | Datum
    depth: int = 0
    """How many loads lie between the origin and it. `_DEEPEST` stands for all from there on.

    A deep one is some part of the heap, and is told apart only to know which name it belongs to.
    """


@lru_cache(maxsize=2**12)
def _deeper(base: Base) -> Base:
    """What an object points to, unless this function has stored something else there."""
    if isinstance(base.origin, str) and base.origin[0] == "%":
        return Base(base.origin, min(base.depth + 1, _DEEPEST))
    return NO_OBJECT if base == NO_OBJECT else HEAP


HEAP = Base("heap")
"""All that has escaped, and all that the program has not allocated by name."""
NO_OBJECT = Base("none")
"""Null, a function, or a constant that points to no variable. Nothing writes there."""
FRESH = Base("fresh")
"""In a summary: memory that the callee allocates, and hands only to its caller."""
Bases = frozenset[Base]
_DEEPEST = 3
_NONE: Bases = frozenset()
_ANY: Bases = frozenset([HEAP])
_State = Mapping[Base | str, Bases]
"""What each object holds, and each variable that is assigned more than once."""


class PointerSummary(NamedTuple):
    """What a call does with pointers, in terms of the callee's parameters."""

    escaping: Bases = _NONE
    """What it stores where no parameter leads, or gives to code with no source."""
    stores: frozenset[tuple[Base, Base]] = frozenset()
    """Objects, each with one that it may be left pointing to."""
    returned: Bases = _NONE
    within: Bases = _NONE
    """What the fresh memory that it returns may lead to."""
    read: Bases = _NONE
    written: Bases = _NONE

    def joined(self, other: PointerSummary) -> PointerSummary:
        """What either does. All that escapes is on the heap, so its stores are merged."""
        both = PointerSummary(*map(or_, self, other))
        stores = (
            (holder, HEAP if value in both.escaping else value)
            for holder, value in both.stores
            if holder not in both.escaping
        )
        return both._replace(stores=frozenset(stores))


class PointsTo:
    """The pointers of one function."""

    def __init__(
        self,
        frame: FunctionFrame,
        linker: ModuleLinker,
        summary_of: Callable[[FunctionDefinition], PointerSummary],
    ) -> None:
        self._frame, self._linker, self._summary_of = frame, linker, summary_of
        self._module, self._holds_pointer = frame.module, frame.module.types.holds_pointer
        self.values: dict[str, Bases] = {
            name: frozenset([Base(name)]) for name in (*frame.pointers, *frame.objects)
        }
        self.behind: dict[int, tuple[Bases, Bases]] = {}
        """For a call, by its line: what its callees read and write beyond their arguments."""
        self.fresh: dict[str, Instruction] = {}
        self._escaping, self._returned, self._read, self._written = (set[Base]() for _ in range(4))
        self._published: set[Base] = set()
        """Objects that other functions get at through stored pointers, and so know as the heap."""
        self._stored: dict[Base, set[Base]] = {}
        self._state: dict[Base | str, Bases] = {}
        self._is_stale = True
        entry: dict[int, _State] = {0: {}}
        while self._is_stale:
            self._is_stale = False
            solve(entry, self._flow, _joined)
        self.summary = self._summarise()
        published = (base for base in self._reached(self._published) if not base.depth)
        lost = (
            Base(base.origin)
            for base in self._reached(self._escaping)
            if not base.depth or base.origin in frame.pointers
        )
        self.escaped = frozenset([*published, *lost])
        """The objects that overlap the heap."""

    def _reached(self, bases: Iterable[Base]) -> list[Base]:
        return closure(bases, lambda base: (_deeper(base), *self._stored.get(base, ())))

    def bases(self, operand: IrValue) -> Bases:
        """All that a value may point to."""
        value = operand.value
        if value[0] == "%":
            return self.values.get(value, _NONE)
        if "@" not in value:
            is_number = "inttoptr" in value
            return (
                _ANY if is_number else frozenset([NO_OBJECT]) if is_pointer(operand.type) else _NONE
            )
        found = frozenset(map(self._global, globals_in(value)))
        if "ptrto" in value:
            self._escaping.update(found)
        return found | _ANY if "inttoptr" in value else found

    def _global(self, name: str) -> Base:
        if (datum := self._linker.datum(self._module, name)) is None:
            return NO_OBJECT
        if datum.data.kind == "global":
            return Base(datum)
        return NO_OBJECT if self._linker.is_inert(datum) else HEAP

    def _flow(self, number: int, state: _State) -> list[tuple[int, _State]]:
        self._state = dict(state)
        for instruction in self._frame.blocks[number]:
            found = self._step(instruction)
            if found and not found <= (old := self.values.get(name := instruction.result, _NONE)):
                self.values[name] = old | found
                self._is_stale |= name in self._frame.used_by_phi or (
                    bool(old) and name in self._frame.used_elsewhere
                )
        return [(to, self._state) for to in self._frame.successors[number]]

    def _step(self, instruction: Instruction) -> Bases:
        """Note an instruction's effects, and give what its result may point to."""
        opcode, type, operands = instruction[:3]
        if opcode == "load":
            return self._load(operands[0], type)
        if opcode == "store":
            self._store(operands[1], self.bases(operands[0]), operands[0].type)
        elif opcode == "getelementptr":
            return self.bases(operands[0])
        elif opcode in CALLS:
            return self._call(instruction)
        elif opcode in ("ptrtoint", "ptrtoaddr"):
            self._escaping.update(
                () if instruction.result in self._frame.differences else self.bases(operands[0])
            )
        elif opcode == "ret" and operands and self._holds_pointer(operands[0].type):
            self._returned.update(self.bases(operands[0]))
        elif opcode in ("cmpxchg", "atomicrmw", "va_arg"):
            for value in operands[1:] or [IrValue("i8", "0")]:
                self._store(operands[0], self.bases(value), value.type)
            self._read.update(self.bases(operands[0]))
            held = self._load(operands[0], "ptr")
            return held | self._contents(held) if opcode == "va_arg" else held
        elif opcode in ("?", "inttoptr", "landingpad", "resume"):
            self._escaping.update(*map(self.bases, operands if opcode != "inttoptr" else ()))
            return _ANY
        elif opcode in _CARRYING:
            return _NONE.union(*map(self.bases, operands[opcode == "select" :]))
        return _NONE

    def _load(self, address: IrValue, type: str) -> Bases:
        if (name := address.value) in self._frame.variables:
            return (
                self._state.get(name, _NONE) if name in self._frame.reassigned else self._held(name)
            )
        self._read.update(objects := self.bases(address))
        if self._holds_pointer(type):
            return self._contents(objects)
        # Bytes that are copied one by one may be those of a pointer.
        held = self._contents(objects) if self._state or type not in _NUMBERS else _NONE
        self._published.update(base for base in held if not base.depth)
        return _NONE if type in _NUMBERS else frozenset(base for base in held if base.depth)

    def _held(self, name: str) -> Bases:
        """What a variable with one assignment holds."""
        return self.values.setdefault(f"*{name}", _NONE)

    def _store(self, address: IrValue, value: Bases, type: str) -> None:
        if (name := address.value) in self._frame.reassigned:
            if value or name in self._state:
                self._state[name] = value
        elif name in self._frame.variables:
            old = self.values.get(f"*{name}")
            self.values[f"*{name}"] = value | (old or _NONE)
            self._is_stale |= old is not None and not value <= old
        else:
            self._written.update(objects := self.bases(address))
            self._put(objects, value)

    def _put(self, objects: Iterable[Base], value: Bases) -> None:
        """Note that some objects may hold pointers to others."""
        if not (value := value - {NO_OBJECT}):
            return
        for holder in set(objects) - {NO_OBJECT}:
            if _deeper(holder) == HEAP:
                self._escaping.update(value)
                continue
            if holder.depth or holder.origin in self._frame.pointers:
                # Another name may be the same object, and load it as its own.
                self._published.update(base for base in value if not base.depth)
            self._state[holder] = self._state.get(holder, _NONE) | value
            self._stored.setdefault(holder, set()).update(value)

    def _contents(self, objects: Collection[Base]) -> Bases:
        state = self._state
        return _NONE.union(map(_deeper, objects), *(state[one] for one in objects if one in state))

    def _call(self, call: Instruction) -> Bases:
        target, arguments = self._frame.target(call), call.operands[:-1]
        given = [self.bases(one) if self._holds_pointer(one.type) else _NONE for one in arguments]
        if target.known:
            if target.name.startswith("llvm.va_start"):
                self._put(given[0], frozenset([Base(FURTHER)]))
            return self._library(call, target.known, given)
        if not target.definitions:
            self._escaping.update(*given)
            for found in (self._read, self._written):
                found.update(*given)
            return _ANY if self._holds_pointer(call.type) else _NONE
        return _NONE.union(*(self._through(call, one, given) for one in target.definitions))

    def _library(self, call: Instruction, known: Known, given: list[Bases]) -> Bases:
        for objects, kind in zip(given, known.for_arguments(len(given)), strict=True):
            self._read.update(objects if "r" in kind else ())
            self._written.update(objects if "w" in kind.lower() else ())
        if known.copies:
            self._put(given[0], self._contents(given[1]))
        elif any("?" in kind and "w" in kind for kind in known.arguments):
            self._escaping.update(
                *given[1:], self._contents(_NONE.union(*given)) if len(given) > 1 else ()
            )
        elif known.result in ("zero", "") and len(given) > 1 and known.arguments[0] in ("w", "rw"):
            self._published.update(
                base for one in given[1:] for base in self._contents(one) if not base.depth
            )
        if not self._holds_pointer(call.type):
            return _NONE
        if known.result in ("=", "+"):
            return (
                given[0]
                if known.result == "="
                else _NONE.union(
                    *given[:1], [NO_OBJECT], *(() if known.arguments == ("r",) else [*given, _ANY])
                )
            )
        if not known.result or not call.result:
            return _ANY
        self.fresh[call.result] = call
        if known.result == "moved":
            self._put([Base(call.result)], self._contents(given[0]))
            return given[0] | {Base(call.result)}
        return frozenset([Base(call.result)])

    def _through(self, call: Instruction, callee: FunctionDefinition, given: list[Bases]) -> Bases:
        summary, parameters = self._summary_of(callee), callee.function.parameters
        passed = {
            one.value: objects
            for one, objects in zip(parameters, given, strict=False)
            if is_pointer(one.type)
        }
        self._escaping.update(
            *(
                objects
                for number, objects in enumerate(given)
                if number < len(parameters) and not is_pointer(parameters[number].type)
            )
        )

        copied = {one.value for one in parameters if "byval(" in one.attributes}
        copied.update([FURTHER] * callee.function.is_variadic)

        in_memory = _NONE.union(
            *(
                objects
                for one, objects in zip(call.operands, given, strict=False)
                if "byval(" in one.attributes
            )
        )

        def mine(bases: Iterable[Base]) -> Bases:
            found: set[Base] = set()
            for origin, depth in bases:
                objects = passed.get(origin, _ANY) if isinstance(origin, str) else _ANY
                if origin == FURTHER:  # an argument lies there by value, or else its pointer does
                    further = _NONE.union(*given[len(parameters) :])
                    objects = further | self._contents(in_memory) if depth else further & in_memory
                for _ in range(origin == FURTHER, depth):
                    objects = self._contents(objects)
                is_open = depth == _DEEPEST
                found.update(
                    closure(objects, lambda one: self._contents([one])) if is_open else objects
                )
            return frozenset(found)

        for _ in range(len(summary.stores)):
            before = dict(self._state)
            for holder, value in summary.stores:
                self._put(mine([holder]), mine([value]))
            if before == self._state:
                break
        self._escaping.update(mine(summary.escaping))
        behind = []
        for accessed, noted, earlier in zip(
            (summary.read, summary.written),
            (self._read, self._written),
            self.behind.get(call.line, (_NONE, _NONE)),
            strict=True,
        ):
            noted.update(mine(accessed))
            self._published.update(
                base
                for base in mine(one for one in accessed if one.depth or one.origin == FURTHER)
                if not base.depth
            )
            # An access through an argument that is one object counts as that object's anyway.
            hidden = (
                base
                for one in accessed
                for base in mine([one])
                if base.depth
                and base.origin in self._frame.pointers
                and (
                    one.origin in copied
                    or passed[cast("str", one.origin)] - {NO_OBJECT} != {Base(base.origin)}
                )
            )
            behind.append(earlier.union(hidden))
        self.behind[call.line] = behind[0], behind[1]
        if FRESH in summary.returned and call.result:
            self.fresh[call.result] = call
            self._put([Base(call.result)], mine(summary.within))
            return mine(summary.returned - {FRESH, NO_OBJECT}) | {Base(call.result)}
        return mine(summary.returned - {NO_OBJECT}) | (summary.returned & {NO_OBJECT})

    def _summarise(self) -> PointerSummary:
        pointers = self._frame.pointers

        def outer(bases: Iterable[Base]) -> Bases:
            return frozenset(base for base in bases if base.origin in pointers or base == HEAP)

        def behind_own(bases: Iterable[Base]) -> Bases:
            own = [base for base in bases if base.origin not in pointers and base != NO_OBJECT]
            held = closure(
                own,
                lambda base: (
                    ()
                    if base.origin in pointers
                    else {_deeper(base), *self._stored.get(base, ())} - {HEAP}
                ),
            )
            return outer(held) - {HEAP}

        own = {base for base in self._returned if base.origin not in pointers} - {HEAP, NO_OBJECT}
        shared = set(self._reached(self._escaping | self._published))
        fresh = {base for base in own if base.origin in self.fresh and not base.depth} - shared
        # What the caller is handed in any other way, it knows only as the heap.
        self._escaping.update(own - fresh)
        self._published.update(fresh)
        returned = (self._returned - own).union([FRESH] * bool(fresh), [HEAP] * bool(own - fresh))
        stores = {
            pair
            for holder, held in self._stored.items()
            if holder.origin in pointers
            for pair in (
                *product([holder], outer(held)),
                *product([_deeper(holder)], behind_own(held)),
            )
        }
        escaping, read, written = (
            outer(bases) - {HEAP}
            for bases in (self._reached(self._escaping), self._read, self._written)
        )
        return PointerSummary(
            escaping, frozenset(stores), frozenset(returned), behind_own(fresh), read, written
        )


_NUMBERS = ("float", "double", "i32", "i16")
_CARRYING = frozenset(
    """phi select bitcast addrspacecast freeze insertvalue extractvalue insertelement extractelement
    shufflevector zext sext trunc""".split()  # noqa: SIM905
)


def _joined(first: _State, second: _State) -> _State:
    if first == second:
        return first
    return {
        **first,
        **{key: first[key] | found if key in first else found for key, found in second.items()},
    }
