"""MOD for components: whether a statement, or any callee of it, may write one of a record's."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import takewhile
from typing import TypeAlias

from aliasflow.cfg import Call, Part, Place, Reference, Variable, base_of, references_written
from aliasflow.dataflow.effects import EffectSource
from aliasflow.dataflow.flow_graph import Arc, FlowGraph
from aliasflow.dataflow.mod_ref import Access
from aliasflow.fixpoint import closure

# A procedure, one of its names, and some components within that. None is a write that is found.
_Question: TypeAlias = tuple[str, Variable, tuple[str, ...]] | None


class WrittenParts:
    """Follows a place down the calls, by name. A callee with no source writes all that it is given.

    Writes through other names, such as pointers, are not seen, so only findings may rest on it.
    """

    def __init__(self, source: EffectSource) -> None:
        self._source = source
        self._unwritten: set[_Question] = set()
        self._writing_arcs = cache(self._find_writing_arcs)

    def by_arc(self, graph: FlowGraph, arc: Arc, place: Variable) -> bool:
        """Whether an arc may write some of a variable or a place."""
        return self._is_found(self._below(graph, arc, place.whole, _components(place)))

    def by_procedure(self, name: str, place: Variable) -> bool:
        """The same for a whole run of a procedure."""
        return self._is_found([(name, place.whole, _components(place))])

    def _is_found(self, starts: Iterable[_Question]) -> bool:
        is_found = False

        def below(question: _Question) -> Iterator[_Question]:
            nonlocal is_found
            is_found |= question is None
            if question is not None and not is_found and question not in self._unwritten:
                name, variable, path = question
                for arc in self._writing_arcs(name, variable):
                    yield from self._below(self._source.graph(name), arc, variable, path)

        asked = closure(starts, below)
        if not is_found:
            self._unwritten.update(asked)
        return is_found

    def _find_writing_arcs(self, name: str, variable: Variable) -> list[Arc]:
        graph, mod_refs = self._source.graph(name), self._source.mod_refs
        return [
            arc
            for arc in graph.arcs
            if any(variable in some for some in mod_refs.by_arc(graph.procedure, arc, Access.WRITE))
        ]

    def _below(
        self, graph: FlowGraph, arc: Arc, variable: Variable, path: tuple[str, ...]
    ) -> Iterator[_Question]:
        block = graph.procedure.blocks[arc.block]
        if not isinstance(block, Call) or arc.binding is None:
            references = block.arguments if isinstance(block, Call) else references_written(block)
            if any(_rest(path, variable, one) is not None for one in references):
                yield None
            return
        callee = arc.binding.callee.name
        written = self._source.mod_refs[callee].written
        if arc.binding.shares(variable) and variable in written:
            yield callee, variable, path
        for formal, argument in arc.binding.arguments.items():
            if (rest := _rest(path, variable, argument)) is not None and formal in written:
                yield callee, formal, rest


def _components(place: Variable | Part) -> tuple[str, ...]:
    """The names in some selectors, as far as they are known. Any subscript may meet any other."""
    selectors = place.selectors if isinstance(place, Place | Part) else ()
    return tuple([one for one in takewhile(bool, selectors) if isinstance(one, str)])


def _rest(path: tuple[str, ...], variable: Variable, reference: object) -> tuple[str, ...] | None:
    """What is left of a path within a reference, or None if the two do not meet."""
    if not isinstance(reference, Reference) or base_of(reference) is not variable:
        return None
    outer = _components(reference)
    if outer[: len(path)] != path[: len(outer)]:
        return None
    is_vague = isinstance(reference, Part) and reference.selectors[-1:] == ((),)
    return () if is_vague else path[len(outer) :]
