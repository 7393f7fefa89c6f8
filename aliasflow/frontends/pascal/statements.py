"""Translates the statements of one routine into blocks."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import reduce
from typing import Any

from lark import Token

from aliasflow.cfg import (
    ENTRY,
    NEXT,
    Assign,
    Block,
    Branch,
    Exit,
    Expression,
    InputError,
    Mark,
    Primitive,
    ProcedureValue,
    Section,
)
from aliasflow.cfg.expressions import Selector
from aliasflow.frontends.pascal import types
from aliasflow.frontends.pascal.body import Body, Operand
from aliasflow.frontends.pascal.exits import exit_name
from aliasflow.frontends.pascal.expressions import Evaluator
from aliasflow.frontends.pascal.functions import LIBRARY
from aliasflow.frontends.pascal.procedures import PROCEDURES
from aliasflow.frontends.pascal.symbols import Environment, RoutineSymbol, Standard, Symbol
from aliasflow.frontends.pascal.types import Ordinal, Record, Signature
from aliasflow.frontends.pascal.values import Designated, TypedValue, binary, opaque, successor

_SUBSCRIPT = types.Plain("subscript")  # an ordinal, or a pointer into the heap


def label_text(token: Token) -> str:
    """A label as the model has it. `007` and `7` are one label."""
    if token == ENTRY:
        return token.title()
    return (token.lstrip("0") or "0") if token.type == "INTEGER" else str(token)


def translate_body(names: Environment, routine: RoutineSymbol, compound: Any) -> tuple[Block, ...]:
    """The blocks of a routine. A call has no target yet for the exits of its callee."""
    body = Body(routine)
    for bound in routine.bounds:
        body.add(Assign, destination=bound, value=opaque(), implicit=True)
    _Statements(names, body).statement(compound)
    for label, position in routine.jumps.items():
        if routine.labels[label].meaning is None:
            raise InputError(f"no statement has the label {label}", position)
    return body.code.finish(names.position(compound.children[-1]))


class _Statements:
    """Has a method for each kind of statement in the grammar, which takes the node's children."""

    def __init__(self, names: Environment, body: Body) -> None:
        self._names = names
        self._body = body
        self._code = body.code
        self._evaluator = Evaluator(names, body)
        self._last_labelled = -1

    def statement(self, node: Any) -> None:
        if node.children:
            with self._body.statement():
                self._body.position = self._names.position(node)
                getattr(self, f"_{node.data}")(*node.children)

    def _sequence(self, nodes: Sequence[Any]) -> None:
        for node in nodes:
            self.statement(node)

    def _compound(self, *children: Any) -> None:
        self._sequence(children[1:-1])

    def _labelled(self, token: Token, statement: Any) -> None:
        label, labels = label_text(token), self._body.routine.labels
        if label not in labels:
            raise self._names.unknown("label", token, labels)
        if labels[label].meaning is not None:
            raise self._names.error(f"two statements have the label {label}", token)
        # A label needs a block of its own.
        if self._last_labelled == len(self._code):
            self._body.add(Primitive)
        self._last_labelled = before = len(self._code)
        self._code.place(labels[label])
        self._code.label(label)
        self.statement(statement)
        if len(self._code) == before:
            self._body.add(Primitive)

    def _goto(self, keyword: Token, token: Token) -> None:
        label, here = label_text(token), self._body.routine
        owner = next((routine for routine in here.chain() if label in routine.labels), None)
        if owner is None:
            raise self._names.unknown("label", token, here.labels)
        owner.jumps.setdefault(label, self._names.position(token))
        target = owner.labels[label] if owner is here else Exit(exit_name(owner.name, label))
        self._body.add(Primitive, to=(target,))

    def _assignment(self, designator: Any, expression: Any) -> None:
        place = self._destination(designator)
        value = self._evaluator.converted(expression, place.type)
        if isinstance(value.expression, ProcedureValue):
            routine = self._names.lookup(expression.children[0])
            if isinstance(routine, RoutineSymbol) and routine.host and routine.host.host:
                raise self._names.error("a nested routine cannot be stored", expression)
        operands = Operand(place.reference, located=True), Operand(value.expression)
        destination, stored = self._body.settle(*operands)
        self._body.add(Assign, destination=destination.expression, value=stored.expression)

    def _destination(self, designator: Any) -> Designated:
        name, *suffixes = designator.children
        symbol = self._names.lookup(name)
        if not isinstance(symbol, RoutineSymbol) or symbol.signature.result is None:
            return self._evaluator.place(designator)
        if symbol not in self._body.routine.chain():
            raise self._names.error(f"the result of '{name}' can be set only within it", name)
        result = Designated(symbol.formals[-1], symbol.signature.result)
        place = self._evaluator.select(result, suffixes, name)
        if not isinstance(place, Designated):
            raise self._names.error("a variable is needed here", name)
        return place

    def _call(self, designator: Any) -> None:
        name, *suffixes = designator.children
        symbol: Symbol = self._names.lookup(name)
        nodes = suffixes.pop().children if suffixes and suffixes[-1].data == "arguments" else ()
        if isinstance(symbol, Designated):
            symbol = self._evaluator.select(symbol, suffixes, name)
        elif suffixes:
            raise self._names.error("this is not a statement; ':=' may be missing", name)
        if isinstance(symbol, Standard) and name in PROCEDURES:
            least, most, translate = PROCEDURES[name]
            self._evaluator.check_count(name, nodes, least, most)
            translate(self._evaluator, name, nodes)
            return
        if isinstance(symbol, Standard) and name in LIBRARY:
            invocation, _ = self._evaluator.library_call(name, nodes)
        elif isinstance(symbol, RoutineSymbol) or (
            isinstance(symbol, Designated) and isinstance(symbol.type, Signature)
        ):
            invocation, _ = self._evaluator.invocation(symbol, nodes, name, 0)
        else:
            raise self._names.error(f"'{name}' is not a procedure", name)
        invocation.operands = self._body.settle(*invocation.operands)
        self._body.call(invocation)

    def _settled(self, *nodes: Any) -> list[TypedValue]:
        """The values of some expressions, once their functions have been called."""
        values = [self._evaluator.value(node) for node in nodes]
        operands = self._body.settle(*(Operand(value.expression) for value in values))
        pairs = zip(values, operands, strict=True)
        return [replace(value, expression=operand.expression) for value, operand in pairs]

    def _branch(self, test: Expression, if_true: Mark, if_false: Mark) -> None:
        if isinstance(test, int):
            self._body.add(Primitive, to=(if_true if test else if_false,))
        else:
            self._body.add(Branch, to=(if_true, if_false), test=test)

    def _conditional(self, *children: Any) -> None:
        done = Mark()
        # A chain of `else if` can be of any length, so it is a loop here.
        while True:
            keyword, test, statement, *rest = children
            self._body.position, otherwise = self._names.position(keyword), Mark()
            # A constant test, such as a debugging switch, stays a test: both sides are analysed.
            self._body.add(Branch, to=(NEXT, otherwise), test=self._settled(test)[0].expression)
            self.statement(statement)
            self._code.jump(done, self._body.position)
            self._code.place(otherwise)
            if not rest or rest[0].data != "conditional":
                break
            children = rest[0].children
        self._sequence(rest)
        self._code.place(done)

    def _case(self, keyword: Token, expression: Any, *arms: Any) -> None:
        (selector,) = self._settled(expression)
        selector = TypedValue(
            self._body.snapshot(selector.expression, selector.type), selector.type
        )
        default = arms[-1].children if arms and arms[-1].data == "default" else None
        arms = arms if default is None else arms[:-1]
        starts, done = [Mark() for _ in arms], Mark()
        choices = [[self._choice(at) for at in arm.children[0].children] for arm in arms]
        # With no match, ISO has an error and many compilers go on. Going on is safe for both.
        covered = default is None and _covers(selector.type, [at for of in choices for at in of])
        for start, ranges in zip(starts, choices, strict=True):
            if covered and start is starts[-1]:
                self._code.jump(start, self._body.position)
            else:
                self._body.add(Branch, to=(start, NEXT), test=_matches(selector, ranges))
        otherwise = Mark()
        self._code.jump(otherwise, self._body.position)
        for start, arm in zip(starts, arms, strict=True):
            self._code.place(start)
            self.statement(arm.children[1])
            self._code.jump(done, self._body.position)
        self._code.place(otherwise)
        self._sequence([node for node in default or () if not isinstance(node, Token)])
        self._code.place(done)

    def _choice(self, node: Any) -> tuple[TypedValue, TypedValue]:
        ends = node.children if getattr(node, "data", None) == "range" else [node]
        values = [self._evaluator.constant(end) for end in ends]
        return values[0], values[-1]

    def _loop_body(self, nodes: Sequence[Any], again: Mark, done: Mark) -> None:
        self._body.loops.append((again, done))
        self._sequence(nodes)
        self._body.loops.pop()

    def _while_loop(self, keyword: Token, test: Any, statement: Any) -> None:
        top, done = Mark(), Mark()
        self._code.place(top)
        self._branch(self._settled(test)[0].expression, NEXT, done)
        self._loop_body([statement], top, done)
        self._code.jump(top, self._body.position)
        self._code.place(done)

    def _repeat_loop(self, keyword: Token, *children: Any) -> None:
        *statements, until, test = children
        top, again, done = Mark(), Mark(), Mark()
        self._code.place(top)
        self._loop_body(statements, again, done)
        self._code.place(again)
        self._body.position = self._names.position(until)
        self._branch(self._settled(test)[0].expression, done, top)
        self._code.place(done)

    def _for_loop(
        self, keyword: Token, name: Token, start: Any, direction: Token, end: Any, statement: Any
    ) -> None:
        control = self._names.lookup(name)
        if not isinstance(control, Designated) or not isinstance(
            control.type, Ordinal | types.Plain
        ):
            raise self._names.error(f"'{name}' is not an ordinal variable", name)
        first, last = self._settled(start, end)
        last = TypedValue(self._body.snapshot(last.expression, last.type), last.type)
        step, before = (1, "<") if direction == "to" else (-1, ">")
        top, again, done = Mark(), Mark(), Mark()
        entered = binary(f"{before}=", first, last)
        if entered.constant != 1:
            self._body.add(Branch, to=(NEXT, done), test=entered.expression)
        counter: dict[str, Any] = {"destination": control.reference, "implicit": True}
        self._body.add(Assign, value=first.stored_as(control.type), **counter)
        self._code.place(top)
        self._loop_body([statement], again, done)
        self._code.place(again)
        self._body.add(Branch, to=(NEXT, done), test=binary(before, control.value, last).expression)
        self._body.add(
            Assign, to=(top,), value=successor(control.value, step).expression, **counter
        )
        self._code.place(done)

    def _with_records(self, keyword: Token, *children: Any) -> None:
        with ExitStack() as scopes:
            for designator in children[:-1]:
                record = self._fixed(self._evaluator.place(designator))
                if not isinstance(record.type, Record):
                    raise self._names.error("'with' needs a record", designator)
                fields = record.type.fields.items()
                symbols: dict[str, Symbol] = {at: record.component(at, of) for at, of in fields}
                scopes.enter_context(self._names.opened(symbols))
            self.statement(children[-1])

    def _fixed(self, place: Designated) -> Designated:
        """The same place, whatever happens later to the subscripts and pointers that chose it."""
        (settled,) = self._body.settle(Operand(place.reference, located=True))

        def fixed(selector: Selector) -> Selector:
            if isinstance(selector, str) or isinstance(subscript := selector[0], Section):
                return selector
            return (self._body.snapshot(subscript, _SUBSCRIPT),)

        selectors: tuple[Selector, ...] = getattr(settled.expression, "selectors", ())
        return replace(place, selectors=tuple(map(fixed, selectors)), depth=0)


def _matches(selector: TypedValue, ranges: list[tuple[TypedValue, TypedValue]]) -> Expression:
    tests = [
        binary("=", selector, low)
        if low is high
        else binary("and", binary(">=", selector, low), binary("<=", selector, high))
        for low, high in ranges
    ]
    return reduce(lambda left, right: binary("or", left, right), tests).expression


def _covers(type: types.Type, ranges: list[tuple[TypedValue, TypedValue]]) -> bool:
    """Whether the labels of a case statement take in every value of an enumerated type."""
    # An integer may stray out of its subrange where the compiler does not check.
    if not isinstance(type, Ordinal) or type.high is None or type.name in ("integer", "char"):
        return False
    known = [(low.constant, high.constant) for low, high in ranges]
    reached = type.low or 0
    for low, high in sorted(
        (low, high) for low, high in known if not (low is None or high is None)
    ):
        if low <= reached:
            reached = max(reached, high + 1)
    return reached > type.high
