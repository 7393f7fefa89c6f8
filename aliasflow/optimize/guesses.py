"""Notes where a run has to make up what the model does not know of the source.

A `.flow` program is its own model: its variables start at 0, and any choice is a true run of it.
"""

from aliasflow.cfg import (
    Block,
    Call,
    Notice,
    Part,
    Primitive,
    Procedure,
    Program,
    Reference,
    Variable,
    base_of,
)
from aliasflow.cfg.blocks import variables_named
from aliasflow.cfg.expressions import somewhere_in
from aliasflow.cfg.procedure import FLOW
from aliasflow.cfg.variables import types_agree
from aliasflow.conditions import laid_out_alike
from aliasflow.optimize.storage import Cell, Frame


class Guesses:
    """The warnings of one run, each given once."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self.notices: dict[Notice, None] = {}

    def unknown_value(self, frame: Frame) -> None:
        self._note(frame, "this value is not modelled; the sum of its operands stands for it")

    def block(self, frame: Frame, block: Block) -> None:
        is_source = frame.procedure.language != FLOW
        if isinstance(block, Primitive) and not _is_exact(block, is_source):
            self._note(frame, "only the variables that this statement touches are modelled")
        if not is_source:
            return
        has_callees = isinstance(block, Call) and len(block.callees) > 1
        if has_callees or (isinstance(block, Primitive) and len(set(block.targets)) > 1):
            self._note(frame, "where control goes from here is not modelled; one way is taken")

    def access(self, frame: Frame, reference: Reference) -> None:
        """A variable or a part is read, written or passed."""
        if frame.procedure.language == FLOW:
            return
        variable = base_of(reference)
        if isinstance(reference, Part) and reference == somewhere_in(reference):
            self._note(frame, f"which part of '{variable.name}' is meant is not modelled")
        elif variable in self._program.scope(frame.procedure).overlaps:
            self._note(frame, f"the storage that '{variable.name}' shares is not modelled")

    def read(self, frame: Frame, variable: Variable, cell: Cell) -> None:
        if not cell.is_set and not cell.parts and frame.procedure.language != FLOW:
            self._note(frame, f"the value of '{variable.name}' is not known here; 0 stands for it")

    def result(self, frame: Frame, number: int) -> None:
        bits = frame.procedure.language.integer_bits
        if bits is not None and not -(1 << (bits - 1)) <= number < 1 << (bits - 1):
            self._note(frame, f"this value overflows {bits} bits, which is not modelled")

    def call(self, frame: Frame, call: Call, callee: Procedure) -> None:
        if callee.language == FLOW:
            return
        if callee.external:
            self._note(frame, f"{callee.name} has no source; its interface stands for it")
        for formal, actual in zip(callee.formals, call.arguments, strict=True):
            if isinstance(actual, Variable | Part) and not _is_seen_alike(formal, actual):
                name = base_of(actual).name
                self._note(frame, f"how '{formal.name}' lies in '{name}' is not modelled")

    def _note(self, frame: Frame, message: str) -> None:
        self.notices.setdefault(Notice(message, frame.block.position))


def _is_exact(block: Primitive, is_source: bool) -> bool:
    return not (is_source and variables_named(block)) if block.exact is None else block.exact


def _is_seen_alike(formal: Variable, actual: Reference) -> bool:
    """Whether a formal's subscripts pick the elements that its argument's would."""
    if isinstance(actual, Part):
        return not formal.shape and types_agree(formal.type, actual.variable.type)
    return laid_out_alike(formal, actual)
