"""What every method of finding side effects gives: MOD, USE and PRE."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, filterfalse
from typing import NamedTuple

from aliasflow.cfg import Call, InputError, Notice, Procedure, Program, Role, Variable


class Sets(NamedTuple):
    """A method's own answer for a procedure or a call. It may hold variables out of sight."""

    mod: Iterable[Variable]
    use: Iterable[Variable]
    must_define: Iterable[Variable] = ()


class Answers(NamedTuple):
    """A method's work on one program. Either function may put its work off until it is asked."""

    of_procedure: Callable[[Procedure], Sets]
    of_call: Callable[[Procedure, Call], Sets]
    broken_assumptions: Sequence[Notice] = ()
    """Why the answers may be unsafe on this program. Each reads "assumes ..., but ..."."""


class Method(NamedTuple):
    """A named way to find side effects.

    >>> from aliasflow.effects import METHODS
    >>> print(METHODS["barth-4"].description)
    (CALL* (DIRMOD ∧ GENSCOPE)) ∧ GENSCOPE, with sharing
    """

    name: str
    description: str
    compute: Callable[[Program], Answers]


@dataclass(frozen=True, slots=True)
class SideEffect:
    """What a call may do to the variables that exist when it is made.

    >>> from aliasflow.effects import side_effects
    >>> from aliasflow.frontends import parse
    >>> effect = side_effects(parse("global a, b\\nproc p()\\n  a = b\\nend"))["p"]
    >>> effect.mod, effect.use, effect.pre
    ((<global a>,), (<global b>,), (<global b>,))
    """

    mod: tuple[Variable, ...]
    """May have been assigned, in whole or in part, when the call returns by any exit."""
    use: tuple[Variable, ...]
    """The value that it had at the call may be read, on any path."""
    must_define: tuple[Variable, ...]
    """Has been assigned whole, whenever the call returns. These are the variables not in `pre`."""
    # The globals, which all the effects of a program share, and the other variables.
    _existing: tuple[Sequence[Variable], Sequence[Variable]] = field(repr=False, compare=False)

    @property
    def pre(self) -> tuple[Variable, ...]:
        """May still have, in whole or in part, the value that it had at the call."""
        return tuple(filterfalse(set(self.must_define).__contains__, chain(*self._existing)))


class SideEffects:
    """The side effects of each procedure and each call of a program, by one method.

    >>> from aliasflow.effects import side_effects
    >>> from aliasflow.frontends import parse
    >>> effects = side_effects(parse('''
    ...     proc main()
    ...       local a
    ...       c1: call p(a)
    ...     end
    ...     proc p(x)
    ...       def x
    ...     end'''))
    >>> effects["p"].mod, effects.at("main", "c1").mod
    ((<reference p::x>,), (<local main::a>,))
    """

    def __init__(self, program: Program, method: Method) -> None:
        self.program = program
        self.method = method
        self._answers = method.compute(program)
        self.warnings = tuple(self._answers.broken_assumptions)
        """The method's assumptions that the program breaks. If there is none, it is safe."""
        self._declared: dict[Procedure, tuple[Variable, ...]] = {}
        self._rank = {variable: index for index, variable in enumerate(program.globals)}
        for procedure in sorted(program, key=lambda found: len(program.scope(found).chain)):
            for variable in procedure.variables:
                if variable.role is not Role.TEMPORARY:
                    self._rank[variable] = len(self._rank)

    def __getitem__(self, name: str) -> SideEffect:
        """The effect of any call of a procedure, on its reference formals and outer variables.

        A method that cannot tell a new generation from an earlier one lists its locals too.
        """
        procedure = self.program[name]
        mod, use, must_define = self._answers.of_procedure(procedure)
        new = {variable for variable in procedure.variables if not variable.by_reference}
        older = [variable for variable in self._declared_for(procedure) if variable not in new]
        existing, must_define = (self.program.globals, older), set(must_define) - new
        return SideEffect(*self._in_sight(procedure, mod, use, must_define), existing)

    def at(self, caller: str, call: object) -> SideEffect:
        """The effect of one call on the caller's variables, with the reading of its arguments.

        `call` is a block, a label or a line, as for `Procedure.locate`.
        """
        procedure = self.program[caller]
        if not isinstance(call, Call):
            blocks = map(procedure.blocks.__getitem__, procedure.locate(call))
            calls = [block for block in blocks if isinstance(block, Call)]
            if not calls:
                raise InputError(f"there is no call at {call!r} in {procedure.name}")
            call = calls[-1]
        sets = self._answers.of_call(procedure, call)
        existing = self.program.globals, self._declared_for(procedure)
        return SideEffect(*self._in_sight(procedure, *sets), existing)

    def _in_sight(
        self, procedure: Procedure, *sets: Iterable[Variable]
    ) -> tuple[tuple[Variable, ...], tuple[Variable, ...], tuple[Variable, ...]]:
        sees, rank = self.program.scope(procedure).sees, self._rank
        mod, use, must_define = (
            tuple(sorted(filter(sees, rank.keys() & found), key=rank.__getitem__)) for found in sets
        )
        return mod, use, must_define

    def _declared_for(self, procedure: Procedure) -> tuple[Variable, ...]:
        """The variables of a procedure and of its hosts, from the outside in."""
        if procedure not in self._declared:
            hosts = reversed(self.program.scope(procedure).chain)
            found = (variable for host in hosts for variable in host.variables)
            self._declared[procedure] = tuple(filter(self._rank.__contains__, found))
        return self._declared[procedure]
