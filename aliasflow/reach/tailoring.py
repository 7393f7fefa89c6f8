"""A procedure as one call sees it. The callee's own vectors answer, by masks and claims."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

from aliasflow.cfg import (
    ENTRY,
    Call,
    Exit,
    Variable,
    references_read,
    references_written,
)
from aliasflow.conditions import Aliasing, Condition
from aliasflow.conditions.binding import bind
from aliasflow.dataflow import CallContext
from aliasflow.dataflow.pruning import pruned_procedures
from aliasflow.display import Displayed
from aliasflow.reach.answers import Answer, Definition, Summary, Use
from aliasflow.reach.conflicts import AliasPair
from aliasflow.reach.queries.layout import generating_arcs
from aliasflow.reach.queries.procedure_queries import Queries
from aliasflow.reach.summaries.updating import updated
from aliasflow.reach.witnesses import NamePair

if TYPE_CHECKING:
    from aliasflow.reach.procedure_flow import Name, ProcedureFlow


@dataclass(frozen=True, slots=True)
class Difference:
    """A use that sees other definitions at one call than it does with no aliasing.

    An exit uses each output. Such a use has the exit's name, as a rule `"return"`, for its block.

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
        self._queries = Queries(callee.analysis.engine, callee.procedure)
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
        mod_ref = self.callee.analysis.engine.mod_refs[name]
        return self.aliasing.restricted(lambda one: one.owner == name or mod_ref.touches(one))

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

    def tailor(
        self, call: object, *, callee: str | None = None, constants: bool = False
    ) -> Tailored:
        """One of the callee's own calls, in the context of this one."""
        return self.callee.tailor(call, callee=callee, under=self.aliasing, constants=constants)

    def _under(self, variable: Name, more: Condition | None) -> Condition:
        condition = self.aliasing.condition(variable)
        return condition if more is None else condition & more

    @cached_property
    def effects(self) -> dict[str, Summary]:
        """The call's Def, Pre and Use, in the caller's names."""
        callee = self.callee.procedure.name
        effects = self.caller.effects(self.call.label, under=self.inherited, callee=callee)
        program = self.caller.analysis.program
        scope, binding = (
            program.scope(self.caller.procedure),
            bind(program, self.call, self.callee.procedure),
        )
        for actual in dict.fromkeys(binding.actuals.values()):
            is_alone = not self.inherited.partners(actual) and actual not in scope.overlaps
            name = scope.name_of(actual)
            if (
                is_alone
                and name in effects
                and self.callee.kept_inputs.issuperset(binding.all_names(actual))
            ):
                effects[name] = replace(effects[name], defined=False)
        return effects

    @cached_property
    def verdicts(self) -> dict[tuple[Variable, Variable], AliasPair]:
        """For each pair of the condition that comes from outside the callee, whether it is safe."""
        outlives = self.callee.analysis.program.scope(self.callee.procedure).outlives
        pairs = (pair for pair, _ in self.condition.pairs() if all(map(outlives, pair)))
        return {pair: self.callee.alias_verdict(*pair) for pair in pairs}

    @cached_property
    def differences(self) -> tuple[Difference, ...]:
        """Each use in the callee whose reaching definitions differ from the unaliased case."""
        return tuple(
            compared
            for compared in self._compared
            if _values(compared.unaliased) != _values(compared.tailored)
        )

    @property
    def exact(self) -> bool:
        """Whether no approximating claim went into `effects` or `differences`."""
        effects_exact = all(summary.exact for summary in self.effects.values())
        return effects_exact and all(compared.tailored.exact for compared in self._compared)

    @cached_property
    def _compared(self) -> list[Difference]:
        callee, procedure = self.callee, self.callee.procedure
        name_of, inside = callee.analysis.program.scope(procedure).name_of, self._defined_inside()
        compared = []
        for index, variable in sorted(self._uses_of_places(), key=lambda use: use[0]):
            label, position = procedure.blocks[index].label, procedure.blocks[index].position
            before = self.reach(variable, before=label)
            within = [
                Definition(name_of(one), label, position)
                for one in inside.get((index, variable.whole), ())
            ]
            tailored = Answer([*before, *within], exact=before.exact)
            use = Use(name_of(variable), label, position)
            compared.append(Difference(use, callee.reach(variable, before=label), tailored))
        for end, output in product(map(Exit, callee.exits), self._outputs()):
            use = Use(name_of(output), end.name, procedure.position)
            compared.append(
                Difference(use, callee.reach(output, before=end), self.reach(output, before=end))
            )
        return compared

    def _outputs(self) -> list[Variable]:
        aliases = {variable: None for pair in self.verdicts for variable in pair}
        outputs = [variable for variable in aliases if self.callee.summary(variable).defined]
        return [
            place
            for output in outputs
            for place in self._queries.places_in(
                output, self.callee.procedure.blocks, references_written
            )
        ]

    def _uses_of_places(self) -> Iterator[tuple[int, Variable]]:
        for index, variable in self._uses_of_aliases():
            block = self.callee.procedure.blocks[index]
            yield from (
                (index, place)
                for place in self._queries.places_in(variable, [block], references_read)
            )

    def _defined_inside(self) -> dict[tuple[int, Variable], list[Variable]]:
        """For a call's use, the aliases that the same call may define before it."""
        witnesses = self.callee.analysis.conflicts(assumed=True).witnesses
        context, inside = CallContext(self.callee.procedure.name), defaultdict(list)
        for pair in (pair for pair, verdict in self.verdicts.items() if not verdict.safe):
            for written, read in (pair, pair[::-1]):
                for block in witnesses.inside_calls(NamePair(context, written, read)):
                    inside[block, read].append(written)
        return inside

    def _uses_of_aliases(self) -> Iterator[tuple[int, Variable]]:
        engine, name = self.callee.analysis.engine, self.callee.procedure.name
        aliases = list({variable: None for pair, _ in self.condition.pairs() for variable in pair})
        graph = engine.graph(name)
        using = generating_arcs(aliases, graph, engine.effects(name), uses=True)
        for variable in aliases:
            for index in {graph.arcs[arc].block: None for arc in using[variable]}:
                yield index, variable


def _values(definitions: Answer[Definition]) -> set[Definition | None]:
    """Aliases come in with one value, so their hypothetical definitions are no difference."""
    return {None if definition.block == ENTRY else definition for definition in definitions}


def with_constants(tailored: Tailored) -> Tailored:
    """The same call, in a program that its constant and absent arguments have pruned."""
    analysis, call, name = tailored.caller.analysis, tailored.call, tailored.callee.procedure.name
    if changed := pruned_procedures(analysis.dataflow, tailored.inherited, call, name):
        engine, solved_again = updated(analysis.engine, analysis.program.with_blocks_of(changed))
        analysis = type(analysis)(engine, tuple(solved_again))
    pruned = Tailored(
        analysis[tailored.caller.procedure.name], call, analysis[name], tailored.inherited
    )
    pruned.aliasing = tailored.aliasing
    return pruned
