"""Finds the statements behind an access, down the calls that lead to them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from aliasflow.cfg import Variable
from aliasflow.cfg.blocks import variables_named
from aliasflow.checks.accesses import Access, Accesses, names_for
from aliasflow.checks.feasibility import Context, Feasibility
from aliasflow.conditions.binding import Binding
from aliasflow.reach.body import Body
from aliasflow.reach.footprint import overlapping

# A search that has entered a procedure with this many sets of constants goes on without any.
_CONTEXTS_PER_NAME = 32


class Site(NamedTuple):
    """A block that accesses a variable: itself, or through a callee's `inner` name for it."""

    procedure: str
    block: int
    variable: Variable
    inner: tuple[Context, Variable] | None = None


class Witnesses:
    """Where accesses happen. With `feasibility`, only where the constants of a context allow."""

    def __init__(self, accesses: Accesses, feasibility: Feasibility | None) -> None:
        self.accesses = accesses
        self._feasibility = feasibility
        self._engine = accesses.engine
        self._program = accesses.program
        self._hosts = {procedure.parent for procedure in self._program}
        self._mentions = cache(self._index_mentions)
        self._fruitless: set[tuple[Context, Variable, Access]] = set()
        self.first = cache(self._first)

    def successors(self, context: Context, node: int) -> Sequence[int]:
        """The blocks and exits that can follow a block."""
        if self._feasibility is not None:
            return self._feasibility.pruned(context).successors.get(node, ())
        return successors(self._engine.body(context.name), node)

    def can_run(self, context: Context, block: int) -> bool:
        """Whether the constants of a context let control get to a block."""
        return not self._feasibility or block in self._feasibility.pruned(context).successors

    def callee(self, context: Context, block: int, binding: Binding) -> Context:
        """The context that a call gives its callee."""
        if self._feasibility is None:
            return Context(binding.callee.name)
        return self._feasibility.callee(context, block, binding)

    def sites(self, context: Context, variable: Variable, access: Access) -> Iterator[Site]:
        """The blocks of a procedure that may access a variable, in order."""
        name = context.name
        body = self._engine.body(name)
        blocks: Collection[int] = self._mentions(name).get(variable, ())
        if variable.owner != name or name in self._hosts:
            # A callee can reach it without being handed it.
            blocks = sorted({*blocks, *(body.arcs[at].block for at in body.call_arcs)})
        for block in blocks:
            yield from self.sites_in(context, block, variable, access)

    def sites_in(
        self, context: Context, block: int, variable: Variable, access: Access
    ) -> list[Site]:
        """The ways in which one block may access a variable."""
        body, found = self._engine.body(context.name), list[Site]()
        for arc in map(body.arcs.__getitem__, body.leaving[block]):
            groups = self.accesses.by_arc(body, arc, access)
            if not any(variable in group for group in groups) or not self.can_run(context, block):
                continue
            inner: list[tuple[Context, Variable] | None] = []
            if arc.binding is not None and variable not in groups[0]:
                callee = self.callee(context, block, arc.binding)
                touched = self.accesses(callee.name, access)
                inner = [(callee, at) for at in names_for(arc.binding, variable) if at in touched]
            found += [Site(context.name, block, variable, at) for at in inner or [None]]
        return list(dict.fromkeys(found))

    def _first(self, context: Context, variable: Variable, access: Access) -> list[Site]:
        """The chain to some access of a variable, if there is one."""
        if variable not in self.accesses(context.name, access):
            return []
        if self._program.procedures[context.name].external:
            return [Site(context.name, 0, variable)]
        return self.chain(list(self.sites(context, variable, access)), access)

    def chain(
        self, starts: list[Site], access: Access, enters: Callable[[Variable], bool] | None = None
    ) -> list[Site]:
        """A shortest chain of calls from one of `starts` to a statement that makes the access.

        It `enters` a callee only by the names that are allowed. It is empty if there is none.
        """
        came_from: dict[Site, Site | None] = dict.fromkeys(starts)
        entered: dict[tuple[str, Variable], set[Context]] = {}
        pending = list(came_from)
        for site in pending:
            if site.inner is None:
                found = [site]
                while (previous := came_from[found[-1]]) is not None:
                    found.append(previous)
                return found[::-1]
            context, name = site.inner
            if (enters and not enters(name)) or (context, name, access) in self._fruitless:
                continue
            contexts = entered.setdefault((context.name, name), set())
            if len(contexts) >= _CONTEXTS_PER_NAME:
                context = Context(context.name)
            if context not in contexts:
                contexts.add(context)
                external = self._program.procedures[context.name].external
                inside = (self.first if external else self.sites)(context, name, access)
                below = [at for at in inside if at not in came_from]
                came_from.update(dict.fromkeys(below, site))
                pending += below
        if enters is None:
            for (_, name), contexts in entered.items():
                self._fruitless.update((context, name, access) for context in contexts)
        return []

    def _index_mentions(self, name: str) -> dict[Variable, list[int]]:
        procedure = self._program.procedures[name]
        overlaps = self._program.scope(procedure).overlaps if self.accesses.assumed else {}
        mentions: dict[Variable, list[int]] = {}
        for index, block in enumerate(procedure.blocks):
            named = variables_named(block)
            for variable in {*named, *overlapping(named, overlaps)}:
                mentions.setdefault(variable, []).append(index)
        return mentions


def successors(body: Body, node: int) -> list[int]:
    """The blocks and exits that control can pass to from a block. An exit has none."""
    arcs = body.leaving[node] if node < len(body.leaving) else ()
    return [to for arc in arcs for to in body.arcs[arc].successors]
