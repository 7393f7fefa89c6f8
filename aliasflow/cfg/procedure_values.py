"""Which procedures a variable may hold, and which procedures outside code may call.

The analysis ignores statement order. A value that leaves the variables of type `proc`, or is given
to a procedure with no source, *escapes*: from then on any code may call it. An operation on
procedure values chooses among them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from aliasflow.cfg.blocks import UNKNOWN, Assign, Call, Primitive
from aliasflow.cfg.expressions import (
    Expression,
    Operation,
    Part,
    ProcedureValue,
    base_of,
    leaves_of,
    subexpressions,
)
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.variables import Variable
from aliasflow.fixpoint import closure

# Stands for all the storage that is not followed. It holds UNKNOWN and whatever escapes.
_OUTSIDE = Variable("outside", type="proc")
_MOVERS = (Assign, Call, Primitive)
_Holds = tuple[Variable, str]
"""The fact that a variable may hold a procedure."""


def mentions_procedure_values(procedure: Procedure) -> bool:
    """Whether a procedure declares, moves or calls a procedure value."""
    declared = chain(procedure.variables, *procedure.overlaps)
    return any(variable.holds_procedure for variable in declared) or any(
        _moves_values(block) for block in procedure.blocks if isinstance(block, _MOVERS)
    )


def takes_procedures(procedure: Procedure) -> bool:
    """Whether any formal of a procedure is of type `proc`."""
    return any(formal.holds_procedure for formal in procedure.formals)


def _moves_values(block: Assign | Call | Primitive) -> bool:
    if isinstance(block, Call):
        return block.through is not None or any(map(_sources, block.arguments))
    if isinstance(block, Assign):
        return base_of(block.destination).holds_procedure or _assigns_values(block)
    written = block.defines + block.may_define
    return bool(written) and any(variable.holds_procedure for variable in block.uses + written)


def _assigns_values(block: Assign) -> bool:
    for variable in block.uses:
        if variable.holds_procedure:
            return True
    return ProcedureValue in map(type, subexpressions([block.value]))


def _sources(expression: Expression | None) -> list[Variable | ProcedureValue]:
    """The procedure values and the variables of type `proc` within an expression."""
    leaves = leaves_of([expression]) if isinstance(expression, Operation | Part) else [expression]
    return [
        leaf
        for leaf in leaves
        if isinstance(leaf, ProcedureValue) or (isinstance(leaf, Variable) and leaf.holds_procedure)
    ]


class ProcedureValues:
    """The flow of procedure values through a program's arguments and assignments."""

    def __init__(self, procedures: Mapping[str, Procedure]) -> None:
        self._procedures = procedures
        self._held: dict[Variable, set[str]] = defaultdict(set, {_OUTSIDE: {UNKNOWN}})
        self._taken: dict[str, set[str]] = defaultdict(set)
        self._flows_to: dict[Variable, set[Variable]] = defaultdict(set)
        self._calls_through: dict[Variable, list[Call]] = defaultdict(list)
        movers = self._find_movers()
        roots = [
            name for name, procedure in procedures.items() if procedure.main or procedure.public
        ]
        self._rooted = set(closure(roots, self._leads_to))
        closure(list(self._first_facts(movers)), self._consequences)
        self.open = frozenset(self._open())
        """The procedures that may have callers outside the program: the public ones, the escaped
        ones, and those that no main or public procedure leads to."""
        self.escaped = frozenset(self._held[_OUTSIDE] - {UNKNOWN})
        """The procedures whose value reaches code with no source."""
        stored = (self._values(block.value) for block in movers if isinstance(block, Assign))
        self.stored_closures = tuple(self._nested(self.escaped.union(*stored)))
        """The nested procedures whose value may outlast the call that it was made for."""
        self.has_closures = any(any(self._nested(names)) for names in self._taken.values())
        """Whether the value of any nested procedure is taken."""

    def held_by(self, variable: Variable) -> tuple[str, ...]:
        """The procedures that a variable may hold, with UNKNOWN for any from outside."""
        return tuple(sorted(self._held.get(variable, ()))) or (UNKNOWN,)

    def callees(self, call: Call) -> tuple[str, ...]:
        """The procedures that a call through a variable may call."""
        assert call.through is not None
        return self._resolve(call, self.held_by(call.through))

    def passed(self, call: Call) -> tuple[str, ...]:
        """The procedures that a call may hand to its callee."""
        if not self._taken:
            return ()
        names = {name for argument in call.arguments for name in self._values(argument)}
        return tuple(sorted(names - {UNKNOWN}))

    def closures(self, call: Call) -> tuple[str, ...]:
        """The nested procedures that may run during a call without being called by name."""
        if not self.has_closures:
            return ()
        called = self.callees(call) if call.through else ()
        if not (own := {*called, *self.passed(call)}):
            return self.stored_closures
        return tuple(self._nested(own.union(self.stored_closures)))

    def _nested(self, names: Iterable[str]) -> Iterator[str]:
        for name in sorted(names):
            if name in self._procedures and self._procedures[name].parent is not None:
                yield name

    def _find_movers(self) -> list[Assign | Call | Primitive]:
        """The blocks that may move a value. Also notes whose value each procedure takes."""
        receivers = {name for name, one in self._procedures.items() if takes_procedures(one)}
        movers: list[Assign | Call | Primitive] = []
        for procedure in self._procedures.values():
            for block in procedure.blocks:
                if not isinstance(block, _MOVERS):
                    continue
                feeds = isinstance(block, Call) and not receivers.isdisjoint(block.callees)
                if feeds or _moves_values(block):
                    movers.append(block)
                    for name in _values_taken(block):
                        self._taken[procedure.name].add(name)
        return movers

    def _leads_to(self, name: str) -> Iterator[str]:
        called = (callee for call in self._procedures[name].calls for callee in call.callees)
        return filter(self._procedures.__contains__, chain(called, self._taken.get(name, ())))

    def _open(self) -> Iterator[str]:
        for name, procedure in self._procedures.items():
            if procedure.public or name not in self._rooted or name in self._held[_OUTSIDE]:
                yield name

    def _first_facts(self, movers: list[Assign | Call | Primitive]) -> Iterator[_Holds]:
        for name in self._open():
            yield from self._called_from_outside(name)
        for block in movers:
            if isinstance(block, Call) and block.through:
                self._calls_through[block.through].append(block)
                yield from _read(block.through)
            elif isinstance(block, Call):
                yield from self._bind(block, block.callees)
            elif isinstance(block, Assign):
                yield from self._move(block.value, base_of(block.destination))
            else:
                # A primitive may copy anything that it reads to anything that it writes.
                for variable in block.uses:
                    yield from self._move(variable, _OUTSIDE)
                for variable in block.defines + block.may_define:
                    yield from self._move(_OUTSIDE, variable)
        # Overlapping globals need no such pairs, since all that a global holds escapes.
        for pair in chain.from_iterable(one.overlaps for one in self._procedures.values()):
            for one, other in (pair, pair[::-1]) if any(map(_sources, pair)) else ():
                yield from self._move(one, other)

    def _consequences(self, fact: _Holds) -> Iterator[_Holds]:
        holder, name = fact
        self._held[holder].add(name)
        yield from [(destination, name) for destination in self._flows_to.get(holder, ())]
        for call in self._calls_through.get(holder, ()):
            yield from self._bind(call, self._resolve(call, [name]))
        if holder is _OUTSIDE and name in self._procedures:
            yield from self._called_from_outside(name)
        elif holder.owner is None:  # code with no source can read and set a global
            yield from ((holder, UNKNOWN), (_OUTSIDE, name))

    def _called_from_outside(self, name: str) -> Iterator[_Holds]:
        for formal in self._procedures[name].formals:
            if formal.holds_procedure:
                yield formal, UNKNOWN
                yield from self._move(formal, _OUTSIDE) if formal.by_reference else ()

    def _bind(self, call: Call, names: Iterable[str]) -> Iterator[_Holds]:
        for name in names:
            callee = self._procedures.get(name)
            formals = callee.formals if callee else [_OUTSIDE] * len(call.arguments)
            for formal, argument in zip(formals, call.arguments, strict=True):
                yield from self._move(argument, formal)
                # The callee may assign to what it is given.
                writable = formal.by_reference or formal is _OUTSIDE
                if writable and isinstance(argument, Variable | Part):
                    yield from self._move(formal, base_of(argument))

    def _move(self, value: Expression | None, destination: Variable) -> Iterator[_Holds]:
        """Note that a value goes to a variable, and give what is so far known to come with it."""
        destination = destination if destination.holds_procedure else _OUTSIDE
        sources = _sources(value)
        if value is not None and not sources:
            yield destination, UNKNOWN
        yield from ((destination, name) for name in self._values(value))
        for source in sources:
            if isinstance(source, Variable) and source is not _OUTSIDE:
                self._flows_to[source].add(destination)
                yield from _read(source)

    def _values(self, expression: Expression | None) -> set[str]:
        names: set[str] = set()
        for source in _sources(expression):
            if isinstance(source, ProcedureValue):
                names.add(source.name)
            else:
                names |= {UNKNOWN} if source is _OUTSIDE else self._held[source]
        return names

    def _resolve(self, call: Call, held: Iterable[str]) -> tuple[str, ...]:
        names: list[str] = []
        for name in sorted(held):
            callee = self._procedures.get(name)
            if callee is None:
                names += call.callees
            else:
                names.append(name if len(callee.formals) == len(call.arguments) else UNKNOWN)
        return tuple(dict.fromkeys(names))


def _read(variable: Variable) -> list[_Holds]:
    """What a variable may hold even if nothing in the program sets it."""
    return [(variable, UNKNOWN)] if variable.owner is None else []


def _values_taken(block: Assign | Call | Primitive) -> Iterator[str]:
    if isinstance(block, Primitive):
        return
    for expression in block.arguments if isinstance(block, Call) else [block.value]:
        yield from (leaf.name for leaf in _sources(expression) if isinstance(leaf, ProcedureValue))
