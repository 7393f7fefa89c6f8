"""Whether two accesses can meet in one element, and whether they can in a given order."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product, starmap, takewhile

from aliasflow.cfg import Variable
from aliasflow.conditions.polynomials import Polynomial
from aliasflow.dataflow.mod_ref import Access
from aliasflow.fixpoint import closure
from aliasflow.sections.frames import Activation
from aliasflow.sections.inequalities import Inequalities
from aliasflow.sections.symbols import Symbols, lone_symbol
from aliasflow.sections.touches import Enclosure, Touch
from aliasflow.sections.views import Coordinate

# Two names with more pairs of accesses than this are taken to meet.
MOST_PAIRS = 2_000

_Renaming = Callable[[Polynomial], Polynomial]


class Dependences:
    """Compares the accesses of one walk. An access in another turn of a loop has other symbols."""

    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._renaming = cache(lambda loop: symbols.renaming(loop.first, loop.end))
        self._renamed_facts = cache(self._rename_facts)
        self._reached = cache(_reached_in_one_turn)

    def do_harm(self, first: Sequence[Touch], second: Sequence[Touch]) -> bool:
        """Whether a write of either name can reach a read of the other, or meet a write of it."""
        pairs = list(islice(self._near_pairs(first, second), MOST_PAIRS + 1))
        return len(pairs) > MOST_PAIRS or any(starmap(self._does_harm, pairs))

    def harms(
        self, first: Sequence[Touch], second: Sequence[Touch]
    ) -> Iterator[tuple[Touch, Touch]]:
        """Each write and access that may do such harm, among as many pairs as are compared."""
        pairs = islice(self._near_pairs(first, second), MOST_PAIRS)
        return (pair for pair in pairs if self._does_harm(*pair))

    def _changes_nothing(self, write: Touch, name: Variable) -> bool:
        """Whether a write copies some bytes of another name onto themselves."""
        source = write.copied
        if (
            source is None
            or source.name is not name
            or not (source.location.exact and write.location.exact)
        ):
            return False
        gaps = map(self._in_elements, gaps_between(source.location.path, write.location.path))
        return [gap and gap.constant for gap in gaps] == [0]

    def _does_harm(self, write: Touch, other: Touch) -> bool:
        if other.access is Access.READ and self._changes_nothing(write, other.name):
            return False
        return self.meet(write, other) and (
            other.access is Access.WRITE or self.reaches(write, other)
        )

    def _near_pairs(
        self, first: Sequence[Touch], second: Sequence[Touch]
    ) -> Iterator[tuple[Touch, Touch]]:
        """Each write of either with each access of the other, unless constants keep them apart."""
        spans = [[(one, self.bytes_of(one)) for one in some] for some in (first, second)]
        for ones, others in (spans, spans[::-1]):
            for write, here in (pair for pair in ones if pair[0].access is Access.WRITE):
                for other, there in others:
                    if not (here and there) or (
                        here.start < there.stop and there.start < here.stop
                    ):
                        yield write, other

    def bytes_of(self, touch: Touch) -> range | None:
        """The bytes of an access, if they are constant."""
        subscript = touch.location.path[-1] if len(touch.location.path) == 2 else None
        if isinstance(subscript, Polynomial) and len(names := subscript.symbols()) == 1:
            (name,), start = names, subscript.terms.get((), 0)
            if name in self._symbols.widths and subscript.terms.get((name,)) == 1:
                return range(start, start + self._symbols.widths[name])
        return None

    def _in_elements(self, gap: Polynomial | None) -> Polynomial | None:
        """Two aligned accesses of one width meet only where they begin together."""
        widths = self._symbols.widths
        if gap is None or not widths:
            return gap
        own = {term: factor for term, factor in gap.terms.items() if term[:1] and term[0] in widths}
        sizes, rest = {widths[term[0]] for term in own}, gap - Polynomial(own)
        is_pair = sorted(own.values()) == [-1, 1] and len(sizes) == 1
        return rest if is_pair and not any(one % min(sizes) for one in rest.terms.values()) else gap

    def is_certain_harm(self, first: Sequence[Touch], second: Sequence[Touch]) -> bool:
        """Whether some turns of the loops plainly do such harm."""
        exact = [[one for one in some if one.location.exact] for some in (first, second)]
        pairs = (
            (*product(*exact), *product(*exact[::-1]))
            if len(first) * len(second) <= MOST_PAIRS
            else ()
        )
        return any(self.plainly_meet(*pair) for pair in pairs if pair[0].access is Access.WRITE)

    def plainly_meet(self, write: Touch, other: Touch) -> bool:
        """The same for one write and one access."""
        around = _around(write, other)
        own = next((one for one in write.moment.enclosures[len(around) :] if one.repeats), None)
        in_one_turn = other.access is Access.WRITE or self._precedes(write, other, around)
        here, there = self.bytes_of(write), self.bytes_of(other)
        if here and there:
            return self._does_harm(write, other)
        if in_one_turn and _is_solvable(*self._compared(write, other, own)):
            return True
        for loop in (one for one in around if one.header):
            facts, gaps = self._compared(write, other, loop)
            if _is_solvable(
                facts.plus(loop.counters[0] - self._renaming(loop)(loop.counters[0]) - 1), gaps
            ):
                return True
        return False

    def meet(self, first: Touch, second: Touch) -> bool:
        """Whether two accesses can be to one element, in any order."""
        return self._meet_within(first, second, first.moment.enclosures)

    def reaches(self, write: Touch, read: Touch) -> bool:
        """Whether a read can find what a write has stored."""
        around = _around(write, read)
        if any(self._carries(loop, write, read) for loop in around if loop.repeats):
            return True
        own = write.moment.enclosures[len(around) :]
        return self._precedes(write, read, around) and self._meet_within(write, read, own)

    def _meet_within(self, first: Touch, second: Touch, enclosures: Sequence[Enclosure]) -> bool:
        loop = next((one for one in enclosures if one.repeats), None)
        facts, gaps = self._compared(first, second, loop)
        if stays_open(gaps, facts):
            return False
        # The two may lie on paths whose tests contradict each other.
        own, other = self._renamed_facts(first.moment.facts, loop), second.moment.facts
        return not any(-value - 1 in other.nonnegative for value in own.nonnegative)

    def _carries(self, loop: Enclosure, write: Touch, read: Touch) -> bool:
        """Whether a read can meet the write of an earlier turn."""
        facts, gaps = self._compared(write, read, loop)
        if None in gaps:
            return False
        differences = [gap for gap in gaps if gap is not None]
        for counter, sign in product(loop.counters, (1,) if loop.header else (1, -1)):
            turns = counter - self._renaming(loop)(counter)
            later = facts.plus(turns * sign - 1)
            strides = (gap.split(lone_symbol(counter))[0] for gap in differences)
            # A stride times a number of turns is 0 only if the stride is.
            steady = [
                one for one, gap in zip(strides, differences, strict=True) if one * turns == gap
            ]
            if not any(map(later.is_nonzero, (*steady, *differences))):
                return True
        return not loop.counters

    def _compared(
        self, first: Touch, second: Touch, loop: Enclosure | None
    ) -> tuple[Inequalities, list[Polynomial | None]]:
        rename = self._renaming(loop) if loop else lambda value: value
        facts = second.moment.facts.together(self._renamed_facts(first.moment.facts, loop))
        return facts, list(
            map(self._in_elements, gaps_between(first.location.path, second.location.path, rename))
        )

    def _rename_facts(self, facts: Inequalities, loop: Enclosure | None) -> Inequalities:
        if loop is None:
            return facts
        rename = self._renaming(loop)
        return Inequalities(
            self._symbols, map(rename, facts.nonnegative), frozenset(map(rename, facts.nonzero))
        )

    def _precedes(self, write: Touch, read: Touch, around: Sequence[Enclosure]) -> bool:
        """Whether a write can come first within one turn. A statement reads before it writes."""
        for (frame, first), (other, second) in zip(write.trail, read.trail, strict=False):
            if frame is not other or first != second:
                headers = frozenset(
                    loop.header[1] for loop in around if loop.header and loop.header[0] is frame
                )
                return frame is other and (
                    first < 0 or second in self._reached(frame, first, headers)
                )
        return False


def gaps_between(
    first: Sequence[Coordinate],
    second: Sequence[Coordinate],
    rename: _Renaming = lambda value: value,
) -> Iterator[Polynomial | None]:
    """The differences that are all 0 where two paths meet. None says that they never do."""
    for one, other in zip(first, second, strict=False):
        if isinstance(one, Polynomial) and isinstance(other, Polynomial):
            yield other - rename(one)
        elif one != other and one is not None and other is not None:
            if isinstance(one, str) and isinstance(other, str):
                yield None
            return


def stays_open(gaps: Iterable[Polynomial | None], facts: Inequalities) -> bool:
    """Whether some gap between two paths certainly does not close, so that they never meet."""
    return any(gap is None or facts.is_nonzero(gap) for gap in gaps)


def _around(first: Touch, second: Touch) -> list[Enclosure]:
    both = zip(first.moment.enclosures, second.moment.enclosures, strict=False)
    return [one for one, _ in takewhile(lambda pair: pair[0] is pair[1], both)]


def _is_solvable(facts: Inequalities, gaps: Sequence[Polynomial | None]) -> bool:
    """Whether some turns close one gap. A loop of unknown length is taken to have two."""
    (gap, *others) = gaps or [None]
    if gap is None or others or any(len(term) > 1 for term in gap.terms):
        return False
    counters = sorted(gap.symbols())
    if len(counters) > 2 or not facts.symbols.counters.issuperset(counters):
        return False
    bounds = [one for one in facts.nonnegative if one.symbols().intersection(counters)]
    turns = {
        0,
        1,
        *(
            abs(gap.terms.get((), 0) // gap.terms[name,]) + more
            for name in counters
            for more in (0, 1)
        ),
    }
    for values in product(turns, repeat=len(counters)):
        left = [gap, *bounds]
        for name, value in zip(counters, values, strict=True):
            left = [rest + factor * value for factor, rest in (one.split(name) for one in left)]
        is_early = max(values, default=0) < 2
        if left[0].constant == 0 and all(
            facts.proves(one) or (is_early and not facts.proves(-one - 1)) for one in left
        ):
            return True
    return False


def _reached_in_one_turn(frame: Activation, block: int, headers: frozenset[int]) -> set[int]:
    graph = frame.nest.graph
    starts = {graph.basic_blocks[header][0] for header in headers}

    def onward(node: int) -> Iterator[int]:
        return (to for to in graph.successors(node) if to not in starts)

    return set(closure(onward(block), onward))
