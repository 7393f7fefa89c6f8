"""A procedure as one call sees it. The callee's own vectors answer, by masks and claims."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from aliasflow.cfg import ENTRY, Call, Variable
from aliasflow.cfg.display import Displayed
from aliasflow.conditions import Aliasing, Condition
from aliasflow.reach.answers import Answer, Definition, Summary, Use
from aliasflow.reach.layout import generating_arcs

if TYPE_CHECKING:
    from aliasflow.reach.procedure_flow import Name, ProcedureFlow


@dataclass(frozen=True, slots=True)
class Difference:
    """A use that sees other definitions at one call than it does with no aliasing.

    >>> from aliasflow import analyze, parse
    >>> text = "proc main()\\n local v\\n c: call p(v, v)\\nend\\n"
    >>> text += "proc p(a, b)\\n set: def a\\n get: use b\\nend"
    >>> analyze(parse(text))["main"].tailor("c").differences
    (Difference(use=u(b, get), unaliased={d(b, entry)}, tailored={d(a, set)}),)
    """

    use: Use
    unaliased: Answer[Definition]
    tailored: Answer[Definition]


class Tailored(Displayed):
    """A callee with one call's condition filled in. Queries take the callee's names.

    >>> from aliasflow import analyze, parse
    >>> text = "proc main()\\n local v\\n c: call p(v, v)\\nend\\n"
    >>> text += "proc p(a, b)\\n def a\\n use b\\nend"
    >>> tailored = analyze(parse(text))["main"].tailor("c")
    >>> tailored.condition, tailored.summary("b").used, tailored.effects["v"].defined
    (E({a, b}), False, True)
    """

    def __init__(
        self, caller: ProcedureFlow, call: Call, callee: ProcedureFlow, inherited: Aliasing
    ) -> None:
        self.caller = caller
        self.call = call
        self.callee = callee
        self.inherited = inherited
        """The caller's own aliasing, under which the call is made."""
        callers = caller.analysis.callers(unknown_callers=False)
        self.aliasing = callers.at_call(inherited, call, callee.procedure.name)
        """All the aliasing in the callee at this call."""

    def __repr__(self) -> str:
        return f"<{self.callee.procedure.name} at {self.call.label}, under {self.condition}>"

    @cached_property
    def condition(self) -> Aliasing:
        """The aliasing that matters: among the callee's formals and what it reaches."""
        name = self.callee.procedure.name
        footprint = self.callee.analysis.engine.footprint(name)
        return self.aliasing.restricted(lambda at: at.owner == name or footprint.touches(at))

    def reach(
        self,
        variable: Name,
        *,
        before: object = None,
        after: object = None,
        under: Condition | None = None,
        exit: str | None = None,
    ) -> Answer[Definition]:
        """`ProcedureFlow.reach`, at this call. `under` adds to the call's condition."""
        under = self._under(variable, under)
        return self.callee.reach(variable, before=before, after=after, under=under, exit=exit)

    def exposed_uses(
        self,
        variable: Name,
        *,
        before: object = None,
        after: object = None,
        under: Condition | None = None,
        exit: str | None = None,
    ) -> Answer[Use]:
        """`ProcedureFlow.exposed_uses`, at this call."""
        under = self._under(variable, under)
        return self.callee.exposed_uses(
            variable, before=before, after=after, under=under, exit=exit
        )

    def summary(
        self, variable: Name, *, under: Condition | None = None, exit: str | None = None
    ) -> Summary:
        """`ProcedureFlow.summary`, at this call."""
        return self.callee.summary(variable, under=self._under(variable, under), exit=exit)

    def tailor(self, call: object, *, callee: str | None = None) -> Tailored:
        """One of the callee's own calls, in the context of this one."""
        return self.callee.tailor(call, callee=callee, under=self.aliasing)

    def _under(self, variable: Name, more: Condition | None) -> Condition:
        condition = self.aliasing.condition(variable)
        return condition if more is None else condition & more

    @cached_property
    def effects(self) -> dict[str, Summary]:
        """The call's Def, Pre and Use, in the caller's names."""
        callee = self.callee.procedure.name
        return self.caller.effects(self.call.label, under=self.inherited, callee=callee)

    @cached_property
    def differences(self) -> tuple[Difference, ...]:
        """Each use in the callee whose reaching definitions differ from the unaliased case."""
        return tuple(
            found for found in self._compared if _values(found.unaliased) != _values(found.tailored)
        )

    @property
    def exact(self) -> bool:
        """Whether no approximating claim went into `effects` or `differences`."""
        effects_exact = all(summary.exact for summary in self.effects.values())
        return effects_exact and all(found.tailored.exact for found in self._compared)

    @cached_property
    def _compared(self) -> list[Difference]:
        callee = self.callee
        name_of = callee.analysis.program.scope(callee.procedure).name_of
        compared = []
        for index, variable in sorted(self._uses_of_aliases(), key=lambda use: use[0]):
            block = callee.procedure.blocks[index]
            unaliased = callee.reach(variable, before=block.label)
            use = Use(name_of(variable), block.label, block.position)
            compared.append(Difference(use, unaliased, self.reach(variable, before=block.label)))
        return compared

    def _uses_of_aliases(self) -> Iterator[tuple[int, Variable]]:
        engine, name = self.callee.analysis.engine, self.callee.procedure.name
        aliases = list({variable: None for pair, _ in self.condition.pairs() for variable in pair})
        body = engine.body(name)
        using = generating_arcs(aliases, body, engine.effects(name), uses=True)
        for variable in aliases:
            for index in {body.arcs[arc].block: None for arc in using[variable]}:
                yield index, variable


def _values(definitions: Answer[Definition]) -> set[Definition | None]:
    """Aliases come in with one value, so their hypothetical definitions are no difference."""
    return {None if definition.block == ENTRY else definition for definition in definitions}
