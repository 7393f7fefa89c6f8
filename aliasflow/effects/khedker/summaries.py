"""MustKill, MayKill, MustUse and MayUse of every procedure, by iteration over the call graph."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, partial, reduce
from typing import NamedTuple

from bitarray import bitarray

from aliasflow.cfg import Block, Call, InputError, Label, Procedure, Program, Variable
from aliasflow.effects.khedker import sensitive
from aliasflow.effects.khedker.parameters import ParameterAliases
from aliasflow.effects.khedker.properties import Property, Summary, Vectors
from aliasflow.fixpoint import closure, iterate


class KillsAndUses(NamedTuple):
    """The side effects of a procedure or a call. `may_use` covers paths that never return, too.

    >>> from aliasflow.frontends import parse
    >>> found = Summaries(parse("global a, b\\nproc p()\\n  a = b\\nend"))["p"]
    >>> found.must_kill, found.may_use
    ((<global a>,), (<global b>,))
    """

    must_kill: tuple[Variable, ...]
    may_kill: tuple[Variable, ...]
    must_use: tuple[Variable, ...]
    may_use: tuple[Variable, ...]


class Visit(NamedTuple):
    """What one iteration found in one procedure. A flow-insensitive one has no In or Out."""

    wanted: Property
    procedure: str
    result: list[Variable]
    ins: Mapping[Label, list[Variable]]
    outs: Mapping[Label, list[Variable]]


class Summaries:
    """The book's four side effects. Without `aliases`, no two names are one variable.

    With them, the results are those of Eqs. 8.5 and 8.6: they leave out the globals that are
    reached only through a formal. `side_effects` adds those. `order` sorts the procedures of a
    cycle of calls, and `on_visit` is told of each visit to one.

    >>> from aliasflow.frontends import parse
    >>> program = parse("global a, b\\nproc p()\\n  def a\\n  use a, b\\nend")
    >>> Summaries(program)["p"].may_use, Summaries(program, flow_sensitive=False)["p"].may_use
    ((<global b>,), (<global a>, <global b>))
    """

    def __init__(
        self,
        program: Program,
        *,
        flow_sensitive: bool = True,
        aliases: ParameterAliases | None = None,
        order: Callable[[str], int] | None = None,
        on_visit: Callable[[Visit], object] | None = None,
    ) -> None:
        self.program = program
        self._flow_sensitive = flow_sensitive
        self._aliases = aliases
        self._order = order
        self._on_visit = on_visit
        self._vectors = Vectors(program)
        self._solved: dict[Property, dict[str, Summary]] = {}

    def __getitem__(self, name: str) -> KillsAndUses:
        """The effects of a procedure on its reference formals and the outer variables."""
        return KillsAndUses(*(tuple(self.of(wanted, self.program[name])) for wanted in Property))

    def at(self, caller: str, label: Label) -> KillsAndUses:
        """The effects of one call on the caller's variables."""
        procedure = self.program[caller]
        call = procedure.blocks[procedure.locate(label)[0]]
        if not isinstance(call, Call):
            raise InputError(f"there is no call at {label!r} in {procedure.name}")
        return KillsAndUses(*(tuple(self.of(wanted, procedure, call)) for wanted in Property))

    def of(
        self, wanted: Property, procedure: Procedure, call: Call | None = None
    ) -> list[Variable]:
        """One property of a procedure or of one of its calls. Each is solved when first needed."""
        if call is None:
            vector = self._solution(wanted)[procedure.name][None]
        else:
            vector = self._effect(wanted, procedure, call)
        return self._vectors.members(procedure, vector)

    @cached_property
    def _graphs(self) -> Mapping[str, sensitive.Graph]:
        return sensitive.graphs(self.program)

    def _solution(self, wanted: Property) -> dict[str, Summary]:
        if wanted not in self._solved:
            solved = {procedure.name: self._top(wanted, procedure) for procedure in self.program}
            self._solved[wanted] = solved

            def update(name: str) -> bool:
                old, solved[name] = solved[name], self._visit(wanted, self.program.procedures[name])
                return solved[name] != old

            iterate(self.program.call_graph, solved, update, order=self._order)
        return self._solved[wanted]

    def _top(self, wanted: Property, procedure: Procedure) -> Summary:
        top = self._vectors.outliving(procedure) if wanted.must else self._vectors.of(procedure)
        exits = sensitive.exits_of(self._graphs[procedure.name]) if self._flow_sensitive else []
        return dict.fromkeys([None, *exits], top)

    def _effect(
        self, wanted: Property, procedure: Procedure, block: Block, exit: str | None = None
    ) -> bitarray:
        summary_of = self._solution(wanted).__getitem__
        return self._vectors.of_block(wanted, procedure, block, summary_of, exit)

    def _visit(self, wanted: Property, procedure: Procedure) -> Summary:
        found, solution = self._equations(wanted, procedure)
        summary = {exit: self._for_callers(wanted, procedure, found[exit]) for exit in found}
        if self._on_visit is not None:
            members = partial(self._vectors.members, procedure)
            ins, outs = (
                {procedure.blocks[node].label: members(values[node]) for node in values}
                for values in (solution.ins, solution.outs)
            )
            self._on_visit(Visit(wanted, procedure.name, members(summary[None]), ins, outs))
        return summary

    def _equations(
        self, wanted: Property, procedure: Procedure
    ) -> tuple[Summary, sensitive.NodeValues]:
        own, empty = partial(self._effect, wanted, procedure), self._vectors.of(procedure)
        if not self._flow_sensitive:
            # Section 8.1.2: the meet, over all the blocks, of Kill or of Gen.
            merged = reduce(wanted.meet, map(own, procedure.blocks))
            return {None: merged}, sensitive.NodeValues({}, {}, {})
        graph = self._graphs[procedure.name]
        if wanted.of_uses:
            hiding = self._possible_kill if wanted.must else self._certain_kill
            solution = sensitive.uses(
                wanted, procedure, graph, empty, partial(hiding, procedure), own
            )
            return {None: solution.ins.get(0, empty)}, solution
        solution = sensitive.kills(wanted, procedure, graph, empty, own)
        found: Summary = {None: reduce(wanted.meet, solution.ends.values() or [empty])}
        found.update(solution.ends.items())
        return found, solution

    def _certain_kill(self, procedure: Procedure, block: Block, exit: str | None) -> bitarray:
        return self._effect(Property.MUST_KILL, procedure, block, exit)

    def _possible_kill(self, procedure: Procedure, block: Block, exit: str | None) -> bitarray:
        vector = self._effect(Property.MAY_KILL, procedure, block, exit)
        if self._aliases is None:
            return vector
        killed = self._vectors.members(procedure, vector)
        return vector | self._vectors.of(procedure, self._aliases.other_names(procedure, killed))

    def _for_callers(self, wanted: Property, procedure: Procedure, vector: bitarray) -> bitarray:
        if not wanted.must:
            vpa = self._aliases.table(procedure) if self._aliases else {}
            # A local is dropped here, but not the outer variable that it overlaps.
            overlaps = self.program.scope(procedure).overlaps
            own = {x: overlaps[x] for x in procedure.variables if x in overlaps}
            # (8.5)  MayKill = Kill ∪ ⋃ MayKill(c) ∪ {y | y ∈ VPA(x), x ∈ MayKill}
            variables = self._vectors.members(
                procedure, vector & self._vectors.of(procedure, {*vpa, *own})
            )
            variables = closure(variables, lambda x: [*vpa.get(x, ()), *own.get(x, ())])
            vector = vector | self._vectors.of(procedure, variables)
        return vector & self._vectors.outliving(procedure)
