"""Runs the programs of `array_programs` on flat memory, and logs each element that they access.

It shares only the model with the analysis. An array formal runs on from its first element.
"""

import random
from itertools import count, product
from math import prod
from typing import NamedTuple

from aliasflow.cfg import OPAQUE, Assign, Branch, Call, Exit, Operation, Part, Section, Variable
from aliasflow.cfg.expressions import BINARY, UNARY

STEPS = 600


class InvalidRunError(Exception):
    """The run broke a rule that the answers rely on, or took too long."""


class View(NamedTuple):
    """A variable's elements in order, each a tuple of cells, and the bounds of its subscripts."""

    elements: list
    bounds: tuple = ()

    def element(self, subscripts):
        offset, size = 0, 1
        for subscript, (lower, upper) in zip(subscripts, self.bounds, strict=True):
            if subscript < lower or (upper is not None and subscript > upper):
                raise InvalidRunError
            offset += (subscript - lower) * size
            size *= 1 if upper is None else upper - lower + 1
        if offset >= len(self.elements):
            raise InvalidRunError
        return offset


class Activation:
    """One call. Its `log` has (block, access, cell) for all that it and its callees do."""

    def __init__(self, procedure, views, caller=None):
        self.procedure, self.views, self.caller = procedure, views, caller
        self.call = caller and caller.block
        self.block, self.log = None, []


class Machine:
    def __init__(self, program, seed):
        self.program, self.rng = program, random.Random(seed)
        self.memory, self.values_read, self.activations = {}, [], []
        self._cells, self._steps = count(), 0
        self.globals = {variable: self.allocate(variable) for variable in program.globals}

    def allocate(self, variable, size=None):
        bounds = tuple(axis[:2] for axis in variable.shape) if size is None else ()
        size = size or prod(upper - lower + 1 for lower, upper in bounds)
        width = len(variable.components) or 1
        elements = [tuple(next(self._cells) for _ in range(width)) for _ in range(size)]
        self.memory.update((cell, self.rng.randint(0, 3)) for one in elements for cell in one)
        return View(elements, bounds)

    def run(self, procedure, arguments=(), caller=None):
        views = {**self.globals, **dict(zip(procedure.formals, arguments, strict=True))}
        views |= {local: self.allocate(local) for local in procedure.locals}
        frame = Activation(procedure, views, caller)
        for formal in procedure.formals:
            views[formal] = self._shaped(frame, formal)
        self.activations.append(frame)
        target = procedure.blocks[0].label
        while not isinstance(target, Exit):
            self._steps += 1
            if self._steps > STEPS:
                raise InvalidRunError
            frame.block = procedure.blocks[procedure.index[target]]
            frame.log.append((frame.block.label, "enter", None))
            target = frame.block.targets[self._step(frame, frame.block)]
        return frame

    def _shaped(self, frame, formal):
        elements, bounds = frame.views[formal].elements, []
        for lower, upper, open_ended in formal.shape:
            if isinstance(upper, Variable):
                upper = self.memory[frame.views[upper].elements[0][0]]
            bounds.append(
                (lower, len(elements) + lower - 1 if upper is None and not open_ended else upper)
            )
        if any(upper is None for _, upper in bounds):
            return View(elements, tuple(bounds))
        size = prod(max(0, upper - lower + 1) for lower, upper in bounds)
        if size > len(elements):
            raise InvalidRunError
        return View(elements[:size], tuple(bounds))

    def _step(self, frame, block):
        if isinstance(block, Branch):
            return 0 if self._value(frame, block.test) else 1
        if isinstance(block, Call):
            arguments = [self._argument(frame, argument) for argument in block.arguments]
            self.run(self.program[block.callees[0]], arguments, frame)
        elif isinstance(block, Assign):
            cells = self.cells(frame, block.destination)
            turns = self.rng.sample(range(len(cells)), len(cells))
            for turn in turns:
                self._access(frame, "write", cells[turn], self._value(frame, block.value, turn))
        else:
            lists = block.parts or (block.uses, block.defines, block.may_define)
            uses, defines, may_define = (
                [c for one in some for c in self.cells(frame, one)] for some in lists
            )
            for cell in uses:
                self._access(frame, "read", cell)
            for cell in defines + [cell for cell in may_define if self.rng.random() < 0.5]:
                self._access(frame, "write", cell, self.rng.choice([-1, 0, 1, 1, 2, 2, 3]))
        return 0

    def _argument(self, frame, argument):
        if not isinstance(argument, Variable | Part):
            view = self.allocate(Variable(""))
            self.memory[view.elements[0][0]] = self._value(frame, argument)
            return view
        if isinstance(argument, Variable):
            return frame.views[argument]
        elements, offsets = frame.views[argument.variable].elements, self._offsets(frame, argument)
        if isinstance(argument.selectors[0][0], Section):
            return View([elements[offset] for offset in offsets])
        return View(elements[offsets[0] :])

    def _offsets(self, frame, part):
        view, first = frame.views[part.variable], part.selectors[0]
        if isinstance(first, str):
            return [0]
        ranges = []
        for item in first:
            ends = (item.lower, item.upper, item.step or 1) if isinstance(item, Section) else [item]
            lower, *rest = (self._value(frame, end) for end in ends)
            ranges.append(
                range(lower, rest[0] + (1 if rest[1] > 0 else -1), rest[1]) if rest else [lower]
            )
        return list(map(view.element, product(*ranges)))

    def cells(self, frame, reference):
        if isinstance(reference, Variable):
            return [cell for element in frame.views[reference].elements for cell in element]
        variable, last = reference.variable, reference.selectors[-1]
        elements = [
            frame.views[variable].elements[offset] for offset in self._offsets(frame, reference)
        ]
        if isinstance(last, str):
            return [element[variable.components.index(last)] for element in elements]
        return [cell for element in elements for cell in element]

    def _value(self, frame, expression, turn=0):
        if isinstance(expression, int):
            return expression
        if not isinstance(expression, Operation):
            cells = self.cells(frame, expression)
            return self._access(frame, "read", cells[turn % len(cells)])
        operands = [self._value(frame, operand, turn) for operand in expression.operands]
        if expression.operator == OPAQUE:
            return min(operands) if expression.meaning else hash((*operands, self._steps, turn)) % 4
        return (UNARY if len(operands) == 1 else BINARY)[expression.operator](*operands)

    def _access(self, frame, access, cell, value=None):
        if access == "write":
            self.memory[cell] = value
        else:
            self.values_read.append(self.memory[cell])
        while frame is not None:
            frame.log.append((frame.block.label, access, cell))
            frame = frame.caller
        return self.memory[cell]
