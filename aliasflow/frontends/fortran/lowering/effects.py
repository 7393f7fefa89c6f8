"""Gathers what a statement reads and writes into a primitive."""

from collections.abc import Sequence

from aliasflow.cfg import NEXT, Expression, Mark, Part, Reference, Variable, base_of
from aliasflow.cfg.assembler import Destination
from aliasflow.cfg.expressions import shape_of_reference, somewhere_in
from aliasflow.frontends.fortran.lowering.body import Emitter
from aliasflow.frontends.fortran.names.symbols import Value


class Effects:
    """The effects of the next primitive of a statement."""

    def __init__(self, body: Emitter) -> None:
        self._body = body
        self.uses: list[Expression] = []
        self.defines: list[Reference] = []
        self.may_define: list[Reference] = []
        self.written: list[Variable] = []
        """All that the statement has written, in its earlier primitives too."""
        self.failure: Mark | None = None
        """Where control goes if the statement fails with its items not all set."""
        self.exact: bool | None = None
        """As `Primitive.exact`."""
        self.unfilled: list[Reference] = []

    def read(self, value: Value) -> None:
        self.uses.append(self._body.target(value).expression)

    def write(self, value: Value, *, certain: bool = True) -> None:
        self._store(self._body.written(value).expression, certain)

    def associate(self, value: Value) -> None:
        """Change the association of a pointer, or the allocation of anything else."""
        if value.pointer is None and value.dynamic and isinstance(value.expression, Part):
            # It may be a component of an allocatable.
            self.uses.append(shape_of_reference(value.expression))
        holder = value.pointer or value.expression
        self._store(holder, certain=not isinstance(holder, Part))

    def may_fail(self) -> None:
        """Lay down the waiting calls, and let the statement fail with their effects in place."""
        if self.failure is not None:
            self._body.primitive(self.uses, to=(NEXT, self.failure))

    def lay_down(self, to: Sequence[Destination] = (NEXT,), *, failed: bool = False) -> None:
        if self._body.steps:
            self.may_fail()
        self._body.primitive(
            self.uses,
            self.defines,
            self.may_define,
            to,
            exact=self.exact,
            unfilled=tuple(self.unfilled),
            failed=failed,
        )
        self.uses, self.defines, self.may_define = [], [], []

    def _store(self, reference: Expression, certain: bool) -> None:
        if isinstance(reference, Variable | Part):
            is_vague = reference == somewhere_in(reference)
            if isinstance(reference, Part) and not (reference.selectors or reference.aspect):
                reference = reference.variable
            (self.defines if certain and not is_vague else self.may_define).append(reference)
            self.written.append(base_of(reference))
        else:
            self.uses.append(reference)
