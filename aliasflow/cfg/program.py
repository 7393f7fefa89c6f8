"""A whole program: procedures, globals, and the facts that follow from their text alone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import Any

from aliasflow.cfg.blocks import Call
from aliasflow.cfg.diagnostics import InputError, Notice, unknown_name
from aliasflow.cfg.places import ConstantSelector, Place
from aliasflow.cfg.procedure import Procedure
from aliasflow.cfg.procedure_values import (
    ProcedureValues,
    mentions_procedure_values,
    takes_procedures,
)
from aliasflow.cfg.rewriting import adopt
from aliasflow.cfg.scope import Scope, global_names, overlap_table
from aliasflow.cfg.validation import validate_globals, validate_procedure
from aliasflow.cfg.variables import Variable
from aliasflow.display import Displayed
from aliasflow.fixpoint import CallGraph, SummaryTable


class Program(Displayed):
    """An immutable, well-formed program. Iterating gives its procedures.

    A callee that is not among them has no source: it may use and define its arguments and every
    global, call any procedure that it is given, and leave by any exit.

    >>> from aliasflow.cfg import RETURN
    >>> program = Program([Procedure("p", blocks=(Call(1, (RETURN,), ("q",)),))])
    >>> program["p"], "q" in program
    (<procedure p()>, False)
    """

    def __init__(
        self,
        procedures: Iterable[Procedure],
        globals: Iterable[Variable] = (),
        overlaps: Iterable[tuple[Variable, Variable]] = (),
        warnings: Iterable[Notice] = (),
    ) -> None:
        by_name: dict[str, Procedure] = {}
        for procedure in procedures:
            if by_name.setdefault(procedure.name, procedure) is not procedure:
                raise InputError(f"{procedure.name} is defined twice", procedure.position)
        self.procedures: Mapping[str, Procedure] = by_name
        self.globals = tuple(globals)
        self.overlaps = tuple(overlaps)
        """Pairs of globals that may share storage."""
        self.warnings = tuple(warnings)
        """What the front ends treated conservatively."""
        self._global_names = global_names(self.globals)
        self._global_index = {variable: index for index, variable in enumerate(self.globals)}
        self._global_overlaps = overlap_table(self.overlaps)
        self._scopes: dict[str, Scope] = {}
        validate_globals(self)
        for procedure in self:
            validate_procedure(self, procedure)

    def __repr__(self) -> str:
        return f"<program of {len(self)} procedures and {len(self.globals)} globals>"

    def __iter__(self) -> Iterator[Procedure]:
        return iter(self.procedures.values())

    def __len__(self) -> int:
        return len(self.procedures)

    def __contains__(self, name: object) -> bool:
        return name in self.procedures

    def __getitem__(self, name: str) -> Procedure:
        """The procedure of that name, in any letter case if its language ignores case."""
        if name in self.procedures:
            return self.procedures[name]
        folded = self.procedures.get(str(name).lower())
        if folded is not None and folded.language.ignores_case:
            return folded
        raise unknown_name("procedure", name, self.procedures)

    def scope(self, procedure: Procedure) -> Scope:
        """The names that a procedure of this program can use."""
        if procedure.name not in self._scopes:
            chain = [procedure]
            while (parent := chain[-1].parent) is not None:
                chain.append(self.procedures[parent])
            self._scopes[procedure.name] = Scope(chain, self._global_names, self._global_overlaps)
        return self._scopes[procedure.name]

    def in_order(self, procedure: Procedure, variables: Iterable[Variable]) -> list[Variable]:
        """Variables that a procedure sees, in the order of declaration, from the outside in."""
        hosts = reversed(self.scope(procedure).chain)
        declared = [variable for host in hosts for variable in host.variables]
        chosen = set(variables)
        if places := [one for one in chosen if isinstance(one, Place)]:
            wholes = self.in_order(procedure, (one.whole for one in chosen))
            rank = {whole: index for index, whole in enumerate(wholes)}
            paths: dict[Variable, list[Any]] = {
                one: list(map(_in_order, one.selectors)) for one in places
            }
            return sorted(chosen, key=lambda one: (rank[one.whole], paths.get(one, [])))
        outermost = sorted(chosen.difference(declared), key=self._global_index.__getitem__)
        return outermost + [variable for variable in declared if variable in chosen]

    def callees(self, call: Call) -> tuple[str, ...]:
        """The names of all that a call may call. One that is not in the program has no source."""
        return call.callees if call.through is None else self.procedure_values.callees(call)

    def without_source(self, name: str) -> tuple[str, ...]:
        """The procedures with no source that a call of one may lead to, by name."""
        return tuple(sorted(self._without_source[name]))

    @cached_property
    def _without_source(self) -> SummaryTable[frozenset[str]]:
        def gather(name: str) -> frozenset[str]:
            callees = self.call_graph.graph.successors(name)
            own = frozenset([name] if self.procedures[name].external else [])
            return own.union(*(table[one] if one in self else [one] for one in callees))

        table = SummaryTable(self.call_graph, lambda _: frozenset[str](), gather)
        return table

    @cached_property
    def procedure_values(self) -> ProcedureValues:
        """Which procedures each variable may hold."""
        return ProcedureValues(self.procedures)

    @cached_property
    def call_graph(self) -> CallGraph:
        """Who calls whom."""
        return CallGraph({procedure.name: self._invoked_by(procedure) for procedure in self})

    def _invoked_by(self, procedure: Procedure) -> tuple[str, ...]:
        names: dict[str, None] = {}
        for call in procedure.calls:
            names.update(dict.fromkeys(self.callees(call)))
            names.update(dict.fromkeys(self.procedure_values.closures(call)))
        return tuple(names)

    def replace(self, procedure: Procedure) -> Program:
        """A new program with `procedure` added, or in place of the one of its name.

        It may come from another program: its variables are matched with these by name.
        """
        old = self.procedures.get(procedure.name)
        changed = adopt(self, procedure)
        program = copy(self)
        program.procedures = {**self.procedures, **{new.name: new for new in changed}}
        program._scopes = {}
        vars(program).pop("_without_source", None)
        if old is None or not self._calls_alike(old, changed[0]):
            for derived in ("procedure_values", "call_graph"):
                vars(program).pop(derived, None)
        same_interface = old is not None and _interface(old) == _interface(changed[0])
        for affected in changed if same_interface else [*changed, *program]:
            validate_procedure(program, affected)
        return program

    def with_blocks_of(self, procedures: Iterable[Procedure]) -> Program:
        """A new program in which some procedures keep their calls, and have other control flow."""
        program = copy(self)
        program.procedures = {**self.procedures, **{new.name: new for new in procedures}}
        program._scopes = {}
        return program

    def _calls_alike(self, old: Procedure, new: Procedure) -> bool:
        if _interface(old) != _interface(new) or any(map(mentions_procedure_values, (old, new))):
            return False
        invoked = self._invoked_by(new)
        # Whatever is passed for a formal of type `proc` adds to what that may hold.
        feeds = any(takes_procedures(self.procedures[name]) for name in invoked if name in self)
        return not feeds and invoked == self._invoked_by(old)


def _interface(procedure: Procedure) -> object:
    """All that the well-formedness and the resolution of calls in other procedures depend on."""
    return procedure.formals, procedure.exits, procedure.parent, procedure.main, procedure.public


def _in_order(selector: ConstantSelector) -> object:
    if isinstance(selector, str):
        return True, selector
    return False, [(one.start, -one.stop) if isinstance(one, range) else (one,) for one in selector]
