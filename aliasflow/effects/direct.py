"""Barth's direct relations, from one pass over the model. Procedures and variables are numbered."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from operator import and_
from typing import NamedTuple

from bitarray import bitarray

from aliasflow.cfg import STOP, Call, Exit, Part, Procedure, Program, Variable
from aliasflow.cfg.blocks import all_targets
from aliasflow.cfg.expressions import base_of
from aliasflow.dataflow.variable_set import BitIndex
from aliasflow.effects.matrices import Relation
from aliasflow.fixpoint import solve


class CallText(NamedTuple):
    """What the text of one call says."""

    call: Call
    named: list[int]
    """The procedures that it may call by name, so in the caller's generation of their hosts."""
    as_values: list[int]
    """Those that it may enter as values, itself or by way of code with no source."""
    bound: list[tuple[Variable, Variable]]
    """Each formal that it may bind by reference, with the actual."""
    read: list[Variable]
    """What is read to pass the arguments."""
    exposed: list[Variable] | None
    """The arguments, if the callee may have no source. It then reaches every global too."""


class Direct:
    """CALL, DIRMOD, DIRUSE, AFFECT, MUSTCALL and DIRNOTPRE of a program, and the levels."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.procedures = list(program)
        """PP."""
        self._index = BitIndex(
            [*program.globals, *(own for one in program for own in one.variables)]
        )
        self.variables, self.column = self._index.members, self._index.bit
        """VV, with the globals first, and the column of each."""
        self.row = {procedure.name: index for index, procedure in enumerate(program)}
        self.levels = [len(program.scope(procedure).chain) for procedure in program]
        """1 for a procedure that nothing encloses. A variable has its owner's, and a global 0."""
        self.globals = self.set_of(program.globals)
        self.sites = [{call.label: self._site(call) for call in found.calls} for found in program]
        scanned = [self._scan(procedure) for procedure in program]
        self.dirmod = Relation([found[0] for found in scanned], len(self.variables))
        self.diruse = Relation([found[1] for found in scanned], len(self.variables))
        self._visible: tuple[Procedure | None, bitarray] = None, self.globals

    @cached_property
    def call(self) -> Relation:
        """CALL, for calls by name."""
        called = ([at for site in of.values() for at in site.named] for of in self.sites)
        return Relation.of(called, len(self.procedures))

    @cached_property
    def call_binds(self) -> Relation:
        """CALLS BINDS: p calls a parameter or a variable that may be bound to q."""
        called = ([at for site in of.values() for at in site.as_values] for of in self.sites)
        return Relation.of(called, len(self.procedures))

    @cached_property
    def affect(self) -> list[tuple[Variable, Variable]]:
        """AFFECT: each reference formal with each of its actuals. It is too sparse for a matrix."""
        return list({pair: None for site in self.all_sites() for pair in site.bound})

    @cached_property
    def must(self) -> tuple[Relation, Relation]:
        """MUSTCALL and DIRNOTPRE: what is called, and what is killed, on every path to an exit."""
        found = [self._on_every_path(procedure) for procedure in self.procedures]
        return (
            Relation.of((called for called, _ in found), len(self.procedures)),
            Relation.of((killed for _, killed in found), len(self.variables)),
        )

    def all_sites(self) -> Iterator[CallText]:
        """Every call of the program."""
        return (site for sites in self.sites for site in sites.values())

    def site(self, caller: Procedure, call: Call) -> CallText:
        """One of a procedure's calls."""
        return self.sites[self.row[caller.name]][call.label]

    def level_of(self, variable: Variable) -> int:
        """The static depth at which a variable is declared."""
        return 0 if variable.owner is None else self.levels[self.row[variable.owner]]

    def set_of(self, variables: Iterable[Variable]) -> bitarray:
        """Some variables as a row."""
        return self._index.vector(map(self.column.__getitem__, variables))

    def seen_by(self, procedure: Procedure, row: bitarray) -> list[Variable]:
        """The variables of a row that exist for a procedure."""
        if self._visible[0] is not procedure:
            chain = self.program.scope(procedure).chain
            declared = self.set_of(variable for host in chain for variable in host.variables)
            self._visible = procedure, self.globals | declared
        return list(map(self.variables.__getitem__, (row & self._visible[1]).search(1)))

    def _site(self, call: Call) -> CallText:
        program = self.program
        names = program.callees(call)
        known = [self.row[name] for name in names if name in self.row]
        given = [
            (index, base_of(argument))
            for index, argument in enumerate(call.arguments)
            if isinstance(argument, Variable | Part)
        ]
        bound, read = [], list(call.uses)
        for callee in known:
            formals = self.procedures[callee].formals
            bound += [(formals[at], actual) for at, actual in given if formals[at].by_reference]
            read += [actual for at, actual in given if not formals[at].by_reference]
        named, as_values = ([], known) if call.through else (known, [])
        if len(known) == len(names):
            return CallText(call, named, as_values, bound, read, None)
        # Of all that code with no source may call back, only these reach more than it does itself.
        closures = [self.row[name] for name in program.procedure_values.stored_closures]
        return CallText(call, named, as_values + closures, bound, read, [at for _, at in given])

    def _scan(self, procedure: Procedure) -> tuple[bitarray, bitarray]:
        modified: set[Variable] = set()
        used: set[Variable] = set()
        unknown = False
        for block in procedure.blocks:
            if isinstance(block, Call):
                site = self.site(procedure, block)
                used.update(site.read, site.exposed or ())
                modified.update(site.exposed or ())
                unknown |= site.exposed is not None
            else:
                used.update(block.uses)
                modified.update(block.defines, block.may_define)
        overlaps = self.program.scope(procedure).overlaps
        for found in (modified, used) if overlaps else ():
            # SCOPE will drop a local, but not the outer variable that it overlaps.
            found.update([other for at in found if at.owner for other in overlaps.get(at, ())])
        mod, use = self.set_of(modified), self.set_of(used)
        return (mod | self.globals, use | self.globals) if unknown else (mod, use)

    def _on_every_path(self, procedure: Procedure) -> tuple[list[int], list[int]]:
        """The callees and the killed variables that no path to a returning exit avoids."""
        blocks, index = procedure.blocks, procedure.index
        generated: list[Sequence[str | Variable]] = []
        for block in blocks:
            if not isinstance(block, Call):
                generated.append(block.defines)
            else:
                by_name = block.through is None and len(block.callees) == 1
                generated.append(block.callees if by_name and block.callees[0] in self.row else ())
        facts = BitIndex(fact for some in generated for fact in some)
        end = len(blocks)

        def flow(node: int, before: bitarray) -> list[tuple[int, bitarray]]:
            if node == end:
                return []
            after = before | facts.encode(generated[node]) if generated[node] else before
            targets = [target for target in all_targets(blocks[node]) if target != STOP]
            return [(end if isinstance(at, Exit) else index[at], after) for at in targets]

        at_end = solve({0: facts.encode(())}, flow, and_).get(end)
        certain = () if at_end is None else facts.decode(at_end)
        return (
            [self.row[fact] for fact in certain if isinstance(fact, str)],
            [self.column[fact] for fact in certain if isinstance(fact, Variable)],
        )
