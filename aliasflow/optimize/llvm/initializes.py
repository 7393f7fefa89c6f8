"""Marks the bytes that a function writes before it reads them, so that earlier stores can go."""

from collections.abc import Iterator

from aliasflow.cfg import Role
from aliasflow.frontends.llvm import EditableModule
from aliasflow.optimize import Change
from aliasflow.reach import Analysis


def add_initializes(module: EditableModule, analysis: Analysis) -> Iterator[Change]:
    """The attribute speaks only of accesses through its own parameter, so ∅ is its condition."""
    for flow in analysis:
        name = flow.procedure.name
        for formal in flow.procedure.formals if module.can_annotate(name) else ():
            if formal.role is not Role.REFERENCE or module.has_attribute(
                name, formal, "initializes"
            ):
                continue
            if runs := flow.initialized_bytes(formal):
                listed = ", ".join(f"({run.start}, {run.stop})" for run in runs)
                module.add_attribute(name, formal, f"initializes({listed})")
                spans = ", ".join(f"{run[0]} to {run[-1]}" for run in runs)
                message = (
                    f"'{formal.name}' initializes its bytes {spans}: every path writes them first"
                )
                yield Change("initializes", name, formal.position, message)
