"""Which reads can find a variable unset, and which returns can leave it so.

This is REACH in the folded form, with every doubt resolved in the program's favour: whatever may
define a variable also kills its entry value. So the hypothetical definition survives only on a
path where the source shows that nothing sets the variable.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import cast

from bitarray import bitarray

from aliasflow.cfg import Call, Intent, Procedure, Role, Variable
from aliasflow.checks.accesses import Access, names_for, unsolved
from aliasflow.checks.feasibility import Context
from aliasflow.checks.ordering import Ordering
from aliasflow.checks.witnesses import Site, Witnesses
from aliasflow.conditions.binding import Binding
from aliasflow.reach.rows import ArcEffects
from aliasflow.reach.body import Arc, Body
from aliasflow.reach.folded import FoldedLayout
from aliasflow.reach.recursion import iterate
from aliasflow.reach.rows import ANYWHERE, NOBODY, Effect
from aliasflow.reach.vectors import Forward
from aliasflow.reach.wide_sets import common


@dataclass(slots=True)
class Exposure:
    """What becomes of the entry values of one procedure's variables, and of its hosts'."""

    sometimes: dict[Variable, Site] = field(default_factory=dict)
    """The first read that some path gets to without setting the variable."""
    always: dict[Variable, Site] = field(default_factory=dict)
    """The first read that no definition reaches."""
    reads: dict[Variable, dict[Site, bool]] = field(default_factory=dict)
    """All such reads of the locals and the outputs, and whether no definition reaches each."""
    unset: Mapping[str, frozenset[Variable]] = field(default_factory=dict)
    """For each exit, the variables that some path to it does not set."""
    defined: frozenset[Variable] = NOBODY
    """The variables that some path to an exit sets."""


def is_scalar(variable: Variable) -> bool:
    """Whether one assignment is the usual way to set it: a number or a string, say."""
    if not variable.aggregate:
        return True
    # A string's length may be that of its argument. A record has no type.
    assumed_length = variable.by_reference and variable.type is not None
    return not variable.shape and (variable.length is not None or assumed_length)


def is_output(variable: Variable) -> bool:
    """Whether it is a scalar formal that its procedure promises to set, and not to read first."""
    promised = Intent.OUT in (variable.intent, variable.documented_intent)
    return promised and variable.role is Role.REFERENCE and is_scalar(variable)


class Unset:
    """The exposure of each procedure. A caller takes an output's promise at its word."""

    def __init__(self, witnesses: Witnesses, assumed: Ordering) -> None:
        self.witnesses = witnesses
        self._accesses = accesses = witnesses.accesses
        self._assumed = assumed
        self._engine = accesses.engine
        self._program = accesses.program
        self._found: dict[str, Exposure] = {}

    def __getitem__(self, name: str) -> Exposure:
        if name not in self._found:
            graph = self._program.call_graph
            fresh = unsolved(graph, name, self._found)
            self._found.update((at, Exposure()) for at in fresh)
            iterate(graph, fresh, self._update)
        return self._found[name]

    def chain(self, site: Site, *, always: bool) -> list[Site]:
        """The calls from an exposed read down to the statement that makes it."""
        found = [site]
        while site.inner:
            exposure = self._found[site.inner[0].name]
            found.append(site := (exposure.always if always else exposure.sometimes)[site.inner[1]])
        return found

    def leaving_unset(self, body: Body, variable: Variable) -> Callable[[int], bool]:
        """A test of whether some path along an arc leaves a variable as it was."""
        of_arc, tracked = self._engine.effects(body.procedure.name).of_arc, frozenset([variable])
        return lambda arc: variable not in self._effect(body.arcs[arc], of_arc[arc], tracked).killed

    def _update(self, name: str) -> bool:
        procedure, exposure = self._program.procedures[name], self._found[name]
        before = len(exposure.sometimes), len(exposure.always), exposure.unset
        if procedure.external:
            read = self._accesses(name, Access.READ).formals
            exposure.sometimes = exposure.always = {at: Site(name, 0, at) for at in read}
        else:
            self._solve(self._engine.body(name), exposure)
        return before != (len(exposure.sometimes), len(exposure.always), exposure.unset)

    def _rows(self, procedure: Procedure) -> list[Variable]:
        """Globals may have initial values, and value formals do. The rest are followed."""
        rows = [at for at in procedure.variables if at.role not in (Role.VALUE, Role.TEMPORARY)]
        if procedure.parent:
            touched = self._engine.footprint(procedure.name).outer.touched
            hosts = self._program.scope(procedure).chain[1:]
            rows += [at for host in hosts for at in host.variables if at in touched]
        return rows

    def _solve(self, body: Body, exposure: Exposure) -> None:
        rows = self._rows(body.procedure)
        tracked, size = frozenset(rows), len(rows)
        effects = zip(body.arcs, self._engine.effects(body.procedure.name).of_arc, strict=True)
        of_arc = [(self._effect(arc, parts, tracked),) for arc, parts in effects]
        layout = FoldedLayout(rows, ArcEffects(of_arc, NOBODY), uses=False)
        forward = Forward(body, layout)
        pending = set(tracked)
        for block in (block for run in body.runs for block in run):
            for site, certain in self._reads(body, block, pending, forward, layout):
                if not certain and not is_scalar(site.variable):
                    continue  # a loop that fills an array always has a path that skips it
                exposure.reads.setdefault(site.variable, {})[site] = certain
                exposure.sometimes.setdefault(site.variable, site)
                if certain:
                    exposure.always.setdefault(site.variable, site)
                    if site.variable.role is Role.REFERENCE and not is_output(site.variable):
                        pending.discard(site.variable)
        at_exits = {name: forward.at_exit(name) for name in body.exits}
        exposure.unset = {name: frozenset(compress(rows, at_exits[name])) for name in at_exits}
        exposure.defined = NOBODY.union(*(compress(rows, at[size:]) for at in at_exits.values()))

    def _reads(
        self, body: Body, block: int, pending: set[Variable], forward: Forward, layout: FoldedLayout
    ) -> Iterator[tuple[Site, bool]]:
        """A block's reads that can find a variable unset, and whether each certainly does."""
        name, statement = body.procedure.name, body.procedure.blocks[block]
        if not isinstance(statement, Call) and pending.isdisjoint(statement.uses):
            return
        vector: bitarray = forward.before(block)
        index, size = layout.index, len(layout.rows)
        for variable in statement.uses:
            if variable in pending and vector[index[variable]]:
                yield Site(name, block, variable), not vector[size + index[variable]]
        for arc in body.leaving[block] if isinstance(statement, Call) else ():
            binding = body.arcs[arc].binding
            if binding is None or body.arcs[arc].exit != ANYWHERE:
                continue
            shared = [at for at in self._outer_reads(binding) if binding.shares(at)]
            for variable in (*binding.copied, *binding.whole, *binding.parts, *shared):
                if variable in pending and vector[index[variable]]:
                    defined = vector[size + index[variable]]
                    for inner, certain in self._reads_within(binding, variable):
                        yield Site(name, block, variable, inner), certain and not defined

    def _outer_reads(self, binding: Binding) -> Sequence[Variable]:
        return list(self._found[binding.callee.name].sometimes) if binding.hosts else ()

    def _reads_within(
        self, binding: Binding, variable: Variable
    ) -> Iterator[tuple[tuple[Context, Variable] | None, bool]]:
        if variable in binding.copied:
            yield None, True
        callee = binding.callee.name
        exposure, names = self._found[callee], names_for(binding, variable)
        for name in names:
            if name not in exposure.sometimes or (is_output(name) and name.owner == callee):
                continue
            # Under the call's own aliasing, a write through another name may come first.
            others = (other for other in names if other is not name)
            if not any(self._may_precede(callee, other, name) for other in others):
                yield (Context(callee), name), name in exposure.always

    def _may_precede(self, name: str, written: Variable, read: Variable) -> bool:
        if not is_scalar(read):
            return written in self._assumed.accesses(name, Access.WRITE)
        return self._assumed.reaches(name, written, read)

    def _effect(self, arc: Arc, parts: Sequence[Effect], tracked: frozenset[Variable]) -> Effect:
        """What an arc may set, and as `killed`, what it is not known to leave unset."""
        binding = arc.binding
        if binding is None and len(parts) == 1:
            return Effect((), parts[0].defined, parts[0].defined)
        if arc.exit == ANYWHERE:
            return Effect()
        defined = cast(
            "list[Variable]", [at for part in parts for at in common(part.defined, tracked)]
        )
        if binding is None:
            return Effect((), tuple(defined), tuple(defined))
        promised = [
            actual
            for actual, names in binding.whole.items()
            if actual not in defined and any(map(is_output, names))
        ]
        unset = self._found[binding.callee.name].unset.get(arc.exit, NOBODY)
        settled = [at for at in defined if not _may_stay_unset(binding, parts, unset, at)]
        return Effect((), (*defined, *promised), (*settled, *promised))


def _may_stay_unset(
    binding: Binding, parts: Sequence[Effect], unset: frozenset[Variable], variable: Variable
) -> bool:
    """Whether a call that may define a variable has a path that does not."""
    if not is_scalar(variable):
        return False
    if variable in parts[0].defined or any(variable in effect.killed for effect in parts):
        return False
    return all(
        name in unset and is_scalar(name) and not is_output(name) and not name.optional
        for name in names_for(binding, variable)
    )
