"""A procedure's definitions and uses, numbered, with its blocks gathered into source statements."""

from collections.abc import Hashable
from typing import Generic, NamedTuple, TypeVar

from aliasflow.cfg import ENTRY, Block, Call, Label, Position, Role, Variable
from aliasflow.cfg.blocks import variables_named_in
from aliasflow.reach import ProcedureFlow
from aliasflow.report.tracked import TrackedVariables

_Key = TypeVar("_Key", bound=Hashable)

ON_ENTRY, ON_RETURN = 0, 1
"""Two statements that are not in the source. One defines every variable, and the other uses each
that outlives the call and may have changed."""


class Numbering(dict[_Key, int], Generic[_Key]):
    """Gives each key the next number when it is first looked up."""

    def __missing__(self, key: _Key) -> int:
        return self.add(key)

    def add(self, key: _Key) -> int:
        """The number of a key, which may be new."""
        return self.setdefault(key, len(self))


class ShownStatement(NamedTuple):
    """The blocks that a front end made at one place."""

    position: Position
    blocks: list[Block]


Fact = tuple[int, str]
"""A definition or a use: the number of a statement, and a variable."""


class Statements:
    """What each statement uses and defines under ∅, itself or through calls."""

    def __init__(self, flow: ProcedureFlow) -> None:
        self.flow = flow
        self.tracked = TrackedVariables(flow)
        self.scope = flow.analysis.program.scope(flow.procedure)
        start = flow.procedure.position
        self.all = [ShownStatement(start, []), ShownStatement(start, [])]
        self.number_of: dict[Label, int] = {ENTRY: ON_ENTRY}
        self.definitions = Numbering[Fact]()
        self.uses: dict[Fact, list[Label]] = {}
        """For each use, the blocks of its statement that make it."""
        at_position: dict[Position, int] = {}
        for block in flow.procedure.blocks:
            position = block.position if block.position.line else start
            if position not in at_position:
                at_position[position] = len(self.all)
                self.all.append(ShownStatement(position, []))
            self._add(block, at_position[position])
        self._add_ends()

    def _add(self, block: Block, number: int) -> None:
        self.all[number].blocks.append(block)
        self.number_of[block.label] = number
        for name, effect in self.tracked.effects(block).items():
            if effect.defined:
                self.definitions.add((number, name))
            if effect.used:
                self.uses.setdefault((number, name), []).append(block.label)

    def _add_ends(self) -> None:
        procedure = self.flow.procedure
        defined = dict.fromkeys(name for _, name in self.definitions)
        for name in self.named_in(ON_ENTRY).values():
            self.definitions.add((ON_ENTRY, name))
        if procedure.main or not self.flow.exits:
            return
        for variable in procedure.formals:
            if variable.by_reference:
                self.uses[ON_RETURN, variable.name] = []
        for name in defined:
            if self.scope[name].owner != procedure.name:
                self.uses[ON_RETURN, name] = []

    def named_in(self, number: int) -> dict[Variable, str]:
        """The variables that a statement mentions. The entry has all of the procedure's."""
        procedure = self.flow.procedure
        blocks = procedure.blocks if number == ON_ENTRY else self.all[number].blocks
        variables = list(variables_named_in(blocks))
        variables += procedure.variables if number == ON_ENTRY else ()
        return {at: self.scope.name_of(at) for at in variables if at.role is not Role.TEMPORARY}

    def callees(self, number: int) -> list[str]:
        """The procedures that a statement may call."""
        calls = (block for block in self.all[number].blocks if isinstance(block, Call))
        program = self.flow.analysis.program
        return list(dict.fromkeys(name for call in calls for name in program.callees(call)))
