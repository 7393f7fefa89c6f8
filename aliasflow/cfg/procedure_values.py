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
)
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.variables import Variable

# Stands for all the storage that is not followed. It holds UNKNOWN and whatever escapes.
_OUTSIDE = Variable("outside", type="proc")
_MOVERS = (Assign, Call, Primitive)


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
    if isinstance(block, Assign) and _sources(block.value):
        return True
    written = block.defines + block.may_define
    return bool(written) and any(variable.holds_procedure for variable in block.uses + written)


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
        self._stored: set[str] = set()
        movers = self._find_movers()
        self._rooted = self._reachable_from_roots()
        # Overlapping globals need no such pairs, since all that a global holds escapes.
        pairs = (pair for procedure in procedures.values() for pair in procedure.overlaps)
        self._overlaps = [pair for pair in pairs if any(map(_sources, pair))]
        while self._propagate(movers):
            pass
        self.open = frozenset(self._open())
        """The procedures that may have callers outside the program: the public ones, the escaped
        ones, and those that no main or public procedure leads to."""
        self.escaped = frozenset(self._held[_OUTSIDE] - {UNKNOWN})
        """The procedures whose value reaches code with no source."""
        self._stored |= self.escaped
        self.stored_closures = tuple(self._nested(self._stored))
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
        return tuple(self._nested({*called, *self.passed(call), *self.stored_closures}))

    def _nested(self, names: Iterable[str]) -> Iterator[str]:
        for name in sorted(names):
            if name in self._procedures and self._procedures[name].parent is not None:
                yield name

    def _find_movers(self) -> list[Assign | Call | Primitive]:
        """The blocks that may move a value. Also notes whose value each procedure takes."""
        receivers = {name for name, found in self._procedures.items() if takes_procedures(found)}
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

    def _reachable_from_roots(self) -> set[str]:
        reached = {name for name, found in self._procedures.items() if found.main or found.public}
        pending = list(reached)
        for name in pending:
            called = {callee for call in self._procedures[name].calls for callee in call.callees}
            for callee in called.union(self._taken.get(name, ())) - reached:
                if callee in self._procedures:
                    reached.add(callee)
                    pending.append(callee)
        return reached

    def _open(self) -> Iterator[str]:
        for name, procedure in self._procedures.items():
            if procedure.public or name not in self._rooted or name in self._held[_OUTSIDE]:
                yield name

    def _propagate(self, movers: list[Assign | Call | Primitive]) -> bool:
        before = sum(map(len, self._held.values()))
        for name in list(self._open()):
            for formal in self._procedures[name].formals:
                if formal.holds_procedure:
                    self._expose(formal, escapes=formal.by_reference)
        for block in movers:
            if isinstance(block, Call):
                self._bind(block)
            elif isinstance(block, Assign):
                self._stored |= self._values(block.value)
                self._move(block.value, (*block.defines, *block.may_define)[0])
            else:
                # A primitive may copy anything that it reads to anything that it writes.
                for variable in block.uses:
                    self._move(variable, _OUTSIDE)
                for variable in block.defines + block.may_define:
                    self._expose(variable, escapes=False)
        for one, other in self._overlaps:
            self._move(one, other)
            self._move(other, one)
        # Code with no source can read and set a global.
        for variable in list(self._held):
            if variable.owner is None:
                self._expose(variable, escapes=True)
        return sum(map(len, self._held.values())) != before

    def _bind(self, call: Call) -> None:
        names = self._resolve(call, self._held[call.through]) if call.through else call.callees
        for name in names:
            callee = self._procedures.get(name)
            formals = callee.formals if callee else [_OUTSIDE] * len(call.arguments)
            for formal, argument in zip(formals, call.arguments, strict=True):
                self._move(argument, formal)
                # The callee may assign to what it is given.
                writable = formal.by_reference or formal is _OUTSIDE
                if writable and isinstance(argument, Variable | Part):
                    self._move(formal, base_of(argument))

    def _move(self, value: Expression | None, destination: Variable) -> None:
        if not destination.holds_procedure:
            self._held[_OUTSIDE] |= self._values(value)
        elif value is not None:
            self._held[destination] |= self._values(value) if _sources(value) else {UNKNOWN}

    def _expose(self, variable: Variable, *, escapes: bool) -> None:
        if variable.holds_procedure:
            self._held[variable].add(UNKNOWN)
            if escapes:
                self._held[_OUTSIDE] |= self._held[variable]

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


def _values_taken(block: Assign | Call | Primitive) -> Iterator[str]:
    if isinstance(block, Primitive):
        return
    for expression in block.arguments if isinstance(block, Call) else [block.value]:
        yield from (leaf.name for leaf in _sources(expression) if isinstance(leaf, ProcedureValue))
