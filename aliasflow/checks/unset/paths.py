"""The reads and the returns that find a variable unset, each with a path that can be taken."""

from collections.abc import Callable, Collection, Iterator
from functools import cache, partial
from typing import Any

from aliasflow.cfg import RETURN, Procedure, Variable
from aliasflow.checks.explain.traces import access_steps, path_steps, step_at
from aliasflow.checks.explain.unset import UnsetTrace
from aliasflow.checks.switches import hangs_on_a_switch
from aliasflow.checks.unset.empty_arrays import is_empty, run_only_if_empty, skipping_if_empty
from aliasflow.checks.unset.error_paths import ErrorPaths
from aliasflow.checks.unset.subject import Subject
from aliasflow.dataflow import (
    Access,
    AccessSearch,
    AccessSite,
    CallContext,
    MaybeUnset,
    PathQuery,
    UnsetRead,
)
from aliasflow.fixpoint import shortest_path
from aliasflow.reach import Analysis

# A path is followed so many calls down. Below that, a callee that may set a variable does.
_DEEPEST_CALL = 8
_SET, _UNSET = 0, 1


class UnsetPaths:
    """Explains what `MaybeUnset` finds, and drops what no feasible path bears out."""

    def __init__(self, analysis: Analysis, search: AccessSearch) -> None:
        self._analysis, self._search = analysis, search
        self.summaries = MaybeUnset(search.source)
        self.errors = cache(partial(ErrorPaths, search.source))
        self._degenerate = cache(lambda name: run_only_if_empty(search.source.graph(name)))
        self.subject = cache(partial(Subject, search, self.summaries))
        self.read = cache(self._first_read)
        self._returns = cache(self._path_to_return)
        self._chain = cache(self._find_chain)
        self._depth = 0

    def is_set_by_alias(self, procedure: Procedure, variable: Variable) -> bool:
        """Whether every caller makes it one with a name that is written: the alias is the fault."""
        if procedure.name in self._analysis.program.procedure_values.open:
            return False
        partners = self._analysis[procedure.name].any_caller().partners(variable, ())
        written = self._search.mod_refs[procedure.name].written
        return any(overlap.certain and name in written for name, overlap in partners.items())

    def at_return(
        self, name: str, variable: Variable, *, ordinary: bool = False
    ) -> UnsetTrace | None:
        """A return that leaves a variable unset. One that is `ordinary` reports no error."""
        graph, unset = self._search.source.graph(name), self.summaries[name].unset
        procedure = graph.procedure
        for exit_name in unset:
            # In C, the only other exit is that of an exception or a `longjmp`.
            is_return = exit_name == RETURN.name or not procedure.language.addresses_bytes
            if (
                is_return
                and variable in unset[exit_name]
                and not is_empty(variable)
                and (path := self._returns(CallContext(name), variable, exit_name, ordinary))
            ):
                end = step_at(procedure, path[-2], f"'{name}' returns with '{variable.name}' unset")
                return UnsetTrace(procedure, variable, end, [*path_steps(graph, path[:-1]), end])
        return None

    def _path_to_return(
        self, context: CallContext, variable: Variable, exit_name: str, ordinary: bool
    ) -> list[int]:
        subject = self.subject(context.name, variable, False)
        procedure = subject.graph.procedure
        end = len(procedure.blocks) + procedure.exits.index(exit_name)
        barred = self.errors(context.name).edges(variable, subject.setters) if ordinary else set()
        barred.update(skipping_if_empty(subject))
        return self._path(context, subject, partial(_is_at, end), barred)

    def _first_read(
        self, name: str, variable: Variable, *, always: bool, allocated: bool = False
    ) -> UnsetTrace | None:
        """The first read that finds a variable unset: `always` when first run, or on some path."""
        is_tracked = not allocated and variable is variable.whole
        if is_empty(variable) or (is_tracked and variable not in self.summaries[name].read):
            return None
        subject, context = self.subject(name, variable, allocated), CallContext(name)
        reads: dict[int, list[UnsetRead]] = {}
        for read in subject.reads(early=always):
            if _finalizes_on_entry(subject, read) or (
                always and not read.certain and subject.may_read_none(read.block)
            ):
                continue
            if self._chain(context, _entered(self._search, context, read), always) and (
                not always or read.certain or subject.is_unset_at_first(read.block)
            ):
                reads.setdefault(read.block, []).append(read)
                if always and (read.certain or not read.inner):
                    break
        chains: dict[int, list[AccessSite]] = {}

        def is_read(node: int, facts: Any) -> bool:
            for read in reads.get(node, ()):
                if chain := self._chain(
                    context, _entered(self._search, context, read, facts), always
                ):
                    chains[node] = chain
                    return True
            return False

        # Where no definition reaches, the path that control takes explains nothing.
        sure = [
            at for at in reads if always and any(one.certain or not one.inner for one in reads[at])
        ]
        if not (path := [block for block in sure if is_read(block, None)]) and reads:
            barred = set(skipping_if_empty(subject))
            barred.update((at, to) for at in reads for to in subject.graph.successors(at) if always)
            in_doubt = not always and not variable.whole.is_output
            path = self._path(context, subject, is_read, barred, in_doubt=in_doubt)
        if not path:
            return None
        steps = access_steps(self._search.program, chains[path[-1]], Access.READ)
        trace = UnsetTrace(
            subject.graph.procedure, variable, steps[0], path_steps(subject.graph, path) + steps
        )
        if allocated:
            arcs = filter(subject.unfills, range(len(subject.graph.arcs)))
            blocks = [subject.graph.arcs[arc].block for arc in arcs]
            block = max((at for at in blocks if at < path[-1]), default=blocks[0])
            return trace._replace(
                start=step_at(trace.procedure, block, f"'{trace.name}' has no value after this")
            )
        return trace

    def _find_chain(
        self, outermost: CallContext, first: AccessSite, always: bool
    ) -> list[AccessSite]:
        """The calls from a read down to its statement, where their constants allow one."""
        search = self._search

        def below(site: AccessSite) -> Iterator[AccessSite]:
            assert site.inner is not None
            context, name = site.inner
            subject = self.subject(context.name, name, False)
            for read in subject.reads(early=always or not name.is_scalar):
                if search.can_run(context, read.block) and self._finds_unset(
                    context, subject, read, always
                ):
                    yield _entered(search, context, read)

        starts = [first] if search.can_run(outermost, first.block) else []
        chain = shortest_path(starts, below, lambda site: site.inner is None)
        return [] if always and hangs_on_a_switch(search, chain) else chain

    def _finds_unset(
        self, context: CallContext, subject: Subject, read: UnsetRead, always: bool
    ) -> bool:
        if read.block in self._degenerate(context.name):
            return False
        if read.certain:
            return True
        if always or not subject.variable.is_scalar:
            return subject.is_unset_at_first(read.block)
        return bool(self._path(context, subject, partial(_is_at, read.block), ()))

    def _path(
        self,
        context: CallContext,
        subject: Subject,
        is_goal: Callable[[int, Any], bool],
        barred: Collection[tuple[int, int]],
        *,
        in_doubt: bool = False,
    ) -> list[int]:
        """A path to a goal, at which the subject is unset."""
        graph, variable, errors = subject.graph, subject.variable, self.errors(context.name)
        unset = _UNSET if subject.allocated else 0

        def step(phase: int, arc: int, to: int, facts: Any) -> int | None:
            block = graph.arcs[arc].block
            if (block, to) in barred or errors.may_stop(arc):
                return None
            if subject.unfills(arc):
                return _UNSET
            may_set, sets = subject.effect(arc)
            if may_set and not sets:
                sets = not self._is_left_unset(context, subject, arc, facts)
            if sets or (block, to) in subject.loop_exits:
                return _SET if subject.allocated else None
            return phase

        if variable.whole.optional:
            context = context.assuming_given(variable.whole, True)
        query = PathQuery(lambda node, phase, facts: phase == unset and is_goal(node, facts), step)
        return self._search.paths.find(context, query, in_doubt=in_doubt)

    def _is_left_unset(self, context: CallContext, subject: Subject, arc: int, facts: Any) -> bool:
        """Whether a callee can leave the subject alone, on a return that reports no error."""
        block, exit_name, _, binding = subject.graph.arcs[arc]
        if binding is None or self._depth >= _DEEPEST_CALL:
            return False
        inner = self._search.callee(context, block, binding, facts)
        self._depth += 1
        try:
            names = binding.all_names(subject.variable)
            return all(self._returns(inner, name, exit_name, True) for name in names)
        finally:
            self._depth -= 1

    def plain_read(self, name: str, variable: Variable) -> UnsetTrace | None:
        """A read of a scalar that one test alone leaves unset. See `Subject.deciding_edges`."""
        subject, errors = self.subject(name, variable, False), self.errors(name)
        graph, context = subject.graph, CallContext(name)
        for read in subject.reads(early=False):
            for test, taken in () if read.inner else subject.deciding_edges(read.block):
                barred = {(test, to) for to in graph.successors(test) if to != taken}
                barred.update((at, to) for at in subject.setters for to in graph.successors(at))
                barred.update(
                    (at, to)
                    for at, to in subject.edges_into(read.block)
                    if (at, to) != (test, taken)
                )
                path = self._path(context, subject, partial(_is_at, read.block), barred)
                if test in path and not errors.is_reported(path[path.index(test) :]):
                    step = step_at(graph.procedure, read.block, f"'{variable.name}' is read here")
                    return UnsetTrace(
                        graph.procedure, variable, step, [*path_steps(graph, path), step]
                    )
        return None


def _is_at(goal: int, node: int, facts: object) -> bool:
    return node == goal


def _entered(
    search: AccessSearch, context: CallContext, read: UnsetRead, facts: Any = None
) -> AccessSite:
    """A read as a site, with the context that it gives a callee."""
    inner = read.inner and (search.callee(context, read.block, read.inner[0], facts), read.inner[1])
    return AccessSite(context.name, read.block, read.variable, inner)


def _finalizes_on_entry(subject: Subject, read: UnsetRead) -> bool:
    """The final procedure of an output sees the value that the caller had."""
    procedure = subject.graph.procedure
    is_on_entry = procedure.blocks[read.block].position == procedure.position
    return is_on_entry and read.inner is not None and procedure.position.line > 0
