"""One run of a procedure in a walk: its integers, and its names for what is watched."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias, cast

from aliasflow.cfg import OPAQUE, Expression, Operation, Part, Reference, Section, Variable, base_of
from aliasflow.cfg.expressions import variables_read
from aliasflow.cfg.variables import types_agree, types_can_overlap
from aliasflow.conditions import Binding
from aliasflow.conditions.overlap import ONE, Span
from aliasflow.conditions.polynomials import Polynomial, constant
from aliasflow.dataflow.variable_set import NOBODY, common
from aliasflow.sections.boxes import Written, on_every_path
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.loops import Changes, LoopNest
from aliasflow.sections.symbols import Symbols, lone_symbol
from aliasflow.sections.views import (
    ArgumentView,
    Axis,
    Bounded,
    EvaluatedSelector,
    Location,
    location_of,
)

Values: TypeAlias = dict[Variable, Polynomial]
"""The integers that may have changed since the entry."""
Watch: TypeAlias = tuple[Variable, Sequence[Callable[[Location], Location]]]
"""A watched name, and the views that lead out to it, from the innermost."""


class State(NamedTuple):
    """What is known at a point. `written` begins anew in each turn of a loop, and each callee."""

    values: Values
    facts: Inequalities
    written: Written


class Activation:
    """`shared` are the reference formals that may have other names among those of the procedure."""

    def __init__(
        self,
        symbols: Symbols,
        nest: LoopNest,
        shared: frozenset[Variable],
        on_entry: Callable[[Variable], Polynomial | None] = lambda variable: None,
        trail: tuple[tuple[Activation, int], ...] = (),
    ) -> None:
        self.symbols, self.nest, self.procedure = symbols, nest, nest.procedure
        hosts = (formal for host in nest.scope.chain[1:] for formal in host.formals)
        self.shared = shared.union(formal for formal in hosts if formal.by_reference)
        self.trail = trail
        """The calls that lead to it."""
        self.watched: dict[Variable, list[Watch]] = {}
        self.sizes: dict[Variable, Sequence[Polynomial | None]] = {}
        """The extents of the arguments from which formals take their shape."""
        self.exits: dict[str, State] = {}
        self._unknown = symbols.fresh if trail else symbols.entry
        self._on_entry = on_entry
        self.addresses: dict[Variable, Polynomial] = {}
        # Cached methods would make cycles, and `check` makes many of these with the collector off.
        self._entries: Values = {}
        self._declared: dict[Variable, Bounded] = {}
        self._aliased: dict[Changes, frozenset[Variable]] = {}

    def __del__(self) -> None:
        # The merges lead back to the symbols, and the cycle collector is mostly off.
        if not self.trail:
            self.symbols.merges.clear()

    @property
    def is_overlapped(self) -> bool:
        """Whether some watched name has local aliases."""
        return any(map(self.nest.scope.overlaps.__contains__, self.watched))

    def entry(self, variable: Variable) -> Polynomial:
        """An integer's value on entry."""
        if variable not in self._entries:
            self._entries[variable] = self._on_entry(variable) or self._unknown()
        return self._entries[variable]

    def declared(self, variable: Variable) -> Bounded:
        """A variable with its bounds."""
        if variable not in self._declared:
            self._declared[variable] = self._declare(variable)
        return self._declared[variable]

    def aliased(self, changes: Changes) -> frozenset[Variable]:
        """The integers that some writes may change under other names."""
        if changes not in self._aliased:
            self._aliased[changes] = self._find_aliased(changes) if self.shared else NOBODY
        return self._aliased[changes]

    def value(self, expression: Expression, values: Values) -> Polynomial:
        """An expression's value."""
        symbols = self.symbols
        if isinstance(expression, int):
            return constant(expression)
        if isinstance(expression, Variable) and expression in self.nest.scalars:
            return values.get(expression) or self.entry(expression)
        if not isinstance(expression, Operation):
            return symbols.fresh()
        if expression.meaning == "size" and expression.about is not None:
            return self._size(expression.about, expression.operands[0])
        if expression.meaning == "address" and expression.about is not None:
            return self.address(expression.about)
        if expression.operator == OPAQUE and expression.meaning not in ("min", "max"):
            return symbols.fresh()
        operator = expression.meaning or expression.operator
        operands = [self.value(operand, values) for operand in expression.operands]
        if len(operands) == 2:
            return symbols.binary(operator, *operands)
        if operator != "not":
            return operands[0] * (1 if operator == "+" else -1)
        known = operands[0].constant
        return symbols.term("not", *operands) if known is None else constant(not known)

    def address(self, variable: Variable) -> Polynomial:
        """Where a variable begins, in a language that addresses bytes."""
        if variable not in self.addresses:
            self.addresses[variable] = self._unknown()
        return self.addresses[variable]

    def steps(self, reference: Reference, values: Values) -> list[EvaluatedSelector]:
        """A reference's selectors, evaluated. An unknown part has an empty list of subscripts."""
        steps: list[EvaluatedSelector] = []
        for selector in (reference.selectors or [()]) if isinstance(reference, Part) else ():
            if isinstance(selector, str):
                steps.append(selector)
                continue
            axes: Sequence[Axis | None] = self.declared(base_of(reference)).axes
            if steps or len(axes) != len(selector):
                axes = [None] * len(selector)
            steps.append(
                tuple(self._subscript(*pair, values) for pair in zip(selector, axes, strict=True))
            )
        return steps

    def locate(
        self, reference: Reference, values: Values, counters: Sequence[Polynomial]
    ) -> tuple[Location, list[Polynomial], dict[int, Polynomial | None]]:
        """A reference's location, with a counter for each section: these, or else new ones.

        With it come values that are at least 0, and the last value of each counter with step 1.
        """
        steps, axes = self.steps(reference, values), self.declared(base_of(reference)).axes
        is_vague, in_bytes = steps == [()], self.procedure.language.addresses_bytes
        if is_vague and in_bytes:
            return Location(), [], {}
        if (
            axes
            and (is_vague or not steps)
            and (counters or self.procedure.language.passes_sequences)
        ):
            steps = [tuple(Span(axis.lower, axis.upper or self.symbols.fresh()) for axis in axes)]
        given, bounds, lasts = iter(counters), list[Polynomial](), dict[int, Polynomial | None]()

        def element(item: Polynomial | Span) -> Polynomial:
            if not isinstance(item, Span):
                return item
            if (
                in_bytes
                and (last := item.last - item.first).constant is not None
                and last.constant >= 0
            ):
                byte = self.symbols.byte_of(last.constant + 1)
                lasts[lone_symbol(byte) or 0] = last
                return item.first + byte
            counter = next(given, None) or self.symbols.counter(strideless=is_vague)
            subscript, step = (
                item.first + self.symbols.product(item.step, counter),
                item.step.constant or 0,
            )
            if step:
                bounds.append((item.last - subscript) * (1 if step > 0 else -1))
            lasts[lone_symbol(counter) or 0] = (
                (item.last - item.first) * step if abs(step) == 1 else None
            )
            return subscript

        path, exact = location_of(
            [one if isinstance(one, str) else tuple(map(element, one)) for one in steps]
        )
        return Location(path, exact and not is_vague), bounds, lasts

    def entered(
        self, nest: LoopNest, block: int, binding: Binding, values: Values, trusting: bool
    ) -> Activation:
        """The run of a callee that a call starts. If `trusting`, its integers have no aliases."""
        given: Values = {}
        for formal, argument in binding.arguments.items():
            is_alike = not isinstance(argument, Variable) or types_agree(formal.type, argument.type)
            if argument is not None and formal in nest.scalars and is_alike:
                given[formal] = self.value(argument, values)
        for variable in common(nest.scalars, self.nest.scalars):
            if binding.shares(variable):
                given[variable] = self.value(variable, values)
        shared = NOBODY if trusting else binding.maybe_aliased(self.nest.scope, self.shared)
        callee = Activation(self.symbols, nest, shared, given.get, (*self.trail, (self, block)))
        for formal, argument in binding.arguments.items():
            if formal.layout and (address := self._address_of(argument, values)):
                callee.addresses[formal] = address
            if (
                formal.shape
                and isinstance(argument, Variable)
                and len(formal.shape) == len(argument.shape)
            ):
                callee.sizes[formal] = [axis.extent for axis in self.declared(argument).axes]
        return callee

    def _address_of(self, argument: Expression | None, values: Values) -> Polynomial | None:
        match argument:
            case Variable():
                return self.address(argument)
            case Part(variable, ((offset,),)) if not isinstance(offset, Section):
                return self.address(variable) + self.value(offset, values)
        return None

    def view(
        self, callee: Activation, binding: Binding, formal: Variable, values: Values, trusting: bool
    ) -> ArgumentView:
        """How a callee's formal lies in its argument."""
        argument = cast("Reference", binding.arguments[formal])
        # A count such as m * n is that of a whole matrix, which is then taken as one vector.
        counts = map(callee.entry, common(callee.procedure.formals, callee.nest.scalars))
        products = (
            term
            for count in counts
            if len(count.terms) == 1
            for term in count.terms
            if len(term) > 1
        )
        trusting = trusting and not any(map(self.symbols.counters.isdisjoint, products))
        return ArgumentView(
            self.symbols,
            callee.declared(formal),
            self.declared(base_of(argument)),
            self.steps(argument, values),
            sequences=self.procedure.language.passes_sequences,
            trusting=trusting,
        )

    def forget(self, changes: Changes, values: Values) -> None:
        """Give unknown values to all that some writes may change, by any name."""
        for variable in sorted(changes.scalars | self.aliased(changes), key=lambda one: one.name):
            values[variable] = self.symbols.fresh()

    def merged(self, states: Sequence[State]) -> State:
        """The state where some paths meet."""
        if len(states) == 1:
            return states[0]
        first, *others = states
        paths: list[tuple[Inequalities, dict[int, Polynomial]]] = [
            (one.facts, {}) for one in states
        ]
        values, gate = {}, _gate(first.facts, others[0].facts) if len(others) == 1 else None
        for variable in {variable: None for state in states for variable in state.values}:
            ways = dict.fromkeys(
                state.values.get(variable) or self.entry(variable) for state in states
            )
            known = self.symbols.next
            if len(ways) == 1:
                values[variable] = next(iter(ways))
            elif gate is None:
                values[variable] = self.symbols.term("either", self.symbols.fresh(), *ways)
            else:
                values[variable] = self.symbols.term("if", gate, *ways)
            if self.symbols.next > known:
                self.symbols.merges[self.symbols.next - 1] = paths
                for state, (_, given) in zip(states, paths, strict=True):
                    given[self.symbols.next - 1] = state.values.get(variable) or self.entry(
                        variable
                    )
        written = on_every_path([(state.written, state.facts) for state in states])
        return State(values, first.facts.shared([state.facts for state in others]), written)

    def _subscript(
        self, item: Expression | Section, axis: Axis | None, values: Values
    ) -> Polynomial | Span:
        if not isinstance(item, Section):
            return self.value(item, values)
        given = zip(
            (item.lower, item.upper, item.step), (*(axis or (None, None)), ONE), strict=True
        )
        return Span(
            *(
                default or self.symbols.fresh() if bound is None else self.value(bound, values)
                for bound, default in given
            )
        )

    def _declare(self, variable: Variable) -> Bounded:
        def bound(expression: Expression) -> Polynomial:
            # An outer array got its bounds from values that may have changed since.
            is_stale = variable.owner != self.procedure.name and variables_read(expression)
            return self._unknown() if is_stale else self.value(expression, {})

        axes, sizes = [], self.sizes.get(variable) or [None] * len(variable.shape)
        for (lower, upper, open_ended), size in zip(variable.shape, sizes, strict=True):
            first = bound(lower)
            last = first + (size or self._unknown()) - 1 if upper is None else bound(upper)
            axes.append(Axis(first, None if open_ended else last))
        if axes and not variable.is_fillable:
            axes[-1] = Axis(axes[-1].lower, None)
        return Bounded(variable, axes)

    def _size(self, array: Variable, axis: Expression) -> Polynomial:
        axes = self.declared(array).axes
        if (
            not isinstance(axis, int)
            or not 0 < axis <= len(axes)
            or not (extent := axes[axis - 1].extent)
        ):
            return self.symbols.fresh()
        is_given = array.shape[axis - 1].upper is None
        return extent if is_given else self.symbols.binary("max", extent, constant(0))

    def _find_aliased(self, changes: Changes) -> frozenset[Variable]:
        through_formals = {one.type for one in changes.references & self.shared}

        def may_change(variable: Variable) -> bool:
            if variable in self.shared:
                types = through_formals | changes.outer_types
            else:
                types = through_formals if variable.owner != self.procedure.name else set()
            return any(types_can_overlap(variable.type, kind) for kind in types)

        is_possible = self.shared and (through_formals or changes.outer_types)
        return frozenset(filter(may_change, self.nest.scalars if is_possible else ()))


def _gate(first: Inequalities, second: Inequalities) -> Polynomial | None:
    """A value that is at least 0 on one path, and below 0 on the other."""
    own = (value for value in reversed(first.nonnegative) if value not in second.nonnegative)
    return next((value for value in own if -value - 1 in second.nonnegative), None)
