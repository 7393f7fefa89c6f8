"""Where pointers may lead: Andersen's analysis, which ignores statement order and offsets.

A pointer starts as the address of a variable, and an operation on pointers may lead wherever its
operands do, but for an offset. What code with no source can reach has *escaped*, and any pointer
that comes from such code may lead to it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from aliasflow.cfg.blocks import Assign, Block, Call, Primitive
from aliasflow.cfg.expressions import (
    Expression,
    Operation,
    Operator,
    Part,
    Reference,
    subscripts_of,
)
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.program import Program
from aliasflow.cfg.variables import Variable
from aliasflow.fixpoint import closure

OFFSET = Operator("<offset>")
"""Moves a pointer within the storage that it leads to."""
OUTSIDE = Variable("outside", aggregate=True)
"""The storage that the program did not make. It holds a pointer to all that has escaped."""

_Leads = tuple[Variable, Variable]
"""The fact that the first variable may hold a pointer into the second."""


class PointerTargets:
    """The targets of each pointer that a program follows. `is_indirect` tells such a part."""

    def __init__(self, program: Program, is_indirect: Callable[[Part], bool]) -> None:
        self._program, self._is_indirect = program, is_indirect
        self._targets: dict[Variable, set[Variable]] = defaultdict(set)
        self._flows_to: dict[Variable, set[Variable]] = defaultdict(set)
        self._loaded_into: dict[Variable, list[Variable]] = defaultdict(list)
        self._stored_from: dict[Variable, list[Variable]] = defaultdict(list)
        self._pointers: dict[Part, Variable] = {}
        self._addresses: list[_Leads] = [(OUTSIDE, OUTSIDE)]
        self._loaded_into[OUTSIDE].append(OUTSIDE)
        self._stored_from[OUTSIDE].append(OUTSIDE)
        for procedure in program:
            if procedure.name in program.procedure_values.open or procedure.main:
                self._expose(procedure.formals)
            for block in procedure.blocks:
                self._constrain(block)
        for one, other in chain(program.overlaps, *(procedure.overlaps for procedure in program)):
            self._flows_to[one].add(other)
            self._flows_to[other].add(one)

    def solve(self, parts: Iterable[Part], globals: Iterable[Variable]) -> None:
        """Find the targets of some parts. Outside code, if there is any, can reach `globals`."""
        program = self._program
        has_externs = any(name not in program for name in program.call_graph.graph)
        if has_externs or program.procedure_values.open:
            self._expose(globals)
        pointers = list(map(self._pointer, parts))
        closure(self._addresses, self._consequences)
        # A pointer that is made from a plain number may be any that has been turned into one.
        if forged := [pointer for pointer in pointers if not self._targets[pointer]]:
            taken = [target for _, target in self._addresses]
            facts = [(pointer, target) for pointer in forged for target in taken]
            closure(facts, self._consequences)

    def targets(self, part: Part) -> set[Variable]:
        """The variables, and perhaps `OUTSIDE`, that an indirect part may lie in."""
        return self._targets[self._pointers[part]]

    @property
    def escaped(self) -> set[Variable]:
        """What code with no source may have a pointer to."""
        return self._targets[OUTSIDE]

    def _constrain(self, block: Block) -> None:
        if isinstance(block, Assign):
            self._move(block.value, block.destination)
        elif isinstance(block, Primitive):
            # It may keep what it reads, and write any pointer that was kept.
            uses, defines, may_define = block.references
            for used in uses:
                self._move(used, OUTSIDE)
            for written in defines + may_define:
                self._move(OUTSIDE, written)
        elif isinstance(block, Call):
            for name in self._program.callees(block):
                self._bind(block, self._program.procedures.get(name))

    def _bind(self, call: Call, callee: Procedure | None) -> None:
        formals = callee.formals if callee else [OUTSIDE] * len(call.arguments)
        for formal, argument in zip(formals, call.arguments, strict=True):
            if argument is not None:
                self._move(argument, formal)
            if (formal.by_reference or not callee) and isinstance(argument, Variable | Part):
                self._move(formal, argument)

    def _expose(self, variables: Iterable[Variable]) -> None:
        for variable in variables:
            self._move(OUTSIDE, variable)
            if variable.by_reference or variable.owner is None:
                self._move(variable, OUTSIDE)

    def _move(self, value: Expression, destination: Reference) -> None:
        if isinstance(destination, Part) and self._is_indirect(destination):
            stored = Variable("stored")
            self._stored_from[self._pointer(destination)].append(stored)
            destination = stored
        holder = destination.variable if isinstance(destination, Part) else destination
        terms = [value]
        for term in terms:
            if isinstance(term, Variable):
                self._flows_to[term].add(holder)
            elif isinstance(term, Operation):
                terms += term.operands[:1] if term.own == OFFSET else term.operands
                if term.meaning == "address" and term.about is not None:
                    self._addresses.append((holder, term.about))
            elif isinstance(term, Part) and self._is_indirect(term):
                self._loaded_into[self._pointer(term)].append(holder)
            elif isinstance(term, Part):
                self._flows_to[term.variable].add(holder)

    def _pointer(self, part: Part) -> Variable:
        """A made-up variable for the pointer that a part is reached by."""
        if part not in self._pointers:
            self._pointers[part] = pointer = Variable("pointer")
            self._move(next(subscripts_of(part)), pointer)
        return self._pointers[part]

    def _consequences(self, fact: _Leads) -> Iterator[_Leads]:
        holder, target = fact
        self._targets[holder].add(target)
        copies = [(target, to) for to in self._loaded_into.get(holder, ())]
        copies += ((source, target) for source in self._stored_from.get(holder, ()))
        for source, to in copies:
            if to not in self._flows_to[source]:
                self._flows_to[source].add(to)
                yield from [(to, held) for held in self._targets[source]]
        yield from [(to, target) for to in self._flows_to[holder]]
