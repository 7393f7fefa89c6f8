"""What a call makes of the caller's variables in the callee: G(D, P ∧ E(J)) of S2 to S4."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from aliasflow.cfg import Call, Expression, Part, Procedure, Program, Reference, Scope, Variable
from aliasflow.cfg.expressions import base_of
from aliasflow.cfg.variables import types_agree
from aliasflow.conditions.algebra import is_global


class Binding(NamedTuple):
    """The arguments of one call, matched with the formals of one of its callees.

    >>> from aliasflow import parse
    >>> program = parse("global g\\nproc p(x)\\n call p(g)\\nend")
    >>> bind(program, program["p"].calls[0], program["p"]).names(program.globals[0])
    (<reference p::x>, <global g>)
    """

    callee: Procedure
    whole: Mapping[Variable, Sequence[Variable]]
    """The formals that stand for all of each actual: the paper's J."""
    parts: Mapping[Variable, Sequence[Variable]]
    """The formals that stand for a part of each actual. Killing one only may-defines it."""
    copied: tuple[Variable, ...]
    """The variables that are read to set value formals."""
    hosts: frozenset[str]
    """The procedures whose current variables the callee shares with the caller."""
    with_several_names: tuple[Variable, ...]
    """The actuals that have a whole name in the callee, and another name too."""
    actuals: Mapping[Variable, Variable]
    """The caller's variable in which each formal lies."""
    call: Call

    @property
    def arguments(self) -> dict[Variable, Expression | None]:
        """The argument for each formal."""
        return dict(zip(self.callee.formals, self.call.arguments, strict=True))

    def shares(self, variable: Variable) -> bool:
        """G: whether the caller's variable is global to the callee."""
        return is_global(variable, self.hosts)

    def names(self, variable: Variable) -> Sequence[Variable]:
        """All the callee's names for the whole of a variable of the caller."""
        formals = self.whole.get(variable, ())
        return (*formals, variable) if is_global(variable, self.hosts) else formals

    def maybe_aliased(self, caller: Scope, aliased: Container[Variable]) -> frozenset[Variable]:
        """The formals that may have another name, given the caller's own `aliased` formals."""
        return frozenset(
            formal
            for formal, actual in self.actuals.items()
            if len(self.all_names(actual)) > 1
            or actual.owner != caller.chain[0].name
            or actual in aliased
            or actual in caller.overlaps
        )

    def all_names(self, variable: Variable) -> tuple[Variable, ...]:
        """The same, with its names for parts of the variable."""
        return (*self.names(variable), *self.parts.get(variable, ()))


def bind(program: Program, call: Call, callee: Procedure) -> Binding:
    """Match a call's arguments with a callee's formals."""
    whole: dict[Variable, list[Variable]] = {}
    parts: dict[Variable, list[Variable]] = {}
    copied: list[Variable] = []
    for formal, argument in zip(callee.formals, call.arguments, strict=True):
        if not isinstance(argument, Variable | Part):
            continue
        if not formal.by_reference:
            copied.append(base_of(argument))
        elif isinstance(argument, Variable) and covers(formal, argument):
            whole.setdefault(argument, []).append(formal)
        else:
            parts.setdefault(base_of(argument), []).append(formal)
    # A procedure value carries its own generation of its hosts, which may not be the caller's.
    hosts = program.scope(callee).chain[1:] if callee.parent and call.through is None else ()
    shared = frozenset([host.name for host in hosts])
    several = [
        actual
        for actual in whole | parts
        if is_global(actual, shared)
        or (actual in whole and (actual in parts or len(whole[actual]) > 1))
    ]
    actuals = {
        name: actual for bound in (whole, parts) for actual in bound for name in bound[actual]
    }
    return Binding(callee, whole, parts, tuple(copied), shared, tuple(several), actuals, call)


def covers(formal: Variable, actual: Variable) -> bool:
    """Whether assigning the whole formal certainly assigns the whole actual."""
    if not types_agree(formal.type, actual.type):
        return False
    if formal.length is not None and not _same_constant(formal.length, actual.length):
        return False
    if not formal.shape:
        return not actual.shape
    if all(dimension.upper is None for dimension in formal.shape):
        return True
    size = constant_size(formal)
    return _same_constant(size, constant_size(actual) if actual.aggregate else 1)


def _same_constant(first: object, second: object) -> bool:
    return isinstance(first, int) and first == second


def constant_size(array: Variable) -> int | None:
    """The number of an array's elements, if its bounds are constants."""
    size = 1
    for lower, upper, _ in array.shape:
        if not (isinstance(lower, int) and isinstance(upper, int)):
            return None
        size *= upper - lower + 1
    return size if array.shape else None


def references(call: Call, callee: Procedure) -> Iterator[tuple[Variable, Reference]]:
    """Each formal that a call binds to storage of the caller, with that storage.

    >>> from aliasflow import parse
    >>> program = parse("proc p(x, y)\\n call p(y, 1)\\nend")
    >>> list(references(program["p"].calls[0], program["p"]))
    [(<reference p::x>, <reference p::y>)]
    """
    for formal, argument in zip(callee.formals, call.arguments, strict=True):
        if formal.by_reference and isinstance(argument, Variable | Part):
            yield formal, argument


def binding_edges(program: Program) -> Iterator[tuple[Variable, Variable]]:
    """Each (formal, actual) that some call of the program binds by reference."""
    for procedure in program:
        for call in procedure.calls:
            for name in program.callees(call):
                if name in program:
                    for formal, argument in references(call, program.procedures[name]):
                        yield formal, base_of(argument)
