"""Runs a program with real reference semantics, so that analyses can be held against it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any, TypeVar

from aliasflow.cfg import (
    OPAQUE,
    RETURN,
    STOP,
    Assign,
    Branch,
    Call,
    Exit,
    Expression,
    InputError,
    Operation,
    Part,
    Primitive,
    Procedure,
    ProcedureValue,
    Program,
    Reference,
    Section,
    Target,
    Variable,
)
from aliasflow.cfg.expressions import BINARY, UNARY, base_of
from aliasflow.optimize.execution import Execution, Observer, RunError, StepLimitError
from aliasflow.optimize.guesses import Guesses
from aliasflow.optimize.storage import Cell, Closure, Frame, as_number

STEP_LIMIT = 1_000_000
# Repeated squaring would fill the memory in a few steps. Python still prints a number this wide.
INTEGER_BITS = 13_000
_Term = TypeVar("_Term")


def run(
    program: Program,
    inputs: Iterable[int] = (),
    *,
    start: str | None = None,
    step_limit: int = STEP_LIMIT,
    choose: Callable[[Sequence[Any]], Any] = itemgetter(0),
    observer: Observer | None = None,
    simulate_externs: bool = False,
) -> Execution:
    """Run a program from its main procedure, or from `start`. Raises `RunError` if it cannot end.

    Values are integers, and variables start at 0. `def` reads the next of `inputs`, or 0 when there
    is none, and `use` prints. Whatever the program leaves open goes to `choose`, which picks one
    of some options, as `random.choice` does: a target, a callee, whether `maydef` reads, whether
    two variables overlap. Calling a procedure with no source is an error, unless
    `simulate_externs` lets `choose` decide what it does. Where a run makes up what the model does
    not know of the source, its `warnings` say so.

    >>> from aliasflow.frontends import parse
    >>> program = parse('''
    ...     proc main()
    ...       local a
    ...       def a
    ...       call p(a, a)
    ...     end
    ...     proc p(x, y)
    ...       x = x + 1
    ...       use y
    ...     end''')
    >>> run(program, [41]).output
    (42,)
    """
    first = _first_procedure(program, start)
    machine = _Machine(program, first, inputs, choose, observer or Observer(), simulate_externs)
    try:
        return machine.execution(machine.run(step_limit))
    except RunError as error:
        error.position = machine.frame.block.position
        error.execution = machine.execution(None)
        raise


def _first_procedure(program: Program, start: str | None) -> Procedure:
    mains = [program[start]] if start is not None else [p for p in program if p.main]
    if not mains:
        raise InputError("the program has no main procedure to run")
    first = next((procedure for procedure in mains if procedure.name == "main"), mains[0])
    if first.parent is not None:
        raise InputError(f"{first.name} runs only within {first.parent}", first.position)
    return first


def _runnable(term: _Term) -> _Term | Part:
    """Where the result is made up anyway, some part stands for a section."""
    if isinstance(term, Part) and any(isinstance(item, Section) for item in chain(*term.selectors)):
        return Part(term.variable)
    return term


class _Machine:
    def __init__(
        self,
        program: Program,
        first: Procedure,
        inputs: Iterable[int],
        choose: Callable[[Sequence[Any]], Any],
        observer: Observer,
        simulate_externs: bool,
    ) -> None:
        self.frame = Frame(first)
        self._program = program
        self._inputs = iter(inputs)
        self._choose = choose
        self._observer = observer
        self._simulate_externs = simulate_externs
        self._guesses = Guesses(program)
        self._output: list[int] = []
        self._steps = self._assignments = 0

    def execution(self, exit: str | None) -> Execution:
        warnings = tuple(self._guesses.notices)
        return Execution(tuple(self._output), exit, self._steps, self._assignments, warnings)

    def run(self, step_limit: int) -> str:
        self._overlap(self._program.overlaps, self.frame.globals, None)
        target = self._enter(self.frame)
        while True:
            frame = self.frame
            if not isinstance(target, Exit):
                frame.block = frame.procedure.blocks[frame.procedure.index[target]]
                if self._steps >= step_limit:
                    raise StepLimitError(f"the run is past its limit of {step_limit:,} steps")
                self._steps += 1
                target = self._step()
                continue
            if target != STOP:
                self._observer.leave(frame, target.name)
            if target == STOP or frame.caller is None:
                return target.name
            self.frame = frame.caller
            assert isinstance(self.frame.block, Call)
            target = self._pick(self.frame.block.following(target.name))

    def _step(self) -> Target:
        """Carry out the current block. After a call, the target is in the callee's frame."""
        block = self.frame.block
        self._observer.block(self.frame, block)
        self._guesses.block(self.frame, block)
        match block:
            case Assign():
                self._assignments += 1
                value = self._value(block.value)
                self._write(base_of(block.destination), self._locate(block.destination), value)
            case Branch():
                return block.targets[0 if self._number(block.test) else 1]
            case Call():
                return self._call(block)
            case Primitive():
                self._primitive(block)
        target: Target = self._pick(block.targets)
        return target

    def _primitive(self, block: Primitive) -> None:
        uses, defines, may_define = ([_runnable(one) for one in some] for some in block.references)
        for reference in uses:
            self._output.append(self._number(reference))
            self._observer.output(self._output[-1])
        cells = {reference: self._locate(reference) for reference in (*defines, *may_define)}
        for reference in defines:
            self._write(base_of(reference), cells[reference], next(self._inputs, 0))
        for reference in may_define:
            self._may_write(base_of(reference), cells[reference])

    def _call(self, call: Call) -> Target:
        if call.through is None:
            closure = self._closure(self._pick(call.callees))
        elif isinstance(held := self._value(call.through), Closure):
            closure = held
        else:
            raise RunError(f"{call.through.name} is called, but holds no procedure")
        callee = self._program.procedures.get(closure.name)
        if callee is None:
            return self._call_extern(call, closure.name)
        if len(callee.formals) != len(call.arguments):
            count = len(callee.formals)
            raise RunError(f"{callee.name} takes {count} arguments, not {len(call.arguments)}")
        self._guesses.call(self.frame, call, callee)
        frame = Frame(callee, self.frame, closure.host)
        for formal, argument in zip(callee.formals, call.arguments, strict=True):
            frame.cells[formal] = self._argument(argument, formal.by_reference)
        return self._enter(frame)

    def _call_extern(self, call: Call, name: str) -> Target:
        """It reads and may write all that it can reach, and may call a procedure it is given."""
        if not self._simulate_externs:
            raise RunError(f"{name} has no source, so it cannot be run")
        given = [(argument, self._argument(argument, True)) for argument in call.arguments]
        reached = [(base_of(a), cell) for a, cell in given if isinstance(a, Variable | Part)]
        reached += [(variable, self.frame.cell(variable)) for variable in self._program.globals]
        closures = [cell.value for _, cell in given if isinstance(cell.value, Closure)]
        for variable, cell in reached:
            self._observer.read(self.frame, variable, cell)
        for variable, cell in reached:
            if not variable.holds_procedure:
                self._may_write(variable, cell)
        closure = self._pick([None, *(c for c in closures if c.name in self._program)])
        if closure is not None:
            return self._enter(Frame(self._program[closure.name], self.frame, closure.host))
        exit = self._pick([RETURN.name, *(name for name, _ in call.exits)])
        target: Target = self._pick(call.following(exit))
        return target

    def _argument(self, argument: Expression | None, by_reference: bool) -> Cell:
        if by_reference and isinstance(argument, Variable | Part):
            return self._locate(argument)
        temporary = Cell()
        if argument is not None:
            temporary.store(self._value(argument))
        return temporary

    def _enter(self, frame: Frame) -> Target:
        self.frame = frame
        self._overlap(frame.procedure.overlaps, frame.cells, frame.procedure.name)
        self._observer.enter(frame)
        return frame.block.label

    def _overlap(
        self,
        pairs: Iterable[tuple[Variable, Variable]],
        cells: dict[Variable, Cell],
        owner: str | None,
    ) -> None:
        """Make some pairs of new variables share a cell. Overlap is not transitive."""
        for pair in pairs:
            fresh = all(v.owner == owner and not v.role.is_formal and v not in cells for v in pair)
            if fresh and self._choose((False, True)):
                cells.update(dict.fromkeys(pair, Cell()))

    def _closure(self, name: str) -> Closure:
        procedure = self._program.procedures.get(name)
        if procedure is None or procedure.parent is None:
            return Closure(name)
        try:
            return Closure(name, self.frame.generation(procedure.parent))
        except LookupError:
            raise RunError(f"{name} is visible only within {procedure.parent}") from None

    def _pick(self, options: Sequence[Any]) -> Any:
        return options[0] if len(options) == 1 else self._choose(options)

    def _write(self, variable: Variable, cell: Cell, value: int | Closure | Cell) -> None:
        cell.store(value)
        self._observer.write(self.frame, variable, cell)

    def _may_write(self, variable: Variable, cell: Cell) -> None:
        if self._choose((True, False)):
            self._write(variable, cell, next(self._inputs, 0))

    def _locate(self, reference: Reference) -> Cell:
        self._guesses.access(self.frame, reference)
        if isinstance(reference, Variable):
            return self.frame.cell(reference)
        cell = self.frame.cell(reference.variable)
        # An unknown part may be any part, so it may as well be element 0.
        for selector in filter(None, reference.selectors or ((0,),)):
            is_component = isinstance(selector, str)
            cell = cell.part(selector if is_component else tuple(map(self._subscript, selector)))
        return cell

    def _subscript(self, subscript: Any) -> int:
        if isinstance(subscript, Section):
            if self.frame.procedure.language.addresses_bytes:  # the first byte stands for all
                return self._number(subscript.lower or 0)
            raise RunError("a section of an array cannot be run")
        return self._number(subscript)

    def _number(self, expression: Expression) -> int:
        return as_number(self._value(expression))

    def _value(self, expression: Expression) -> int | Closure | Cell:
        if isinstance(expression, int):
            return expression
        if isinstance(expression, Operation):
            return self._apply(expression)
        if isinstance(expression, ProcedureValue):
            return self._closure(expression.name)
        cell = self._locate(expression)
        self._observer.read(self.frame, base_of(expression), cell)
        self._guesses.read(self.frame, base_of(expression), cell)
        return cell.snapshot()

    def _apply(self, operation: Operation) -> int | Closure | Cell:
        operator = operation.operator
        operands = map(_runnable, operation.operands) if operator == OPAQUE else operation.operands
        values = list(map(self._value, operands))
        if operator == "+" and len(values) == 1:
            return values[0]
        numbers = list(map(as_number, values))
        try:
            if operation.own and (folded := operation.own.applied(numbers)) is not None:
                result = folded
            elif operator == OPAQUE:
                self._guesses.unknown_value(self.frame)
                result = sum(numbers)
            elif len(numbers) == 1:
                result = UNARY[operator](*numbers)
            else:
                result = BINARY[operator](*numbers)
        except ZeroDivisionError as error:
            raise RunError(str(error) if numbers[1] else "division by zero") from None
        if result.bit_length() > INTEGER_BITS:
            raise RunError(f"the limit on bits in a value is {INTEGER_BITS:,}, and this is past it")
        self._guesses.result(self.frame, result)
        return result
