"""What can be learnt from a run: as it goes, when it ends, and when it fails."""

from __future__ import annotations

from dataclasses import dataclass, field

from aliasflow.cfg import Block, InputError, Notice, Variable
from aliasflow.optimize.storage import Cell, Frame


@dataclass(frozen=True, slots=True)
class Execution:
    """What a run did.

    >>> from aliasflow.frontends import parse
    >>> from aliasflow.optimize import run
    >>> run(parse("global g\\nproc main()\\n  g = 7\\n  use g -> stop\\nend"))
    Execution(output=(7,), exit='stop', steps=2, assignments=1)
    """

    output: tuple[int, ...] = ()
    exit: str | None = None
    """`"stop"`, or the exit by which the first procedure left. None if the run was cut short."""
    steps: int = 0
    """The number of blocks that were started."""
    assignments: int = 0
    warnings: tuple[Notice, ...] = field(default=(), repr=False, compare=False)
    """Where the run made up what the model does not know. Its output may then be wrong."""


class RunError(InputError):
    """A run cannot go on. Its `execution` is what it had done by then.

    >>> from aliasflow.frontends import parse
    >>> from aliasflow.optimize import run
    >>> try:
    ...     run(parse("global g\\nproc main()\\n  use g\\n  g = 1 / g\\nend"))
    ... except RunError as error:
    ...     print(error, error.execution.output)
    <text>:4:3: division by zero (0,)
    """

    execution = Execution()


class StepLimitError(RunError):
    """A run took all the steps that it was allowed.

    >>> issubclass(StepLimitError, RunError)
    True
    """


class Observer:
    """Is told of each event of a run. Override the methods that matter to you.

    >>> from aliasflow.frontends import parse
    >>> from aliasflow.optimize import run
    >>> class Writes(Observer):
    ...     def write(self, frame, variable, cell):
    ...         print(frame.block.label, variable.name, cell.value)
    >>> _ = run(parse("global g\\nproc main()\\n  set: g = 7\\nend"), observer=Writes())
    set g 7
    """

    def enter(self, frame: Frame) -> None:
        """A procedure begins. Its formals are bound, and the arguments have been read."""

    def leave(self, frame: Frame, exit: str) -> None:
        """A procedure returns, by `"return"` or a named exit. After `stop`, none does."""

    def block(self, frame: Frame, block: Block) -> None:
        """A block begins."""

    def read(self, frame: Frame, variable: Variable, cell: Cell) -> None:
        """The running block reads `cell`, which is the variable or a part of it."""

    def write(self, frame: Frame, variable: Variable, cell: Cell) -> None:
        """The running block has written `cell`, which is the variable or a part of it."""

    def output(self, value: int) -> None:
        """A `use` prints a value."""
