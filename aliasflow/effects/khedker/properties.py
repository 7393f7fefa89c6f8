"""The four side effects of section 8.1, and what one block contributes to each."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import StrEnum
from functools import reduce
from operator import and_, or_
from typing import TypeAlias

from bitarray import bitarray

from aliasflow.cfg import Block, Call, Procedure, Program, Variable
from aliasflow.conditions.binding import bind
from aliasflow.dataflow.closures import Closures
from aliasflow.effects.matrices import bits

Summary: TypeAlias = dict[str | None, bitarray]
"""One property of one procedure: under None for all its paths, and maybe for each exit too."""


class Property(StrEnum):
    """A question about a variable and a call."""

    MUST_KILL = "MustKill"
    MAY_KILL = "MayKill"
    MUST_USE = "MustUse"
    MAY_USE = "MayUse"

    @property
    def must(self) -> bool:
        """Whether it speaks of all paths. Then ⊤ is every variable, and otherwise ∅."""
        return self in (Property.MUST_KILL, Property.MUST_USE)

    @property
    def of_uses(self) -> bool:
        """Whether it speaks of uses, and so flows backward."""
        return self in (Property.MUST_USE, Property.MAY_USE)

    @property
    def meet(self) -> Callable[[bitarray, bitarray], bitarray]:
        """∩ for all paths, and ∪ for some."""
        return and_ if self.must else or_


class Vectors:
    """Sets of the variables that a procedure sees: the globals, then each host's, then its own.

    So what a callee shares with its caller is a prefix of the vectors of both.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self._closures = Closures(program)
        self._column = {variable: index for index, variable in enumerate(program.globals)}
        self._declared: dict[str, list[Variable]] = {}
        for procedure in program:
            chain = reversed(program.scope(procedure).chain)
            declared = self._declared[procedure.name] = [
                x for host in chain for x in host.variables
            ]
            self._column.update(
                (x, column) for column, x in enumerate(declared, len(program.globals))
            )

    def of(self, procedure: Procedure, variables: Iterable[Variable] = ()) -> bitarray:
        """Some variables as a vector."""
        width = len(self.program.globals) + len(self._declared[procedure.name])
        return bits(width, map(self._column.__getitem__, variables))

    def members(self, procedure: Procedure, vector: bitarray) -> list[Variable]:
        """The variables of a vector."""
        outermost, declared = self.program.globals, self._declared[procedure.name]
        count = len(outermost)
        return [
            outermost[column] if column < count else declared[column - count]
            for column in vector.search(1)
        ]

    def outliving(self, procedure: Procedure) -> bitarray:
        """All that a caller can see a procedure change: not its locals, nor its value formals."""
        return ~self.of(procedure, (x for x in procedure.variables if not x.by_reference))

    def of_block(
        self,
        wanted: Property,
        procedure: Procedure,
        block: Block,
        summary_of: Callable[[str], Summary],
        exit: str | None = None,
    ) -> bitarray:
        """What a block kills or uses. For a call, `exit` keeps only the paths to that exit."""
        if isinstance(block, Call):
            return self._of_call(wanted, procedure, block, summary_of, exit)
        if wanted.of_uses:
            return self.of(procedure, block.uses)
        return self.of(procedure, block.defines + (() if wanted.must else block.may_define))

    def _of_call(
        self,
        wanted: Property,
        caller: Procedure,
        call: Call,
        summary_of: Callable[[str], Summary],
        exit: str | None,
    ) -> bitarray:
        program, ways = self.program, []

        def affected(closure: str) -> frozenset[Variable]:
            return frozenset(self.members(program.procedures[closure], summary_of(closure)[None]))

        for name in program.callees(call):
            if name not in program:
                ways.append(self.of(caller) if wanted.must else self._exposed(caller, call))
            elif (summary := summary_of(name).get(exit)) is not None:
                ways.append(self._carried(wanted, caller, call, program.procedures[name], summary))
        vector = reduce(wanted.meet, ways)
        if not wanted.must:
            vector |= self.of(caller, self._closures.reached(caller, call, affected))
        return vector | self.of(caller, call.uses) if wanted.of_uses else vector

    # (8.6)  MayKill(c) = MayKill^G ∪ {ψ(c, x) | x ∈ MayKill^F}, and likewise for the other three
    def _carried(
        self, wanted: Property, caller: Procedure, call: Call, callee: Procedure, summary: bitarray
    ) -> bitarray:
        binding = bind(self.program, call, callee)
        actuals = list(binding.copied) if wanted.of_uses else []
        # To kill a part is not certainly to kill the whole.
        for bound in [binding.whole] + [binding.parts] * (wanted is not Property.MUST_KILL):
            actuals += [y for y in bound if any(summary[self._column[x]] for x in bound[y])]
        vector = self.of(caller, actuals)
        shared = (
            len(summary) - len(callee.variables) if binding.hosts else len(self.program.globals)
        )
        vector[:shared] |= summary[:shared]
        return vector

    def _exposed(self, caller: Procedure, call: Call) -> bitarray:
        """What a callee with no source can reach."""
        vector = self.of(caller, call.passed)
        vector[: len(self.program.globals)] = 1
        return vector
