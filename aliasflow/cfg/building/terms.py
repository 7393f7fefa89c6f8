"""The plain values that users give the builder, checked and turned into parts of a draft."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeAlias, cast

from aliasflow.cfg import limits
from aliasflow.cfg.blocks import Label
from aliasflow.cfg.building.drafts import Draft, Name, ProcedureName, checked_operation, in_block
from aliasflow.cfg.diagnostics import InputError, Position, unknown_name
from aliasflow.cfg.expressions import (
    BINARY,
    MEANINGS,
    OPAQUE,
    UNARY,
    Expression,
    Operation,
    Part,
    ProcedureValue,
    Section,
)
from aliasflow.cfg.variables import Dimension, Role, Variable

Named: TypeAlias = str | Variable
Names: TypeAlias = Named | Iterable[Named]
Term: TypeAlias = Expression | str | tuple[Any, ...]


def listed(items: Any) -> list[Any]:
    """One item or many, as a list. A set is sorted, so that no order depends on hashing."""
    if isinstance(items, str) or not isinstance(items, Iterable):
        return [items]
    return sorted(items, key=str) if isinstance(items, Set) else list(items)


class Terms:
    """Converts what is given for one procedure, or for the top level."""

    def __init__(self) -> None:
        self._own: set[Variable] = set()

    def declare_own(
        self, owner: str, formals: list[Named], locals: list[Named], by_value: list[Named]
    ) -> list[Variable]:
        """A procedure's variables."""
        self._own.update(item for item in formals + locals if isinstance(item, Variable))
        declared = {formal.name: formal for formal in self.declare(formals, Role.REFERENCE)}
        if len(declared) < len(formals):
            raise InputError(f"two formals of {owner} have the same name")
        for name, _ in map(self.name, by_value):
            if name not in declared:
                raise unknown_name("formal", name, declared, within=owner)
            declared[name] = replace(declared[name], role=Role.VALUE)
        return [*declared.values(), *self.declare(locals, Role.LOCAL)]

    def declare(self, items: Sequence[Named], role: Role) -> list[Variable]:
        """Variables in a `role`. A `Variable` keeps its own role if that is of the same kind."""
        if role is not Role.GLOBAL:
            self._own.update(item for item in items if isinstance(item, Variable))
        declared = []
        for item in items:
            given = item if isinstance(item, Variable) else Variable(self.name(item).text)
            kept = Role.GLOBAL not in (role, given.role) and given.role.is_formal == role.is_formal
            shape = tuple(map(self._dimension, given.shape))
            (length,) = self._bounds([given.length], 0)
            variable = replace(given, shape=shape, length=length)
            declared.append(variable if kept else replace(variable, role=role))
        return declared

    def name(self, item: object) -> Name:
        """The name by which to look a variable up."""
        if isinstance(item, Variable):
            return Name(item.name if item in self._own else item.qualified_name)
        if not isinstance(item, str):
            raise InputError(f"a variable is given by its name, not by {item!r}")
        return Name(item)

    def reference(self, item: object) -> Any:
        """The same for a variable or a `Part`."""
        return self.expression(item) if isinstance(item, Part) else self.name(item)

    def procedure(self, item: object) -> Name:
        """The name of a procedure."""
        if not isinstance(item, str):
            raise InputError(f"a procedure is given by its name, not by {item!r}")
        return Name(item)

    def expression(self, term: object, depth: int = 0) -> Any:
        """An expression with a `Name` for each variable."""
        if depth > limits.NESTING_DEPTH:
            raise limits.over_limit("nesting depth", limits.NESTING_DEPTH)
        match term:
            case int():
                return int(term)
            case str() | Variable():
                return self.name(term)
            case ProcedureValue(name) | ("&", name):
                return ProcedureName(self.procedure(name))
            case Part(variable, selectors):
                return self._part(variable, selectors, depth)
            case ("[]", whole, *subscripts):
                return self._part(whole, [subscripts] if subscripts else [], depth)
            case (".", whole, str(component)):
                return self._part(whole, [component], depth)
            case Operation(_, operands, meaning, about) if meaning:
                return self.expression((meaning, *filter(None, [about]), *operands), depth)
            case (str(meaning), *terms) if meaning in MEANINGS:
                return checked_operation(
                    meaning, [self.expression(one, depth + 1) for one in terms]
                )
            case Operation(operator, operands) | (str(operator), *operands):
                if operator != OPAQUE and operator not in _OPERATORS.get(len(operands), ()):
                    cause = f"no operator {operator!r} takes {len(operands)} operands"
                    raise InputError(f"{cause}; use '?' for any other operation")
                return Operation(operator, tuple([self.expression(o, depth + 1) for o in operands]))
        raise InputError(f"{term!r} is no expression; use ('?',) for an unknown value")

    @contextmanager
    def blaming(self, draft: Draft, label: Label, position: Position) -> Iterator[None]:
        """Name the block that is being added in any error."""
        try:
            yield
        except InputError as error:
            raise in_block(error, draft, label, len(draft.statements), position) from None

    def _part(self, whole: object, selectors: Iterable[Any], depth: int) -> Part:
        added = tuple(
            selector if isinstance(selector, str) else self._subscripts(selector, depth + 1)
            for selector in selectors
        )
        outer = self.expression(whole, depth + 1)
        if isinstance(outer, Name):
            # Until a draft is linked, a name stands in for each variable.
            return Part(cast("Variable", outer), added)
        if not isinstance(outer, Part):
            raise InputError(f"{whole!r} has no parts")
        # Nothing is known of a part of an unknown part.
        return Part(outer.variable, outer.selectors + added if outer.selectors else ())

    def _subscripts(self, subscripts: Iterable[Any], depth: int) -> tuple[Any, ...]:
        return tuple(
            Section(*self._bounds((item.lower, item.upper, item.step), depth + 1))
            if isinstance(item, Section)
            else self.expression(item, depth + 1)
            for item in subscripts
        )

    def _dimension(self, given: Dimension) -> Dimension:
        lower, upper = self._bounds((given.lower, given.upper), 0)
        return given._replace(lower=lower, upper=upper)

    def _bounds(self, bounds: Iterable[Any], depth: int) -> list[Any]:
        return [None if bound is None else self.expression(bound, depth) for bound in bounds]


_OPERATORS = {1: UNARY.keys(), 2: BINARY.keys()}
