"""MOD/REF: what each procedure and its callees read, write and kill at all, in any order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple

from aliasflow.cfg import (
    UNSEEN_PART,
    Call,
    Intent,
    Part,
    Procedure,
    Reference,
    Variable,
    base_of,
    references_read,
    references_written,
)
from aliasflow.cfg.scope import Overlaps, overlap_table
from aliasflow.conditions import Binding
from aliasflow.dataflow.closures import Closures
from aliasflow.dataflow.flow_graph import Arc, FlowGraph
from aliasflow.dataflow.variable_set import NOBODY, WIDE, VariableSet, common
from aliasflow.fixpoint import SummaryTable

Evidence = Literal["shown", "stated", "assumed"]
"""Which accesses count. A finding needs those that statements or INTENT(OUT) show. Interfaces,
closures and a procedure's overlaps state more. A promise of safety needs all that is assumed."""


class Access(StrEnum):
    """What a statement does to a variable. The value completes "is ... here".

    >>> print(Access.WRITE)
    written
    """

    READ = "read"
    WRITE = "written"


@dataclass(frozen=True, slots=True)
class Touched:
    """Some variables. A procedure's own are apart, so that its callers can share the outer ones."""

    own: frozenset[Variable] = NOBODY
    outer: Set[Variable] = NOBODY

    def __contains__(self, variable: object) -> bool:
        return variable in self.own or variable in self.outer


class ModRef(NamedTuple):
    """One procedure's accesses on all its reachable paths, even those that stop."""

    exits: tuple[str, ...] = ()
    """The exits that control can reach."""
    read: Touched = Touched()
    written: Touched = Touched()
    """Of its own variables, these two have only the reference formals."""
    touched: Touched = Touched()
    killed: Touched = Touched()

    def of(self, access: Access) -> Touched:
        """What it reads, or what it writes."""
        return self.read if access is Access.READ else self.written

    def touches(self, variable: Variable) -> bool:
        """Whether the variable is used or defined, here or in a callee."""
        return variable.whole in self.touched

    def may_kill(self, variable: Variable) -> bool:
        """Whether some block kills the variable, here or in a callee."""
        if variable is variable.whole:
            return variable in self.killed
        # Of its own variables, `written` has only the reference formals.
        return variable.whole in self.written or (
            variable.whole in self.touched.own and not variable.by_reference
        )


class ModRefs(SummaryTable[ModRef]):
    """The `ModRef` of each procedure, by one kind of evidence."""

    def __init__(
        self, closures: Closures, graph_of: Callable[[str], FlowGraph], evidence: Evidence
    ) -> None:
        super().__init__(closures.program.call_graph, lambda name: ModRef(), self._gather)
        self.program, self.globals, self.closures = closures.program, closures.globals, closures
        self.evidence, self._graph_of = evidence, graph_of
        self._around_hubs = {
            one: self.globals.union(others)
            for one, others in overlap_table(
                self.program.overlaps if evidence == "assumed" else ()
            ).items()
            if len(others) > WIDE
        }
        """For a global that overlaps very many others, as the heap may, those as one set."""

    def overlaps(self, procedure: Procedure) -> Overlaps:
        """The local aliasing that counts."""
        if self.evidence == "shown":
            return {}
        scope = self.program.scope(procedure)
        return scope.overlaps if self.evidence == "assumed" else scope.own_overlaps

    def by_block(self, procedure: Procedure, arc: Arc, access: Access) -> tuple[Variable, ...]:
        """What an arc's block does, apart from running its callee."""
        block = procedure.blocks[arc.block]
        if (
            self.evidence == "shown"
            and procedure.language.addresses_bytes
            and not isinstance(block, Call)
        ):
            return _shown(
                references_read(block) if access is Access.READ else references_written(block)
            )
        if not isinstance(block, Call):
            return block.uses if access is Access.READ else block.defines + block.may_define
        own: tuple[Variable, ...] = ()
        if access is Access.READ:
            own = block.uses + arc.binding.copied if arc.binding else block.uses
        if self.closures.exist and self.evidence != "shown":
            own += (
                *self.closures.reached(procedure, block, lambda name: self[name].of(access).outer),
            )
        return own

    def by_arc(self, procedure: Procedure, arc: Arc, access: Access) -> list[VariableSet]:
        """All that an arc reads or writes, as sets that are not yet united."""
        passed, outer = self._by_callee(procedure, arc, access)
        named = self.by_block(procedure, arc, access) + passed
        if not self.overlaps(procedure):
            return [named, outer] if outer else [named]
        listed, *wide = self.sharing(procedure, named, [outer])
        return [(*named, *listed), *wide, *[outer] * bool(outer)]

    def in_caller(
        self, binding: Binding, touched: Touched
    ) -> tuple[tuple[Variable, ...], Set[Variable]]:
        """The caller's variables behind some of a callee's: those passed, and those shared."""
        actuals = binding.actuals
        passed = tuple([actuals[formal] for formal in actuals if formal in touched.own])
        if binding.callee.parent and not binding.hosts:
            # It is called as a value, so its hosts may be another generation.
            return passed, touched.outer & self.globals.everything
        return passed, touched.outer

    def united(self, procedure: Procedure, sets: Iterable[VariableSet]) -> Touched:
        """All that is in some sets, with a procedure's own variables apart."""
        whole = self.globals.union(*sets)
        own = frozenset(filter(whole.__contains__, procedure.variables))
        return Touched(own, self.globals.interned(whole - own))

    def _by_callee(
        self, caller: Procedure, arc: Arc, access: Access
    ) -> tuple[tuple[Variable, ...], Set[Variable]]:
        if arc.binding is not None:
            passed, outer = self.in_caller(arc.binding, self[arc.binding.callee.name].of(access))
            if self.evidence == "shown" and caller.language.addresses_bytes:
                seen = _shown(
                    one for one in arc.binding.call.arguments if isinstance(one, Reference)
                )
                passed = tuple(filter(seen.__contains__, passed))
            return passed, outer
        call = caller.blocks[arc.block]
        if not isinstance(call, Call) or self.evidence == "shown":
            return (), NOBODY
        return call.passed, self.globals.everything if self.evidence == "assumed" else NOBODY

    def sharing(
        self, procedure: Procedure, named: VariableSet, outer: Iterable[VariableSet] = ()
    ) -> list[VariableSet]:
        """What overlaps some variables: a few that are listed, and then any wide sets.

        A callee's effect on `outer` variables has been through all overlaps but its caller's own.
        """
        own_overlaps, wide = self.program.scope(procedure).own_overlaps, []
        if self._around_hubs and (hubs := list(common(named, self._around_hubs))):
            wide = [self._around_hubs[hub] for hub in hubs]
            named, outer = tuple([one for one in named if one not in hubs]), [*outer, tuple(hubs)]
        listed = overlapping(named, self.overlaps(procedure))
        for shared in outer if own_overlaps else ():
            listed += overlapping(shared, own_overlaps)
        return [listed, *wide]

    def _gather(self, name: str) -> ModRef:
        graph = self._graph_of(name)
        procedure = graph.procedure
        if procedure.external and self.evidence == "shown":
            # An INTENT allows an access, and does not show one. But OUT itself discards a value.
            lost = frozenset(formal for formal in procedure.formals if formal.intent is Intent.OUT)
            return ModRef(tuple(graph.exits), written=Touched(lost), touched=Touched(lost))
        used, defined, killed = set[Variable](), set[Variable](), set[Variable]()
        for block in map(procedure.blocks.__getitem__, graph.reachable()):
            if self.evidence == "shown" and procedure.language.addresses_bytes:
                used.update(_shown(references_read(block)))
                defined.update(_shown(references_written(block)))
            elif not isinstance(block, Call):
                used.update(block.uses)
                defined.update(block.may_define)
                killed.update(block.defines)
        read = self._with_calls(graph, used, Access.READ)
        written = self._with_calls(graph, defined | killed, Access.WRITE)
        # Writes of its parts may add up to a kill.
        named = (one for _, binding in graph.bindings() for one in binding.actuals.values())
        killed.update(one for one in {*defined, *named} if one.is_fillable and one in written)
        outer_kills: set[VariableSet] = set()
        for _, binding in graph.bindings():
            kills = self[binding.callee.name].killed
            killed.update(
                [one for one, formals in binding.whole.items() if not kills.own.isdisjoint(formals)]
            )
            outer_kills.add(
                self.in_caller(binding, Touched(outer=kills.outer))[1] if kills.outer else ()
            )
        outer = self.globals.interned(self.globals.union(read.outer, written.outer))
        kills = self.united(procedure, [frozenset(killed), *outer_kills])
        touched = Touched(read.own | written.own, outer)
        return ModRef(tuple(graph.exits), outliving(read), outliving(written), touched, kills)

    def _with_calls(self, graph: FlowGraph, named: set[Variable], access: Access) -> Touched:
        procedure, shared = graph.procedure, set[VariableSet]()
        for arc in graph.calls:
            passed, outer = self._by_callee(procedure, arc, access)
            named.update(self.by_block(procedure, arc, access), passed)
            shared.add(outer)
        if self.overlaps(procedure):
            shared.update(self.sharing(procedure, named, shared))
        return self.united(procedure, [named, *shared])


def _shown(references: Iterable[Reference]) -> tuple[Variable, ...]:
    """The variables that some references lie in, other than by way of a pointer that one holds."""
    return tuple(
        [base_of(one) for one in references if type(one) is not Part or one.aspect != UNSEEN_PART]
    )


def outliving(touched: Touched) -> Touched:
    """Those of some variables that a procedure's caller can see."""
    return Touched(frozenset(own for own in touched.own if own.by_reference), touched.outer)


def overlapping(variables: VariableSet, overlaps: Overlaps) -> tuple[Variable, ...]:
    """The variables that may share storage with any of these by local aliasing."""
    sharing = common(variables, overlaps) if overlaps else ()
    return tuple({other: None for one in sharing for other in overlaps[one]})
