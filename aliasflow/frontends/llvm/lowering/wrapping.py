"""Which integers of a function may have wrapped around, so that the model's value is not theirs.

The model's arithmetic never wraps. Such a value still locates bytes, since an index is taken to be
below 2**31, but no test may rest on it.
"""

from collections import defaultdict
from collections.abc import Iterable

from aliasflow.fixpoint import closure
from aliasflow.frontends.llvm.frames import FunctionFrame
from aliasflow.frontends.llvm.syntax.instructions import Instruction
from aliasflow.frontends.llvm.syntax.text import IrValue
from aliasflow.frontends.llvm.syntax.types import integer_bits

_LARGEST_STEP = 2**16
_LARGEST_BOUND = 2**30
_MODULAR = ("add", "sub", "mul", "shl")
# Every other instruction reduces its result to its width, or gives an opaque one.
_CARRYING = (*_MODULAR, "sext", "phi", "load")


class Wrapping:
    """A counter, which moves by small steps, is trusted further, so that its loop has bounds."""

    def __init__(self, frame: FunctionFrame) -> None:
        self._users: dict[str, list[str]] = defaultdict(list)
        stepped, leaping, extreme = (list[str]() for _ in range(3))
        for one in (one for block in frame.blocks for one in block):
            if one.opcode == "store" and one.operands[1].value in frame.variables:
                result, operands = one.operands[1].value, one.operands[:1]
            elif one.opcode in _CARRYING:
                result, operands = one.result, one.operands
            else:
                continue
            for operand in operands:
                self._users[operand.value].append(result)
            if one.opcode not in _MODULAR:
                extreme += [result] * any(map(_is_extreme, operands))
            elif "nsw" not in one.flags and integer_bits(one.type) >= 32:
                (stepped if _is_step(one) else leaping).append(result)
        self._counters = self._carried(stepped)
        self._doubtful = self._carried(leaping) | (self._counters & self._carried(extreme))

    def is_doubtful(self, operand: IrValue) -> bool:
        """Whether a value is good only as an index."""
        return operand.value in self._doubtful

    def spoils(self, predicate: str, *operands: IrValue) -> bool:
        """Whether `icmp` may come out otherwise than the model's comparison."""
        if any(map(self.is_doubtful, operands)):
            return True
        if self._counters.isdisjoint(one.value for one in operands):
            return False
        # Only a narrow counter can go all the way round to meet a value.
        can_circle = predicate in ("eq", "ne") and integer_bits(operands[0].type) < 64
        return can_circle or predicate[0] == "s" or any(map(_is_extreme, operands))

    def _carried(self, names: Iterable[str]) -> set[str]:
        return set(closure(names, self._users.__getitem__))


def _number(operand: IrValue) -> int | None:
    is_number = operand.value.lstrip("-").isdigit() and len(operand.value) < 40
    return int(operand.value) if is_number else None


def _is_extreme(operand: IrValue) -> bool:
    return not 0 <= (_number(operand) or 0) <= _LARGEST_BOUND


def _is_step(instruction: Instruction) -> bool:
    step = _number(instruction.operands[1])
    return instruction.opcode in ("add", "sub") and step is not None and abs(step) <= _LARGEST_STEP
