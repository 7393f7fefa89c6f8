"""Notes the accesses that a walk meets, and what the certain writes among them add up to."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain

from aliasflow.cfg import (
    SHAPE,
    UNSEEN_PART,
    Assign,
    Block,
    Call,
    Part,
    Primitive,
    Reference,
    Section,
    Variable,
    base_of,
)
from aliasflow.cfg.blocks import references_read, references_written, variables_named
from aliasflow.cfg.expressions import references_in, subscripts_of
from aliasflow.cfg.variables import types_can_overlap
from aliasflow.conditions.polynomials import Polynomial
from aliasflow.dataflow.flow_graph import Arc
from aliasflow.dataflow.mod_ref import Access
from aliasflow.dataflow.ordering import assigns_many
from aliasflow.sections.boxes import (
    Written,
    added,
    box_of,
)
from aliasflow.sections.frames import Activation, State
from aliasflow.sections.loops import Nests
from aliasflow.sections.symbols import Symbols
from aliasflow.sections.touches import Enclosure, Moment, Touch


class Recorder:
    """With `fills`, it adds each certain write to the state's boxes."""

    def __init__(self, nests: Nests, symbols: Symbols, *, fills: bool) -> None:
        self.nests, self.symbols, self.fills = nests, symbols, fills
        self.touches: list[Touch] = []
        self.observe: Callable[[Touch], None] = self.touches.append
        self.blocks = 0
        """The outermost procedure's present block and the rest of its basic block, as bits."""
        self._enclosures: tuple[Enclosure, ...] = ()

    def block(self, frame: Activation, index: int, block: Block, state: State) -> State:
        """Note what a block itself reads and writes, apart from the arguments that it passes."""
        if isinstance(block, Primitive) and block.elementwise:
            return state
        watched, graph = frame.watched.keys(), frame.nest.graph
        if not isinstance(block, Call) and frame.is_overlapped:
            arc = graph.arcs[graph.leaving[index][0]]
            self.by_mod_ref(frame, arc, state, frame.nest.scope.overlaps)
        if watched.isdisjoint(block.uses if isinstance(block, Call) else variables_named(block)):
            return state
        reads, writes = references_read(block), references_written(block)
        is_array = isinstance(block, Assign) and (block.elementwise or assigns_many(block))
        first = len(self.touches)
        is_array &= not frame.procedure.language.addresses_bytes
        enclosure, counters, aligned = (
            self.unordered(),
            list[Polynomial](),
            set[Reference](),
        )
        if isinstance(block, Assign) and block.elementwise:
            enclosure.counters = counters = [
                self.symbols.counter() for _ in range(_rank(block.destination))
            ]
            aligned = _aligned(block)
        with self.inside(enclosure if is_array else None):
            for reference in reads:
                self.touch(
                    frame,
                    index,
                    state,
                    reference,
                    Access.READ,
                    counters if reference in aligned else (),
                )
            for reference in writes:
                state = self.touch(frame, index, state, reference, Access.WRITE, counters)
        is_copy = isinstance(block, Assign) and isinstance(block.value, Reference)
        if is_copy and frame.procedure.language.addresses_bytes and len(self.touches) == first + 2:
            read, write = self.touches[first:]
            if (read.access, write.access) == (Access.READ, Access.WRITE):
                self.touches[-1] = write._replace(copied=read)
        return state

    def touch_somewhere(
        self, frame: Activation, index: int, state: State, variable: Variable, access: Access
    ) -> None:
        """Note an access to some unknown part of a variable."""
        self.touch(frame, index, state, Part(variable), access, ())

    def touch(
        self,
        frame: Activation,
        index: int,
        state: State,
        reference: Reference,
        access: Access,
        counters: Sequence[Polynomial],
    ) -> State:
        """Note one access, for each watched name that it falls in."""
        if (variable := base_of(reference)) not in frame.watched:
            return state
        inner, bounds, lasts = frame.locate(reference, state.values, counters)
        moment = Moment(
            state.facts.plus(*bounds) if bounds else state.facts, state.written, self._enclosures
        )
        if isinstance(reference, Part) and reference.aspect == SHAPE:
            inner = inner._replace(exact=False)
        for name, views in frame.watched[variable]:
            location = inner
            for view in views:
                location = view(location)
            is_unseen = isinstance(reference, Part) and reference.aspect == UNSEEN_PART
            self.observe(
                Touch(name, access, location, moment, (*frame.trail, (frame, index)), is_unseen)
            )
            is_certain = self.fills and access is Access.WRITE and location.exact
            if is_certain and (box := box_of(location.path, lasts)) is not None:
                state = with_boxes(state, {name: {box: self.blocks}})
        return state

    def by_mod_ref(
        self, frame: Activation, arc: Arc, state: State, among: Container[Variable]
    ) -> None:
        """Note that an arc may access some variables anywhere, in any order."""
        with self.inside(self.unordered()):
            for access in Access:
                sets = self.nests.mod_refs.by_arc(frame.procedure, arc, access)
                for variable in frame.watched:
                    if variable in among and any(variable in some for some in sets):
                        self.touch_somewhere(frame, arc.block, state, variable, access)

    def unordered(self) -> Enclosure:
        """An array statement, or a call that is not entered."""
        return Enclosure(self.symbols.next, {}, 0)

    def moment(self, state: State) -> Moment:
        """All that is known now."""
        return Moment(state.facts, state.written, self._enclosures)

    @contextmanager
    def inside(self, enclosure: Enclosure | None) -> Iterator[None]:
        """Note the accesses that come meanwhile as lying in an enclosure."""
        outer = self._enclosures
        self._enclosures = (*outer, enclosure) if enclosure else outer
        yield
        self._enclosures = outer
        if enclosure:
            enclosure.end = self.symbols.next


def with_boxes(state: State, new: Written) -> State:
    """A state in which some more has been written."""
    old = state.written
    grown = {name: added(old.get(name, {}), new[name].items(), state.facts) for name in new}
    return state._replace(written={**old, **grown}) if new else state


def _rank(reference: Reference) -> int:
    if isinstance(reference, Variable):
        return len(reference.shape)
    return sum(isinstance(item, Section) for item in chain(*reference.selectors))


def _aligned(block: Assign) -> set[Reference]:
    """The operands of an elementwise assignment that are read at the element being assigned."""
    operands, target = references_in([block.value], subscripts=False), base_of(block.destination)
    parts = (one for one in (*operands, block.destination) if isinstance(one, Part))
    in_subscripts = references_in(subscript for part in parts for subscript in subscripts_of(part))
    return {
        one
        for one in operands
        if _rank(one) == _rank(block.destination)
        and one not in in_subscripts
        and types_can_overlap(base_of(one).type, target.type)
    }
