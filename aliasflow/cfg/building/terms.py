"""The plain values that users give the builder, checked and turned into parts of a draft."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from typing import Any, TypeAlias, cast

from aliasflow.cfg import limits
from aliasflow.cfg.building.drafts import Name, ProcedureName, checked_operation
from aliasflow.cfg.building.memory import MEMORY
from aliasflow.cfg.building.points_to import OFFSET
from aliasflow.cfg.diagnostics import InputError, unknown_name
from aliasflow.cfg.expressions import (
    BINARY,
    MEANINGS,
    OPAQUE,
    UNARY,
    Expression,
    Operation,
    Operator,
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
    if type(items) is list or type(items) is tuple:
        return list(items)
    if isinstance(items, str) or not isinstance(items, Iterable):
        return [items]
    return sorted(items, key=str) if isinstance(items, Set) else list(items)


class Terms:
    """Converts what is given for one procedure, or for the top level."""

    def __init__(self, owner: str | None = None) -> None:
        self._owner = owner
        self._own: set[Variable] = set()
        self.has_pointers = False
        """Whether any term has made a pointer, or followed one."""

    def declare_own(
        self, formals: list[Named], locals: list[Named], by_value: list[Named], result: Named | None
    ) -> list[Variable]:
        """A procedure's variables."""
        self._own.update(item for item in formals + locals if isinstance(item, Variable))
        declared = {formal.name: formal for formal in self.declare(formals, Role.REFERENCE)}
        if len(declared) < len(formals):
            raise InputError(f"two formals of {self._owner} have the same name")
        for name, _ in map(self.name, by_value):
            if name not in declared:
                raise unknown_name("formal", name, declared, within=self._owner or "")
            declared[name] = replace(declared[name], role=Role.VALUE)
        results = self.declare([] if result is None else [result], Role.RESULT)
        returned = (replace(one, role=Role.RESULT) for one in results)
        return [*declared.values(), *returned, *self.declare(locals, Role.LOCAL)]

    def declare(self, items: Sequence[Named], role: Role) -> list[Variable]:
        """Variables in a `role`. A `Variable` keeps its own role if that is of the same kind."""
        if role is not Role.GLOBAL:
            self._own.update(item for item in items if isinstance(item, Variable))
        declared = []
        for given in items:
            if not isinstance(given, Variable):
                declared.append(Variable(self.name(given).text, role, self._owner))
                continue
            kept = Role.GLOBAL not in (role, given.role) and given.role.is_formal == role.is_formal
            shape = tuple(map(self._dimension, given.shape))
            (length,) = self._bounds([given.length], 0)
            variable = replace(given, shape=shape, length=length)
            declared.append(variable if kept else replace(variable, role=role))
        return declared

    def name(self, item: object) -> Name:
        """The name by which to look a variable up."""
        if isinstance(item, str):
            return Name(item)
        if not isinstance(item, Variable):
            raise InputError(f"a variable is given by its name, not by {item!r}")
        return Name(item.name if item in self._own else item.qualified_name)

    def reference(self, item: object) -> Any:
        """The same for a variable or a part."""
        return self.destination(item) if isinstance(item, Part | tuple) else self.name(item)

    def destination(self, term: object) -> Name | Part:
        """An expression that stands for storage."""
        place = self.expression(term)
        if not isinstance(place, (Name, Part)):
            raise InputError(f"{term!r} cannot be assigned to")
        return place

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
            case str() | Variable():
                return self.name(term)
            case int():
                return int(term)
            case ("*", pointer):
                self.has_pointers = True
                return self._part(MEMORY, [[(OPAQUE, pointer)]], depth)
            case ("offset", pointer, distance):
                return self.expression((OFFSET, pointer, distance), depth)
            case ProcedureValue(name) | ("&", name):
                return ProcedureName(self.procedure(name))
            case Part(variable, selectors):
                return self._part(variable, selectors, depth)
            case ("[]", whole, *subscripts):
                return self._part(whole, [subscripts] if subscripts else [], depth)
            case (".", whole, str(component)):
                return self._part(whole, [component], depth)
        return self._operation(term, depth)

    def _operation(self, term: object, depth: int) -> Operation:
        match term:
            case (Operator() as own, *operands) | Operation(_, operands, own=Operator() as own):
                return Operation(OPAQUE, self._operands(operands, depth), own=own)
            case Operation(_, operands, meaning, about) if meaning:
                terms = [*filter(None, [about]), *operands]
                return checked_operation(meaning, self._operands(terms, depth))
            case (str(meaning), *terms) if meaning in MEANINGS:
                self.has_pointers |= meaning == "address"
                return checked_operation(meaning, self._operands(terms, depth))
            case Operation(operator, operands) | (str(operator), *operands):
                if operator != OPAQUE and operator not in _OPERATORS.get(len(operands), ()):
                    cause = f"no operator {operator!r} takes {len(operands)} operands"
                    raise InputError(f"{cause}; use an Operator of your own, or '?'")
                return Operation(operator, self._operands(operands, depth))
        raise InputError(f"{term!r} is no expression; use an Operator of your own, or ('?',)")

    def _operands(self, terms: Iterable[object], depth: int) -> tuple[Any, ...]:
        return tuple([self.expression(term, depth + 1) for term in terms])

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
