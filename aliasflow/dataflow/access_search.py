"""Finds the statements behind an access, down the calls that lead to them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from aliasflow.cfg import UNSEEN_PART, Call, Part, Reference, Variable, base_of, references_written
from aliasflow.cfg.blocks import variables_named
from aliasflow.conditions import Binding
from aliasflow.dataflow.call_context import CallContext
from aliasflow.dataflow.effects import EffectSource
from aliasflow.dataflow.feasibility import Feasibility
from aliasflow.dataflow.feasible_paths import FeasiblePaths
from aliasflow.dataflow.flow_graph import ANYWHERE, Arc, FlowGraph
from aliasflow.dataflow.mod_ref import Access, ModRefs
from aliasflow.dataflow.value_ranges import Facts
from aliasflow.dataflow.variable_set import VariableSet, common
from aliasflow.fixpoint import shortest_path

# A search that has entered a procedure with this many sets of constants goes on without any.
_CONTEXTS_PER_NAME = 32
_PROCEDURES_KEPT = 512


class AccessSite(NamedTuple):
    """A block that accesses a variable: itself, or through a callee's `inner` name for it.

    >>> AccessSite("p", 0, Variable("g")).inner is None
    True
    """

    procedure: str
    block: int
    variable: Variable
    inner: tuple[CallContext, Variable] | None = None


class AccessSearch:
    """Where all that is `assumed` happens; or else what is shown, where constants allow it.

    >>> from aliasflow import analyze, parse
    >>> program = parse("proc p(x)\\n call q(x)\\nend\\nproc q(y)\\n def y\\nend")
    >>> search = AccessSearch(analyze(program).dataflow, assumed=False)
    >>> chain = search.first(CallContext("p"), program["p"].formals[0], Access.WRITE)
    >>> [site.procedure for site in chain]
    ['p', 'q']
    """

    def __init__(self, source: EffectSource, *, assumed: bool) -> None:
        self.source, self.program, self.assumed = source, source.program, assumed
        possible = source.mod_refs
        self.mod_refs = possible if assumed else ModRefs(possible.closures, source.graph, "shown")
        self.feasibility = Feasibility(source)
        self.paths = FeasiblePaths(source, self.mod_refs, self.feasibility)
        self.first = cache(self._first)
        self._hosts = {procedure.parent for procedure in self.program}
        self._mentions = cache(self._index_mentions)
        self._by_calls = lru_cache(maxsize=_PROCEDURES_KEPT)(self._find_by_calls)
        self._fruitless: set[tuple[CallContext, Variable, Access]] = set()

    def successors(self, context: CallContext, node: int) -> Sequence[int]:
        """The blocks and exits that can follow a block."""
        if self.assumed:
            return self.source.graph(context.name).successors(node)
        return self.feasibility.pruned(context).successors.get(node, ())

    def can_run(self, context: CallContext, block: int) -> bool:
        """Whether the constants of a context let control get to a block."""
        return self.assumed or block in self.feasibility.pruned(context).successors

    def callee(
        self, context: CallContext, block: int, binding: Binding, facts: Facts | None = None
    ) -> CallContext:
        """The context that a call gives its callee: on any path, or on one with some `facts`."""
        if self.assumed:
            return CallContext(binding.callee.name)
        return self.feasibility.callee(context, block, binding, facts)

    def sites(self, context: CallContext, variable: Variable, access: Access) -> list[AccessSite]:
        """The blocks of a procedure that may access a variable, in order."""
        return list(self._each_site(context, variable, access))

    def _each_site(
        self, context: CallContext, variable: Variable, access: Access
    ) -> Iterator[AccessSite]:
        name = context.name
        mentions, overlaps = (
            self._mentions(name),
            self.mod_refs.overlaps(self.program.procedures[name]),
        )
        blocks: Collection[int] = mentions.get(variable, ())
        if variable in overlaps:
            blocks = set(blocks).union(
                *map(mentions.__getitem__, common(overlaps[variable], mentions))
            )
        if variable.owner != name or name in self._hosts or variable in overlaps:
            # A callee can reach it without being handed it.
            reaching = (at for some, at in self._by_calls(name, access).items() if variable in some)
            blocks = sorted(set(blocks).union(*reaching))
        return (site for at in blocks for site in self.sites_in(context, at, variable, access))

    def _find_by_calls(self, name: str, access: Access) -> dict[VariableSet, list[int]]:
        """The sets that a procedure's calls access, each with the blocks. Many calls share one."""
        graph, blocks = self.source.graph(name), dict[VariableSet, list[int]]()
        for arc in graph.calls:
            for some in self.mod_refs.by_arc(graph.procedure, arc, access):
                blocks.setdefault(some, []).append(arc.block)
        return blocks

    def sites_in(
        self, context: CallContext, block: int, variable: Variable, access: Access
    ) -> list[AccessSite]:
        """The ways in which one block may access a variable."""
        graph, mod_refs, sites = self.source.graph(context.name), self.mod_refs, list[AccessSite]()
        for arc in map(graph.arcs.__getitem__, graph.leaving[block]):
            if arc.binding is not None and arc.exit != ANYWHERE:
                continue
            accessed = mod_refs.by_arc(graph.procedure, arc, access)
            if not any(variable in some for some in accessed) or not self.can_run(context, block):
                continue
            if access is Access.WRITE and not self.assumed and _is_unseen(graph, arc, variable):
                continue
            inner: list[tuple[CallContext, Variable] | None] = []
            if arc.binding and variable not in mod_refs.by_block(graph.procedure, arc, access):
                callee = self.callee(context, block, arc.binding)
                touched = mod_refs[callee.name].of(access)
                inner = [
                    (callee, name) for name in arc.binding.all_names(variable) if name in touched
                ]
            sites += [AccessSite(context.name, block, variable, way) for way in inner or [None]]
        return list(dict.fromkeys(sites))

    def _first(self, context: CallContext, variable: Variable, access: Access) -> list[AccessSite]:
        """The chain to some access of a variable, if there is one."""
        if variable not in self.mod_refs[context.name].of(access):
            return []
        if self.program.procedures[context.name].external:
            return [AccessSite(context.name, 0, variable)]
        return self.chain(self._each_site(context, variable, access), access)

    def chain(
        self,
        starts: Iterable[AccessSite],
        access: Access,
        enters: Callable[[Variable], bool] | None = None,
    ) -> list[AccessSite]:
        """A shortest chain of calls from one of `starts` to a statement that makes the access.

        It `enters` a callee only by the names that are allowed. It is empty if there is none.
        """
        entered: dict[tuple[str, Variable], set[CallContext]] = {}

        def below(site: AccessSite) -> Iterable[AccessSite]:
            assert site.inner is not None
            context, name = site.inner
            if (enters and not enters(name)) or (context, name, access) in self._fruitless:
                return []
            contexts = entered.setdefault((context.name, name), set())
            if len(contexts) >= _CONTEXTS_PER_NAME:
                context = CallContext(context.name)
            if context in contexts:
                return []
            contexts.add(context)
            external = self.program.procedures[context.name].external
            return (self.first if external else self._each_site)(context, name, access)

        chain = shortest_path(starts, below, lambda site: site.inner is None)
        for (_, name), contexts in entered.items() if enters is None and not chain else ():
            self._fruitless.update((context, name, access) for context in contexts)
        return chain

    def _index_mentions(self, name: str) -> dict[Variable, list[int]]:
        procedure = self.program.procedures[name]
        mentions: dict[Variable, list[int]] = {}
        for index, block in enumerate(procedure.blocks):
            for variable in set(variables_named(block)):
                mentions.setdefault(variable, []).append(index)
        return mentions


def _is_unseen(graph: FlowGraph, arc: Arc, variable: Variable) -> bool:
    """Whether an arc writes a variable only by components that may be pointers."""
    block = graph.procedure.blocks[arc.block]
    references = block.arguments if isinstance(block, Call) else references_written(block)
    own = [one for one in references if isinstance(one, Reference) and base_of(one) is variable]
    return bool(own) and all(isinstance(one, Part) and one.aspect == UNSEEN_PART for one in own)
