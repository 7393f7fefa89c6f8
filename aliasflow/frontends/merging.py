"""Joins programs that were read apart, keeping their names apart too."""

from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import count
from pathlib import PurePath

from aliasflow.cfg import Notice, Procedure, Program, Variable
from aliasflow.cfg.rewriting import Substitution


def numbered_name(name: str, taken: Container[str]) -> str:
    """`name`, or else the first of `name~2`, `name~3`, ... that is not taken."""
    if name not in taken:
        return name
    return next(other for number in count(2) if (other := f"{name}~{number}") not in taken)


def merge(programs: Sequence[Program]) -> Program:
    """One program. Each part keeps its own globals, and calls its own procedures first."""
    if len(programs) == 1:
        return programs[0]
    procedures: dict[str, Procedure] = {}
    globals: dict[str, Variable] = {}
    overlaps: list[tuple[Variable, Variable]] = []
    warnings: list[Notice] = []
    for program in programs:
        warnings += program.warnings
        names: dict[str, str] = {}
        taken = {*procedures, *program.procedures}
        for procedure in program:
            if procedure.name in procedures:
                names[procedure.name] = name = numbered_name(procedure.name, taken)
                taken.add(name)
                first = procedures[procedure.name].position
                message = f"{procedure.name} is also defined at {first}; this one is called {name}"
                warnings.append(Notice(message, procedure.position))
        variables: dict[Variable, Variable] = {}
        for variable in program.globals:
            if variable.qualified_name in globals:
                variables[variable] = _regrouped(variable, globals)
            kept = variables.get(variable, variable)
            globals[kept.qualified_name] = kept
        substitution = Substitution(variables, names)
        renamed = map(substitution.procedure, program) if names or variables else program
        procedures.update((procedure.name, procedure) for procedure in renamed)
        overlaps += substitution.apply(program.overlaps)
    return Program(procedures.values(), globals.values(), overlaps, warnings)


def _regrouped(variable: Variable, globals: dict[str, Variable]) -> Variable:
    """The global, in a group named after its file."""
    taken = {other.group for other in globals.values() if other.name == variable.name}
    group = numbered_name(PurePath(variable.position.file).stem, {"", *taken})
    return replace(variable, group=group)
