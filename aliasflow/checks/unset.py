"""Which reads can find a variable unset, and which returns can leave it so.

This is REACH in the folded form, with every doubt resolved in the program's favour: whatever may
define a variable also kills its entry value. So the hypothetical definition survives only on a
path where the source shows that nothing sets the variable.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import compress
from typing import NamedTuple, cast

from aliasflow.cfg import Call, Intent, Procedure, Role, Variable
from aliasflow.checks.accesses import Access, names_for
from aliasflow.checks.ordering import Ordering
from aliasflow.conditions.binding import Binding
from aliasflow.fixpoint import SummaryTable
from aliasflow.reach.body import Arc, Body
from aliasflow.reach.folded import FoldedLayout
from aliasflow.reach.rows import ANYWHERE, NOBODY, ArcEffects, Effect
from aliasflow.reach.vectors import Forward
from aliasflow.reach.wide_sets import common


class Exposure(NamedTuple):
    """What becomes of the entry values of one procedure's variables, and of its hosts'."""

    read: Mapping[Variable, bool]
    """Those that a read can find unset, and whether no definition at all reaches some read."""
    unset: Mapping[str, frozenset[Variable]]
    """For each exit, the variables that some path to it does not set."""
    defined: frozenset[Variable] = NOBODY
    """The variables that some path to an exit sets."""


class Read(NamedTuple):
    """A read that can find a variable unset: a block's own, or a callee's by its `inner` name."""

    block: int
    variable: Variable
    certain: bool
    inner: tuple[Binding, Variable] | None = None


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


def _is_input(variable: Variable) -> bool:
    return variable.role is Role.REFERENCE and not is_output(variable)


class Unset:
    """The exposure of each procedure. A caller takes an output's promise at its word."""

    def __init__(self, assumed: Ordering) -> None:
        self._assumed = assumed
        self._engine = assumed.accesses.engine
        self._program = assumed.accesses.program
        self._found = SummaryTable(
            self._program.call_graph, lambda name: Exposure({}, {}), self._summarise
        )
        self._all_reads = cache(self._list_reads)

    def __getitem__(self, name: str) -> Exposure:
        return self._found[name]

    def reads(self, name: str, variable: Variable, *, certain: bool) -> list[Read]:
        """The reads in a procedure that can find a variable unset, or those that certainly do."""
        exposed = self[name].read
        if variable not in exposed or (certain and not exposed[variable]):
            return []
        found = self._all_reads(name, _is_input(variable))[variable]
        return [read for read in found if read.certain or not certain]

    def leaving_unset(self, body: Body, variable: Variable) -> Callable[[int], bool]:
        """A test of whether some path along an arc leaves a variable as it was."""
        of_arc, tracked = self._engine.effects(body.procedure.name).of_arc, frozenset([variable])
        return lambda arc: variable not in self._effect(body.arcs[arc], of_arc[arc], tracked).killed

    def _summarise(self, name: str) -> Exposure:
        if self._program.procedures[name].external:
            return Exposure({}, {})
        body = self._engine.body(name)
        rows, forward = self._solve(body)
        read: dict[Variable, bool] = {}
        pending = {variable: bit for bit, variable in enumerate(rows)}
        for found in self._reads(body, forward, pending):
            read[found.variable] = found.certain or read.get(found.variable, False)
            if found.certain:
                pending.pop(found.variable, None)
        at_exits = {exit_name: forward.at_exit(exit_name) for exit_name in body.exits}
        return Exposure(
            read,
            {exit_name: frozenset(compress(rows, bits)) for exit_name, bits in at_exits.items()},
            NOBODY.union(*(compress(rows, bits[len(rows) :]) for bits in at_exits.values())),
        )

    def _list_reads(self, name: str, inputs: bool) -> dict[Variable, list[Read]]:
        """Few procedures have a finding to explain, so for them the problem is solved again.

        Most reads are of `inputs`, and those matter only to a finding of a caller's.
        """
        exposed = {at for at in self._found[name].read if _is_input(at) == inputs}
        body = self._engine.body(name)
        rows, forward = self._solve(body)
        found: dict[Variable, list[Read]] = {variable: [] for variable in exposed}
        bits = {variable: bit for bit, variable in enumerate(rows) if variable in exposed}
        for read in self._reads(body, forward, bits):
            found[read.variable].append(read)
        return found

    def _rows(self, procedure: Procedure) -> list[Variable]:
        """Globals may have initial values, and value formals do. The rest are followed."""
        rows = [at for at in procedure.variables if at.role not in (Role.VALUE, Role.TEMPORARY)]
        if procedure.parent:
            touched = self._engine.footprint(procedure.name).outer.touched
            hosts = self._program.scope(procedure).chain[1:]
            rows += [at for host in hosts for at in host.variables if at in touched]
        return rows

    def _solve(self, body: Body) -> tuple[list[Variable], Forward]:
        rows = self._rows(body.procedure)
        tracked = frozenset(rows)
        effects = zip(body.arcs, self._engine.effects(body.procedure.name).of_arc, strict=True)
        of_arc = [(self._effect(arc, parts, tracked),) for arc, parts in effects]
        return rows, Forward(body, FoldedLayout(rows, ArcEffects(of_arc, NOBODY), uses=False))

    def _reads(self, body: Body, forward: Forward, bits: Mapping[Variable, int]) -> Iterator[Read]:
        """The reads of the variables that have `bits`. The caller may drop some as it goes."""
        blocks, size = body.procedure.blocks, len(forward.nothing) // 2
        for block in (block for run in body.runs for block in run):
            bindings = [
                binding
                for arc in (body.leaving[block] if isinstance(blocks[block], Call) else ())
                if (binding := body.arcs[arc].binding) and body.arcs[arc].exit == ANYWHERE
            ]
            own = [*blocks[block].uses, *(at for binding in bindings for at in binding.copied)]
            if not bindings and bits.keys().isdisjoint(own):
                continue
            vector = forward.before(block)
            ways: list[tuple[Binding | None, Sequence[Variable]]] = [(None, own)]
            ways += [(binding, self._handed_to(binding)) for binding in bindings]
            for binding, variables in ways:
                for variable in variables:
                    if variable not in bits or not vector[bits[variable]]:
                        continue
                    defined = vector[size + bits[variable]]
                    for inner, certain in self._within(binding, variable):
                        # A loop that fills an array always has a path that skips it.
                        if (certain := certain and not defined) or is_scalar(variable):
                            yield Read(block, variable, certain, inner)

    def _handed_to(self, binding: Binding) -> list[Variable]:
        exposed = self._found[binding.callee.name].read if binding.hosts else ()
        return list(
            {**binding.whole, **binding.parts, **dict.fromkeys(filter(binding.shares, exposed))}
        )

    def _within(
        self, binding: Binding | None, variable: Variable
    ) -> Iterator[tuple[tuple[Binding, Variable] | None, bool]]:
        """The names by which a callee can find a variable unset, and whether it certainly does."""
        if binding is None:
            yield None, True
            return
        callee = binding.callee.name
        exposed, names = self._found[callee].read, names_for(binding, variable)
        for name in names:
            if name not in exposed or (name.owner == callee and is_output(name)):
                continue
            # Under the call's own aliasing, a write through another name may come first.
            if not any(self._may_precede(callee, at, name) for at in names if at is not name):
                yield (binding, name), exposed[name]

    def _may_precede(self, name: str, written: Variable, read: Variable) -> bool:
        if written not in self._assumed.accesses(name, Access.WRITE):
            return False
        return not is_scalar(read) or self._assumed.reaches(name, written, read)

    def _effect(self, arc: Arc, parts: Sequence[Effect], tracked: frozenset[Variable]) -> Effect:
        """What an arc may set, and as `killed`, what it is not known to leave unset."""
        binding = arc.binding
        if binding is None and len(parts) == 1:
            return Effect((), parts[0].defined, parts[0].defined)
        if arc.exit == ANYWHERE:
            return Effect()
        rows = [row for part in parts for row in common(part.defined, tracked)]
        defined = cast("list[Variable]", rows)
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
    # The paths that leave an optional formal alone may be those on which it is absent.
    return all(
        name in unset and is_scalar(name) and not is_output(name) and not name.optional
        for name in names_for(binding, variable)
    )
